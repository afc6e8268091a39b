"""How long work reports its progress and learns that it is cancelled.

Work opens a `task` and calls what that yields as it goes. Nothing shows unless a display is
installed, as the command line does, or the caller has passed `progress=`.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Protocol

from synth._base.errors import Cancelled

Advance = Callable[[float], None]
Description = str | Callable[[], str]
"""What is being done. A function is asked anew each time that it is shown."""
Display = Callable[[Description, float | None], AbstractContextManager[Advance]]
Progress = Callable[[str, float, float | None], object]
"""A caller's `progress=`: it gets what is being done, the amount done, and the total or None."""


class Cancel(Protocol):
    """A caller's `cancel=`, such as a threading.Event."""

    def is_set(self) -> bool: ...


display: ContextVar[Display | None] = ContextVar("display", default=None)
cancels: ContextVar[tuple[Cancel, ...]] = ContextVar("cancels", default=())


def text_of(description: Description) -> str:
    return description if isinstance(description, str) else description()


def check_cancelled() -> None:
    """Raise Cancelled if the caller has asked for it. Loops that report no progress call this."""
    for cancel in cancels.get():
        if cancel.is_set():
            raise Cancelled("the work was cancelled")


@contextmanager
def uncancellable() -> Iterator[None]:
    """A block that runs to its end, such as one that saves what cancelled work has finished."""
    token = cancels.set(())
    try:
        yield
    finally:
        cancels.reset(token)


@contextmanager
def task(description: Description, total: float | None = None) -> Iterator[Advance]:
    """Yield a function to call with each amount of `total` that is done. It may raise Cancelled."""
    check_cancelled()
    show = display.get()
    with show(description, total) if show else nullcontext(None) as shown:

        def advance(amount: float) -> None:
            if shown:
                shown(amount)
            check_cancelled()

        yield advance


def display_for(progress: Progress) -> Display:
    """A display that passes every step to a caller's function."""

    @contextmanager
    def show(description: Description, total: float | None) -> Iterator[Advance]:
        done = 0.0

        def advance(amount: float) -> None:
            nonlocal done
            done += amount
            progress(text_of(description), done, total)

        advance(0)
        yield advance

    return show
