"""The quantities of a linkage that have a name: coordinates, angles and travels."""

from typing import NamedTuple

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.model.linkage import JOINT_TYPES, LinkageJoint
from synth.planar.branch import Branch, Tracers
from synth.planar.geometry import Array, Geometry, LinkPair, dot, placed, point_rates
from synth.structure.pair_types import HINGE


class Output(NamedTuple):
    """A coordinate of a point, the angle of a link or hinge, or the travel along a guide."""

    name: str
    part: str
    link: int
    joint: LinkageJoint | None

    def points(self, geometry: Geometry) -> list[tuple[int, complex]]:
        """The points of links from whose motion the output follows."""
        if self.joint is None:
            return [(self.link, 0j)]
        links = [self.link] if self.part in "xy" else [geometry.number[n] for n in self.joint.links]
        return [(link, geometry.point(self.joint, link)) for link in links]

    def tracers(self, geometry: Geometry) -> Tracers:
        return Tracers.of(self.points(geometry))

    def curve(self, geometry: Geometry, values: Array) -> Array:
        """The output and its two derivatives, from the values of its tracers.

        If the geometry holds several designs, they are the first axis of the values.
        """
        if self.part in "xy":
            curve = values[..., 0, "xy".index(self.part) :: 3]
            shift = geometry.shift(self.joint.name).real if self.joint and self.part == "x" else 0
            return curve + np.array([shift, 0, 0]) if shift else curve
        if self.joint is None:
            return np.asarray(np.degrees(values[..., 0, 2::3]))
        parted = values[..., 1, :] - values[..., 0, :]
        if self.part == "angle":
            return np.asarray(np.degrees(parted[..., 2::3]))
        if geometry.linkage.is_coaxial:
            return np.asarray(parted[..., 0::3])
        guide = geometry.number[self.joint.links[0]]
        along = np.asarray(geometry.direction(self.joint, guide))[..., None, None]
        if not guide:
            return np.asarray(parted[..., 0::3] * along.real + parted[..., 1::3] * along.imag)
        along = along * np.exp(1j * values[..., :1, 2])
        curve = np.asarray(dot(along, parted[..., 0::3] + 1j * parted[..., 1::3]))
        curve[..., 2] += curve[..., 0] * values[..., 0, 5] ** 2
        return curve

    def in_states(self, geometry: Geometry, states: Array) -> Array:
        """The same from the states of all links."""
        tracers = self.tracers(geometry)
        values = states[:, tracers.links]
        for at, (link, point) in enumerate(zip(*tracers, strict=True)):
            found = placed(states, link, point), *point_rates(states, link, point)
            values[:, at, 0::3], values[:, at, 1::3] = np.real(found).T, np.imag(found).T
        return self.curve(geometry, values)


def followers(branch: Branch) -> list[LinkPair]:
    """The hinges and sliders on the ground that no input drives, in solving order."""
    pairs = (pair for group in branch.assembly.groups for pair in group.pairs)
    free = (pair for pair in pairs if 0 in (pair.a, pair.b) and not pair.driven)
    return [pair for pair in free if JOINT_TYPES[pair.joint.type].can_drive]


def find_output(branch: Branch, name: str | None) -> Output:
    """By default the output is the last link to be solved of those on the ground, a slider before a
    rocker.
    """
    geometry = branch.geometry
    outputs = {
        f"{link}.angle": Output(link, "angle", at, None)
        for at, link in enumerate(geometry.names)
        if at and at not in geometry.idle
    }
    for joint_name, (link, _) in geometry.marks().items():
        joint = geometry.linkage.joint[joint_name]
        moving = max(map(geometry.number.__getitem__, joint.links))
        for part in (*joint.measures, "x", "y"):
            own = link if part in "xy" and (link or joint.type == HINGE) else moving
            outputs.setdefault(f"{joint_name}.{part}", Output(joint_name, part, own, joint))
    if name is None:
        last = branch.assembly.groups[-1].links
        grounded = sorted(
            followers(branch), key=lambda pair: (pair.a + pair.b in last, pair.joint.type != HINGE)
        )
        if grounded and grounded[-1].joint.type != HINGE:
            name = f"{grounded[-1].joint.name}.travel"
        else:
            name = geometry.names[grounded[-1].a + grounded[-1].b if grounded else last[-1]]
    for key in (name, f"{name}.travel", f"{name}.angle"):
        if key in outputs:
            return outputs[key]._replace(name=key)
    raise InputError(
        f"there is no output {excerpt(name)}{did_you_mean(name, outputs, listing='choose from')}"
    )
