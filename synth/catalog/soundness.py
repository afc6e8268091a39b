"""Whether a structure belongs to its kind: from the definitions, without the enumerator's code."""

import random
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.catalog.named_soundness import named_fault
from synth.generate.selection import RIGID
from synth.structure import assur, embedding, epicyclic, rank, sparsity
from synth.structure.ids import ASSUR_GRAPHS, GENERALISED
from synth.structure.joint import Joint, Pair
from synth.structure.model import Structure
from synth.structure.pair_names import SPACES, letters_in
from synth.structure.pair_types import HINGE, MESH, PAIR_CLASS, SLIDER

LITERAL_LINKS = 18  # up to here every set of links is tried; then come the polynomial tests
_PRIME = (1 << 61) - 1


def fault(structure: Structure) -> str | None:
    """Why an enumeration of its kind would not hold the structure, or None."""
    if structure._named is not None:
        structure = Structure._listed(structure.id)  # it is stored by the classes of its pairs
    if structure.kind == GENERALISED:
        return _generalised_fault(structure)
    if structure.kind == ASSUR_GRAPHS:
        return _assur_graph_fault(structure)
    if structure.kind == "gear-trains":
        planar = structure.family == rank.PLANAR_FAMILY
        return epicyclic.fault(structure) if planar else "gear trains are planar"
    mobility_fault = _literal_fault if structure.size <= LITERAL_LINKS else _polynomial_fault
    if reason := _shape_fault(structure) or mobility_fault(structure):
        return reason
    if structure.embedding is not None and not embedding.is_plane(structure):
        return "its embedding has a crossing"
    return None


def plain_is_sound(kind: str, size: int, pairs: Sequence[Pair], family: int) -> bool:
    """Whether a simple graph of class-5 pairs has its kind's mobility, and no rigid part."""
    inside, sizes = _sets(size)
    first, second = zip(*pairs, strict=True)
    held = (inside[list(first)] & inside[list(second)]).sum(axis=0, dtype=np.int8)
    mobility = (sizes - 1) * np.int16(6 - family) - held.astype(np.int16) * (5 - family)
    whole = mobility[-1] == 0 if kind in RIGID else mobility[-1] >= 1
    return bool(whole and mobility[:-1].min() >= 1)


def _generalised_fault(structure: Structure) -> str | None:
    if structure.compound or len(set(map(frozenset, structure.edges))) < len(structure.edges):
        return "it has a compound hinge, or two links with more than one joint"
    return "it is not 2-connected" if structure.size < 3 or structure.fractionated else None


def _assur_graph_fault(structure: Structure) -> str | None:
    """With its pins made one vertex it must be a rigidity circuit, which is a group of family 4."""
    ends: dict[int, list[int]] = {link: [] for link in range(structure.size)}
    hinges = count(1)
    for links, _ in structure.joints:
        if structure.frame in links and len(links) > 2:
            return "two of its bars share a pin on the frame"
        vertex = 0 if structure.frame in links else next(hinges)
        for link in links:
            ends[link].append(vertex)
    bars = [own for link, own in ends.items() if link != structure.frame]
    if any(len(own) != 2 or own[0] == own[1] for own in bars):
        return "one of its links is no bar between two hinges, or a hinge and a pin"
    circuit = Structure(bars, family=4, frame=0)
    return "it is no split rigidity circuit" if circuit.dof or fault(circuit) else None


def _shape_fault(structure: Structure) -> str | None:
    if MESH in structure.pair_types:
        return "it has the meshes of a gear train, and a frame"
    named = structure.plain != structure.id
    if structure.family != rank.PLANAR_FAMILY and structure.compound:
        return "compound hinges are classified in the plane only"
    if structure.family != rank.PLANAR_FAMILY and (structure.sliders or named):
        if structure.family not in SPACES or structure.pair_set is None:
            return "pairs are named in families 0 and 2 only, and then all of them"
        if not set(structure.pair_set) <= set(letters_in(structure.family)):
            return "some of its pairs turn about several axes, which family 2 does not allow"
    if structure.dof < (structure.kind not in RIGID):
        return f"its mobility by formula is {structure.dof}"
    driven = structure.dof - (structure.idle or 0)
    if structure.inputs and len(structure.inputs) != driven:
        return f"its mobility is {driven}, and the number of its inputs {len(structure.inputs)}"
    base = structure.frame if structure.kind == "groups" else None
    shared = Counter(
        pair for links, _ in structure.joints for pair in combinations(sorted(links), 2)
    )
    for pair, times in shared.items():
        if times > 1 and base not in pair:
            return f"links {_listed(pair)} share more than one pair"
    joints = Counter(link for links, _ in structure.joints for link in links)
    lone = structure.size == 2 and structure.frame is not None and structure.p5 == 1
    for link, times in joints.items():
        if times < 2 and not lone:
            return f"it is open: link {link} is in one pair only"
    return None


def _literal_fault(structure: Structure) -> str | None:
    inside, sizes = _sets(structure.size)
    mobility = (sizes - 1) * rank.freedoms(structure)
    for links, kind in structure.joints:
        if len(links) == 2:
            pairs = inside[links[0]] & inside[links[1]]
        else:
            pairs = np.maximum(inside[list(links)].sum(axis=0, dtype=np.int8) - 1, 0)
        mobility -= pairs * (PAIR_CLASS[kind] - structure.family)
    # The last set is the whole, whose mobility is known to be right.
    if (rigid := np.flatnonzero(mobility[:-1] < 1)).size:
        smallest = rigid[sizes[rigid].argmin()]
        return f"links {_listed(np.flatnonzero(inside[:, smallest]))} are rigid"
    for a, b in structure.inputs:
        mobility -= inside[a] & inside[b]
    if mobility.min() < 0:
        overdriven = np.flatnonzero(inside[:, mobility.argmin()])
        return f"links {_listed(overdriven)} have more inputs than freedoms"
    if structure.family in SPACES:
        return named_fault(structure) if rank.is_special(structure) else None
    return _slider_fault(structure) if structure.sliders else None


@lru_cache(maxsize=4)
def _sets(size: int) -> tuple[NDArray[np.int8], NDArray[np.int8]]:
    """For every set of two or more links: whether each link is in it, and its size."""
    numbers = np.arange(1 << size)
    numbers = numbers[numbers & numbers - 1 > 0]
    inside = np.array([(numbers >> link & 1).astype(np.int8) for link in range(size)])
    return inside, inside.sum(axis=0, dtype=np.int8)


def _slider_fault(structure: Structure) -> str | None:
    if len(_motions(structure, structure.inputs)) != 3 + structure.dof - len(structure.inputs):
        return "its sliders give it more freedom than the formula does"
    taken_away: dict[str, Sequence[int | None]] = {
        "groups": [structure.frame],
        "trusses": range(structure.size),
    }
    for without in taken_away.get(structure.kind, [None]):
        motions = _motions(structure, (), without)
        moves = {
            tuple(tuple(one[3 * link : 3 * link + 3]) for one in motions)
            for link in range(structure.size)
        }
        if len(moves) < structure.size:
            return "its sliders lock two links together"
    return None


def _motions(
    structure: Structure, locked: Sequence[Pair], without: int | None = None
) -> list[list[int]]:
    """A basis of the links' velocities (ω, vx, vy), for random geometry over a prime field."""
    draw = random.Random(0).getrandbits
    basis = [[int(i == j) for j in range(3 * structure.size)] for i in range(3 * structure.size)]
    for links, kind in structure.joints:
        x, y, u, v = draw(60), draw(60), draw(60), draw(60)
        # Loads (moment, fx, fy): along a line through the joint, across that line, and a couple.
        along, across, couple = (x * v - y * u, u, v), (x * u + y * v, -v, u), (1, 0, 0)
        carried, driven = {HINGE: ([along, across], couple), SLIDER: ([along, couple], across)}.get(
            kind, ([along], couple)
        )
        left = [link for link in links if link != without]
        loads = [(left[0], other, load) for other in left[1:] for load in carried]
        for a, b, (m, fx, fy) in loads + [
            (a, b, driven) for a, b in locked if a in links and b in links
        ]:
            i, j = 3 * a, 3 * b
            power = [
                (m * (w[i] - w[j]) + fx * (w[i + 1] - w[j + 1]) + fy * (w[i + 2] - w[j + 2]))
                % _PRIME
                for w in basis
            ]
            if any(power):
                at = next(place for place, value in enumerate(power) if value)
                pivot, scale = basis.pop(at), power.pop(at)
                basis = [
                    [
                        (scale * own - value * other) % _PRIME
                        for own, other in zip(w, pivot, strict=True)
                    ]
                    if value
                    else w
                    for w, value in zip(basis, power, strict=True)
                ]
    return basis


def _polynomial_fault(structure: Structure) -> str | None:
    hinged = [Joint(links, HINGE if kind == SLIDER else kind) for links, kind in structure.joints]
    part = sparsity.rigid_part(Structure(hinged, family=structure.family))
    if part is not None and len(part) < structure.size:
        return f"links {_listed(part)} are rigid"
    if structure.family in SPACES and rank.is_special(structure):
        return named_fault(structure)
    if structure.sliders and not rank.sliders_fit(structure):
        return "its sliders lock two links together, or give it more freedom than the formula does"
    if structure.inputs and not assur.is_drive(structure):
        return "some links have more inputs than freedoms"
    return None


def _listed(links: Any) -> str:
    return ", ".join(map(str, links))
