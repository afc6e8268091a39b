"""Coulomb friction in the pairs, and the efficiency that it leaves.

The friction of a pair is a known wrench times the load that presses the pair together. Statics is
linear in those wrenches, so each is solved once as a load case of its own. What remains is a small
system for the pressing loads, which is linear between changes of sign, and Newton's method solves
it. Where it has no stable solution the linkage jams: no effort is great enough to move it.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from synth.model.linkage import CAM, TOOTHED, LinkageJoint
from synth.planar.geometry import Geometry
from synth.planar.plane import HELD, Array, Constraint, LinkPair, rate_of
from synth.structure.pair_types import HINGE, SCREW, SLIDER

ROUNDS, RETRIES = 30, 8  # of Newton's method, from the first guess and from each later one
SIDES = 128  # guesses that are tried before a linkage is said to jam
BATCH = 100_000  # rows times guesses times rubs
AGREED = 1e-12


class Rub(NamedTuple):
    """Two links that rub, and the wrench of their friction for a unit of pressing load."""

    name: str  # of the columns with its reaction
    row: Constraint

    @property
    def joint(self) -> LinkageJoint:
        return self.row.pair.joint


def rubs_of(geometry: Geometry, poses: Array) -> list[Rub]:
    """The pin of a compound hinge belongs to its first link, and rubs in each of the others."""
    rubs = []
    for joint in geometry.linkage.joints:
        for other in joint.links[1:] if joint.friction else ():
            pair = LinkPair(joint, geometry.number[joint.links[0]], geometry.number[other], HELD)
            name = joint.name if len(joint.links) == 2 else f"{joint.name}.{other}"
            rubs.append(Rub(name, _unit_friction(geometry, pair, poses)))
    return rubs


def _unit_friction(geometry: Geometry, pair: LinkPair, poses: Array) -> Constraint:
    joint, factor = pair.joint, pair.joint.friction
    row = geometry.rows(pair, poses, None)[-1]._replace(drives=False)
    if joint.type == CAM:
        return row._replace(force=1j * factor * row.force)
    if joint.type == HINGE:
        force, arm = 0.0, joint.radius
    elif joint.type == SCREW:
        # Along the helix, for a unit of axial load, which presses the flanks harder than itself.
        factor /= math.cos(math.radians(joint.thread_angle / 2))
        force, arm = joint.lead / (math.tau * joint.radius), joint.radius
    elif joint.type in TOOTHED:
        # On average a pair of teeth touches a quarter of the base pitch from the pitch point.
        force, arm = 0.0, math.tau * abs(row.couple_b / joint.teeth[-1]) / 4
    else:
        return row._replace(force=factor * row.force, couple_a=factor * row.couple_a)
    return row._replace(
        force=complex(factor * force), couple_a=-factor * arm, couple_b=factor * arm
    )


def slips(rubs: Sequence[Rub], states: Array, size: float) -> Array:
    """By row and rub: the power of its unit wrench. A pair that stands still has none."""
    rates = np.column_stack([rate_of(rub.row, states) for rub in rubs])
    levers = np.array([np.max(abs(rub.row.force)) + abs(rub.row.couple_b) / size for rub in rubs])
    fastest = (abs(states[..., 3:6]) * [1, 1, size]).max(axis=(1, 2))
    return np.where(abs(rates) > 1e-10 * np.outer(fastest, levers), rates, 0.0)


def pressing_parts(
    geometry: Geometry, rub: Rub, reactions: Mapping[str, Array], shares: Mapping[str, list[Array]]
) -> Array:
    """By row, part and load case: the two forces from which a rub's pressing load follows.

    That load is their resultant in a hinge, and else the greater. A block of some length bears on
    its two ends, and once its moment M tilts it, those forces add up to 2M / length.
    """
    joint = rub.joint
    if joint.type == HINGE and not geometry.linkage.is_coaxial:
        return np.stack([reactions[f"{rub.name}.fx"], reactions[f"{rub.name}.fy"]], axis=1)
    first = reactions[f"{rub.name}.fx"] if joint.type == HINGE else shares[joint.name][0]
    second = 0 * first
    if joint.type == SLIDER and joint.length:
        second = 2 * reactions[f"{joint.name}.m"] / geometry.linkage.metre / joint.length
    if joint.type == SLIDER and geometry.linkage.is_coaxial:
        first = 0 * first
    return np.stack([first, second], axis=1)


def _bearing(parts: Array, is_round: Array) -> Array:
    """The unit vectors whose products with the parts are the pressing loads."""
    size = np.hypot(parts[..., 0], parts[..., 1])[..., None]
    greater = abs(parts).argmax(axis=-1)[..., None] == np.arange(2)
    return np.where(is_round[:, None], parts / np.where(size, size, 1), np.sign(parts) * greater)


def _newton(loads: Array, gains: Array, bearing: Array, is_round: Array, rounds: int) -> Array:
    """The stable pressing loads, from a guess of the side that each rub bears on; else infinity."""
    found, rows = np.full(loads.shape[:2], np.inf), np.arange(len(loads))
    for _ in range(rounds):
        matrix = np.eye(len(is_round)) - np.einsum("rjp,rjpk->rjk", bearing, gains)
        determinant = np.linalg.det(matrix)
        matrix[determinant == 0] = np.eye(len(is_round))
        pressing = np.linalg.solve(matrix, (bearing * loads).sum(axis=2)[..., None])[..., 0]
        parts = loads + np.einsum("rjpk,rk->rjp", gains, pressing)
        bearing = _bearing(parts, is_round)
        miss = abs((bearing * parts).sum(axis=2) - pressing).max(axis=1)
        agreed = miss <= AGREED * abs(parts).max(axis=(1, 2))
        stable = agreed & (determinant > 0)
        found[rows[stable]] = pressing[stable].clip(0)
        if agreed.all():
            break
        rows, loads, gains, bearing = (own[~agreed] for own in (rows, loads, gains, bearing))
    return found


def _sides(count: int) -> Array:
    """Every choice of a sign for each rub, or a fixed sample if they are too many."""
    if 2**count <= SIDES:
        return 1 - 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)
    return np.random.default_rng(0).choice([1, -1], (SIDES, count), p=[0.7, 0.3])


def pressing_loads(rubs: Sequence[Rub], parts: Array, senses: Array) -> Array:
    """By row and rub: the pressing loads that agree with the friction that they cause.

    `parts` is by row, rub, part and load case: the loads, then each rub's unit wrench. Friction
    opposes the `senses` of slip. A row that jams is infinite, and one with unknown parts is NaN.
    """
    is_round = np.array([rub.joint.type == HINGE for rub in rubs])
    loads, gains = parts[..., 0], parts[..., 1:] * -senses[:, None, None]
    known, found = np.isfinite(parts).all(axis=(1, 2, 3)), np.full(senses.shape, np.nan)
    # The sides that bear without friction lead to the solution that a slight friction grows into.
    dry = _bearing(loads, is_round)
    found[known] = _newton(loads[known], gains[known], dry[known], is_round, ROUNDS)
    stuck = np.flatnonzero(np.isinf(found[:, 0]))
    if len(stuck):
        dry[~dry.any(axis=2)] = 1, 0
        sides = _sides(len(rubs))
        for rows in np.array_split(stuck, min(len(stuck), 1 + len(stuck) * sides.size // BATCH)):
            each = rows.repeat(len(sides))
            guesses = (dry[rows, None] * sides[..., None]).reshape(-1, len(rubs), 2)
            tried = _newton(loads[each], gains[each], guesses, is_round, RETRIES)
            tried = tried.reshape(len(rows), *sides.shape)
            found[rows] = tried[np.arange(len(rows)), tried.sum(axis=2).argmin(axis=1)]
    return found


def efficiency(work: Array, loss: Array) -> Array:
    """The power that comes out over that which goes in.

    `work` is what the inputs would supply without friction. If it is negative the loads drive.
    """
    given, taken = np.maximum(work + loss, -work), np.maximum(work, -work - loss).clip(0)
    return np.where(loss == 0, 1.0, taken / np.where(given, given, 1))
