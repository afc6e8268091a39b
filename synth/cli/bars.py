"""Progress bars on a terminal."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from synth._base.progress import Advance, Description, text_of

if TYPE_CHECKING:
    from rich.progress import Progress

DELAY = 0.5  # seconds: quick work shows no bar, and does not pay for importing rich
_showing = threading.Lock()


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    return Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=3600,
    )


@contextmanager
def show_progress(description: Description, total: float | None) -> Iterator[Advance]:
    """Show a bar with the time left. Work inside other work shows none of its own."""
    if not _showing.acquire(blocking=False):
        yield lambda _: None
        return
    done = 0.0
    ended = threading.Event()

    def advance(amount: float) -> None:
        nonlocal done
        done += amount

    def paint() -> None:
        if not ended.wait(DELAY):
            with _bar() as bar:
                task = bar.add_task(text_of(description), total=total, completed=int(done))
                while not ended.wait(0.1):
                    bar.update(task, completed=done, description=text_of(description))

    painter = threading.Thread(target=paint, daemon=True)
    painter.start()
    try:
        yield advance
    finally:
        ended.set()
        painter.join()
        _showing.release()
