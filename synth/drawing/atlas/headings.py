"""The headings of an atlas: what its entries are grouped by, and how each group is called."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from synth._base.errors import InputError
from synth.generate.expressions import Term, terms
from synth.structure.fields import CYCLE, FIELDS, NUMBERS, check_field
from synth.structure.model import Structure
from synth.structure.names import name_of

Key = str | Callable[[Structure], Any]
Lookup = Callable[[Term], Mapping[str, Any]]
USUAL = ("tau", "contour")
PAPER_CODE = "paper_code"
PARENTS = ("mechanism", "chain", "truss")
# Filters have little room, so these are shorter than the fields' own headings.
CAPTIONS = {"tau": "τ", "dof": "DOF", "compound": "Compound", "plain": "Without roles"}
# What a structure with roles has besides the fields.
ROLE_FIELDS = {"roles": "The links or pairs of each role", "plain": "The id without the roles"}


def caption_of(name: str) -> str:
    return CAPTIONS.get(name) or (FIELDS[name].heading if name in FIELDS else name.capitalize())


def text_of(name: str, value: object) -> str:
    """A value of the field `name`, or of anything else, as a reader wants it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if value is not None and name in FIELDS and FIELDS[name].form in (NUMBERS, CYCLE):
        return str(FIELDS[name].cell(value)) or "none"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {text_of('', item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(text_of("", item) for item in value) + "]"
    return "none" if value is None else str(value)


@dataclass(frozen=True)
class Heading:
    """One thing that entries are grouped by."""

    name: str
    caption: str
    value_of: Callable[[Structure], Any]

    @property
    def label(self) -> str:
        """What titles call it. A name that the user chose keeps its spelling."""
        return self.caption if self.name in FIELDS or self.name in CAPTIONS else self.name

    def cell(self, value: Any) -> str:
        """The value alone, as over a column of the table of counts."""
        return "none" if self.name == "contour" and not value else text_of(self.name, value)

    def phrase(self, value: Any) -> str:
        """The value as a part of a section's title."""
        if self.name == "contour":
            return f"contour class {value}" if value else "no contour"
        name = name_of(value) if self.name in PARENTS and value else None
        return f"{self.label} = {self.cell(value)}" + (f" ({name})" if name else "")


class CodePart(Heading):
    """Some words of the paper's code, after the numbers by which they are sorted."""

    def cell(self, value: Any) -> str:
        return str(value[-1])

    phrase = cell


class Ranked(NamedTuple):
    """An entry's place in a ranking, and the figures that gave it."""

    place: int
    figures: Mapping[str, Any]


class RankHeading(Heading):
    """The one heading over a ranking."""

    def phrase(self, value: Any) -> str:
        return self.caption


@dataclass(frozen=True)
class AtlasOrder:
    """How an atlas is divided, and how the entries of a section are ordered and labelled."""

    headings: tuple[Heading, ...]
    as_paper: bool = False
    ranking: Mapping[str, Ranked] = field(default_factory=dict)  # by id

    def section_of(self, structure: Structure) -> tuple[Any, ...]:
        return tuple(heading.value_of(structure) for heading in self.headings)

    def title(self, section: tuple[Any, ...]) -> str:
        """The title of a section, or of the group of sections that begin with these values."""
        phrases = (one.phrase(value) for one, value in zip(self.headings, section, strict=False))
        return (" " if self.as_paper else ", ").join(phrases)

    def description(self) -> str:
        if isinstance(self.headings[0], RankHeading):
            return f"ranked by {self.headings[0].name}"
        return f"grouped by {self._grouping()}"

    def _grouping(self) -> str:
        if self.as_paper:
            return "Dvornikov's code: family S, type and subtype V, contours K, order number P"
        if tuple(heading.name for heading in self.headings) == USUAL:
            return "τ, the number of pairs on the most complex link, and the largest contour's size"
        return ", ".join(heading.label for heading in self.headings)

    def label(self, structure: Structure) -> str:
        figures = self.ranking[structure.id].figures if structure.id in self.ranking else {}
        code = str(structure.paper_code if self.as_paper else structure.code)
        return " · ".join([code, *(text_of("", value) for value in figures.values())])

    def rank(self, structure: Structure) -> tuple[Any, ...]:
        first = structure.order_number if self.as_paper else 0
        if self.ranking:
            first = self.ranking.get(structure.id, (len(self.ranking),))[0]
        return first, structure.links, structure.contours, structure.code, structure.id


def arrangement_of(
    by: Key | Iterable[Key] | None, structures: list[Structure], others: Lookup | None = None
) -> AtlasOrder:
    """Check `by`. `others` gives, by id, the values of a term that is no field."""
    headings = [_heading(key, structures, others) for key in _keys(by)]
    if headings[-1].name != PAPER_CODE:
        return AtlasOrder(tuple(headings))
    if any(structure.kind != "schemes" for structure in structures):
        raise InputError("--by paper_code needs schemes alone")
    parts = [CodePart(one.name, one.caption, partial(_in_words, one)) for one in headings[:-1]]
    if not parts and len({structure.moving for structure in structures}) > 1:
        parts = [CodePart("moving", "n", lambda one: (one.moving, f"n = {one.moving}:"))]
    parts += [CodePart("type", "Type", _type_part), CodePart("contours", "Contours", _contour_part)]
    return AtlasOrder(tuple(parts), as_paper=True)


def ranked_by(sort: str) -> AtlasOrder:
    """One section that holds every entry."""
    return AtlasOrder((RankHeading(sort, f"Ranked by {sort}", lambda _: None),))


def _in_words(heading: Heading, structure: Structure) -> tuple[Any, ...]:
    value = heading.value_of(structure)
    return value, f"{heading.phrase(value)}:"


def _type_part(scheme: Structure) -> tuple[Any, ...]:
    family, type_, *_ = str(scheme.paper_code).split()
    return scheme.family, scheme.tau, scheme.subtype, f"{family} {type_}"


def _contour_part(scheme: Structure) -> tuple[Any, ...]:
    return scheme.alpha, scheme.contour, str(scheme.paper_code).split()[2]


def _keys(by: Key | Iterable[Key] | None) -> list[Term | Callable[[Structure], Any]]:
    given = [by] if isinstance(by, str) or not isinstance(by, Iterable) else list(by)
    keys: list[Term | Callable[[Structure], Any]] = []
    for key in USUAL if by is None else given:
        keys += [key] if callable(key) else terms(key, "--by")
    if not keys:
        raise InputError("--by names no field")
    return keys


def _heading(
    key: Term | Callable[[Structure], Any], structures: list[Structure], others: Lookup | None
) -> Heading:
    if callable(key):
        name = getattr(key, "__name__", "value").replace("<lambda>", "value")
        return Heading(name, caption_of(name), key)
    if key.text == "plain":
        return Heading(key.heading, caption_of(key.heading), lambda one: one.plain)
    if key.text in FIELDS or others is None:
        kinds = [one.kind for one in structures]
        having = FIELDS[key.text].kinds if key.text in FIELDS else ()
        name = check_field(
            key.text, next((one for one in kinds if one in having), kinds[0]), "--by"
        )
        return Heading(key.heading, caption_of(key.heading), partial(_field_of, name))
    values = others(key)
    return Heading(key.heading, key.heading, lambda one: values.get(one.id))


def _field_of(name: str, structure: Structure) -> Any:
    return getattr(structure, name) if structure.kind in FIELDS[name].kinds else None
