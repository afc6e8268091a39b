"""Move: a linkage over its cycle, as a picture, as diagrams and as files."""

from contextlib import suppress

import numpy as np

from synth._base.errors import SynthError
from synth._base.notes import withheld
from synth.api.conversion import convert
from synth.api.planar.analysis import Motion, analyze, assemble
from synth.api.planar.cycles import cycle
from synth.drawing.linkages.scene import scene_of
from synth.model.linkage import GEAR, GUIDES, Linkage, LinkageJoint
from synth.planar.geometry import Geometry, placed
from synth.structure.pair_types import HINGE
from synth.web.journeys.call import Answer, Call, command, csv_text, download, written
from synth.web.journeys.documents import FILE, linkage_of, pairs, rounded

STEPS, DRAFT_STEPS = 181, 91
_DIAGRAMS = {
    "position": ("x", "y", "angle"),
    "velocity": ("vx", "vy", "omega"),
    "acceleration": ("ax", "ay", "alpha"),
    "force": ("fx", "fy"),
}


def _mode(call: Call) -> int | None:
    return int(call.number("mode", 1, 4096)) if call.has("mode") else None


def _can_be_redrawn(linkage: Linkage) -> bool:
    """Whether any pose may become the drawn one, with nothing but coordinates and axes changed.

    Much is measured from the drawn pose: profiles, springs, travels, and the angle of a link that
    has a single point.
    """
    offsets = [mass.link for mass in linkage.masses if mass.centre]
    offsets += [load.link for load in linkage.loads if load.at]
    return (
        all(joint.type in (HINGE, GEAR, *GUIDES) for joint in linkage.joints)
        and not linkage.springs
        and not any(load.scale for load in linkage.loads)
        and all(linkage.joint[one.joint].type == HINGE for one in linkage.inputs if one.range)
        and all(sum(joint.is_point_of(link) for joint in linkage.joints) > 1 for link in offsets)
    )


def _marks(geometry: Geometry) -> list[Answer]:
    """Each joint's link and place on it, and for a guide its link and direction."""
    marks = []
    for name, (link, point) in geometry.marks().items():
        joint = geometry.linkage.joint[name]
        marks.append({"name": name, "link": link, "at": [point.real, point.imag]})
        if joint.type in GUIDES:
            guide = geometry.number[joint.links[0]]
            marks[-1]["guide"] = [guide, np.angle(geometry.direction(joint, guide))]
    return marks


def _scene(motion: Motion, is_draft: bool) -> Answer:
    """Rigid pieces in their bodies' own axes, and the poses that place them."""
    geometry, drawn = motion._branch.geometry, motion._branch.assembly.poses[:, :3]
    inputs, poses = motion._poses_to_draw(STEPS)
    places = np.array([placed(poses, *mark) for mark in geometry.marks().values()])
    drawn_places = np.array([placed(drawn, *mark) for mark in geometry.marks().values()])
    row = np.abs(places - drawn_places[:, None]).sum(axis=0).round(9).argmin()
    is_closed = np.abs(places[:, 0] - places[:, -1]).max() < 1e-6 * geometry.size
    scene = scene_of(geometry, poses)
    held = scene.frames[row].copy()  # a spring is near enough in the nearest row
    held[: len(drawn), :3] = drawn
    found: Answer = {
        "pieces": [piece._asdict() | {"points": pairs(piece.points, 5)} for piece in scene.pieces],
        "marks": _marks(geometry),
        "inputs": rounded(inputs),
        "drawn": held,
        "drawnRow": row,
        "loops": bool(is_closed and motion.full_turn and not motion.limits),
        "turning": bool(geometry.turning[:1].any()),
    }
    if is_draft:
        return found
    frames = np.dstack([rounded(scene.frames[..., :2], 9), scene.frames[..., 2:].round(8)])
    return found | {"box": pairs(scene.bounds()), "poses": frames}


def _diagrams(motion: Motion, subject: str) -> list[Answer]:
    groups = {
        title: [f"{subject}.{part}" for part in parts if f"{subject}.{part}" in motion]
        for title, parts in _DIAGRAMS.items()
    }
    groups["drive"] = [name for name in motion if name.endswith(".drive")]
    diagrams = []
    for title, names in groups.items():
        if names:  # rounded together, so that the noise in a curve at rest becomes zero
            curves = rounded(np.array([motion[name] for name in names]), 6)
            diagrams.append({"title": title, "curves": list(zip(names, curves, strict=True))})
    return diagrams


def _most_telling(motion: Motion, points: list[LinkageJoint]) -> str:
    """The last tracer point that moves, or else the last joint that does."""
    spans = [sum(np.ptp(motion.get(f"{j.name}.{axis}", 0)) for axis in "xy") for j in points]
    moving = [j for j, span in zip(points, spans, strict=True) if span >= 1e-6 * max(spans)]
    return min(reversed(moving or points), key=lambda joint: len(joint.links) > 1).name


def moved(call: Call) -> Answer:
    """All that a drag redraws.

    While a joint is held, the linkage stands still and the view stays put. The page then asks for a
    draft, which has fewer rows, no box and no poses but the drawn one.
    """
    is_draft = call.get("draft", bool, False)
    steps = DRAFT_STEPS if is_draft else STEPS
    linkage, mode = linkage_of(call), _mode(call)
    motion = analyze(linkage, steps=steps if linkage.inputs else None, mode=mode)
    points = [joint for joint in linkage.joints if f"{joint.name}.x" in motion]
    subjects = [joint.name for joint in points]
    subjects += [link for link in linkage.links if f"{link}.angle" in motion]
    subject = call.get("subject", str, "")
    if subject not in subjects:
        subject = _most_telling(motion, points)
    return _scene(motion, is_draft) | {
        "along": rounded(motion["input"]),
        "diagrams": _diagrams(motion, subject),
        "subject": subject,
        "subjects": list(dict.fromkeys(subjects)),
        "drives": [{"joint": one.joint, "links": one.links} for one in motion.linkage.inputs],
        "redrawable": _can_be_redrawn(linkage),
        "command": command("analyze", FILE, steps=STEPS if linkage.inputs else None, mode=mode),
    }


def animated(call: Call) -> Answer:
    """The page on which a spatial linkage moves."""
    page = written("linkage.html", analyze(linkage_of(call)).animate)
    return {"page": page, "command": command("analyze", FILE, animate="linkage.html")}


def figures(call: Call) -> Answer:
    """What can wait for the end of a drag. A linkage may lack either part."""
    linkage = linkage_of(call)
    found: Answer = {"modes": 1, "cycle": None}
    with withheld():
        with suppress(SynthError):
            found["cycle"] = cycle(linkage, mode=_mode(call))
        with suppress(SynthError):
            found["modes"] = len(assemble(linkage)["mode"])
    return found


def exported(call: Call) -> Answer:
    linkage, mode = linkage_of(call), _mode(call)
    format = call.choice("format", ("toml", "svg", "dxf", "csv"))
    name = f"linkage.{format}"
    if format == "toml":
        return download(name, linkage.to_toml(), command("analyze", FILE, mode=mode))
    if format == "dxf":
        text = convert(linkage, format=format) or ""
        return download(name, text, command("convert", FILE, out=name))
    motion = analyze(linkage, mode=mode)
    if format == "svg":
        line = command("analyze", FILE, mode=mode, plot=name)
        return download(name, written(name, motion.plot), line)
    columns = [motion[column].tolist() for column in motion]
    rows = (dict(zip(motion, row, strict=True)) for row in zip(*columns, strict=True))
    line = command("analyze", FILE, mode=mode, format=format)
    return download(name, csv_text(rows, list(motion)), line)
