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
        "rp slot cam higher кулачковая кулачок высшая",
    ),
    PairType("p3", "р3", 3, 3, "class"),
    PairType("p2", "р2", 2, 4, "class"),
    PairType("p1", "р1", 1, 5, "class"),
    PairType(MESH, "З", 4, 6, "contact", "gear geared mesh зубчатая зацепление"),
)  # fmt: skip

PAIR_TYPES = {declared.name: declared for declared in _DECLARED}
PAIR_CLASS = {declared.name: declared.pair_class for declared in _DECLARED}
LABEL_TYPES = {declared.label: declared.name for declared in _DECLARED}
# The type of a pair of which only the class is known.
CLASS_TYPES = {declared.pair_class: declared.name for declared in reversed(_DECLARED)}


@dataclass(frozen=True)
class NamedPair:
    """A pair in space, known by its shape. Its letter is part of stored ids, so it never changes.

    Its freedoms are given in axes of its own: z is its `axis`, fixed in the first link, and x is
    its `axis2`, fixed in the second. The axis of a pair with a plane is that plane's normal.
    """

    letter: str
    russian: str
    title: str
    turns: str  # the axes that it can turn about
    slides: str  # the axes that it can slide along; a screw's advance is no freedom
    symbol: str  # how a sketch draws it
    words: str  # what else people call it, in lower case

    @property
    def freedoms(self) -> int:
        return len(self.turns) + len(self.slides)

    @property
    def pair_class(self) -> int:
        return 6 - self.freedoms

    @property
    def type(self) -> str:
        """The pair type that stands for it in `pair_types` and in the plain id."""
        return SLIDER if self.letter == SLIDER else CLASS_TYPES[self.pair_class]


SCREW, CYLINDER, HOOKE, BALL, PLANE = "H", "C", "U", "S", "E"
BALL_IN_GROOVE, CYLINDER_ON_PLANE, BALL_ON_PLANE = "B", "L", "F"

_NAMED = (
    NamedPair(HINGE, "В", "hinge", "z", "", "hinge", "revolute шарнир вращательная"),
    NamedPair(SLIDER, "П", "slider", "", "z", "slider", "prismatic ползун поступательная"),
    NamedPair(SCREW, "Ви", "screw", "z", "", "screw", "helical винт винтовая"),
    NamedPair(CYLINDER, "Ц", "cylinder", "z", "z", "sleeve", "cylindrical цилиндрическая"),
    NamedPair(HOOKE, "Сп", "Hooke's joint", "zx", "", "cross", "universal hooke cardan карданная"),
    NamedPair(BALL, "С", "ball", "xyz", "", "ball", "spherical сферическая шаровая"),
    NamedPair(PLANE, "Пл", "plane on plane", "z", "xy", "plate", "planar плоскостная"),
    NamedPair(BALL_IN_GROOVE, "Шц", "ball in a groove", "xyz", "z", "groove", "шар-цилиндр"),
    NamedPair(
        CYLINDER_ON_PLANE, "Цп", "cylinder on a plane", "zx", "xy", "roller", "цилиндр-плоскость"
    ),
    NamedPair(BALL_ON_PLANE, "Шп", "ball on a plane", "xyz", "xy", "point", "шар-плоскость"),
)

NAMED_PAIRS = {pair.letter: pair for pair in _NAMED}
# The class of anything that a joint may be given as its type.
CLASS_OF = PAIR_CLASS | {pair.letter: pair.pair_class for pair in _NAMED}
# Each letter, title and word, in folded case. The Russian С is a ball, and the Latin C a cylinder.
PAIR_LETTERS = {
    word.casefold(): pair.letter
    for pair in _NAMED
    for word in (pair.letter, pair.russian, pair.title, *pair.words.split())
}
