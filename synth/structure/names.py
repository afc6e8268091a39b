"""The names of well-known structures. The table is catalogs/names.csv."""

from collections.abc import Mapping
from functools import cache

from synth._base.files import shipped
from synth.structure.ids import PATTERN


@cache
def ids_by_name() -> Mapping[str, str]:
    """The id of each name, in the order of the table."""
    lines = shipped("names.csv").read_text("utf-8").splitlines()[1:]
    return {name: id for name, id, _ in (line.split(",", 2) for line in lines)}


@cache
def names_by_id() -> Mapping[str, str]:
    """The first name that the table gives each id; the later ones are its synonyms."""
    return {id: name for name, id in reversed(list(ids_by_name().items()))}


def name_of(id: str) -> str | None:
    return names_by_id().get(id)


def id_of(name: str) -> str | None:
    """The id of a name, in any letter case and with spaces or `_` for its dashes."""
    return ids_by_name().get("-".join(name.lower().replace("_", " ").split()))


def is_id_or_name(text: str) -> bool:
    """Whether a text has the shape of an id, or is a name."""
    return PATTERN.fullmatch(text.strip().lower()) is not None or id_of(text) is not None
