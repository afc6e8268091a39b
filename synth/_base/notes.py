"""Notes: remarks on a result that are no errors, such as "the search was not exhaustive".

A note goes to every call that is collecting notes in this thread, and is then announced: as a
SynthWarning by default, or on standard error by the command line. All state is in context
variables, so calls in different threads never see each other's notes.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from synth._base.errors import SynthWarning

Announcer = Callable[[str], None]


def _warn(text: str) -> None:
    """Warn from the line of the user's program that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("synth.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, SynthWarning, stacklevel=level)


collectors: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())
announcer: ContextVar[Announcer] = ContextVar("announcer", default=_warn)


def note(text: str) -> None:
    """Add a note to the result of the call in progress, and announce it."""
    for collected in collectors.get():
        if text not in collected:
            collected.append(text)
    announcer.get()(text)


@contextmanager
def withheld() -> Iterator[list[str]]:
    """Yield a list that gets the notes of the block. They reach no result and no user."""
    kept: list[str] = []
    collecting, announcing = collectors.set((kept,)), announcer.set(lambda _: None)
    try:
        yield kept
    finally:
        announcer.reset(announcing)
        collectors.reset(collecting)
