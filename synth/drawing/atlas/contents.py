"""What is in an atlas: its structures in order, their sections, and the table of their counts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from synth.drawing.atlas.headings import AtlasOrder
from synth.structure.model import Structure

MOST_COLUMNS = 14
TITLES = {
    "groups": "Assur groups",
    "trusses": "Baranov trusses",
    "chains": "Kinematic chains",
    "assur-graphs": "Assur graphs",
}


class AtlasSection(NamedTuple):
    title: str
    entries: range  # places among the atlas's structures


class Animation(NamedTuple):
    """An attached linkage: the page that plays it, and its file."""

    analysis: str
    page: str
    file: str


class CountTable(NamedTuple):
    """The sections by their headings: the last heading across, if it has few values."""

    corner: str
    columns: list[str]  # empty if there is just one section in each row
    rows: list[tuple[str, list[int | None]]]  # a name, and the section in each column


class Contents:
    """Structures sorted into sections. `origin` is a line that says which structures these are."""

    def __init__(
        self,
        structures: Iterable[Structure],
        arrangement: AtlasOrder,
        title: str | None = None,
        origin: str = "",
    ) -> None:
        self.arrangement, self.origin = arrangement, origin
        keyed = [(arrangement.section_of(one), one) for one in structures]
        keyed = [(tuple(map(_hashable, key)), one) for key, one in keyed]
        counts = Counter(key for key, _ in keyed)
        places = {key: place for place, key in enumerate(_in_order(counts))}
        keyed.sort(key=lambda item: (places[item[0]], arrangement.rank(item[1])))
        self.structures = [one for _, one in keyed]
        self.title = title or _title(self.structures)
        self.sections: list[AtlasSection] = []
        for key in places:
            start = self.sections[-1].entries.stop if self.sections else 0
            entries = range(start, start + counts[key])
            self.sections.append(AtlasSection(arrangement.title(key), entries))
        self.table = self._table(places)
        self.results: dict[str, list[dict[str, Any]]] = {}  # from a catalogue, by id
        self.animations: dict[str, list[Animation]] = {}

    def _table(self, places: dict[tuple[Any, ...], int]) -> CountTable:
        across = self.arrangement.headings[-1]
        columns = _in_order({key[-1:] for key in places})
        if len(self.arrangement.headings) == 1 or len(columns) > MOST_COLUMNS:
            listed = [(one.title, [place]) for place, one in enumerate(self.sections)]
            return CountTable("", [], list[tuple[str, list[Any]]](listed))
        rows = [
            (self.arrangement.title(start), [places.get(start + end) for end in columns])
            for start in dict.fromkeys(key[:-1] for key in places)
        ]
        return CountTable(across.caption, [across.cell(value) for (value,) in columns], rows)

    def size_of(self, section: int | None) -> int:
        return 0 if section is None else len(self.sections[section].entries)


def _hashable(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(_hashable, value))
    return str(value) if isinstance(value, dict | set) else value


def _in_order(keys: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Values that are absent come last. Those of mixed types are sorted as text."""
    try:
        return sorted(keys, key=lambda key: [(value is None, value) for value in key])
    except TypeError:
        return sorted(keys, key=str)


def _title(found: Sequence[Structure]) -> str:
    kinds = {one.kind for one in found}
    kind = kinds.pop() if len(kinds) == 1 else "structures"
    name = TITLES.get(kind, kind.replace("-", " ").capitalize())
    low, high = min(one.links for one in found), max(one.links for one in found)
    links = f"{low} to {high} links" if low < high else f"{low} link{'s' * (low > 1)}"
    return f"{name} of {links}" + ", with roles" * all(one.roles for one in found)
