"""The fields that follow from a few basic facts, whether a Structure or the enumerator's kernel supplies these."""

from collections.abc import Mapping
from dataclasses import dataclass

from synth.structure.joint import WEDGE_FAMILY
from synth.structure.pair_types import PAIR_CLASS, SLIDER


class Classified:
    """Dvornikov's classification. structure/fields.py describes each field."""

    kind: str
    family: int
    size: int
    _degrees: tuple[
        int, ...
    ]  # the number of joints on each moving link; on every link if there is no frame
    outputs: int | None
    _types: Mapping[str, int]  # the number of pairs of each type
    contours: tuple[int, ...]
    order: tuple[int, ...] | None

    @property
    def links(self) -> int:
        return self.size - (self.kind == "groups")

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
            if self.outputs is None or self.kind == "groups"
            else (*self._degrees, self.outputs)
        )
        return tuple(degrees.count(degree) for degree in range(2, max(2, *degrees) + 1))

    @property
    def code(self) -> str:
        contours = f"K{self.contour}/{self.alpha}" if self.contours else "K1"
        order = "" if self.order is None else " P" + "-".join(map(str, self.order))
        return f"S{self.family} V{self.tau} {contours}{order}"


@dataclass(frozen=True)
class Profile(Classified):
    """The facts that the kernel found for one or more structures. Those it was not asked for are meaningless."""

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
