"""Every type of pair, declared once. Ids, files, selectors and drawings follow from this table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PairType:
    """A type of kinematic pair. Its label is part of stored ids, so it never changes."""

    name: str  # as structures, records and files spell it
    russian: str  # the letter of the Russian literature
    pair_class: int  # the freedoms that it takes away in space
    label: int  # on an edge of the kernels' graphs
    symbol: str  # how a sketch draws it
    words: str = ""  # what else people call it in their files, in lower case

    @property
    def freedoms(self) -> int:
        return 6 - self.pair_class


HINGE, SLIDER, HIGHER, MESH = "R", "P", "p4", "G"

_DECLARED = (
    PairType(
        HINGE, "В", 5, 0, "hinge",
        "p5 р5 hinge revolute pin turning rotary rotation шарнир вращательная вращ вр",
    ),
    PairType(
        SLIDER, "П", 5, 1, "slider", "р slider prismatic sliding slide ползун поступательная пост"
    ),
    PairType(
        HIGHER, "р4", 4, 2, "contact",
        "rp slot cam higher c cylindrical u universal ц кулачковая кулачок высшая цилиндрическая",
    ),
    PairType(
        "p3", "р3", 3, 3, "class", "s spherical ball e planar сферическая шаровая плоскостная"
    ),
    PairType("p2", "р2", 2, 4, "class"),
    PairType("p1", "р1", 1, 5, "class"),
    PairType(MESH, "З", 4, 6, "contact", "gear geared mesh зубчатая зацепление"),
)  # fmt: skip

PAIR_TYPES = {declared.name: declared for declared in _DECLARED}
PAIR_CLASS = {declared.name: declared.pair_class for declared in _DECLARED}
LABEL_TYPES = {declared.label: declared.name for declared in _DECLARED}
# The type of a pair of which only the class is known.
CLASS_TYPES = {declared.pair_class: declared.name for declared in reversed(_DECLARED)}
