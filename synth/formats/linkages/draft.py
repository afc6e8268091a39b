"""A linkage in one pose and in ground axes: what other programs' files hold.

Every reader makes a `LinkageDraft`, and every writer takes one. A draft may lack what motion needs,
such as coordinates, and still give its structure.
"""

import cmath
import itertools
import math
import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages import spatial_file
from synth.formats.linkages.joints import RESERVED
from synth.formats.linkages.linkage_file import MAX_JOINTS, from_tables
from synth.model.linkage import GEAR, GROUND, GUIDES, SLOT, Linkage
from synth.structure.pair_types import HINGE

RPM = math.pi / 30
"""One turn a minute, in radians a second."""
FRAME_NAMES = ("ground", "frame", "base", "fixed", "world", "стойка", "станина", "корпус", "0")
_MOST_LISTED = 6


@dataclass
class DraftJoint:
    """A joint or tracer point. The types are those of the linkage file, or of a structure."""

    name: str
    links: list[str]
    at: complex = 0j
    type: str = HINGE
    axis: float = 0.0
    centres: tuple[str, ...] = ()
    teeth: tuple[float, ...] = ()
    gap: complex = 0j
    """From the point on the first link to that on the second, where a loop is drawn open."""

    def place_on(self, link: str) -> complex:
        return self.at if link == self.links[0] else self.at + self.gap

    @property
    def direction(self) -> complex:
        return cmath.rect(1, math.radians(self.axis))

    def is_point_of(self, link: str) -> bool:
        return self.type == HINGE or (self.type == SLOT and link == self.links[1])


class DraftInput(NamedTuple):
    joint: str
    links: tuple[str, str]
    speed: float = 1.0
    travel: tuple[float, ...] = ()
    """The ends of the working range from the drawn pose, in degrees or units of length."""


class DraftMass(NamedTuple):
    mass: float
    centre: complex
    inertia: float = 0.0

    def joined(self, other: "DraftMass", metre: float = 1.0) -> "DraftMass":
        """The two as one rigid body, by the theorem of parallel axes."""
        mass = self.mass + other.mass
        share = other.mass / mass if mass else 0.0
        apart = other.centre - self.centre
        shift = self.mass * share * abs(apart * metre) ** 2
        return DraftMass(mass, self.centre + share * apart, self.inertia + other.inertia + shift)


@dataclass
class LinkageDraft:
    """A linkage as a file gives it. `source` is what messages call the file."""

    source: str
    title: str = ""
    unit: str | None = None
    gravity: complex = 0j
    joints: dict[str, DraftJoint] = field(default_factory=dict)
    inputs: list[DraftInput] = field(default_factory=list)
    masses: dict[str, DraftMass] = field(default_factory=dict)
    lengths: dict[str, float] = field(default_factory=dict)
    renamed: dict[str, str] = field(default_factory=dict)
    """Our names for the file's links, where they differ."""
    tolerance: float | None = None
    family: int | None = None
    has_coordinates: bool = True
    in_space: dict[str, Any] | None = None
    """The tables of its linkage file, if it is not planar."""
    obstacle: str | None = None
    """Why it cannot be moved as a planar linkage, though its structure is known."""

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}: {cause}") from None

    def note(self, text: str) -> None:
        note(f"{self.source}: {text}")

    def note_unused(self, what: Iterable[str]) -> None:
        """Name what the file holds and a linkage does not."""
        if names := list(dict.fromkeys(what)):
            self.note(f"not used: {listed(names, 20)}")

    def cannot_move(self, cause: str) -> None:
        self.obstacle = self.obstacle or cause

    def lacks_coordinates(self) -> None:
        self.has_coordinates = False
        self.cannot_move(
            "it gives no coordinates, so only its structure is known; "
            f"invent dimensions with: synth dimension {shlex.quote(self.source)} --frame {GROUND}"
        )

    def add(self, joint: DraftJoint) -> DraftJoint | None:
        """Add a joint, under another name if its own is taken. A point on no link is skipped."""
        if len(self.joints) >= MAX_JOINTS:
            self.fail(f"more than {MAX_JOINTS} joints, the limit for a linkage")
        if not joint.links:
            self.note(f"the point {joint.name} is on no link and was skipped")
            return None
        if len(set(joint.links)) < len(joint.links):
            self.fail(f"joint {excerpt(joint.name)} pairs a link with itself")
        joint.name = unused_name(joint.name + "_" * (joint.name in RESERVED), self.joints)
        self.joints[joint.name] = joint
        return joint

    def add_guide(
        self, name: str, links: Sequence[str], at: complex, kind: str, axis: float
    ) -> DraftJoint | None:
        """The second link runs in a guide of the first, and any others are hinged to it."""
        if len(links) < 2:
            return self.add(DraftJoint(name, list(links), at))
        guide = self.add(DraftJoint(name, list(links[:2]), at, kind, axis))
        if len(links) > 2:
            self.add(DraftJoint(f"{name}_pin", list(links[1:]), at))
        return guide

    def drive(
        self,
        joint: DraftJoint,
        link: str | None = None,
        against: str | None = None,
        speed: float = 1.0,
        travel: tuple[float, ...] = (),
    ) -> None:
        """Make a joint an input. A hinge turns `link` against the ground, or else another link."""
        if len(joint.links) < 2 or joint.type not in (HINGE, *GUIDES):
            self.note(f"{joint.name} is no hinge or guide between two links, so it drives nothing")
            return
        ends = joint.links[0], joint.links[1]
        if joint.type == HINGE:
            others = [other for other in joint.links if other != link]
            against = against or (GROUND if GROUND in others else others[0])
            ends = against, link or next(other for other in others if other != against)
            if len(joint.links) == 2 and list(ends) != joint.links:
                joint.links, joint.at, joint.gap = list(ends), joint.at + joint.gap, -joint.gap
        if all((drive.joint, drive.links) != (joint.name, ends) for drive in self.inputs):
            self.inputs.append(DraftInput(joint.name, ends, speed, travel))

    def input_names(self, given: str | Iterable[Any]) -> list[str]:
        """A user's names of inputs, with each link called what it is called in the linkage."""
        texts = [given] if isinstance(given, str) else given
        ends = [text.split("-") if isinstance(text, str) else map(str, text) for text in texts]
        return ["-".join(self.renamed.get(end, end) for end in pair) for pair in ends]

    def joints_by_link(self) -> dict[str, list[DraftJoint]]:
        """The joints of each link but its meshes, in file order. The ground comes first."""
        found: dict[str, list[DraftJoint]] = {GROUND: []}
        for joint in self.joints.values():
            for link in joint.links:
                found.setdefault(link, []).extend([joint] * (joint.type != GEAR))
        return found

    def own_axes(self) -> dict[str, tuple[complex, complex]]:
        """The origin and x direction of each link's own axes, as the linkage file defines them."""
        axes = {GROUND: (0j, 1 + 0j)}
        for link, joints in self.joints_by_link().items():
            points = [joint for joint in joints if joint.is_point_of(link)] or joints[:1]
            origin, *others = [joint.place_on(link) for joint in points] or [0j]
            aim = next((point - origin for point in others if point != origin), 1 + 0j)
            axes.setdefault(link, (origin, aim / abs(aim)))
        return axes

    @property
    def size(self) -> float:
        """The longer side of the box round the joints."""
        points = [joint.at for joint in self.joints.values() if joint.type != GEAR]
        sides = [[point.real for point in points], [point.imag for point in points]]
        return max(max(side, default=0) - min(side, default=0) for side in sides) or 1.0

    def linkage(self) -> Linkage:
        """The linkage, checked as a linkage file is."""
        if self.in_space:
            return spatial_file.from_tables(self.in_space, self.source, None)
        if self.obstacle:
            self.fail(self.obstacle)
        if not self.joints:
            self.fail("it holds no joints")
        axes = self.own_axes()
        tables = {
            "name": self.title,
            "length_unit": self.unit,
            "tolerance": self.tolerance,
            "gravity": xy(self.gravity),
            "joints": {name: _joint_table(joint) for name, joint in self.joints.items()},
            "lengths": self.lengths | self._closing_lengths(),
            "links": {
                link: {"mass": mass, "inertia": inertia, "centre": xy(_local(centre, *axes[link]))}
                for link, (mass, centre, inertia) in self.masses.items()
                if link != GROUND and link in axes
            },
            "inputs": [self._input_table(drive, axes) for drive in self.inputs],
        }
        return from_tables(
            {key: value for key, value in tables.items() if value}, self.source, None
        )

    def _closing_lengths(self) -> dict[str, float]:
        """The true lengths of the links at a loop that is drawn open; the solver closes it."""
        lengths = {}
        for link, joints in self.joints_by_link().items():
            points = [joint for joint in joints if joint.is_point_of(link)]
            for open_joint in (joint for joint in points if joint.gap and link != GROUND):
                for other in [point for point in points if point is not open_joint][:2]:
                    key = "-".join(sorted([open_joint.name, other.name]))
                    lengths[key] = abs(open_joint.place_on(link) - other.place_on(link))
        return lengths

    def _input_table(
        self, drive: DraftInput, axes: dict[str, tuple[complex, complex]]
    ) -> dict[str, Any]:
        table = {"joint": drive.joint, "links": drive.links, "speed": drive.speed}
        if drive.travel and drive.travel[0] < drive.travel[1]:
            first, second = (math.degrees(cmath.phase(axes[link][1])) for link in drive.links)
            drawn = second - first if self.joints[drive.joint].type == HINGE else 0.0
            table["range"] = [round(drawn + end, 10) for end in drive.travel]
        return table


def _local(point: complex, origin: complex, direction: complex) -> complex:
    return tidy((point - origin) / direction, 100 * (abs(point) + abs(origin)))


def _joint_table(joint: DraftJoint) -> dict[str, Any]:
    table: dict[str, Any] = {"links": joint.links, "type": joint.type}
    if joint.type == GEAR:
        return table | {"centres": joint.centres, "teeth": joint.teeth}
    table["at"] = xy(joint.place_on(GROUND) if GROUND in joint.links else joint.at)
    return table | ({"axis": joint.axis} if joint.type in GUIDES else {})


def xy(point: complex) -> list[float]:
    return [point.real, point.imag]


def tidy(point: complex, size: float) -> complex:
    """A computed point without the noise of arithmetic, which lies 13 digits below `size`."""
    digits = 13 - math.floor(math.log10(size or 1))
    return complex(round(point.real, digits) + 0.0, round(point.imag, digits) + 0.0)


def heading(vector: complex) -> float:
    """The direction of a vector, in degrees."""
    return round(math.degrees(cmath.phase(vector)), 12) + 0.0


def spelled(value: float) -> str:
    """The shortest text of a number that reads back the same."""
    return repr(float(value) + 0.0).removesuffix(".0")


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name, or else the name with the first number that makes it new."""
    numbered = (f"{name}_{number}" for number in itertools.count(max(2, len(taken) // 50)))
    return next(free for free in itertools.chain([name], numbered) if free not in taken)


def listed(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    """Some names for a message."""
    shown = [" ".join(name.split())[:60] for name in names[:most]]
    return ", ".join(shown) + f" and {len(names) - most} more" * (len(names) > most)


def counted(kinds: Iterable[str]) -> list[str]:
    """Each kind once, with its number if it comes more often."""
    return [f"{kind} ({n})" if n > 1 else kind for kind, n in Counter(kinds).items()]


def safe_names(
    names: Iterable[str], unsafe: str, format: str, reserved: str = ""
) -> dict[str, str]:
    """Names that a format can hold.

    What matches the pattern `unsafe` becomes an underscore, and one goes before a name that
    matches `reserved`. A note lists the changes.
    """
    given = list(dict.fromkeys(names))
    taken, safe = set(given), {}
    for name in given:
        new = re.sub(unsafe, "_", name)
        new = "_" + new if reserved and re.fullmatch(reserved, new) else new
        safe[name] = new if new == name else unused_name(new, taken)
        taken.add(safe[name])
    if changed := [f"{old} as {new}" for old, new in safe.items() if old != new]:
        note(f"the format {format} cannot hold some names, so it has {listed(changed)}")
    return safe
