"""The two JSON files of pylinkage.

A mechanism has `joints` with positions and `links` that list them. A graph has `nodes`, `edges` and
`hyperedges`, and its positions, if any, under `dimensions`. We write one document that is both.
"""

import cmath
import json
import math
from typing import Any, NoReturn

from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.documents import DocumentValue, parse_json
from synth.formats.linkages.draft import (
    DraftJoint,
    LinkageDraft,
    heading,
    listed,
    unused_name,
    xy,
)
from synth.formats.linkages.frameworks import Framework
from synth.model.linkage import GROUND, GUIDES, SLOT
from synth.structure.pair_types import HINGE, SLIDER

_STEP = math.tau / 360
"""pylinkage counts speeds in radians a step. Ours turn the first crank by a degree."""
_JOINT_TYPES = ("ground", "revolute", "prismatic", "tracker")

Crank = tuple[str, str, DocumentValue]
"""Its pivot, its part, and the entry with its speed."""
Slider = tuple[str, str, float]
"""Its node, the part that guides it, and its direction."""


def read(text: str, name: str) -> list[LinkageDraft]:
    document = parse_json(text, name)
    framework = Framework(LinkageDraft(name, document["name"].name("")))
    cranks, sliders = (_read_mechanism if document["joints"] else _read_graph)(framework, document)
    blocks = [framework.add_part(f"{node}_block", [node]) for node, _, _ in sliders]
    framework.weld_rigid()
    framework.finish()
    for block, (node, guide, axis) in zip(blocks, sliders, strict=True):
        links, at = [framework.link(guide), framework.link(block)], framework.points[node]
        framework.draft.add(DraftJoint(f"{node}_guide", links, at, SLIDER, axis))
    first = abs(cranks[0][2]["angular_velocity"].number(_STEP)) if cranks else 0
    seconds = document["seconds_per_step"].number(first) or 1.0
    for pivot, crank, driver in cranks:
        speed = driver["angular_velocity"].number(_STEP) / seconds
        framework.drive_hinge(pivot, crank, GROUND, speed or 1.0, _arc(framework, pivot, driver))
    return [framework.draft]


def _arc(framework: Framework, pivot: str, driver: DocumentValue) -> tuple[float, ...]:
    """The working range of a crank that swings, from its drawn pose."""
    tips = [joint.name() for joint in driver["joints"] if joint.name() != pivot]
    if driver["type"].value != "arc_driver" or not tips:
        return ()
    drawn = cmath.phase(framework.points[tips[0]] - framework.points[pivot])
    ends = driver["arc_start"].number(0), driver["arc_end"].number(math.pi)
    return tuple(sorted(math.degrees(end - drawn) for end in ends))


def _position(framework: Framework, position: DocumentValue) -> complex:
    if position.value in (None, [None, None]):
        framework.draft.lacks_coordinates()
        return 0j
    return position.point()


def _read_mechanism(
    framework: Framework, document: DocumentValue
) -> tuple[list[Crank], list[Slider]]:
    """Fill the framework with nodes and parts."""
    sliders = []
    for joint in document["joints"]:
        node, kind = joint["id"].name(), joint["type"].name("revolute")
        if kind not in _JOINT_TYPES:
            joint["type"].expected("ground, revolute, prismatic or tracker")
        framework.add_node(node, _position(framework, joint["position"]), kind == "ground")
        if kind == "prismatic":
            axis = joint["axis"].point() if joint["axis"] else 1
            sliders.append((node, GROUND, heading(axis)))
    cranks = []
    for link in document["links"]:
        nodes, kind = [joint.name() for joint in link["joints"]], link["type"].name("link")
        if kind == "ground":
            framework.attach(GROUND, nodes)
            continue
        part = framework.add_part(link["id"].name(), nodes)
        if kind in ("driver", "arc_driver") and nodes:
            pivot = link["motor_joint"].name(nodes[0])
            framework.attach(GROUND, [pivot])
            cranks.append((pivot, part, link))
    for joint in document["joints"]:
        if joint["type"].value == "tracker" and joint["ref_joint1_id"]:
            ends = [joint[key].name() for key in ("id", "ref_joint1_id", "ref_joint2_id")]
            framework.add_part(f"{ends[0]}_plate", ends)
    return cranks, sliders


def _read_graph(framework: Framework, document: DocumentValue) -> tuple[list[Crank], list[Slider]]:
    """As `_read_mechanism`. A slider lies in a hyperedge with two points of its line."""
    dimensions = document["dimensions"] if document["dimensions"] else document
    roles, sliders = {}, set()
    for entry in document["nodes"]:
        node = entry["id"].name()
        roles[node] = entry["role"].name("DRIVEN").upper()
        position = entry["position"] if entry["position"] else dimensions["node_positions"][node]
        framework.add_node(node, _position(framework, position), roles[node] == "GROUND")
        if entry["joint_type"].name("REVOLUTE").upper() == "PRISMATIC":
            sliders.add(node)
    cranks, lines = [], []
    bodies: dict[str, str] = {}
    for edge in document["edges"]:
        ends = [edge["source"].name(), edge["target"].name()]
        part = framework.add_part(edge["id"].name("".join(ends)), ends)
        if body := edge["body_id"].name(""):
            framework.weld(bodies.setdefault(body, part), part)
        if length := edge["distance"] or dimensions["edge_distances"][edge["id"].name("")]:
            _keep_length(framework, ends, length.number())
        pivot, tip = sorted(ends, key=lambda node: roles[node] != "GROUND")
        if (roles[pivot], roles[tip]) == ("GROUND", "DRIVER"):
            cranks.append((pivot, part, dimensions["driver_angles"][tip]))
    for plate in document["hyperedges"]:
        nodes = [node.name() for node in plate["nodes"]]
        fixed = [node for node in nodes if node not in sliders]
        slides = len(nodes) == 3 and len(fixed) == 2
        part = framework.add_part(plate["id"].name("plate"), fixed if slides else nodes)
        if slides:
            [node] = set(nodes) - set(fixed)
            axis = heading(framework.points[fixed[1]] - framework.points[fixed[0]])
            lines.append((node, part, axis))
    for node in sorted(sliders - {node for node, _, _ in lines}):
        lines.append((node, GROUND, 0.0))
        framework.draft.cannot_move(f"no hyperedge gives the line of the slider {node}")
    return cranks, lines


def _keep_length(framework: Framework, ends: list[str], length: float) -> None:
    """Positions in pylinkage may be mere hints beside the stated distances."""
    drawn = abs(framework.points[ends[0]] - framework.points[ends[1]])
    if not math.isclose(drawn, length, rel_tol=1e-9):
        framework.draft.lengths["-".join(ends)] = length


def _refuse(what: str) -> NoReturn:
    raise InputError(f"the format pylinkage cannot hold {what}; use toml, mjcf or sdf")


def _as_nodes(draft: LinkageDraft) -> tuple[list[DraftJoint], dict[str, complex]]:
    """The joints as pylinkage's nodes, and the direction of each that slides on the ground.

    It has no blocks: a block with one hinge becomes that hinge, sliding.
    """
    nodes = {name: DraftJoint(name, list(j.links), j.at) for name, j in draft.joints.items()}
    on_link, axes = draft.joints_by_link(), {}
    for guide in (joint for joint in draft.joints.values() if joint.type in GUIDES):
        if GROUND not in guide.links[: 1 if guide.type == SLOT else 2]:
            _refuse(f"the guide {guide.name}, which is on a moving link")
        [runner] = set(guide.links) - {GROUND}
        others = [joint for joint in on_link[runner] if joint is not guide]
        if guide.type == SLOT:
            hinges = [joint for joint in others if joint.type == HINGE and joint.at == guide.at]
        elif len(others) == 1 and others[0].type == HINGE and len(others[0].links) > 1:
            hinges = others
            nodes[others[0].name].links.remove(runner)
            note(f"pylinkage has no blocks, so {others[0].name} slides in place of {runner}")
        else:
            _refuse(f"the block {runner}, which has more than one hinge or point")
        nodes[guide.name].links = [runner]
        if hinges:
            del nodes[guide.name]
        axes[(hinges or [guide])[0].name] = guide.direction
    return list(nodes.values()), axes


def write(draft: LinkageDraft) -> str:
    for drive in draft.inputs:
        if draft.joints[drive.joint].type != HINGE or GROUND not in drive.links:
            _refuse(f"the input {drive.joint}, which is no crank on the ground")
    nodes, axes = _as_nodes(draft)
    on_link: dict[str, list[DraftJoint]] = {GROUND: []}
    for node in nodes:
        for link in node.links:
            on_link.setdefault(link, []).append(node)
    seconds = _STEP / (abs(draft.inputs[0].speed) or 1) if draft.inputs else _STEP
    joints = [_joint_entry(node, axes, on_link) for node in nodes]
    links = _link_entries(draft, on_link, seconds)
    if hard := _beyond_dyads(joints, links):
        note(
            f"pylinkage solves dyads, and {listed(hard)} belong to a group of a higher class; "
            "it may refuse this file or move it wrongly"
        )
    mechanism = {"name": draft.title, "joints": joints, "links": links, "ground": GROUND}
    document = mechanism | {"seconds_per_step": seconds} | _graph(joints, links)
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _beyond_dyads(joints: list[dict[str, Any]], links: list[dict[str, Any]]) -> list[str]:
    """The joints that cannot be placed one by one, each from two known points or one and a line."""
    known = {name for link in links if link["type"] != "link" for name in link["joints"]}
    neighbours: dict[str, set[str]] = {joint["id"]: set() for joint in joints}
    for link in links:
        for name in link["joints"]:
            neighbours[name].update(link["joints"])
    needs = {joint["id"]: 1 if joint["type"] == "prismatic" else 2 for joint in joints}
    while placed := [n for n in needs if n not in known and len(neighbours[n] & known) >= needs[n]]:
        known.update(placed)
    return [name for name in needs if name not in known]


def _joint_entry(
    node: DraftJoint, axes: dict[str, complex], on_link: dict[str, list[DraftJoint]]
) -> dict[str, Any]:
    entry = {"id": node.name, "type": "revolute", "position": xy(node.at)}
    if node.name in axes:
        return entry | {"type": "prismatic", "axis": xy(axes[node.name]), "line_point": xy(node.at)}
    if GROUND in node.links:
        return entry | {"type": "ground"}
    pairs = [
        other for other in on_link[node.links[0]] if len(other.links) > 1 or other.name in axes
    ]
    aims = [other for other in pairs if other.at != pairs[0].at]
    if len(node.links) > 1 or not aims:
        return entry
    arm = node.at - pairs[0].at
    return entry | {
        "type": "tracker",
        "ref_joint1_id": pairs[0].name,
        "ref_joint2_id": aims[0].name,
        "distance": abs(arm),
        "angle": cmath.phase(arm / (aims[0].at - pairs[0].at)),
    }


def _link_entries(
    draft: LinkageDraft, on_link: dict[str, list[DraftJoint]], seconds: float
) -> list[dict[str, Any]]:
    """A driver has two joints only, so a crank with more is a driver and a plate on it."""
    drivers, plates = {}, {}
    for drive in draft.inputs:
        [crank] = set(drive.links) - {GROUND}
        pivot = draft.joints[drive.joint]
        tips = [node for node in on_link[crank] if node.at != pivot.at]
        if not tips:
            _refuse(f"the crank {crank}, which has no second point")
        tip = max(tips, key=lambda node: len(node.links) > 1)
        drivers[crank] = {
            "id": crank,
            "type": "driver",
            "joints": [pivot.name, tip.name],
            "motor_joint": pivot.name,
            "angular_velocity": drive.speed * seconds * (1 if crank == drive.links[1] else -1),
            "initial_angle": cmath.phase(tip.at - pivot.at),
        }
    for link, nodes in on_link.items():
        if link not in drivers or len(nodes) > 2:
            name = unused_name(f"{link}_plate", on_link) if link in drivers else link
            kind = "ground" if link == GROUND else "link"
            plates[name] = {"id": name, "type": kind, "joints": [node.name for node in nodes]}
    return [plates.pop(GROUND), *drivers.values(), *plates.values()]


def _graph(joints: list[dict[str, Any]], links: list[dict[str, Any]]) -> dict[str, Any]:
    """The same mechanism as a graph. A slider's line is a hyperedge with two more fixed nodes."""
    at = {joint["id"]: complex(*joint["position"]) for joint in joints}
    drivers = {link["joints"][1]: link for link in links if link["type"] == "driver"}
    nodes, edges, hyperedges = [], [], []
    distances: dict[str, float] = {}
    for joint in joints:
        name, slides = joint["id"], joint["type"] == "prismatic"
        role = "GROUND" if joint["type"] == "ground" else "DRIVER" if name in drivers else "DRIVEN"
        nodes.append(
            {"id": name, "role": role, "joint_type": "PRISMATIC" if slides else "REVOLUTE"}
        )
        if slides:
            line = [unused_name(f"{name}_{end}", at) for end in ("from", "to")]
            at |= {end: at[name] + step * complex(*joint["axis"]) for step, end in enumerate(line)}
            nodes += [{"id": end, "role": "GROUND", "joint_type": "REVOLUTE"} for end in line]
            hyperedges.append({"id": f"{name}_line", "nodes": [name, *line]})
    for link in links[1:]:
        members = link["joints"]
        bars = [(first, last) for k, last in enumerate(members) for first in members[: min(k, 2)]]
        for number, (first, last) in enumerate(bars):
            name = unused_name(link["id"] + f"_{number + 1}" * bool(number), distances)
            edges.append({"id": name, "source": first, "target": last})
            distances[name] = abs(at[last] - at[first])
    dimensions = {
        "node_positions": {name: xy(point) for name, point in at.items()},
        "driver_angles": {
            tip: {key: link[key] for key in ("angular_velocity", "initial_angle")}
            for tip, link in drivers.items()
        },
        "edge_distances": distances,
    }
    return {"nodes": nodes, "edges": edges, "hyperedges": hyperedges, "dimensions": dimensions}
