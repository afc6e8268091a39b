"""The test of rank for named pairs, done another way than the enumerator's.

The kernel imposes the wrenches that a pair carries. Here each pair is the twists that it allows:
the unknowns are the links' twists and the pairs' rates, and the motions are the equations' kernel.
"""

import random
from collections.abc import Callable, Sequence

from synth.structure.joint import Pair
from synth.structure.model import Structure
from synth.structure.pair_names import SCHOENFLIES
from synth.structure.pair_types import NAMED_PAIRS, SCREW

_PRIME = (1 << 61) - 1
Vector = list[int]


def named_fault(structure: Structure) -> str | None:
    """Why a structure of family 0 or 2 whose pairs all have names fails the test, or None."""
    motions = _motions(structure)
    if len(motions) != structure.dof:
        return "its pairs give it more freedom than the formula does"
    if structure.inputs:
        spinning = {link for link, idle in enumerate(structure._idle_by_link) if idle}
        left = len(_motions(structure, structure.inputs))
        if left != structure.idle or spinning.intersection(sum(structure.inputs, ())):
            return "its inputs do not determine its motion"
    loosened: dict[str, Sequence[int | None]] = {
        "groups": [structure.frame],
        "trusses": range(structure.size),
    }
    for without in loosened.get(structure.kind, [None]):
        found = motions if without is None else _motions(structure, (), without)
        moves = {
            tuple(tuple(motion[6 * link : 6 * link + 6]) for motion in found)
            for link in range(structure.size)
            if link != without
        }
        if len(moves) < structure.size - (without is not None):
            return "its pairs lock two links together"
    return None


def _motions(
    structure: Structure, locked: Sequence[Pair] = (), without: int | None = None
) -> list[Vector]:
    """A basis of the motions with one link held still. Each starts with the links' twists."""
    source, size = random.Random(0), structure.size
    pairs = [
        (links, _twists(kind, structure.family, lambda: source.randrange(_PRIME)))
        for links, kind in structure.named_joints
    ]
    held = set(map(frozenset, locked))
    pairs = [(ends, [] if frozenset(ends) in held else own) for ends, own in pairs]
    pairs = [(ends, own) for ends, own in pairs if without not in ends]
    unknowns = 6 * size + sum(len(own) for _, own in pairs)
    still = {int(without == 0), *([] if without is None else [without])}
    equations = [{6 * link + k: 1} for link in still for k in range(6)]
    rate = 6 * size
    for (a, b), own in pairs:
        for k in range(6):
            rates = {rate + at: twist[k] for at, twist in enumerate(own)}
            equations.append({6 * a + k: 1, 6 * b + k: -1} | rates)
        rate += len(own)
    return _kernel(equations, unknowns)


def _twists(letter: str, family: int, draw: Callable[[], int]) -> list[Vector]:
    pair = NAMED_PAIRS[letter]
    centre, z, off = ([draw() for _ in range(3)] for _ in range(3))
    z = [0, 0, 1] if family == SCHOENFLIES and pair.turns else z
    x = _cross(z, off)
    axes, lead = {"x": x, "y": _cross(z, x), "z": z}, draw() * (letter == SCREW)
    turns = [axes[axis] for axis in pair.turns]
    return [
        *([*w, *(v + lead * u for v, u in zip(_cross(centre, w), w, strict=True))] for w in turns),
        *([0, 0, 0, *axes[axis]] for axis in pair.slides),
    ]


def _cross(a: Vector, b: Vector) -> Vector:
    return [(a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2]) % _PRIME for k in range(3)]


def _kernel(equations: Sequence[dict[int, int]], unknowns: int) -> list[Vector]:
    basis = [[int(i == j) for j in range(unknowns)] for i in range(unknowns)]
    for equation in equations:
        errors = [sum(one[at] * by for at, by in equation.items()) % _PRIME for one in basis]
        if any(errors):
            at = next(place for place, error in enumerate(errors) if error)
            pivot, scale = basis.pop(at), errors.pop(at)
            basis = [
                [(scale * x - error * y) % _PRIME for x, y in zip(one, pivot, strict=True)]
                if error
                else one
                for one, error in zip(basis, errors, strict=True)
            ]
    return basis
