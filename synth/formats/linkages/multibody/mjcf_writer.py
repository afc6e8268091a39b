"""Writing MJCF. A spanning tree of the joints nests the bodies, and equalities close the loops."""

from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from synth.formats.linkages.multibody import poses
from synth.formats.linkages.multibody.description import (
    BLOCK,
    WORLD,
    Array,
    Body,
    BodyJoint,
    Inertia,
    JointKind,
    Multibody,
    Partition,
)
from synth.formats.linkages.multibody.poses import spaced

_TYPES = {JointKind.REVOLUTE: "hinge", JointKind.PRISMATIC: "slide", JointKind.BALL: "ball"}
_TIME_STEP = 0.0005
_SERVO_RATE = 50.0  # per second: how fast a motor reaches its speed
_ROTOR = 1000.0
"""A motor's own inertia against the linkage's. It keeps the speed even and the servo stable, and
takes no torque at a constant speed."""


def _can_connect(joint: BodyJoint, model: Multibody) -> bool:
    """Whether `<connect>` can stand for the joint."""
    plain = joint.name not in model.motors and not joint.limits and not joint.advances
    return plain and joint.kind in (JointKind.REVOLUTE, JointKind.BALL)


def _cut(model: Multibody) -> tuple[Multibody, list[BodyJoint]]:
    """The model as a tree, and the joints that close its loops.

    A joint that no connect can stand for moves a block instead, which is welded to its child
    and has half its mass.
    """
    tree = replace(model, bodies=dict(model.bodies), joints={})
    groups, closing = Partition(model.bodies), []
    in_space = any(joint.skew(np.eye(3)[2]) > 1e-9 for joint in model.joints.values())

    def connects(joint: BodyJoint) -> bool:
        is_part = joint.parent.endswith(BLOCK) or joint.child.endswith(BLOCK)
        return _can_connect(joint, model) and not (in_space and is_part)

    def fitness_to_cut(joint: BodyJoint) -> tuple[bool, bool, bool]:
        is_inner = in_space and joint.child.endswith(BLOCK)
        return connects(joint), not is_inner, joint.kind == JointKind.BALL

    for joint in sorted(model.joints.values(), key=fitness_to_cut):
        if joint.kind not in (*_TYPES, JointKind.FIXED):
            model.fail(f"MJCF has no {joint.kind} joint, which {joint.name} is")
        if groups.join(joint.parent, joint.child):
            tree.joints[joint.name] = joint
        elif connects(joint) or joint.kind == JointKind.FIXED:
            closing.append(joint)
        else:
            block = f"{joint.name}.end{BLOCK}"
            child = tree.bodies[joint.child]
            halves = [Inertia(mass / 2, at, tensor / 2) for mass, at, tensor in child.masses]
            tree.bodies[joint.child] = replace(child, masses=halves)
            tree.bodies[block] = Body(block, joint.at, halves)
            tree.joints[joint.name] = replace(joint, child=block)
            closing.append(replace(joint, kind=JointKind.FIXED, parent=block))
    return tree, closing


def _write_joint(body: Element, joint: BodyJoint, origin: Array) -> None:
    keys = {"name": joint.name, "type": _TYPES[joint.kind]}
    keys |= {"pos": spaced(*joint.at - origin), "axis": spaced(*joint.axis)}
    keys |= {"limited": "true", "range": spaced(*joint.limits)} if joint.limits else {}
    SubElement(body, "joint", keys)


def _write_bodies(world: Element, tree: Multibody, whole: Multibody) -> list[str]:
    """Nest the bodies, and return the joints whose parent and child changed places.

    A block between two joints of the tree needs no body: both joints go into the next one.
    """
    at_body: dict[str, list[BodyJoint]] = {name: [] for name in tree.bodies}
    for joint in tree.joints.values():
        at_body[joint.parent].append(joint)
        at_body[joint.child].append(joint)
    elements, turned, queue = {WORLD: world}, [], [WORLD]
    inertias, bars, radius = tree.inertias(), whole.bars(), whole.size / 60
    for parent in queue:
        for joint in at_body[parent]:
            if joint.parent in elements and joint.child in elements:
                continue
            series, end = list[BodyJoint](), parent
            while not series or (end.endswith(BLOCK) and len(at_body[end]) == 2):
                if series:
                    elements[end] = world
                    joint = next(own for own in at_body[end] if own.name != joint.name)
                if joint.parent != end:
                    turned.append(joint.name)
                    joint = joint.reversed()
                series, end = [*series, joint], joint.child
            origin, (mass, centre, tensor) = tree.bodies[joint.child].origin, inertias[joint.child]
            place = spaced(*origin - tree.bodies[parent].origin)
            body = SubElement(elements[parent], "body", name=joint.child, pos=place)
            elements[joint.child] = body
            queue.append(joint.child)
            for own in series:
                if own.kind != JointKind.FIXED:
                    _write_joint(body, own, origin)
            keys = {"pos": spaced(*centre - origin), "mass": spaced(mass)}
            SubElement(body, "inertial", keys, fullinertia=spaced(*poses.tensor_entries(tensor)))
            SubElement(body, "geom", type="sphere", size=spaced(1.5 * radius))
            for tip in bars.get(joint.child, ()):
                ends = spaced(0, 0, 0, *tip)
                SubElement(body, "geom", type="capsule", size=spaced(radius), fromto=ends)
    for name, carrier, at in tree.points:
        place = spaced(*at - tree.bodies[carrier].origin)
        SubElement(elements[carrier], "site", name=name, pos=place, size=spaced(1.5 * radius))
    return turned


def _write_loops(equality: Element, closing: list[BodyJoint], tree: Multibody) -> None:
    """One connect closes a planar loop. In space a hinge takes two, along its axis."""
    joints = [*tree.joints.values(), *closing]
    for joint in (joint for joint in tree.joints.values() if joint.advances):
        rise = spaced(0, joint.pitch / (2 * np.pi), 0, 0, 0)
        SubElement(equality, "joint", joint1=joint.advances, joint2=joint.name, polycoef=rise)
    for joint in closing:
        bodies = {"body1": joint.parent, "body2": joint.child}
        if joint.kind == JointKind.FIXED:
            SubElement(equality, "weld", bodies)
            continue
        anchor = joint.at - tree.bodies[joint.parent].origin
        SubElement(equality, "connect", bodies, name=joint.name, anchor=spaced(*anchor))
        if joint.kind == JointKind.REVOLUTE and any(
            other.skew(joint.axis) > 1e-9 for other in joints
        ):
            further = anchor + joint.axis * tree.size / 4
            SubElement(equality, "connect", bodies, anchor=spaced(*further))


def _write_motors(root: Element, model: Multibody) -> None:
    speeds = model.motors
    if not speeds:
        return
    actuator, inertias = SubElement(root, "actuator"), model.inertias().values()
    mass = sum(inertia.mass for inertia in inertias)
    moment = mass * model.size**2 + sum(float(np.trace(inertia.tensor)) for inertia in inertias)
    joints = {joint.get("name"): joint for joint in root.iter("joint")}
    for name in speeds:
        rotor = _ROTOR * (mass if model.joints[name].kind == JointKind.PRISMATIC else moment)
        joints[name].set("armature", f"{rotor:.3g}")
        SubElement(actuator, "velocity", name=name, joint=name, kv=f"{_SERVO_RATE * rotor:.3g}")
    SubElement(SubElement(root, "keyframe"), "key", name="running", ctrl=spaced(*speeds.values()))


def write(model: Multibody) -> str:
    """Each input is a velocity servo, and the keyframe `running` holds their speeds."""
    tree, closing = _cut(model)
    root = Element("mujoco", model=model.title or "linkage")
    SubElement(root, "compiler", angle="radian", inertiafromgeom="false")
    gravity, step = spaced(*model.gravity), spaced(_TIME_STEP)
    SubElement(root, "option", gravity=gravity, timestep=step, integrator="implicitfast")
    default = SubElement(root, "default")
    SubElement(default, "geom", contype="0", conaffinity="0")
    SubElement(default, "equality", solref=spaced(2 * _TIME_STEP, 1), solimp="0.9999 0.9999 0.001")
    turned = _write_bodies(SubElement(root, "worldbody"), tree, model)
    if closing or any(joint.advances for joint in model.joints.values()):
        _write_loops(SubElement(root, "equality"), closing, tree)
    _write_motors(root, model)
    SubElement(SubElement(root, "custom"), "text", name="mechsynth", data=tree.remark(turned))
    return poses.xml_text(root)
