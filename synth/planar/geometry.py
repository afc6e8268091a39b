"""A linkage's dimensions in its links' own axes, and the equations of its pairs.

Poses are arrays whose last two axes are (link, [x, y, angle]). Link 0 is the ground. Angles are in
radians.
"""

import cmath
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth._base.errors import InputError
from synth.model.linkage import GEAR, Length, Linkage, LinkageJoint, Mass
from synth.planar.shapes import Shape, lengths_of, shape_of, with_axis
from synth.structure.pair_types import HINGE, SLIDER

Array: TypeAlias = NDArray[Any]
MAX_LINKS = 200
FREE, HELD = -1, -2  # in place of the number of an input


class LinkPair(NamedTuple):
    """Two links of a joint, and the number of the input between them.

    That is FREE for most pairs, and HELD for the hinge of an idle roller, which is kept at 0.
    """

    joint: LinkageJoint
    a: int
    b: int
    input: int = FREE

    @property
    def driven(self) -> bool:
        return self.input != FREE

    def value(self, inputs: Array | None) -> Any:
        """The angle or travel that the pair must have; None if it is free."""
        if self.input == HELD:
            return 0.0
        return None if inputs is None or self.input == FREE else inputs[self.input]


class Constraint(NamedTuple):
    """An equation of a pair.

    Its gradient is `force` on b at `at_b`, the opposite force on a at `at_a`, and two couples.
    """

    pair: LinkPair
    error: Any
    force: Any
    at_a: Any
    at_b: Any
    couple_a: Any = 0.0
    couple_b: Any = 0.0
    drives: bool = False


def dot(u: Any, v: Any) -> Any:
    return u.real * v.real + u.imag * v.imag


def cross(u: Any, v: Any) -> Any:
    return u.real * v.imag - u.imag * v.real


def wrapped(angle: Any) -> Any:
    """The same direction within (-π, π]."""
    return math.pi - (math.pi - angle) % math.tau


def placed(poses: Array, link: int, point: complex | Array = 0j) -> Any:
    """Where a point in a link's own axes is."""
    pose = poses[..., link, :]
    return pose[..., 0] + 1j * pose[..., 1] + np.exp(1j * pose[..., 2]) * point


def point_rates(states: Array, link: int, point: complex) -> tuple[Any, Any]:
    """The velocity and acceleration of a point.

    States are poses with six more columns: three velocities, then three accelerations.
    """
    _, _, angle, vx, vy, omega, ax, ay, alpha = np.moveaxis(states[..., link, :], -1, 0)
    arm = np.exp(1j * angle) * point
    return vx + 1j * (vy + omega * arm), ax + 1j * ay + (1j * alpha - omega**2) * arm


class Geometry:
    """The exact shapes of the links of a linkage, and where they stand in its sketch."""

    def __init__(self, linkage: Linkage) -> None:
        if len(linkage.links) > MAX_LINKS:
            raise InputError(
                f"{len(linkage.links)} links are more than the limit of {MAX_LINKS} for a linkage"
            )
        self.linkage, self.names = linkage, linkage.links
        self.number = {link: at for at, link in enumerate(self.names)}
        self.joints_of: list[list[LinkageJoint]] = [[] for _ in self.names]
        for joint in linkage.joints:
            for link in joint.links:
                self.joints_of[self.number[link]].append(joint)
        self.shapes = [
            self.shape(link, *self.parts_in(linkage, link)) for link in range(len(self.names))
        ]
        self.driven_pairs: dict[str, list[LinkPair]] = {}  # by joint
        for at, drive in enumerate(linkage.inputs):
            self.driven_pairs.setdefault(drive.joint, []).append(self.input_pair(at))
        self.idle: list[int] = []
        self._hold_rollers()
        self.axes: Mapping[str, float] = {}  # of the guides that have been turned
        self.sketch = np.array(
            [(shape.origin.real, shape.origin.imag, shape.angle) for shape in self.shapes]
        )
        reaches = [max(map(abs, shape.points.values()), default=0.0) for shape in self.shapes[1:]]
        drawn = [joint.at for joint in linkage.joints if joint.type != GEAR]
        xs, ys = [at.real for at in drawn], [at.imag for at in drawn]
        self.size = float(max(max(xs) - min(xs), max(ys) - min(ys), *reaches)) or 1.0
        radii = (max(reach, 1e-4 * self.size) if reach else self.size for reach in reaches)
        self.radii = np.array([self.size, *radii])
        self.turning = np.array(
            [linkage.joint[drive.joint].type == HINGE for drive in linkage.inputs], dtype=bool
        )
        # From the inputs' own units to the kernel's.
        self.units = np.where(self.turning, math.pi / 180, 1.0)
        self.centre_distances: dict[str, float] = {}
        self.set_meshes(self.sketch)

    def shape(self, link: int, joints: Sequence[LinkageJoint], lengths: Sequence[Length]) -> Shape:
        """The shape of a link with these parts, in the axes that the file names for it."""
        shape = shape_of(self.names[link], joints, lengths)
        for name, first, second in self.linkage.axes:
            if name == self.names[link]:
                return with_axis(shape, first, second)
        return shape

    def _hold_rollers(self) -> None:
        """Fix each link whose spin changes nothing to a link that it is hinged to."""
        rollers = [link for link in range(1, len(self.names)) if self._spins_idly(link)]
        for link in rollers:
            carriers = (
                (joint, other)
                for joint in self.joints_of[link]
                if joint.type == HINGE
                for other in map(self.number.__getitem__, joint.links)
                if other not in rollers or other in self.idle
            )
            if found := next(carriers, None):
                joint, carrier = found
                ends = [
                    n for n in map(self.number.__getitem__, joint.links) if n in (link, carrier)
                ]
                pair = LinkPair(joint, ends[0], ends[1], HELD)
                self.driven_pairs.setdefault(joint.name, []).append(pair)
                self.shapes[link] = self.shapes[link]._replace(angle=self.shapes[carrier].angle)
                self.idle.append(link)

    def _spins_idly(self, link: int) -> bool:
        """Whether a link meets the others in one point, and nothing drives or loads its spin."""
        name, joints, linkage = self.names[link], self.joints_of[link], self.linkage
        return (
            not any(self.shapes[link].points.values())
            and all(joint.is_point_of(name) for joint in joints)
            and sum(len(joint.links) > 1 for joint in joints) > 1
            and not any(
                name in drive.links and linkage.joint[drive.joint].type == HINGE
                for drive in linkage.inputs
            )
            and not any(mass.link == name and mass.centre for mass in linkage.masses)
            and not any(load.link == name and (load.torque or load.at) for load in linkage.loads)
        )

    @property
    def masses(self) -> list[Mass]:
        """The masses of the links. No torque reaches an idle roller, so its inertia is left out."""
        return [
            mass._replace(inertia=0.0) if self.number[mass.link] in self.idle else mass
            for mass in self.linkage.masses
        ]

    def parts_in(self, linkage: Linkage, link: int) -> tuple[list[LinkageJoint], list[Length]]:
        """The joints and lengths that shape a link in this linkage, or in an adjusted copy."""
        joints = [linkage.joint[joint.name] for joint in self.joints_of[link] if joint.type != GEAR]
        return joints, lengths_of(self.names[link], linkage.lengths, linkage.joint)

    def with_shapes(self, shapes: Mapping[int, Shape], axes: Mapping[str, Any]) -> "Geometry":
        """A copy with other shapes and guides. Their numbers may be arrays, a design each."""
        other = Geometry.__new__(Geometry)
        vars(other).update(vars(self))
        other.shapes = [shapes.get(link, shape) for link, shape in enumerate(self.shapes)]
        other.axes = axes
        # Wheels keep their teeth, and grow with the link that carries them both.
        if self.centre_distances:
            other.centre_distances = self.centre_distances | {
                joint.name: abs(shape.points[joint.centres[1]] - shape.points[joint.centres[0]])
                for joint in map(self.linkage.joint.__getitem__, self.centre_distances)
                for shape in shapes.values()
                if shape.points.keys() >= set(joint.centres)
            }
        return other

    def set_meshes(self, poses: Array) -> None:
        """Take the centre distances in these poses as those at which the meshes have their stated
        pressure angles.
        """
        for joint in self.linkage.joints:
            if joint.type == GEAR:
                a, b = (self.number[link] for link in joint.links)
                centres = [placed(poses, link, self.point(joint, link)) for link in (a, b)]
                self.centre_distances[joint.name] = float(abs(centres[1] - centres[0]))
                if self.centre_distances[joint.name] < 1e-9 * self.size:
                    raise InputError(
                        f"joints.{joint.name}.centres: "
                        "the two wheels have their centres in one place"
                    )

    def point(self, joint: LinkageJoint, link: int) -> complex:
        name = (
            joint.centres[joint.links.index(self.names[link])] if joint.type == GEAR else joint.name
        )
        return self.shapes[link].points[name]

    def vectors(self, pair: LinkPair) -> tuple[complex, complex, complex, complex]:
        """The pair's point in each link, and its guide's direction in each; for a mesh, base radii
        and flank.
        """
        joint, a, b, _ = pair
        points = self.point(joint, a), self.point(joint, b)
        if joint.type == HINGE:
            return *points, 1, 1
        if joint.type == GEAR:
            base = self.centre_distances[joint.name] * math.cos(math.radians(joint.pressure_angle))
            return *points, complex(*joint.teeth) * base / sum(joint.teeth), joint.flank
        return *points, self.direction(joint, a), self.direction(joint, b)

    def direction(self, joint: LinkageJoint, link: int) -> Any:
        """A guide's direction in a link's axes.

        When the guide is turned, its block turns with it.
        """
        axis = (
            self.axes.get(joint.name, joint.axis)
            if self.names[link] == joint.links[0]
            else joint.axis
        )
        angle = axis * (math.pi / 180) - self.shapes[link].angle
        return cmath.rect(1, angle) if isinstance(angle, float) else np.exp(1j * angle)

    def marks(self) -> dict[str, tuple[int, complex]]:
        """The link and point that each joint's columns follow: for a guide, those of its block or
        pin.
        """
        marks = {}
        for joint in self.linkage.joints:
            if joint.type != GEAR:
                link = min(map(self.number.__getitem__, joint.links[joint.type != HINGE :]))
                marks[joint.name] = link, self.point(joint, link)
        return marks

    def input_values(self, poses: Array) -> Array:
        values = []
        for pair in (self.input_pair(at) for at in range(len(self.linkage.inputs))):
            row = self.rows(pair, poses, np.zeros(len(self.units)))[-1]
            values.append(row.error / (self.size if pair.joint.type == HINGE else 1))
        return np.array(values, dtype=float)

    def pace(self) -> Array:
        """How far each input moves for a unit of the first."""
        speeds = np.array([drive.speed for drive in self.linkage.inputs], dtype=float)
        return np.array(speeds / speeds[0] if speeds[0] else np.eye(len(speeds))[0])

    def input_pair(self, at: int) -> LinkPair:
        drive = self.linkage.inputs[at]
        return LinkPair(
            self.linkage.joint[drive.joint],
            self.number[drive.links[0]],
            self.number[drive.links[1]],
            at,
        )

    def pairs(self, links: Collection[int], known: Collection[int]) -> list[LinkPair]:
        """The pairs that join some links to each other and to the known ones.

        A compound hinge gives a tree of them.
        """
        pairs = []
        for joint in {
            joint.name: joint for link in links for joint in self.joints_of[link]
        }.values():
            members = [
                link
                for link in map(self.number.__getitem__, joint.links)
                if link in known or link in links
            ]
            if len(members) < 2:
                continue
            driven = self.driven_pairs.get(joint.name, ())
            if len(joint.links) == 2:
                pairs.append(driven[0] if driven else LinkPair(joint, *members))
                continue
            # Inputs join some of the links; each part that is left over is hinged to the hub.
            hub = min(members, key=lambda link: (link not in known, link))
            part = {link: hub if link in known else link for link in members}
            for pair in driven:
                ends = {pair.a, pair.b}
                if ends <= part.keys() and not ends.isdisjoint(links):
                    pairs.append(pair)
                    kept, lost = part[pair.a], part[pair.b]
                    kept, lost = (lost, kept) if lost == hub else (kept, lost)
                    part = {link: kept if own == lost else own for link, own in part.items()}
            pairs.extend(
                LinkPair(joint, hub, link) for link in members if part[link] == link != hub
            )
        return pairs

    def rows(
        self, pair: LinkPair, poses: Array, inputs: Array | None, flank: Any = None
    ) -> list[Constraint]:
        """A pair's equations; that of its input comes last, unless `inputs` is None. A mesh's error
        counts as 0.
        """
        on_a, on_b, along_a, along_b = self.vectors(pair)
        at_a, at_b = placed(poses, pair.a, on_a), placed(poses, pair.b, on_b)
        gap, kind, size = at_b - at_a, pair.joint.type, self.size
        if kind == GEAR:
            cosine = np.minimum((along_a.real + along_a.imag) / abs(gap), 1)
            sine = np.sqrt(1 - cosine**2) * (along_b.real if flank is None else flank)
            force = gap / abs(gap) * (sine - 1j * cosine)
            return [Constraint(pair, 0.0, force, at_a, at_b, along_a.real, along_a.imag)]
        turn = poses[..., pair.b, 2] - poses[..., pair.a, 2]
        value = pair.value(inputs)
        if kind == HINGE:
            rows = [
                Constraint(pair, gap.real, 1 + 0j, at_a, at_b),
                Constraint(pair, gap.imag, 1j, at_a, at_b),
            ]
            if value is not None:
                error = size * wrapped(turn - value)
                rows.append(Constraint(pair, error, 0j, at_a, at_b, -size, size, drives=True))
            return rows
        along = np.exp(1j * poses[..., pair.a, 2]) * along_a
        rows = [Constraint(pair, cross(along, gap), 1j * along, at_a, at_b, -dot(along, gap))]
        if kind == SLIDER:
            error = size * wrapped(turn + cmath.phase(along_b / along_a))
            rows.append(Constraint(pair, error, 0j, at_a, at_b, -size, size))
        if value is not None:
            error, couple = dot(along, gap) - value, cross(along, gap)
            rows.append(Constraint(pair, error, along, at_a, at_b, couple, drives=True))
        return rows

    def all_rows(
        self, pairs: Iterable[LinkPair], poses: Array, inputs: Array | None
    ) -> list[Constraint]:
        return [row for pair in pairs for row in self.rows(pair, poses, inputs)]

    def jacobian(self, rows: Sequence[Constraint], poses: Array, links: Sequence[int]) -> Array:
        """Three columns for each link: x, y, and its angle times its radius."""
        matrix = np.zeros((*poses.shape[:-2], len(rows), 3 * len(links)))
        column = {link: 3 * at for at, link in enumerate(links)}
        for at, row in enumerate(rows):
            ends = (
                (row.pair.a, -row.force, row.at_a, row.couple_a),
                (row.pair.b, row.force, row.at_b, row.couple_b),
            )
            for link, force, point, couple in ends:
                if link in column:
                    origin = poses[..., link, 0] + 1j * poses[..., link, 1]
                    moment = cross(point - origin, force) + couple
                    matrix[..., at, column[link]] = force.real
                    matrix[..., at, column[link] + 1] = force.imag
                    matrix[..., at, column[link] + 2] = moment / self.radii[link]
        return matrix

    def distance(self, poses: Array, other: Array | None, links: Iterable[int]) -> float:
        """Squared distances of some links' joints from their places in other poses, or as drawn;
        summed, in sizes.
        """
        total = 0.0
        for link in links:
            points = np.array(list(self.shapes[link].points.values()))
            joints = [self.linkage.joint[name] for name in self.shapes[link].points]
            there = [joint.at for joint in joints] if other is None else placed(other, link, points)
            squares = abs(placed(poses, link, points) - there) ** 2
            total += float(np.sum(squares / [len(joint.links) for joint in joints]))
            # A link whose joints lie in one place differs by its angle alone.
            turn = poses[link, 2] - (self.sketch if other is None else other)[link, 2]
            total += (1e-3 * self.size * wrapped(turn)) ** 2
        return total / self.size**2

    def listed(self, links: Iterable[int]) -> str:
        names = [self.names[link] for link in sorted(links)]
        return "{" + ", ".join(names[:12]) + ", …" * (len(names) > 12) + "}"
