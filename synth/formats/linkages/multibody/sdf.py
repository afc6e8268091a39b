"""SDFormat, the format of Gazebo. Joints may close loops, and a pose may refer to any frame."""

import math
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.documents import DocumentValue, attributes, parse_xml
from synth.formats.linkages.multibody import poses
from synth.formats.linkages.multibody.description import (
    WORLD,
    Array,
    BodyJoint,
    BodyPoint,
    JointKind,
    Multibody,
)
from synth.formats.linkages.multibody.poses import IDENTITY, Pose, numbers, spaced

KINDS = {kind.value: kind for kind in JointKind} | {
    "continuous": JointKind.REVOLUTE,
    "spherical": JointKind.BALL,
    "revolute2": JointKind.UNIVERSAL,
}
"""The types of joint in SDF and URDF."""
_MODEL = "__model__"
_UNLIMITED = 1e12
_UNUSED = {
    "link/visual": "shapes",
    "link/collision": "shapes",
    "link/sensor": "sensors",
    "joint/axis/dynamics": "damping, friction and springs",
    "joint/axis/mimic": "couplings between joints (mimic)",
}


def text_of(element: Element, path: str, source: str) -> DocumentValue:
    """The text of an element below this one."""
    text = (element.findtext(path) or "").strip() or None
    return DocumentValue(text, source, f"{attributes(element, source).path}, {path}")


def pose_of(model: Multibody, element: Element, path: str = "pose") -> Pose:
    pose, text = element.find(path), text_of(element, path, model.source)
    if pose is None:
        return IDENTITY
    if pose.get("rotation_format") == "quat_xyzw" and text:
        values = poses.position(model, text, 7)
        return Pose(values[:3], poses.from_quaternion(poses.unit(values[[6, 3, 4, 5]], text)))
    values = poses.position(model, text, 6)
    radian = math.pi / 180 if pose.get("degrees") in ("true", "1") else 1
    return Pose(values[:3], poses.from_euler(values[3:] * radian))


class _Frame(NamedTuple):
    pose: Pose
    relative_to: str
    attached_to: str


class _SdfReader:
    """One model with those nested in it, whose names are scoped as `arm::hand`."""

    def __init__(self, source: str, version: str) -> None:
        self.model = Multibody(source)
        self.axes_in_model = version in ("1.0", "1.2", "1.3", "1.4")
        self.frames: dict[str, _Frame] = {}
        self.placed: dict[str, Pose] = {WORLD: IDENTITY}
        self.carriers: dict[str, str] = {WORLD: WORLD}
        self.parts: list[tuple[str, str, Element]] = []  # scope, name and element

    def text(self, element: Element, path: str) -> DocumentValue:
        return text_of(element, path, self.model.source)

    def read(self, element: Element) -> Multibody:
        self.model.title = attributes(element, self.model.source)["name"].name("")
        self.frames[_MODEL] = _Frame(pose_of(self.model, element), WORLD, self._gather(element, ""))
        for _, name, part in self.parts:
            if part.tag == "link" and name != WORLD:
                self._add_link(name, part)
        for scope, name, part in self.parts:
            if part.tag == "joint":
                self._add_joint(scope, name, part)
            elif part.tag == "frame":
                self.model.points.append(
                    BodyPoint(name, self.carrier(name), self.pose(name).origin)
                )
        for scope, _, part in self.parts:
            if part.tag == "plugin":
                self._add_motor(scope, part)
        if remark := element.findtext("mechsynth__linkage"):
            self.model.apply_remark(remark)
        return self.model

    def _gather(self, model: Element, scope: str) -> str:
        """Note the frames of a model, and return its canonical link."""
        self.model.unused += [
            what for path, what in _UNUSED.items() if model.find(path) is not None
        ]
        links = []
        for part in model:
            if part.tag == "include":
                self.model.unused.append(f"the included {self.text(part, 'uri').value}")
            if part.tag not in ("link", "joint", "frame", "model", "plugin"):
                continue
            name = scope + attributes(part, self.model.source)["name"].name(part.tag)
            self.parts.append((scope, name, part))
            pose = part.find("pose")
            stated = None if pose is None else pose.get("relative_to") or pose.get("frame")
            base = _scoped(scope, part.get("attached_to") or _MODEL)
            attached = base
            if part.tag == "link":
                self.carriers[name] = name
                links.append(name)
            elif part.tag == "joint":
                attached = base = _scoped(scope, self.text(part, "child").name())
                name = _joint_frame(name)
            elif part.tag == "model":
                attached = self._gather(part, f"{name}::")
                self.frames[f"{name}::{_MODEL}"] = _Frame(IDENTITY, name, attached)
            if part.tag != "plugin":
                relative_to = _scoped(scope, stated) if stated else base
                self.frames[name] = _Frame(pose_of(self.model, part), relative_to, attached)
        canonical = model.get("canonical_link")
        return scope + canonical if canonical else links[0] if links else WORLD

    def _chain(self, name: str, known: dict[str, Pose] | dict[str, str], step: int) -> list[str]:
        """The frames from this one to a known one, by the field `step` of each."""
        chain = {name: None}
        while name not in known:
            frame = self.frames.get(name) or self.frames.get(_joint_frame(name))
            if frame is None:
                self.model.fail(f"there is no link or frame {excerpt(name)}")
            self.frames[name], name = frame, str(frame[step])
            if name in chain:
                self.model.fail(f"the frame {excerpt(name)} is given in terms of itself")
            chain[name] = None
        return list(chain)

    def pose(self, name: str) -> Pose:
        *chain, known = self._chain(name, self.placed, _Frame._fields.index("relative_to"))
        pose = self.placed[known]
        for inner in reversed(chain):
            pose = self.placed[inner] = pose.then(self.frames[inner].pose)
        return pose

    def carrier(self, name: str) -> str:
        """The link that a frame moves with."""
        chain = self._chain(name, self.carriers, _Frame._fields.index("attached_to"))
        self.carriers |= dict.fromkeys(chain, self.carriers[chain[-1]])
        return self.carriers[name]

    def _add_link(self, name: str, link: Element) -> None:
        pose = self.pose(name)
        body = self.model.add_body(name, pose.origin)
        if link.find("inertial/mass") is not None:
            entries = (self.text(link, f"inertial/inertia/{key}") for key in poses.TENSOR_KEYS)
            tensor = poses.tensor_of(entry.number(0) for entry in entries)
            centre = pose.then(pose_of(self.model, link, "inertial/pose"))
            body.masses.append(centre.inertia(self.text(link, "inertial/mass").number(), tensor))

    def _axis(self, scope: str, name: str, joint: Element, tag: str) -> Array:
        text, xyz = self.text(joint, f"{tag}/xyz"), joint.find(f"{tag}/xyz")
        frame = _joint_frame(name)
        if xyz is not None and xyz.get("expressed_in"):
            frame = _scoped(scope, xyz.attrib["expressed_in"])
        elif (
            self.text(joint, f"{tag}/use_parent_model_frame").value in ("true", "1")
            or self.axes_in_model
        ):
            frame = scope + _MODEL
        return self.pose(frame).axes @ poses.unit(numbers(text, [0, 0, 1]), text)

    def _add_joint(self, scope: str, name: str, element: Element) -> None:
        word = attributes(element, self.model.source)["type"]
        if word.value == "gearbox":
            self.model.unused.append(f"the gearbox {name}")
            return
        kind = KINDS.get(word.value) or word.expected("a type of joint, such as revolute")
        parent, child = (
            self.carrier(_scoped(scope, self.text(element, end).name()))
            for end in ("parent", "child")
        )
        turns = kind not in (JointKind.FIXED, JointKind.BALL)
        axis = self._axis(scope, name, element, "axis") if turns else np.eye(3)[2]
        at = self.pose(_joint_frame(name)).origin
        joint = self.model.add_joint(BodyJoint(name, kind, parent, child, at, axis))
        if kind == JointKind.UNIVERSAL:
            joint.second_axis = self._axis(scope, name, element, "axis2")
        joint.pitch = self.text(element, "screw_thread_pitch").number(0)
        if kind == JointKind.SCREW and not joint.pitch:
            # The older key is in radians a metre, and positive for a left-hand thread.
            old = self.text(element, "thread_pitch").number(0)
            joint.pitch = -math.tau / old if old else 1.0
        joint.limits = limits_of(*(self.text(element, f"axis/limit/{end}") for end in _ENDS))

    def _add_motor(self, scope: str, plugin: Element) -> None:
        """A controller's joints are inputs; those of a plugin that only reports are not."""
        names = [(name.text or "").strip() for name in plugin.iterfind("joint_name")]
        if not names or "controller" not in " ".join(plugin.attrib.values()).casefold():
            self.model.unused.append("plugins")
            return
        for name in names:
            self.model.drive(scope + name, self.text(plugin, "initial_velocity").number(1))


_ENDS = ("lower", "upper")


def limits_of(lower: DocumentValue, upper: DocumentValue) -> tuple[float, ...]:
    """A joint's range, unless it is empty or stands for none, as ±1e16 and ±inf do."""
    try:
        ends = float(lower.value or 0), float(upper.value or 0)
    except ValueError:
        ends = lower.number(0), upper.number(0)
    return ends if -_UNLIMITED < ends[0] < ends[1] < _UNLIMITED else ()


def _scoped(scope: str, name: str) -> str:
    return name if name == WORLD else scope + name


def _joint_frame(name: str) -> str:
    """Early versions let a joint share its name with a link."""
    return f"{name} (joint)"


def read(text: str, source: str) -> Iterator[Multibody]:
    """Each model that has joints."""
    root = parse_xml(text, source)
    models = [*root.iterfind("model"), *root.iterfind("world/model")]
    jointed = [model for model in models if model.find(".//joint") is not None]
    if not jointed:
        hint = "; included files are never opened" * (root.find(".//include") is not None)
        raise InputError(f"{source} holds no model with joints{hint}")
    world, version = root.find("world"), root.get("version", "")
    gravity = np.zeros(3)
    if world is not None:
        path = "gravity" if world.find("gravity") is not None else "physics/gravity"
        gravity = numbers(text_of(world, path, source), [0, 0, -9.8])
    besides = ["models without joints"] * (len(jointed) < len(models))
    besides += ["included models"] * (root.find("world/include") is not None)
    for element in jointed:
        model = _SdfReader(source, version).read(element)
        model.gravity = gravity
        model.unused += besides
        yield model


def _leaf(parent: Element, tag: str, text: str, **keys: str) -> None:
    SubElement(parent, tag, keys).text = text


def _write_pose(parent: Element, at: Array, **keys: str) -> None:
    _leaf(parent, "pose", spaced(*at, 0, 0, 0), **keys)


def _write_bars(link: Element, ends: list[Array], radius: float) -> None:
    for number, end in enumerate(ends):
        visual = SubElement(link, "visual", name=f"bar{number + 1}")
        tilt, turn = math.atan2(math.hypot(*end[:2]), end[2]), math.atan2(end[1], end[0])
        _leaf(visual, "pose", spaced(*end / 2, 0, tilt, turn))
        cylinder = SubElement(SubElement(visual, "geometry"), "cylinder")
        _leaf(cylinder, "radius", spaced(radius))
        _leaf(cylinder, "length", spaced(math.hypot(*end)))


def _write_joint(parent: Element, joint: BodyJoint, origin: Array) -> None:
    element = SubElement(parent, "joint", name=joint.name, type=joint.kind.value)
    _leaf(element, "parent", joint.parent)
    _leaf(element, "child", joint.child)
    _write_pose(element, joint.at - origin)
    if joint.kind in (JointKind.FIXED, JointKind.BALL):
        return
    axis = SubElement(element, "axis")
    _leaf(axis, "xyz", spaced(*joint.axis))
    if joint.limits:
        limit = SubElement(axis, "limit")
        for end, value in zip(_ENDS, joint.limits, strict=True):
            _leaf(limit, end, spaced(value))
    if joint.second_axis is not None:
        _leaf(SubElement(element, "axis2"), "xyz", spaced(*joint.second_axis))
    if joint.pitch:
        _leaf(element, "thread_pitch", spaced(-math.tau / joint.pitch))


def write(model: Multibody) -> str:
    """A model, inside a world if there is gravity. Every link's axes are the world's."""
    root = parent = Element("sdf", {"version": "1.7", "xmlns:mechsynth": "urn:mechsynth"})
    if model.gravity.any():
        parent = SubElement(root, "world", name="default")
        _leaf(parent, "gravity", spaced(*model.gravity))
    top = SubElement(parent, "model", name=model.title or "linkage")
    bars, radius = model.bars(), model.size / 60
    for name, (mass, centre, tensor) in model.inertias().items():
        link, origin = SubElement(top, "link", name=name), model.bodies[name].origin
        _write_pose(link, origin)
        inertial = SubElement(link, "inertial")
        _write_pose(inertial, centre - origin)
        _leaf(inertial, "mass", spaced(mass))
        entries = SubElement(inertial, "inertia")
        for key, value in zip(poses.TENSOR_KEYS, poses.tensor_entries(tensor), strict=True):
            _leaf(entries, key, spaced(value))
        _write_bars(link, bars[name], radius)
    turned = [joint.name for joint in model.joints.values() if joint.child == WORLD]
    for joint in model.joints.values():
        joint = joint.reversed() if joint.child == WORLD else joint  # the world is never a child
        _write_joint(top, joint, model.bodies[joint.child].origin)
    for name, body, at in model.points:
        if body == WORLD:
            note(f"SDF cannot attach a point of a model to the world, so {name} is left out")
            continue
        _write_pose(SubElement(top, "frame", name=name, attached_to=body), at, relative_to=_MODEL)
    for name, speed in model.motors.items():
        plugin = SubElement(top, "plugin", name="gz::sim::systems::JointController")
        plugin.set("filename", "gz-sim-joint-controller-system")
        _leaf(plugin, "joint_name", name)
        _leaf(plugin, "initial_velocity", spaced(speed))
    _leaf(top, "mechsynth:linkage", model.remark(turned))
    return poses.xml_text(root)
