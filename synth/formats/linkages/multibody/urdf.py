"""URDF, the format of ROS. It holds a tree; a loop is closed in one of three unofficial ways.

These are a second joint to the same child, Drake's `<loop_joint>`, and a joint inside `<gazebo>`.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from synth._base.checks import excerpt
from synth.formats.linkages.documents import DocumentValue, attributes, parse_xml
from synth.formats.linkages.multibody import poses, sdf
from synth.formats.linkages.multibody.description import (
    WORLD,
    Array,
    BodyJoint,
    JointKind,
    Multibody,
)
from synth.formats.linkages.multibody.poses import IDENTITY, Pose, numbers

_MACRO = re.compile(r"\$[{(]")
_KNOWN = ("link", "joint", "loop_joint", "transmission", "ros2_control", "gazebo", "material")
_UNUSED = {
    "link/visual": "shapes",
    "link/collision": "shapes",
    "joint/dynamics": "damping and friction",
    "joint/mimic": "couplings between joints (mimic)",
    "gazebo/plugin": "plugins",
    "gazebo/sensor": "sensors",
}


class _UrdfReader:
    def __init__(self, source: str) -> None:
        self.model = Multibody(source)
        self.placed: dict[str, Pose] = {WORLD: IDENTITY}

    def keys(self, element: Element, path: str = ".") -> DocumentValue:
        """The attributes of an element below this one; none if it is missing."""
        found, place = element.find(path), attributes(element, self.model.source).path
        place += f", {path}" * (path != ".")
        return DocumentValue({} if found is None else found.attrib, self.model.source, place)

    def origin(self, keys: DocumentValue) -> Pose:
        at = poses.position(self.model, keys["xyz"])
        return Pose(at, poses.from_euler(poses.position(self.model, keys["rpy"])))

    def pose(self, link: DocumentValue) -> Pose:
        return self.placed.get(link.name()) or link.fail(f"there is no link {excerpt(link.value)}")

    def read(self, robot: Element) -> Multibody:
        model = self.model
        model.title = self.keys(robot)["name"].name("")
        links = [(self.keys(link)["name"].name(), link) for link in robot.iterfind("link")]
        roots = self._place([name for name, _ in links], robot.findall("joint"))
        for name, link in links:
            if name != WORLD:
                self._add_link(name, link)
        for root in roots[: WORLD not in roots]:
            model.add_joint(BodyJoint(" root", JointKind.FIXED, WORLD, root, *np.eye(3)[:2]))
        for joint in robot.iterfind("joint"):
            self._add_joint(joint)
        for joint in robot.iterfind("loop_joint"):
            self._add_loop_joint(joint)
        for joint in robot.iterfind("gazebo/joint"):
            self._add_gazebo_joint(joint)
        commanded = robot.findall("ros2_control/joint[command_interface]")
        for joint in robot.findall("transmission/joint") + commanded:
            model.drive(self.keys(joint)["name"].name())
        model.unused += [what for path, what in _UNUSED.items() if robot.find(path) is not None]
        model.unused += [f"<{part.tag}>" for part in robot if part.tag not in _KNOWN]
        return model

    def _ends(self, joint: Element) -> tuple[DocumentValue, DocumentValue]:
        return self.keys(joint, "parent")["link"], self.keys(joint, "child")["link"]

    def _place(self, links: list[str], joints: list[Element]) -> list[str]:
        """Find each link's pose by the first joint that reaches it, and return the roots."""
        below: dict[str, list[tuple[str, Element]]] = {}
        for joint in joints:
            parent, child = (end.name() for end in self._ends(joint))
            below.setdefault(parent, []).append((child, joint))
        children = {child for found in below.values() for child, _ in found}
        parents = [link for link in [WORLD, *links] if link in below]
        roots = [link for link in dict.fromkeys(parents) if link not in children] or parents[:1]
        queue = list(roots)
        self.placed |= dict.fromkeys(roots, IDENTITY)
        for parent in queue:
            for child, joint in below.get(parent, ()):
                if child not in self.placed:
                    origin = self.origin(self.keys(joint, "origin"))
                    self.placed[child] = self.placed[parent].then(origin)
                    queue.append(child)
        self.placed = dict.fromkeys(links, IDENTITY) | self.placed
        return roots

    def _add_link(self, name: str, link: Element) -> None:
        body = self.model.add_body(name, self.placed[name].origin)
        if mass := self.keys(link, "inertial/mass")["value"].number(0):
            entries = self.keys(link, "inertial/inertia")
            tensor = poses.tensor_of(entries[key].number(0) for key in poses.TENSOR_KEYS)
            centre = self.placed[name].then(self.origin(self.keys(link, "inertial/origin")))
            body.masses.append(centre.inertia(mass, tensor))

    def _add(
        self,
        joint: Element,
        ends: tuple[DocumentValue, DocumentValue],
        pose: Pose,
        axis: DocumentValue,
    ) -> BodyJoint:
        keys = self.keys(joint)
        kind = sdf.KINDS.get(keys["type"].value)
        kind = kind or keys["type"].expected("a type of joint, such as revolute")
        direction: Array = np.eye(3)[0]
        if kind not in (JointKind.FIXED, JointKind.BALL):
            direction = pose.axes @ poses.unit(numbers(axis, [1, 0, 0]), axis)
        parent, child = (end.name() for end in ends)
        made = BodyJoint(keys["name"].name(), kind, parent, child, pose.origin, direction)
        return self.model.add_joint(made)

    def _add_joint(self, joint: Element) -> None:
        if joint.get("type") == "floating":
            return
        ends, limit = self._ends(joint), self.keys(joint, "limit")
        pose = self.pose(ends[0]).then(self.origin(self.keys(joint, "origin")))
        made = self._add(joint, ends, pose, self.keys(joint, "axis")["xyz"])
        if joint.get("type") != "continuous":
            made.limits = sdf.limits_of(limit["lower"], limit["upper"])

    def _add_loop_joint(self, joint: Element) -> None:
        sides = self.keys(joint, "link1"), self.keys(joint, "link2")
        first, second = (self.pose(side["link"]).then(self.origin(side)) for side in sides)
        ends = sides[0]["link"], sides[1]["link"]
        made = self._add(joint, ends, first, self.keys(joint, "axis")["xyz"])
        made.gap = second.origin - first.origin

    def _add_gazebo_joint(self, joint: Element) -> None:
        parent, child, axis = (
            sdf.text_of(joint, path, self.model.source) for path in ("parent", "child", "axis/xyz")
        )
        axis.value = axis.value or "0 0 1"
        self._add(
            joint, (parent, child), self.pose(child).then(sdf.pose_of(self.model, joint)), axis
        )


def read(text: str, source: str) -> Iterator[Multibody]:
    reader, robot = _UrdfReader(source), parse_xml(text, source)
    for element in robot.iter():
        if element.tag.startswith("xacro__") or _MACRO.search(" ".join(element.attrib.values())):
            reader.model.fail("this is a xacro template; expand it to URDF with the program xacro")
    yield reader.read(robot)
