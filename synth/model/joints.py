"""The joints of a planar linkage, and the table of their types."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from synth.model.cams import FLAT, Cam
from synth.structure.pair_types import HIGHER, HINGE, SCREW, SLIDER

SLOT, GEAR, RACK, CAM = "slot", "gear", "rack", "cam"


class JointType(NamedTuple):
    """A type of joint of a linkage file."""

    pair_type: str  # what it is in a structure
    equations: int  # the freedoms that it takes away in the plane
    keys: tuple[str, ...]  # of its table in the file, besides `links` and `type`
    can_drive: bool
    words: tuple[str, ...]  # what people may call it by mistake


_FLANKS = ("teeth", "pressure_angle", "flank", "friction")
_PROFILE = ("follower", "radius", "axis", "circle", "points", "lift", "clockwise", "friction")
_THREAD = ("lead", "radius", "thread_angle", "friction")
JOINT_TYPES = {
    HINGE: JointType(HINGE, 2, ("at", "friction", "radius"), True, ("hinge", "revolute", "pin")),
    SLIDER: JointType(
        SLIDER, 2, ("at", "axis", "friction", "length"), True, ("slider", "prismatic", "wedge")
    ),
    SLOT: JointType(HIGHER, 1, ("at", "axis", "friction"), True, ("rp",)),
    GEAR: JointType(HIGHER, 1, ("centres", *_FLANKS), False, ("mesh",)),
    RACK: JointType(HIGHER, 1, ("at", "axis", "centre", *_FLANKS), False, ("pinion",)),
    CAM: JointType(HIGHER, 1, ("at", *_PROFILE), False, ("follower", "eccentric")),
    SCREW: JointType(HINGE, 2, ("at", "axis", *_THREAD), True, ("screw", "helical")),
}
LOWER_PAIRS = (HINGE, SLIDER)
GUIDES = (SLIDER, SLOT)
TOOTHED = (GEAR, RACK)
TURNING = (HINGE, SCREW)
"""The value of such an input is an angle."""


class LinkageJoint(NamedTuple):
    """A hinge or tracer point (R), a slider (P), a screw (H), a slot, a mesh, a rack or a cam.

    The `centres` of a rack are its own name and the centre of its pinion, and its `teeth` are the
    pinion's. `radius` is that of a pin, a thread or a roller.
    """

    name: str
    links: tuple[str, ...]
    type: str = HINGE
    at: complex = 0j
    axis: float = 0.0
    centres: tuple[str, ...] = ()
    teeth: tuple[float, ...] = ()
    pressure_angle: float = 20.0
    flank: int = 1
    cam: Cam | None = None
    lead: float = 0.0
    thread_angle: float = 0.0
    friction: float = 0.0
    radius: float = 0.0
    length: float = 0.0

    def moved(self, key: str, value: float) -> "LinkageJoint":
        """The joint with another x, y or axis."""
        if key == "axis":
            return self._replace(axis=value)
        return self._replace(
            at=complex(value, self.at.imag) if key == "x" else complex(self.at.real, value)
        )

    @property
    def holders(self) -> tuple[str, ...]:
        """The links whose shapes include `at`: not a wheel, and not a cam."""
        if self.type == CAM:
            return self.links[1:]
        return self.links[: int(self.type == RACK)] if self.type in TOOTHED else self.links

    @property
    def measures(self) -> tuple[str, ...]:
        """What tells how far its second link has moved against its first."""
        if len(self.links) != 2:
            return ()
        return ("angle",) * (self.type in TURNING) + ("travel",) * (self.type in (*GUIDES, SCREW))

    def is_point_of(self, link: str) -> bool:
        """Whether the joint is a hinge, a tracer point, a pin or a roller of the link."""
        if self.type == HINGE:
            return link in self.links
        is_round = self.type == SLOT or (self.cam is not None and self.cam.follower != FLAT)
        return is_round and link == self.links[1]


def wedge_joints(joints: Iterable[LinkageJoint]) -> list[LinkageJoint]:
    """The sliders of loops that have no other pairs, and those that tie such loops together."""
    sliders = [joint for joint in joints if joint.type == SLIDER]
    while True:
        degree = Counter(link for joint in sliders for link in joint.links)
        kept = [joint for joint in sliders if min(degree[link] for link in joint.links) > 1]
        if len(kept) == len(sliders):
            return kept
        sliders = kept
