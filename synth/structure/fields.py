"""Every field, declared once. Records, catalogue columns, selectors, --by keys and their help follow from here."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from synth._base.errors import InputError
from synth.structure.ids import KIND_LETTERS

KINDS = tuple(KIND_LETTERS)
FRAMED = ("mechanisms", "drives", "groups", "schemes")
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
    name: str
    form: Form
    meaning: str
    kinds: tuple[str, ...] = KINDS
    # The costliest fact that the kernel must find for it: "pairs", "degrees", "contours", "planar", "blocks" or
    # "class". None if only a whole Structure has it.
    fact: str | None = None
    selector: bool = False

    @property
    def groups(self) -> bool:
        """Whether counts can be split by it."""
        return self.fact is not None

    def cell(self, value: object) -> Any:
        return None if value is None else self.form.cell(value)


_DECLARED = (
    Field("id", TEXT, "The canonical form in text"),
    Field("kind", TEXT, "The kind, as the commands name it", fact="pairs"),
    Field(
        "links",
        NUMBER,
        "Links, the frame included; for a group, its own links",
        fact="pairs",
        selector=True,
    ),
    Field("moving", NUMBER, "Moving links", fact="pairs", selector=True),
    Field("dof", NUMBER, "Mobility W by the family's formula", fact="pairs", selector=True),
    Field(
        "family",
        NUMBER,
        "Constraints common to all links: 0 spatial, 3 planar, 4 wedge",
        fact="pairs",
        selector=True,
    ),
    Field(
        "edges",
        JSON,
        "The two links of each pair; a compound hinge pairs its first link with each other one",
    ),
    Field("pair_types", JSON, "The type of each edge: R, P, p4 to p1, or G"),
    Field("hinges", JSON, "The links of each compound hinge"),
    Field(
        "frame", NUMBER, "The fixed link; for a group, the link that takes its outer pairs", FRAMED
    ),
    Field("inputs", JSON, "The two links of each input pair", ("drives",)),
    Field("embedding", JSON, "For each link, its joints in order round it", ("schemes",)),
    *(
        Field(f"p{k}", NUMBER, f"Pairs of class {k}", fact="pairs", selector=True)
        for k in range(5, 0, -1)
    ),
    Field("subfamily", NUMBERS, "The pair classes really used", fact="pairs", selector=True),
    Field("sliders", NUMBER, "Sliders in place of hinges", fact="pairs", selector=True),
    Field("compound", NUMBER, "Σ (q − 2) over the hinges of q links", fact="pairs", selector=True),
    Field("grounded", FLAG, "Whether every input is on the frame", ("drives",), "pairs"),
    Field(
        "tau", NUMBER, "Pairs of the most complex moving link (τ)", fact="degrees", selector=True
    ),
    Field(
        "outputs",
        NUMBER,
        "Pairs on the frame; a group's outer pairs (δ)",
        FRAMED,
        "degrees",
        selector=True,
    ),
    Field(
        "alpha",
        NUMBER,
        "Independent contours of the moving links (α)",
        fact="contours",
        selector=True,
    ),
    Field("contours", NUMBERS, "The sizes of those contours, in links", fact="contours"),
    Field(
        "contour", NUMBER, "The largest contour, 0 if there is none", fact="contours", selector=True
    ),
    Field(
        "order",
        CYCLE,
        "Link sides from each output to the next, round the outside",
        ("schemes",),
        "contours",
    ),
    Field(
        "assur_class",
        NUMBER,
        "The Assur class, in family 3",
        ("drives", "groups"),
        "class",
        selector=True,
    ),
    Field(
        "formula",
        TEXT,
        "The structural formula: inputs and Assur groups in solving order",
        ("drives",),
    ),
    Field(
        "assortment",
        NUMBERS,
        "How many binary, ternary, quaternary… links",
        fact="degrees",
        selector=True,
    ),
    Field(
        "planar",
        FLAG,
        "Whether the graph can be drawn with no crossing",
        fact="planar",
        selector=True,
    ),
    Field("fractionated", FLAG, "Whether the graph has a cut vertex", fact="blocks", selector=True),
    Field("code", TEXT, "Dvornikov's code: family, τ, contour class / α, order", fact="contours"),
    Field("chain", TEXT, "The id of its chain", ("mechanisms", "drives", "schemes")),
    Field("mechanism", TEXT, "The id of its mechanism", ("drives", "schemes")),
    Field("truss", TEXT, "The id of the truss it is cut from, if there is one", ("groups",)),
)
FIELDS = {field.name: field for field in _DECLARED}


def fields_of(kind: str) -> list[str]:
    return [field.name for field in _DECLARED if kind in field.kinds]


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
    name = str(kind).lower().replace("_", "-")
    name = _SINGULARS.get(name, name)
    if name not in KINDS:
        raise InputError(f"there is no kind {kind!r}; the kinds are {', '.join(KINDS)}")
    return name
