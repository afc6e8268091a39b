"""The mesh equations solved exactly, in whole numbers or in symbols."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from synth.model.train import Train


def mesh_rows(train: Train, teeth: Sequence[Any]) -> list[list[Any]]:
    """The coefficients of the links' speeds in each mesh's equation."""
    rows = [[0 * teeth[0]] * len(train.links) for _ in train.meshes]
    for mesh, (row, path) in enumerate(zip(rows, train.paths, strict=True)):
        za, zb = train.mesh_teeth(mesh, teeth)
        row[path.a], row[path.b], row[path.carrier] = za, zb, -za - zb
    return rows


class Ratios:
    """By Cramer's rule, with all freedoms but one held, speeds are in the ratio of the minors of
    the equations.
    """

    def __init__(self, train: Train, *, symbolic: bool) -> None:
        self.links = len(train.links)
        self.domain = sympy.ZZ
        teeth = [] if symbolic else [sympy.ZZ(count) for count in train.teeth[:, 0]]
        if symbolic:
            self.domain = sympy.ZZ[tuple(map(sympy.Symbol, symbols(train)))]
            teeth = [
                int(sign) * symbol
                for sign, symbol in zip(train.signs[:, 0], self.domain.gens, strict=True)
            ]
        self.rows = mesh_rows(train, teeth)
        self._minors: dict[frozenset[int], Any] = {}

    def speed(self, fixed: Sequence[int], link: int) -> Any:
        """Up to a factor that is the same for all links."""
        gone = frozenset((*fixed, link))
        if gone not in self._minors:
            kept = [
                [value for column, value in enumerate(row) if column not in gone]
                for row in self.rows
            ]
            # The characteristic polynomial needs no division, which is slow among polynomials.
            self._minors[gone] = DomainMatrix(kept, (len(kept), len(kept)), self.domain).charpoly()[
                -1
            ]
        return self._minors[gone] * (-1) ** (link - sum(held < link for held in fixed))

    def value(self, fixed: Sequence[int], source: int, output: int) -> Fraction | None:
        """None if the input or the output cannot turn."""
        above, below = (int(self.speed(fixed, link)) for link in (source, output))
        return Fraction(above, below) if above and below else None

    def formula(self, fixed: Sequence[int], source: int, output: int) -> str | None:
        above, below = (self.speed(fixed, link) for link in (source, output))
        if not (above and below):
            return None
        above, below = above.cancel(below)
        return str(sympy.factor_terms(above.as_expr()) / sympy.factor_terms(below.as_expr()))


def symbols(train: Train) -> list[str]:
    """The name of each wheel's tooth count in formulas."""
    words = [re.sub(r"\W", "_", wheel.name) for wheel in train.wheels]
    names = [
        word if re.fullmatch(r"z\d+", word) else ("z" if word[0].isdigit() else "z_") + word
        for word in words
    ]
    return (
        names
        if len(set(names)) == len(names)
        else [f"z{number}" for number in range(1, len(names) + 1)]
    )


def reduced_rows(rows: Iterable[Iterable[int | Fraction]]) -> dict[int, list[Fraction]]:
    """The rows of the reduced echelon form, by pivot column."""
    quotients = [[(x.numerator, x.denominator) for x in row] for row in rows]
    matrix, pivots = DomainMatrix.from_list(quotients, sympy.QQ).rref()
    exact = [
        [Fraction(int(x.numerator), int(x.denominator)) for x in row] for row in matrix.to_list()
    ]
    return dict(zip(pivots, exact, strict=False))


def speed_relations(
    train: Train, fixed: Sequence[int], preferred: Sequence[int]
) -> list[dict[int, Fraction]]:
    """The speed of each link as a combination of independent ones, taken from ``preferred`` if they
    can be.
    """
    order = [
        link for link in dict.fromkeys([*preferred, *range(len(train.links))]) if link not in fixed
    ][::-1]
    reduced = reduced_rows(
        [row[link] for link in order] for row in mesh_rows(train, list(train.teeth[:, 0]))
    )
    relations: list[dict[int, Fraction]] = [{} for _ in train.links]
    free = [column for column in reversed(range(len(order))) if column not in reduced]
    for column, link in enumerate(order):
        row = reduced.get(column)
        relations[link] = (
            {link: Fraction(1)} if row is None else {order[k]: -row[k] for k in free if row[k]}
        )
    return relations


def unit_forces(train: Train, loads: Mapping[int, int]) -> tuple[bool, list[Fraction] | None]:
    """Whether mesh forces can balance these torques on some links, and the forces if they are
    unique.
    """
    rows, count = mesh_rows(train, list(train.teeth[:, 0])), len(train.meshes)
    reduced = reduced_rows([*(row[link] for row in rows), torque] for link, torque in loads.items())
    if count in reduced:
        return False, None
    return True, [row[-1] for row in reduced.values()] if len(reduced) == count else None
