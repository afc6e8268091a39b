"""Every field, declared once.

Records, selectors, --by keys, catalogue columns, atlas headings and the table in docs/fields.md
all follow from here. The value of a field is the attribute of the same name of a structure.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.structure.ids import ASSUR_GRAPHS, KIND_LETTERS, NEIGHBOURS

KINDS = tuple(KIND_LETTERS)
FRAMED = ("mechanisms", "drives", "groups", "schemes", ASSUR_GRAPHS)
MOBILE = ("chains", "mechanisms", "drives", "schemes", "gear-trains")
NAMEABLE = ("chains", "mechanisms", "drives", "trusses", "groups")  # they may have named pairs
NAMED_FIELDS = ("pairs", "idle", "typed_id")  # standard where pairs are named
_SINGULARS = {"truss" if kind == "trusses" else kind[:-1]: kind for kind in KINDS}


@dataclass(frozen=True)
class Form:
    """How a field's values are kept in one cell of a table."""

    column: type
    cell: Callable[[Any], Any]
    value: Callable[[Any], Any]


def _joined(separator: str) -> Form:
    return Form(
        str,
        lambda numbers: separator.join(map(str, numbers)),
        lambda text: tuple(int(number) for number in text.split(separator) if number),
    )


NUMBER = Form(int, int, int)
FLAG = Form(int, int, bool)
TEXT = Form(str, str, str)
NUMBERS = _joined(",")
CYCLE = _joined("-")
JSON = Form(str, json.JSONEncoder(separators=(",", ":")).encode, json.loads)


@dataclass(frozen=True)
class Field:
    """A property of structures that can be selected by, counted by, stored and shown."""

    name: str
    form: Form
    meaning: str
    kinds: tuple[str, ...] = KINDS
    # What the kernel must find for it, as generate/profiles.py names it. None if only a whole
    # Structure has it, which is far slower.
    fact: str | None = None
    _: KW_ONLY
    title: str = ""  # for headings, if the name will not do
    selector: bool = True  # False for those that spell out the structure or name its kind
    standard: bool = True  # in every record; the others are found only on request
    slow_for: tuple[str, ...] = ()  # kinds for which the kernel does not find it after all

    @property
    def groups(self) -> bool:
        """Whether the kernel finds it, so that many structures share each value."""
        return self.fact is not None

    @property
    def heading(self) -> str:
        """Its name over a section of an atlas."""
        return self.title or self.name.replace("_", " ").capitalize()

    def in_kernel(self, kind: str) -> bool:
        """Whether the kernel finds it for this kind."""
        return self.fact is not None and kind not in self.slow_for

    def cell(self, value: object) -> Any:
        """A value as a table keeps it."""
        return None if value is None else self.form.cell(value)


_DRIVES, _SCHEMES = ("drives",), ("schemes",)

# fmt: off
_DECLARED = (
    Field("id", TEXT, "The canonical form in text"),
    Field("kind", TEXT, "The kind, as the commands name it", KINDS, "pairs", selector=False),
    Field("links", NUMBER, "Links, the frame included; for a group, its own links", KINDS, "pairs"),
    Field("moving", NUMBER, "Moving links", KINDS, "pairs", title="Moving links"),
    Field("dof", NUMBER, "Mobility W by the family's formula", KINDS, "pairs", title="Mobility W"),
    Field("family", NUMBER, "Constraints common to all links: 0 spatial, 3 planar, 4 wedge",
          KINDS, "pairs"),
    Field("edges", JSON,
          "The two links of each pair; a compound hinge pairs its first link with each other one",
          selector=False),
    Field("pair_types", JSON, "The type of each edge: R, P, p4 to p1, or G", selector=False),
    Field("hinges", JSON, "The links of each compound hinge", selector=False),
    Field("frame", NUMBER, "The fixed link; for a group, the link that takes its outer pairs",
          FRAMED, selector=False),
    Field("inputs", JSON, "The two links of each input pair", _DRIVES, selector=False),
    Field("embedding", JSON, "For each link, its joints in order round it", _SCHEMES,
          selector=False),
    *(
        Field(f"p{k}", NUMBER, f"Pairs of class {k}", KINDS, "pairs", title=f"Class-{k} pairs")
        for k in range(5, 0, -1)
    ),
    Field("subfamily", NUMBERS, "The pair classes really used", KINDS, "pairs"),
    Field("sliders", NUMBER, "Sliders in place of hinges", KINDS, "pairs"),
    Field("compound", NUMBER, "Σ (q − 2) over the hinges of q links", KINDS, "pairs",
          title="Compound hinges"),
    Field("grounded", FLAG, "Whether every input is on the frame", _DRIVES, "pairs"),
    Field("tau", NUMBER, "Pairs of the most complex moving link (τ)", KINDS, "degrees",
          title="Type τ"),
    Field("outputs", NUMBER, "Pairs on the frame; a group's outer pairs (δ)", FRAMED, "degrees",
          title="Outputs δ"),
    Field("alpha", NUMBER, "Independent contours of the moving links (α)", KINDS, "contours",
          title="Contours α"),
    Field("contours", NUMBERS, "The sizes of those contours, in links", KINDS, "contours",
          title="Contour sizes"),
    Field("contour", NUMBER, "The largest contour, 0 if there is none", KINDS, "contours",
          title="Contour class"),
    Field("order", CYCLE, "Link sides from each output to the next, round the outside",
          _SCHEMES, "contours"),
    Field("assur_class", NUMBER, "The Assur class, in family 3", ("drives", "groups"), "class"),
    Field("formula", TEXT, "The structural formula: inputs and Assur groups in solving order",
          _DRIVES),
    Field("assortment", NUMBERS, "How many binary, ternary, quaternary… links", KINDS, "degrees"),
    Field("planar", FLAG, "Whether the graph can be drawn with no crossing", KINDS, "planar"),
    Field("fractionated", FLAG, "Whether the graph has a cut vertex", KINDS, "blocks"),
    Field("code", TEXT, "Dvornikov's code: family, τ, contour class / α, order", KINDS, "contours"),
    Field("chain", TEXT, "The id of its chain", ("mechanisms", "drives", "schemes")),
    Field("mechanism", TEXT, "The id of its mechanism", ("drives", "schemes")),
    Field("truss", TEXT, "The id of the truss it is cut from, if there is one", ("groups",)),

    Field("branches", NUMBER, "Branches: pairs less moving links, plus 1 (γ)", FRAMED, "pairs",
          title="Branches γ", standard=False),
    Field("sides", NUMBER, "Sides: pairs plus moving links, less 1 (λ)", FRAMED, "pairs",
          title="Sides λ", standard=False),
    Field("inner_sides", NUMBER, "The sum of the contours' sizes (λв)", FRAMED, "contours",
          title="Inner sides λв", standard=False),
    Field("outer_sides", NUMBER, "The sides that face outwards, λ + α − λв (λн)",
          FRAMED, "contours", title="Outer sides λн", standard=False),
    Field("subtype", NUMBER, "The most pairs that an added link brings, in the best assembly",
          FRAMED, "subtype", standard=False),
    Field("order_number", NUMBER, "The rank of the sorted order among the partitions of its sum",
          _SCHEMES, "contours", standard=False),
    Field("paper_code", TEXT, "The code as Dvornikov and Baklushin print it, as in S4 V3/2 K1 P1",
          _SCHEMES, "contours subtype", title="Code in the paper", standard=False),
    Field("assur", FLAG, "Whether every input is a pair of one freedom", _DRIVES, "pairs",
          title="Assur mechanism", standard=False),
    Field("symmetry", NUMBER, "The order of the automorphism group, with types and marks",
          KINDS, "symmetry", standard=False, slow_for=_SCHEMES),
    Field("skeleton", TEXT, "The id of the contracted graph, which has no binary links",
          KINDS, "skeleton", standard=False),
    Field("variety", NUMBER, "W less the least mobility of a set of links that holds a loop",
          MOBILE, "variety", standard=False),
    Field("freedom", TEXT, "fractionated, else total for variety 0, else partial",
          MOBILE, "variety blocks", standard=False),
    Field("pairs", JSON, "In space, the name of each edge: R, P, H, C, U, S, E, B, L or F",
          NAMEABLE, selector=False, standard=False),
    Field("pair_set", TEXT, "The named pairs really used, as in RS", NAMEABLE, "pairs",
          title="Pairs", standard=False),
    Field("idle", NUMBER, "The freedoms in which one moving link spins alone; W includes them",
          NAMEABLE, "pairs", title="Idle freedoms", standard=False),
    Field("typed_id", TEXT, "The id that also spells the names of the pairs", NAMEABLE,
          selector=False, standard=False),
    Field("name", TEXT, "Its common name, if it has one", standard=False),
    Field("ordinary", TEXT, "The id that the same links and joints have among our own kinds",
          NEIGHBOURS, standard=False),
)
# fmt: on
FIELDS = {field.name: field for field in _DECLARED}

# --contains and --without are conditions on flags whose names are this prefix and an id.
CONTAINS = "contains:"


def fields_of(kind: str, *, every: bool = False) -> list[str]:
    """The fields of a kind's record, or with `every` also those that are found on request."""
    return [field.name for field in _DECLARED if kind in field.kinds and (every or field.standard)]


def field_of(name: str) -> Field:
    """A declared field, or the flag that says whether a structure contains a part."""
    if name.startswith(CONTAINS):
        meaning = f"Whether it contains {name.removeprefix(CONTAINS)}"
        return Field(name, FLAG, meaning, KINDS, "parts", selector=False, standard=False)
    return FIELDS[name]


def value_of(structure: Any, name: str) -> Any:
    """The value of anything that `field_of` knows, for a structure or a profile."""
    if name.startswith(CONTAINS):
        return structure.contains(name.removeprefix(CONTAINS))
    return getattr(structure, name)


def check_field(name: object, kind: str, option: str) -> str:
    """The name of a field of this kind, however it is spelt. `option` says where it was given."""
    spelt = str(name).strip().lower().replace("-", "_")
    known = fields_of(kind, every=True)
    if spelt not in known:
        reason = f"{kind} have no field" if spelt in FIELDS else "there is no field"
        hint = "" if spelt in FIELDS else did_you_mean(spelt, known)
        listed = ", ".join(name for name in known if FIELDS[name].selector)
        raise InputError(f"{option}: {reason} {excerpt(spelt)}{hint or f'; try {listed}'}")
    return spelt


def record_of(names: Sequence[str], cells: Sequence[Any]) -> dict[str, Any]:
    """The record that a table's row holds, as Structure.record() gives it."""
    values = (
        (name, FIELDS[name].form.value(cell))
        for name, cell in zip(names, cells, strict=True)
        if cell is not None
    )
    return {name: list(value) if type(value) is tuple else value for name, value in values}


def check_kind(kind: object) -> str:
    """The kind's name as the commands spell it."""
    name = str(kind).lower().replace("_", "-").replace("generalized", "generalised")
    name = _SINGULARS.get(name, name)
    if name in ("skeleton", "skeletons"):
        raise InputError(
            "skeletons are not stored; here, ask for chains with --skeleton ID or --by skeleton"
        )
    if name in ("specializations", "specialisations"):
        raise InputError(f"{name} are made by synth specialize; query and atlas then take them")
    if name not in KINDS:
        raise InputError(f"there is no kind {kind!r}; the kinds are {', '.join(KINDS)}, skeletons")
    return name
