"""Checks of arguments, and the pieces that error messages are made of."""

import operator
import os
from collections.abc import Iterable
from typing import Any

from synth._base.errors import InputError

MAX_JOBS = 1024
_MOST_LISTED = 12


def excerpt(text: object, width: int = 40) -> str:
    """A user's text, quoted and short enough for a message."""
    text = str(text).strip()
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def shown_value(value: object) -> str:
    """A user's value as Python spells it, short enough for a message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number of that size"
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def whole(value: Any, what: str, least: int | None = None, most: int | None = None) -> int:
    """The value as an int, if it is a whole number within the bounds. `what` names it."""
    if not isinstance(value, bool):
        try:
            number = operator.index(value)
        except TypeError:
            pass
        else:
            if (least is None or number >= least) and (most is None or number <= most):
                return number
    if least is None:
        bounds = "" if most is None else f" of at most {most}"
    else:
        bounds = f" of at least {least}" if most is None else f" from {least} to {most}"
    raise InputError(f"{what} must be a whole number{bounds}, not {shown_value(value)}")


def check_jobs(jobs: int | None) -> int:
    """The number of cores to use: all that this process may use, unless `jobs` is given."""
    if jobs is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not 1 <= whole(jobs, "--jobs") <= MAX_JOBS:
        raise InputError(f"--jobs must be from 1 to {MAX_JOBS}, not {jobs}")
    return jobs


def nearest(word: object, known: Iterable[str]) -> str | None:
    """The known word that a mistyped one most likely stands for."""
    from difflib import get_close_matches  # only errors pay for this import

    folded = {str(name).casefold(): name for name in known}
    matches = get_close_matches(str(word)[:80].casefold(), folded, 1)
    return folded[matches[0]] if matches else None


def did_you_mean(word: object, known: Iterable[str], *, listing: str = "") -> str:
    """The end of a message about an unknown word: the likely one, or else those that there are.

    `listing` introduces them, as in "the links are". Without it they are not listed.
    """
    names = list(known)
    if (match := nearest(word, names)) is not None:
        return f"; did you mean {excerpt(match)}?"
    if not (listing and names):
        return ""
    return f"; {listing} {', '.join(names[:_MOST_LISTED])}{', …' * (len(names) > _MOST_LISTED)}"
