"""The names that users give to links, as records and messages show them."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from synth._base.checks import excerpt
from synth.structure.model import Structure

Name: TypeAlias = str | int
_NUMBERS = re.compile(r"((0|[1-9][0-9]{0,14})\0)+")


def link_names(structure: Structure) -> Sequence[str]:
    """The user's names of the links, or else their numbers."""
    return structure.names or [str(link) for link in range(structure.size)]


def plain_names(structure: Structure) -> Sequence[Name]:
    """The names as JSON has them: numbers if all are, else text."""
    names = structure.names
    if names is None:
        return range(structure.size)
    return [int(name) for name in names] if _NUMBERS.fullmatch("\0".join(names) + "\0") else names


def shown_name(name: object) -> str:
    """A link's name for a message: a number as it is, any other quoted."""
    text = str(name)
    return text if text.isdigit() and len(text) < 20 else excerpt(text)


def listing(names: Sequence[str], most: int = 12) -> str:
    """Names for a message."""
    return ", ".join(map(shown_name, names[:most])) + (
        f" and {len(names) - most} more" if len(names) > most else ""
    )
