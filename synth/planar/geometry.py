"""A linkage's dimensions in its links' own axes, and the equations of its pairs."""

import cmath
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from synth._base.errors import InputError
from synth.model.joints import wedge_joints
from synth.model.linkage import (
    CAM,
    GEAR,
    LOWER_PAIRS,
    RACK,
    TOOTHED,
    TURNING,
    Length,
    Linkage,
    LinkageJoint,
    Mass,
)
from synth.planar.coaxial import advance_per_radian, coaxial_rows
from synth.planar.equations import cam_row, lower_rows, tooth_row
from synth.planar.plane import HELD as HELD
from synth.planar.plane import Array as Array
from synth.planar.plane import Constraint as Constraint
from synth.planar.plane import LinkPair as LinkPair
from synth.planar.plane import cross as cross
from synth.planar.plane import dot as dot
from synth.planar.plane import placed as placed
from synth.planar.plane import point_rates as point_rates
from synth.planar.plane import wrapped as wrapped
from synth.planar.profiles import CamProfile, FollowerMount, drawn_profile, lifting_profile
from synth.planar.shapes import Shape, lengths_of, shape_of, with_axis
from synth.structure.pair_types import HINGE

MAX_LINKS = 200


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
        self.profiles: dict[str, CamProfile] = {}  # of the cams, by joint
        self._cam_origins: dict[str, complex] = {}
        for joint in linkage.joints:
            if joint.type == CAM:
                drawn += self._shape_cam(joint)
        xs, ys = [at.real for at in drawn], [at.imag for at in drawn]
        self.size = float(max(max(xs) - min(xs), max(ys) - min(ys), *reaches)) or 1.0
        radii = (max(reach, 1e-4 * self.size) if reach else self.size for reach in reaches)
        self.radii = np.array([self.size, *radii])
        if linkage.is_coaxial:
            self.size = max(self.size, *(abs(joint.lead) for joint in linkage.joints))
            self.radii[:] = advance_per_radian(linkage)
        self.turning = np.array(
            [linkage.joint[drive.joint].type in TURNING for drive in linkage.inputs], dtype=bool
        )
        # From the inputs' own units to the kernel's.
        self.units = np.where(self.turning, math.pi / 180, 1.0)
        self.centre_distances: dict[str, float] = {}
        self.set_meshes(self.sketch)

    def shape(self, link: int, joints: Sequence[LinkageJoint], lengths: Sequence[Length]) -> Shape:
        """The shape of a link with these parts, in the axes that the file names for it."""
        if self.linkage.is_coaxial:
            return Shape({joint.name: 0j for joint in joints}, 0j, 0.0)
        shape = shape_of(self.names[link], joints, lengths)
        for name, first, second in self.linkage.axes:
            if name == self.names[link]:
                return with_axis(shape, first, second)
        return shape

    def _shape_cam(self, joint: LinkageJoint) -> list[complex]:
        """Make the profile of a cam, and return some points of it in the sketch."""
        shape, origin = self.shapes[self.number[joint.links[0]]], 0j
        if joint.cam is not None and joint.cam.is_by_lift:
            origin, mount = self._follower_mount(joint)
            profile = lifting_profile(joint, mount)
        else:
            profile = drawn_profile(joint, shape.origin)
        self.profiles[joint.name], self._cam_origins[joint.name] = profile, origin
        return list(shape.origin + cmath.rect(1, shape.angle) * origin + profile.outline[::15])

    def cam_bearings(self, joint: LinkageJoint) -> tuple[LinkageJoint, LinkageJoint, str] | None:
        """The hinge of a cam, the hinge or slider of its follower, and the link that has both."""
        cam, follower = (self.joints_of[self.number[link]] for link in joint.links)
        found = (
            (pivot, guide, base)
            for pivot in cam
            for guide in follower
            for base in pivot.links
            if pivot.type == HINGE and guide.type in LOWER_PAIRS
            if base in guide.links and base not in joint.links
        )
        return next(found, None)

    def _follower_mount(self, joint: LinkageJoint) -> tuple[complex, FollowerMount]:
        """The axis of a cam in its own link, and how its follower is guided."""
        bearings = self.cam_bearings(joint)
        if bearings is None:
            raise InputError(
                f"joints.{joint.name}.lift: a law of lift needs one link on which "
                f"{joint.links[0]} turns and {joint.links[1]} slides or turns; "
                "make a roller a part of its follower, or give the profile as points"
            )
        pivot, guide, base = bearings

        def span(link: str, first: LinkageJoint, second: LinkageJoint) -> complex:
            points, _, angle = self.shapes[self.number[link]]
            return (points[second.name] - points[first.name]) * cmath.rect(1, angle)

        foot = span(base, pivot, guide)
        mount = FollowerMount(
            foot + span(joint.links[1], guide, joint),
            foot if guide.type == HINGE else None,
            cmath.rect(1, math.radians(guide.axis)),
        )
        return self.point(pivot, self.number[joint.links[0]]), mount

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
            and not any(
                spring.joints == (joint.name,) and joint.type == HINGE
                for spring in linkage.springs
                for joint in joints
            )
        )

    @property
    def masses(self) -> list[Mass]:
        """The masses of the links. No torque reaches an idle roller, so its inertia is left out."""
        if self.linkage.is_coaxial:
            return [mass._replace(centre=0j) for mass in self.linkage.masses]
        return [
            mass._replace(inertia=0.0) if self.number[mass.link] in self.idle else mass
            for mass in self.linkage.masses
        ]

    def parts_in(self, linkage: Linkage, link: int) -> tuple[list[LinkageJoint], list[Length]]:
        """The joints and lengths that shape a link in this linkage, or in an adjusted copy."""
        name = self.names[link]
        joints = [linkage.joint[own.name] for own in self.joints_of[link] if name in own.holders]
        return joints, lengths_of(name, linkage.lengths, linkage.joint)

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
                if joint.type == GEAR and shape.points.keys() >= set(joint.centres)
            }
        return other

    def set_meshes(self, poses: Array) -> None:
        """Take the centre distances in these poses as those at which the meshes have their stated
        pressure angles. For a rack it is the pinion's radius, negative on the right of the rack.
        """
        for joint in self.linkage.joints:
            if joint.type in TOOTHED:
                a, b = (self.number[link] for link in joint.links)
                start, end = (placed(poses, link, self.point(joint, link)) for link in (a, b))
                distance, fault = (
                    abs(end - start),
                    "centres: the two wheels have their centres in one place",
                )
                if joint.type == RACK:
                    along = self.direction(joint, a) * cmath.rect(1, poses[a, 2])
                    distance, fault = cross(along, end - start), "centre: it lies on the pitch line"
                if abs(distance) < 1e-9 * self.size:
                    raise InputError(f"joints.{joint.name}.{fault}")
                self.centre_distances[joint.name] = float(distance)

    def point(self, joint: LinkageJoint, link: int) -> complex:
        """A joint in a link's axes: for a wheel its centre, for a cam the origin of its profile."""
        name = joint.name
        if joint.centres:
            name = joint.centres[joint.links.index(self.names[link])]
        elif joint.cam and self.names[link] == joint.links[0]:
            return self._cam_origins[name]
        return self.shapes[link].points[name]

    def vectors(self, pair: LinkPair) -> tuple[complex, complex, complex, complex]:
        """The pair's point in each link, and its guide's direction in each.

        Teeth and cams have other vectors in place of the directions, as `pairs.pxd` tells.
        """
        joint, a, b, _ = pair
        points = self.point(joint, a), self.point(joint, b)
        if joint.type == HINGE:
            return *points, 1, 1
        if joint.type == GEAR:
            base = self.centre_distances[joint.name] * math.cos(math.radians(joint.pressure_angle))
            return *points, complex(*joint.teeth) * base / sum(joint.teeth), joint.flank
        if joint.type == RACK:
            radius = self.centre_distances[joint.name]
            slant = cmath.rect(abs(radius), math.radians(joint.pressure_angle) * joint.flank)
            return *points, self.direction(joint, a) * math.copysign(1, radius), slant
        if joint.type == CAM:
            back_a, back_b = (np.exp(-1j * self.shapes[link].angle) for link in (a, b))
            return *points, back_a, self.profiles[joint.name].facing * back_b
        return *points, self.direction(joint, a), self.direction(joint, b)

    def direction(self, joint: LinkageJoint, link: int) -> Any:
        """A guide's direction in a link's axes.

        When the guide is turned, its block turns with it. A wedge cannot, so it gets a new face.
        """
        axis = joint.axis
        if joint.name in self.axes and (
            self.names[link] == joint.links[0] or joint in wedge_joints(self.linkage.joints)
        ):
            axis = self.axes[joint.name]
        angle = axis * (math.pi / 180) - self.shapes[link].angle
        return cmath.rect(1, angle) if isinstance(angle, float) else np.exp(1j * angle)

    def marks(self) -> dict[str, tuple[int, complex]]:
        """The link and point that each joint's columns follow: for a guide, those of its block or
        pin.
        """
        marks = {}
        for joint in self.linkage.joints:
            if joint.type != GEAR:
                owners = joint.holders if joint.type == HINGE else joint.holders[-1:]
                link = min(map(self.number.__getitem__, owners))
                marks[joint.name] = link, self.point(joint, link)
        return marks

    def input_values(self, poses: Array) -> Array:
        values = []
        for pair in (self.input_pair(at) for at in range(len(self.linkage.inputs))):
            row = self.rows(pair, poses, np.zeros(len(self.units)))[-1]
            values.append(row.error / (self.size if pair.joint.type in TURNING else 1))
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
        kind = pair.joint.type
        if self.linkage.is_coaxial:
            return coaxial_rows(pair, poses, pair.value(inputs), self.size)
        if kind in TOOTHED:
            return [tooth_row(pair, self.vectors(pair), poses, flank)]
        if kind == CAM:
            return [cam_row(pair, self.vectors(pair), poses, self.profiles[pair.joint.name])]
        return lower_rows(pair, self.vectors(pair), poses, pair.value(inputs), self.size)

    def all_rows(
        self, pairs: Iterable[LinkPair], poses: Array, inputs: Array | None
    ) -> list[Constraint]:
        return [row for pair in pairs for row in self.rows(pair, poses, inputs)]

    def jacobian(self, rows: Sequence[Constraint], poses: Array, links: Sequence[int]) -> Array:
        """Three columns for each link: x, y, and its angle times its radius."""
        matrix = np.zeros((*poses.shape[:-2], len(rows), 3 * len(links)))
        column = {link: 3 * at for at, link in enumerate(links)}
        for at, row in enumerate(rows):
            for link, force, point, couple in row.ends:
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

    def shift(self, joint: str) -> complex:
        """What a joint's place differs by from that of its mark; the marks of screws are at 0."""
        return self.linkage.joint[joint].at if self.linkage.is_coaxial else 0j

    def listed(self, links: Iterable[int]) -> str:
        names = [self.names[link] for link in sorted(links)]
        return "{" + ", ".join(names[:12]) + ", …" * (len(names) > 12) + "}"
