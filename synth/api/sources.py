"""What a verb that takes "a kind, or structures of your own" was given."""

import os
from collections.abc import Iterable, Iterator

from synth._base.errors import InputError
from synth.formats.structures.reader import read
from synth.structure.fields import KINDS
from synth.structure.model import Structure, as_structure
from synth.structure.names import is_id_or_name


def is_kind(source: object) -> bool:
    """Whether it is meant for a kind, perhaps with a slip: text that is no file, id or name."""
    if not isinstance(source, str):
        return False
    is_file = source == "-" or "." in source or os.path.isfile(source)
    return source in KINDS or not (is_file or is_id_or_name(source))


def structures_in(source: object) -> Iterator[Structure]:
    """The structures of a file, an id or a name, or of a collection of structures and ids."""
    if isinstance(source, str | os.PathLike | Structure):
        return read(source)
    if not isinstance(source, Iterable):
        raise InputError("give a kind, an id, a file, or a list of structures")
    return map(as_structure, source)
