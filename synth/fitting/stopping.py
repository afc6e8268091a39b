"""When a search ends: at the end of its budget, or at Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from synth._base.errors import Cancelled
from synth._base.progress import cancels

ECHO = 1.0  # seconds; `timeout` and some terminals send one interrupt twice


class Budget(NamedTuple):
    """A search ends when it has spent either. `began` is a reading of the monotonic clock."""

    effort: float
    seconds: float
    began: float

    def spent(self, effort: float, reserve: float = 0.0) -> float:
        """The share that is used up, with some seconds kept in reserve."""
        allowed = max(self.seconds - reserve, self.seconds / 2)
        return max(effort / self.effort, (time.monotonic() - self.began) / allowed)


@contextmanager
def interrupt_cancels() -> Iterator[None]:
    """In this block Ctrl-C acts as `cancel` does, so that a search stops between two rounds.

    A later Ctrl-C interrupts at once. A program's own handler is left alone.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    stop, times = threading.Event(), []

    def handle(*_: object) -> None:
        times.append(time.monotonic())
        if times[-1] > times[0] + ECHO:
            raise KeyboardInterrupt
        if len(times) == 1:
            stop.set()

    token = cancels.set((*cancels.get(), stop))
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    except Cancelled:
        if stop.is_set():
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        cancels.reset(token)
