"""The fields that follow from a few basic facts, which a Structure or a kernel supplies."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from synth.structure.ids import ON_A_BASE
from synth.structure.joint import WEDGE_FAMILY
from synth.structure.pair_names import GENERAL_SPACE, SCHOENFLIES, SPACES, in_order
from synth.structure.pair_types import NAMED_PAIRS, PAIR_CLASS, SLIDER

FREEDOMS = ("total", "partial", "fractionated")


class Classified:
    """Dvornikov's classification. structure/fields.py describes each field."""

    kind: str
    family: int
    size: int
    _degrees: tuple[int, ...]  # the joints of each moving link; of every link if there is no frame
    outputs: int | None
    _types: Mapping[str, int]  # the number of pairs of each type
    contours: tuple[int, ...]
    order: tuple[int, ...] | None
    fractionated: bool
    subtype: int | None
    variety: int | None

    @property
    def links(self) -> int:
        return self.size - (self.kind in ON_A_BASE)

    @property
    def moving(self) -> int:
        return self.size - 1

    @property
    def dof(self) -> int:
        removed = sum(
            (PAIR_CLASS[kind] - self.family) * count for kind, count in self._types.items()
        )
        return (6 - self.family) * (self.size - 1) - removed

    def _pairs(self, pair_class: int) -> int:
        return sum(count for kind, count in self._types.items() if PAIR_CLASS[kind] == pair_class)

    @property
    def p5(self) -> int:
        return self._pairs(5)

    @property
    def p4(self) -> int:
        return self._pairs(4)

    @property
    def p3(self) -> int:
        return self._pairs(3)

    @property
    def p2(self) -> int:
        return self._pairs(2)

    @property
    def p1(self) -> int:
        return self._pairs(1)

    @property
    def subfamily(self) -> tuple[int, ...]:
        return tuple(
            sorted({PAIR_CLASS[kind] for kind, count in self._types.items() if count}, reverse=True)
        )

    @property
    def sliders(self) -> int:
        return 0 if self.family == WEDGE_FAMILY else self._types.get(SLIDER, 0)

    @property
    def _letters(self) -> Collection[str]:
        """The names and types of its pairs; nothing if they are known by their classes alone."""
        # Plain class-5 pairs move as hinges do in general space. With parallel axes, hinges alone
        # would make a planar linkage, so there they stand for their class.
        hinged = self.family == GENERAL_SPACE or (
            self.family == SCHOENFLIES and (self.sliders or self.size == 2)
        )
        named = hinged and all(kind in NAMED_PAIRS for kind in self._types)
        return self._types.keys() if named else ()

    @property
    def pair_set(self) -> str | None:
        letters = self._letters
        return in_order(letters) if letters and all(map(NAMED_PAIRS.get, letters)) else None

    @property
    def _has_geometry(self) -> bool:
        """Whether its pairs have names, and a space to stand in."""
        return self.family in SPACES and bool(self._letters)

    @property
    def tau(self) -> int:
        return max(self._degrees)

    @property
    def alpha(self) -> int:
        return len(self.contours)

    @property
    def contour(self) -> int:
        return max(self.contours, default=0)

    @property
    def assortment(self) -> tuple[int, ...]:
        degrees = (
            self._degrees
            if self.outputs is None or self.kind in ON_A_BASE
            else (*self._degrees, self.outputs)
        )
        return tuple(degrees.count(degree) for degree in range(2, max(2, *degrees) + 1))

    @property
    def code(self) -> str:
        order = "" if self.order is None else " P" + "-".join(map(str, self.order))
        return f"S{self.family} V{self.tau} {self._contour_code}{order}"

    @property
    def _contour_code(self) -> str:
        return f"K{self.contour}/{self.alpha}" if self.contours else "K1"

    @property
    def branches(self) -> int | None:
        return None if self.outputs is None else sum(self._types.values()) - self.moving + 1

    @property
    def sides(self) -> int | None:
        return None if self.outputs is None else sum(self._types.values()) + self.moving - 1

    @property
    def inner_sides(self) -> int | None:
        return None if self.outputs is None else sum(self.contours)

    @property
    def outer_sides(self) -> int | None:
        sides = self.sides
        return None if sides is None else sides + self.alpha - sum(self.contours)

    @property
    def order_number(self) -> int | None:
        return None if self.order is None else partition_rank(self.order)

    @property
    def paper_code(self) -> str | None:
        if self.order is None:
            return None
        type_ = f"V{self.tau}/{self.subtype}"
        return f"S{self.family} {type_} {self._contour_code} P{self.order_number}"

    @property
    def freedom(self) -> str | None:
        if self.variety is None:
            return None
        return FREEDOMS[2 if self.fractionated else self.variety > 0]


def partition_rank(parts: tuple[int, ...]) -> int:
    """The place, from 1, of the sorted parts among the partitions of their sum into as many.

    The partitions have parts of 2 or more and stand in dictionary order. The lone slider and some
    schemes with compound hinges have a smaller part, which is then the least allowed.

    >>> partition_rank((2, 2, 2, 2, 5)), partition_rank((2, 3, 2, 3, 3))
    (1, 3)
    """

    def partitions(total: int, count: int, least: int) -> int:
        """Those of `total` into `count` parts of `least` or more."""
        spare = total - count * least
        if spare < 0:
            return 0
        ways = [1] + [0] * spare
        for size in range(1, min(count, spare) + 1):  # the conjugates have parts up to `count`
            for amount in range(size, spare + 1):
                ways[amount] += ways[amount - size]
        return ways[spare]

    rank, left, least = 1, sum(parts), min(2, *parts)
    for placed, part in enumerate(sorted(parts), 1):
        smaller = range(least, part)
        rank += sum(partitions(left - first, len(parts) - placed, first) for first in smaller)
        left, least = left - part, part
    return rank


@dataclass(frozen=True)
class Profile(Classified):
    """The facts that the kernel found for some structures. Those not asked for mean nothing."""

    kind: str
    family: int
    size: int
    _degrees: tuple[int, ...]
    outputs: int | None
    _types: Mapping[str, int]
    contours: tuple[int, ...]
    order: tuple[int, ...] | None
    compound: int
    planar: bool
    fractionated: bool
    assur_class: int | None
    grounded: bool | None
    assur: bool | None = None
    subtype: int | None = None
    variety: int | None = None
    symmetry: int | None = None
    skeleton: str | None = None
    _contained: frozenset[str] = frozenset()  # the ids of the parts that were sought and found
    _names: str = ""  # the letters that the kernel gave its pairs
    _idle: int = 0

    @property
    def _letters(self) -> Collection[str]:
        return self._names or super()._letters

    @property
    def idle(self) -> int | None:
        return self._idle if self._has_geometry else None

    def contains(self, part: str) -> bool:
        return part in self._contained
