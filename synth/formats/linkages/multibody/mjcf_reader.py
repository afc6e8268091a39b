"""Reading MJCF, the format of MuJoCo: a tree of bodies, whose loops `<equality>` closes."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from synth._base.checks import excerpt
from synth.formats.linkages.documents import DocumentValue, attributes, parse_xml
from synth.formats.linkages.draft import unused_name
from synth.formats.linkages.multibody import poses
from synth.formats.linkages.multibody.description import (
    BLOCK,
    WORLD,
    Array,
    Body,
    BodyJoint,
    BodyPoint,
    Inertia,
    JointKind,
    Multibody,
)
from synth.formats.linkages.multibody.mjcf_masses import SOLIDS, solid
from synth.formats.linkages.multibody.poses import IDENTITY, Pose, numbers, unit

_KINDS = {"hinge": JointKind.REVOLUTE, "slide": JointKind.PRISMATIC, "ball": JointKind.BALL}
_WITH_DEFAULTS = ("joint", "geom", "site")
_MAX_ATTRIBUTES = 100
_UNUSED = {
    "tendon/*": "tendons",
    "sensor/*": "sensors",
    "contact/pair": "contacts",
    "keyframe/key[@qpos]": "the poses of keyframes",
    ".//joint[@stiffness]": "springs",
    ".//joint[@damping]": "damping",
    ".//joint[@frictionloss]": "friction",
    ".//joint[@armature]": "armatures",
    **{f".//{tag}": f"<{tag}>" for tag in ("replicate", "attach", "composite", "flexcomp")},
}


class _MjcfReader:
    def __init__(self, root: Element, source: str) -> None:
        self.root, self.model = root, Multibody(source)
        self.compiler = self._settings("compiler")
        self.radian = 1.0 if self.compiler["angle"].value == "radian" else math.pi / 180
        self.defaults: dict[str, dict[str, dict[str, str]]] = {"main": {}}
        self.placed: dict[str, Pose] = {WORLD: IDENTITY}
        self.sites: dict[str, BodyPoint] = {}

    def _settings(self, tag: str) -> DocumentValue:
        """A section may come several times."""
        merged = {key: value for part in self.root.iterfind(tag) for key, value in part.items()}
        return DocumentValue(merged, self.model.source, tag)

    def read(self) -> Multibody:
        root, model = self.root, self.model
        if self.compiler["coordinate"].value == "global":
            self.compiler["coordinate"].fail(
                "MuJoCo gave up global coordinates; save it in local ones"
            )
        model.title = attributes(root, model.source)["model"].name("")
        if root.find("option/flag[@gravity='disable']") is None:
            model.gravity = numbers(self._settings("option")["gravity"], [0, 0, -9.81])
        for default in root.iterfind("default"):
            self._add_defaults(default, "main")
        for world in root.iterfind("worldbody"):
            self._add_contents(world, model.bodies[WORLD], IDENTITY, "main")
        self._scale_masses(self.compiler["settotalmass"].number(0))
        self._close_loops()
        self._add_motors()
        model.points = list(self.sites.values())
        model.unused += [what for path, what in _UNUSED.items() if root.find(path) is not None]
        model.unused += [f"the included {part.get('file')}" for part in root.iter("include")]
        for remark in root.findall("custom/text[@name='mechsynth']")[:1]:
            model.apply_remark(remark.get("data", "{}"))
            model.unused = [what for what in model.unused if what != "armatures"]  # of our motors
        return model

    def _add_defaults(self, default: Element, outer: str) -> None:
        name, merged = default.get("class", outer), {}
        for tag in _WITH_DEFAULTS:
            own = {key: value for part in default.iterfind(tag) for key, value in part.items()}
            merged[tag] = self.defaults[outer].get(tag, {}) | own
            if len(merged[tag]) > _MAX_ATTRIBUTES:
                self.model.fail(f"a default has more than {_MAX_ATTRIBUTES} attributes")
        self.defaults[name] = merged
        for inner in default.iterfind("default"):
            self._add_defaults(inner, name)

    def keys(self, element: Element, inherited: str = "main") -> DocumentValue:
        """An element's attributes, over those of its class."""
        keys = attributes(element, self.model.source)
        if element.tag in _WITH_DEFAULTS:
            name = element.get("class", inherited)
            if name not in self.defaults:
                hint = "; included files are never opened" * bool(self.root.findall(".//include"))
                keys.fail(f"there is no default class {excerpt(name)}{hint}")
            keys.value = self.defaults[name].get(element.tag, {}) | element.attrib
        return keys

    def pose(self, keys: DocumentValue) -> Pose:
        return Pose(poses.position(self.model, keys["pos"]), self._axes(keys))

    def _axes(self, keys: DocumentValue) -> Array:
        if given := keys["euler"]:
            sequence = self.compiler["eulerseq"]
            if not re.fullmatch("[xyzXYZ]{3}", sequence.name("xyz")):
                sequence.expected("three of x, y, z, X, Y and Z")
            return poses.from_euler(numbers(given, [0] * 3) * self.radian, sequence.name("xyz"))
        if given := keys["axisangle"]:
            values = numbers(given, [0] * 4)
            return poses.about(unit(values[:3], given), values[3] * self.radian)
        if given := keys["xyaxes"]:
            x, y = numbers(given, [0] * 6).reshape(2, 3)
            x, z = unit(x, given), unit(np.cross(x, y), given)
            return np.column_stack([x, np.cross(z, x), z])
        if given := keys["zaxis"]:
            return poses.with_z_along(unit(numbers(given, [0] * 3), given))
        return poses.from_quaternion(unit(numbers(keys["quat"], [1, 0, 0, 0]), keys["quat"]))

    def _add_contents(self, element: Element, body: Body, pose: Pose, inherited: str) -> None:
        """Add the sites and bodies in a body or frame."""
        for part in element:
            keys, inner = self.keys(part, inherited), part.get("childclass", inherited)
            if part.tag == "site" and keys["name"]:
                name = keys["name"].name()
                self.sites[name] = BodyPoint(name, body.name, pose.then(self.pose(keys)).origin)
            elif part.tag == "frame":
                self._add_contents(part, body, pose.then(self.pose(keys)), inner)
            elif part.tag == "body":
                placed = pose.then(self.pose(keys))
                name = keys["name"].name(unused_name(f"body{len(self.placed)}", self.placed))
                child, self.placed[name] = self.model.add_body(name, placed.origin), placed
                self._add_joints(part, body.name, name, inner)
                self._add_masses(part, child, inner)
                self._add_contents(part, child, placed, inner)

    def _members(
        self, element: Element, tag: str, pose: Pose, inherited: str
    ) -> Iterator[tuple[DocumentValue, Pose]]:
        """A body's elements of one kind, in its frames too, and the pose that each is given in."""
        for part in element:
            if part.tag == tag:
                yield self.keys(part, inherited), pose
            elif part.tag == "frame":
                inner = pose.then(self.pose(self.keys(part)))
                yield from self._members(part, tag, inner, part.get("childclass", inherited))

    def _add_joints(self, element: Element, parent: str, child: str, inherited: str) -> None:
        """Several joints in one body act one after another, with a massless block between two."""
        joints = list(self._members(element, "joint", self.placed[child], inherited))
        if element.find("freejoint") is not None or any(
            k["type"].value == "free" for k, _ in joints
        ):
            return
        if not joints:
            self._weld(parent, child)
        for number, (keys, pose) in enumerate(joints, 1):
            name = keys["name"].name(unused_name(f"{child}_joint", self.model.joints))
            kind = _KINDS.get(keys["type"].name("hinge"))
            kind = kind or keys["type"].expected("hinge, slide, ball or free")
            at = pose.point(poses.position(self.model, keys["pos"]))
            axis = pose.axes @ unit(numbers(keys["axis"], [0, 0, 1]), keys["axis"])
            end = child if number == len(joints) else self.model.add_body(name + BLOCK, at).name
            joint = self.model.add_joint(BodyJoint(name, kind, parent, end, at, axis))
            limits = numbers(keys["range"], [0, 0]) - keys["ref"].number(0)
            if limits[0] < limits[1] and keys["limited"].value != "false":
                joint.limits = tuple(limits * (1 if kind == JointKind.PRISMATIC else self.radian))
            parent = end

    def _weld(self, parent: str, child: str) -> None:
        name, at = f" weld {len(self.model.joints)}", self.placed[child].origin
        self.model.add_joint(BodyJoint(name, JointKind.FIXED, parent, child, at, np.eye(3)[2]))

    def _add_masses(self, element: Element, body: Body, inherited: str) -> None:
        pose, from_geoms = self.placed[body.name], self.compiler["inertiafromgeom"].value
        stated = list(self._members(element, "inertial", pose, inherited))
        if from_geoms == "true" or (from_geoms != "false" and not stated):
            for keys, outer in self._members(element, "geom", pose, inherited):
                self._add_geom(keys, outer, body)
            stated = [] if body.masses else stated
        for keys, outer in stated:
            entries = numbers(keys.first_of("fullinertia", "diaginertia"), [0] * 6, (3, 6))
            centre = outer.then(self.pose(keys))
            body.masses.append(centre.inertia(keys["mass"].number(), poses.tensor_of(entries)))

    def _add_geom(self, keys: DocumentValue, outer: Pose, body: Body) -> None:
        kind = keys["type"].name("mesh" if keys["mesh"] else "sphere")
        density, stated = keys["density"].number(1000), keys["mass"]
        if not stated.number(density):
            return
        if kind not in SOLIDS or keys["mesh"]:
            self.model.unused.append(f"the mass of geoms of type {kind}")
            return
        size, pose = numbers(keys["size"], [0, 0, 0], (1, 2, 3)), self.pose(keys)
        if keys["fromto"]:
            start, end = numbers(keys["fromto"], [0] * 6).reshape(2, 3)
            pose = Pose((start + end) / 2, poses.with_z_along(unit(start - end, keys["fromto"])))
            half = math.dist(start, end) / 2
            size = np.array([size[0], size[0] if kind in ("box", "ellipsoid") else half, half])
        volume, moments = solid(kind, size)
        mass = stated.number() if stated else density * volume
        body.masses.append(outer.then(pose).inertia(mass, np.diag(mass * moments)))

    def _scale_masses(self, total: float) -> None:
        bodies = self.model.bodies.values()
        found = sum(part.mass for body in bodies for part in body.masses)
        for body in bodies if total > 0 and found > 0 else ():
            scale = total / found
            body.masses = [Inertia(scale * m, at, scale * tensor) for m, at, tensor in body.masses]

    def _ends(self, keys: DocumentValue) -> tuple[BodyPoint, BodyPoint]:
        """The two bodies of a connect or weld, and its point on each."""
        if keys["site1"]:
            first, second = (
                self.sites.get(site.name()) or site.expected("the name of a site")
                for site in (keys["site1"], keys["site2"])
            )
            return first, second
        names = keys["body1"].name(), keys["body2"].name(WORLD)
        if missing := [name for name in names if name not in self.placed]:
            keys.fail(f"there is no body {excerpt(missing[0])}")
        at = self.placed[names[0]].point(poses.position(self.model, keys["anchor"]))
        return BodyPoint("", names[0], at), BodyPoint("", names[1], at)

    def _add_screw(self, keys: DocumentValue) -> bool:
        """Take an equality that moves a slide in step with the next hinge on its axis."""
        slide, hinge = (self.model.joints.get(keys[key].name("")) for key in ("joint1", "joint2"))
        start, rise, *bends = numbers(keys["polycoef"], [0, 1, 0, 0, 0], range(1, 6))
        if not slide or not hinge or start or any(bends) or keys["active"].value == "false":
            return False
        sense = float(slide.axis @ hinge.axis)
        shared = {slide.parent, slide.child} & {hinge.parent, hinge.child}
        is_screw = (slide.kind, hinge.kind) == (JointKind.PRISMATIC, JointKind.REVOLUTE)
        if not (is_screw and rise and abs(sense) > 1 - 1e-12 and any(BLOCK in b for b in shared)):
            return False
        hinge.advances, hinge.pitch = slide.name, math.tau * float(rise) * round(sense)
        return True

    def _close_loops(self) -> None:
        """A connect is a ball joint, and two between the same bodies are a hinge."""
        balls: dict[frozenset[str], BodyJoint] = {}
        anchors = set()
        for element in self.root.iterfind("equality/*"):
            keys = self.keys(element)
            if element.tag == "joint" and self._add_screw(keys):
                continue
            if element.tag not in ("connect", "weld") or keys["active"].value == "false":
                self.model.unused.append(f"the equality {element.get('name') or element.tag}")
                continue
            first, second = self._ends(keys)
            anchors |= {first.name, second.name}
            earlier = balls.get(bodies := frozenset((first.body, second.body)))
            if element.tag == "weld":
                self._weld(first.body, second.body)
                self.model.unused += ["the relpose of welds"] * bool(keys["relpose"])
            elif earlier and math.dist(earlier.at, first.at) > 1e-9:
                earlier.kind, earlier.axis = JointKind.REVOLUTE, unit(first.at - earlier.at, keys)
            else:
                name = unused_name(keys["name"].name(first.name or "connect"), self.model.joints)
                ball = BodyJoint(name, JointKind.BALL, first.body, second.body, *np.eye(3)[1:])
                ball.at, ball.gap = first.at, second.at - first.at
                balls[bodies] = self.model.add_joint(ball)
        self.sites = {name: site for name, site in self.sites.items() if name not in anchors}

    def _add_motors(self) -> None:
        """A velocity servo runs at its control in the first keyframe."""
        keyframes = self.root.findall("keyframe/key[@ctrl]")
        controls = (
            self.keys(keyframes[0])["ctrl"] if keyframes else DocumentValue("", self.model.source)
        )
        speeds = controls.value.split()
        for number, motor in enumerate(self.root.iterfind("actuator/*")):
            keys = self.keys(motor)
            speed = speeds[number] if motor.tag == "velocity" and number < len(speeds) else 1
            driven = keys.first_of("joint", "jointinparent", "tendon", "site", "name")
            speed = DocumentValue(speed, controls.source, controls.path).number()
            self.model.drive(driven.name("another kind"), speed)


def read(text: str, source: str) -> Iterator[Multibody]:
    yield _MjcfReader(parse_xml(text, source), source).read()
