"""Dimensions for family 4: wedges in the plane, and screws on one axis.

In both a link has two freedoms, and a pair lets two links part in one fixed direction. The speeds
are thus constant, and solve one linear system. Many sets of directions are tried at once.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from synth._base.errors import WorkError
from synth._base.notes import note
from synth.model.linkage import Linkage
from synth.planar.dimensioning import schemes
from synth.planar.dimensioning.sketches import (
    BAR,
    distances,
    driven,
    joint_between,
    joints_at,
    paced,
    spread,
)
from synth.planar.geometry import Array, cross
from synth.structure.joint import Pair
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SCREW, SLIDER

CANDIDATES, ROUNDS = 48, 5
CORNER = 40.0  # the least angle between the normals of two faces of a wedge, in degrees
STROKE = BAR / 6  # of the fastest pair, each way
USUAL_LEAD = 4.0
# 0 stands for a hinge, and infinity for a slider.
LEADS = np.array([0, 0, math.inf, math.inf, 1.5, 2, 3, 4, 6, 8, 12, -2, -3, -4, -6, -8])


class _Speeds:
    """The equations of the speeds, for any directions of the pairs."""

    def __init__(self, structure: Structure, inputs: Sequence[Pair]) -> None:
        signs = np.zeros((len(structure.joints), structure.size))
        for at, ((a, b), _) in enumerate(structure.joints):
            signs[at, [a, b]] = -1, 1
        self.signs = np.delete(signs, structure.frame or 0, axis=1)
        self.driven = [joint_between(structure, pair) for pair in inputs]

    def of(self, directions: Array) -> tuple[Array, Array]:
        """For rows of directions: the speed of each pair, and how good the motion is.

        It is good if no pair nearly stands still, and no load makes a much greater reaction.
        """
        across = np.concatenate([1j * directions, directions[:, self.driven]], axis=1)
        signs = np.concatenate([self.signs, self.signs[self.driven]])
        matrix = (across[..., None] * signs).view(float)
        turned = matrix.swapaxes(1, 2)
        inverse = np.linalg.inv(turned @ matrix + 1e-12 * np.eye(matrix.shape[2]))
        # Inputs of unlike speeds leave no pair at rest by symmetry.
        pace = 1 / np.arange(1, len(self.driven) + 1)
        velocities = inverse @ turned[..., len(self.signs) :] @ pace[:, None]
        speeds = abs(np.ascontiguousarray(velocities[..., 0]).view(complex) @ self.signs.T)
        gain = np.sqrt(abs(np.trace(inverse, axis1=1, axis2=2)))
        return speeds, np.sqrt(speeds.min(axis=1) / (speeds.max(axis=1) + 1e-30)) / gain


def _stuck(structure: Structure) -> WorkError:
    return WorkError(f"{structure.id} has pairs that cannot move, or links that no input moves")


class _Faces:
    """The wedges' centres, and the faces between them. Beyond a face of the frame is a node too."""

    def __init__(self, structure: Structure, random: np.random.Generator) -> None:
        self.structure = structure
        moving = [link for link in range(structure.size) if link != structure.frame]
        self.node = {link: at for at, link in enumerate(moving)}
        self.outer = np.array([structure.frame in links for links, _ in structure.joints])
        beyond = iter(range(len(moving), len(moving) + int(self.outer.sum())))
        ends = (
            sorted(self.node[link] if link in self.node else next(beyond) for link in links)
            for links, _ in structure.joints
        )
        self.ends = np.array(list(ends))
        apart = distances(int(self.ends.max()) + 1, self.ends)
        if embedded := schemes.has_embedding(structure):
            centres, points = schemes.tutte_drawings(structure, random, 6)
            starts = np.concatenate([centres[:, moving], points[:, self.outer]], axis=1)
            layouts = schemes.evened(starts, apart)
        else:
            layouts = spread(BAR * random.normal(size=(12, 2 * len(apart))).view(complex), apart)
        gaps = abs(layouts[:, :, None] - layouts[:, None]) + BAR * np.eye(len(apart))
        lengths = abs(self._bars(layouts)).mean(axis=1)
        faults = self._crossings(layouts) + (self._twists(layouts) if embedded else 0)
        best = int(np.argmax(gaps.min(axis=(1, 2)) / lengths - faults))
        self.places = layouts[best] * BAR / lengths[best]
        if embedded and faults[best]:
            note(f"no wedges were found in the embedding of {structure.id}, so they have another")

    def _bars(self, layouts: Array) -> Array:
        return np.array(layouts[..., self.ends[:, 1]] - layouts[..., self.ends[:, 0]])

    def _crossings(self, layouts: Array) -> Array:
        bars, starts = self._bars(layouts)[..., None], layouts[:, self.ends[:, 0], None]
        sides = [cross(bars, layouts[:, None, ends] - starts) for ends in self.ends.T]
        straddles = sides[0] * sides[1] < -1e-6
        return np.array((straddles & straddles.swapaxes(1, 2)).sum(axis=(1, 2)) / 2)

    def _twists(self, layouts: Array) -> Array:
        """How many wedges do not have their faces in the order of the embedding."""
        bars, twists = self._bars(layouts), np.zeros(len(layouts))
        for link, node in self.node.items():
            own = list((self.structure.embedding or ())[link])
            outwards = bars[:, own] * np.where(self.ends[own, 0] == node, 1, -1)
            turns = np.angle(np.roll(outwards, -1, axis=1) / outwards) % math.tau
            twists += turns.sum(axis=1) > 1.5 * math.tau
        return twists

    def normals(self, down: int) -> Array:
        """Turn the layout until this face is level, and return the normals, in degrees."""
        bar = self._bars(self.places)[down]
        self.places = self.places * -1j * abs(bar) / bar
        return np.degrees(np.angle(self._bars(self.places)))

    def corners(self, normals: Array) -> tuple[Array, Array, Array]:
        """Each two faces that follow one another round a wedge, and the angle between them."""
        found = []
        for node in self.node.values():
            faces, side = np.nonzero(self.ends == node)
            ring = sorted(zip((normals[faces] + 180 * side) % 360, faces, strict=True))
            following = [*ring[1:], (ring[0][0] + 360, ring[0][1])]
            found += [
                (a, b, then - now) for (now, a), (then, b) in zip(ring, following, strict=True)
            ]
        first, second, angles = map(np.array, zip(*found, strict=True))
        return first, second, angles

    def middles(self, normals: Array) -> Array:
        """The middle of each face, for rows of normals."""
        inner = self.places[self.ends[:, 0]]
        outer = inner + 0.4 * BAR * np.exp(1j * np.radians(normals))
        return np.asarray(np.where(self.outer, outer, inner + self._bars(self.places) / 2))


def wedges(structure: Structure, inputs: Sequence[Pair], random: np.random.Generator) -> Linkage:
    """Wedges that lie side by side and touch in their faces. The first input is level."""
    speeds, faces = _Speeds(structure, inputs), _Faces(structure, random)
    drawn = faces.normals(speeds.driven[0])
    first, second, angles = faces.corners(drawn)
    centres = faces.places[: len(faces.node)]
    others = ~(faces.ends[:, :, None] == np.arange(len(centres))).any(axis=1)
    widest, grid = np.where(faces.outer, 95, 35), np.where(faces.outer, 15, 5)
    widest[speeds.driven[0]] = 0
    best, shape = drawn, (CANDIDATES, len(drawn))
    for done in range(8 * ROUNDS):
        fresh = drawn + widest * random.uniform(-1, 1, shape)
        # Machines have most of their guides level or upright.
        square = 90 * np.round(fresh / 90)
        is_square = faces.outer & (abs(square - drawn) <= widest) & (random.random(shape) < 0.6)
        fresh = np.where(is_square, square, grid * np.round(fresh / grid))
        normals = np.where(random.random(shape) < max(1 / (1 + done), 0.2), fresh, best)
        normals[0] = best if done else fresh[0]
        normals = np.where(normals == drawn, fresh, normals).round()
        paces, merits = speeds.of(1j * np.exp(1j * np.radians(normals)))
        tilts = normals - drawn
        corner = (angles + tilts[:, second] - tilts[:, first]).min(axis=1) / CORNER
        room = abs(faces.middles(normals)[..., None] - centres)[:, others] / (0.7 * BAR)
        looks = corner.clip(1e-3, 1) * room.min(axis=1, initial=1) ** 2
        looks *= 1 + (normals[:, faces.outer] % 90 == 0).mean(axis=1) ** 2
        at = int(np.argmax(merits * looks))
        best = normals[at]
        if done + 1 >= ROUNDS and merits[at] > 0.01:
            break
    if merits[at] < 1e-5:
        raise _stuck(structure)
    points = faces.middles(best)
    joints = joints_at(structure, (points - points[speeds.driven[0]]).round(1), (best + 90) % 180)
    stroke = float(f"{STROKE / paces[at].max():.2g}")
    return paced(driven(structure, joints, inputs), 10.0, (-stroke, stroke))


def screws(structure: Structure, inputs: Sequence[Pair], random: np.random.Generator) -> Linkage:
    """Hinges, sliders and screws on the x axis, with as few screws as will move well.

    The inputs are hinges, unless nothing else is left to be a screw.
    """
    speeds, count = _Speeds(structure, inputs), len(structure.joints)
    grounded = np.array([structure.frame in links for links, _ in structure.joints])
    best, shape = random.choice(LEADS, count), (CANDIDATES, count)
    for done in range(8 * ROUNDS):
        changed = random.random(shape) < max(1 / (1 + done), 0.25)
        leads = np.where(changed, random.choice(LEADS, shape), best)
        leads[0] = best
        leads[:, speeds.driven] = 0 if len(inputs) < count else USUAL_LEAD
        _, merits = speeds.of(np.exp(1j * np.arctan(leads / USUAL_LEAD)))
        threads = (np.isfinite(leads) & (leads != 0)).sum(axis=1)
        has_ram = np.isinf(leads[:, grounded]).any(axis=1)
        left_handed = (leads < 0).sum(axis=1)
        at = int(
            np.argmax(merits * (threads > 0) * 0.7 ** (threads + left_handed / 2 - 3 * has_ram))
        )
        best = leads[at]
        if done + 1 >= ROUNDS and merits[at] > 0.01:
            break
    if merits[at] < 1e-5 or not threads[at]:
        raise _stuck(structure)
    joints = [
        joint._replace(type=SLIDER if lead else HINGE)
        if lead in (0, math.inf)
        else joint._replace(type=SCREW, lead=lead)
        for joint, lead in zip(
            joints_at(structure, _along_axis(structure, speeds.driven[0]), np.zeros(count)),
            best.tolist(),
            strict=True,
        )
    ]
    return paced(driven(structure, joints, inputs), 1.0)


def _along_axis(structure: Structure, first: int) -> Array:
    """A place for each joint, in an order that keeps the links short."""
    count = len(structure.joints)
    owned = (
        [at for at, joint in enumerate(structure.joints) if link in joint.links]
        for link in range(structure.size)
        if link != structure.frame
    )
    bars = np.array([bar for own in owned for bar in combinations(own, 2)], int).reshape(-1, 2)
    apart = distances(count, bars)
    order = np.argsort(apart[first] - apart[apart[first].argmax()] / 2, kind="stable")
    return np.array(np.argsort(order) * 2 * BAR / 3 + 0j)
