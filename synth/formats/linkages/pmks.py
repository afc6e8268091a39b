"""PMKS, the Planar Mechanism Kinematic Simulator: its table, its URL and its JSON file.

A row is ``link,link,…,TYPE,x,y[,angle][,flags]``. The first link carries a guide, a gear mesh
stands at its pitch point, and the last of the four flags marks the input.
"""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple
from urllib.parse import unquote

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth._base.notes import note, withheld
from synth.formats.linkages import pyslvs
from synth.formats.linkages.documents import DocumentValue, parse_json
from synth.formats.linkages.draft import (
    RPM,
    DraftJoint,
    LinkageDraft,
    safe_names,
    spelled,
)
from synth.formats.table import is_comment, number
from synth.model.linkage import GEAR, GROUND, GUIDES, is_number
from synth.structure.pair_types import HINGE

_CODES = pyslvs.CODES | {GEAR: "G"}
_TYPES = {code: kind for kind, code in _CODES.items()}
_GROUND = re.compile("0|gnd|grnd|grd|grond|gound|groud|ground.*", re.IGNORECASE)
_SETTING = re.compile(r"(?:^|[?&])(set|ts|mech)=", re.MULTILINE)
_FLAGS = re.compile("[tf]{1,4}|true|false", re.IGNORECASE)
_HEADING = re.compile(r"\b(type|kind|тип|вид|x|х)\b", re.IGNORECASE)
_MOST_CENTRES = 30  # hinges of a wheel among which its centre is sought


class PmksJoint(NamedTuple):
    links: list[str]
    type: str
    at: complex
    angle: float | None
    drives: bool


def is_url(text: str) -> bool:
    """Whether the text is a link to PMKS, or the part of one that holds the mechanism."""
    return any(match[1] == "mech" for match in _SETTING.finditer(text))


def looks_like(head: str) -> bool:
    """Whether most rows are joints, one of them is on the ground, and no row heads the columns."""
    rows = [words for _, words in _rows(head[:4000])][:12]
    joints = [joint for joint in map(_joint, rows) if joint]
    grounded = any(_GROUND.fullmatch(link) for joint in joints for link in joint.links)
    headed = any(
        len(words) > 3 and _HEADING.search(" ".join(words))
        for words in rows[:4]
        if not _joint(words)
    )
    return is_url(head) or (grounded and not headed and 2 * len(joints) > len(rows))


def _rows(text: str, line: int = 1) -> Iterator[tuple[int, list[str]]]:
    for at, row in enumerate(text.split("\n"), line):
        for part in () if is_comment(row) else row.split("|"):
            if re.search("[;\t]", part.strip("; \t")):  # a spreadsheet's, with decimal commas
                part = re.sub(r"(?<=\d),(?=\d)", ".", part)
            if words := re.findall(r'[^\s,;"]+', part):
                yield at, words


def _joint(words: Sequence[str]) -> PmksJoint | None:
    places = [at for at, word in enumerate(words) if at and word.upper() in _TYPES]
    if not places:
        return None
    rest = list(words[places[-1] + 1 :])
    flags = ""
    while rest and _FLAGS.fullmatch(rest[-1]):
        word = rest.pop().lower()
        flags = (word[0] if word in ("true", "false") else word) + flags
    values = [value for value in map(number, rest) if value is not None and is_number(value)]
    if len(values) != len(rest) or len(values) not in (2, 3):
        return None
    kind, angle = _TYPES[words[places[-1]].upper()], values[2] if len(values) > 2 else None
    return PmksJoint(list(words[: places[-1]]), kind, complex(*values[:2]), angle, flags[3:] == "t")


def _is_title(words: Sequence[str]) -> bool:
    numbers = [word for word in words if number(word) is not None]
    return len(numbers) < 2 and all(word.upper() not in _TYPES for word in words[1:])


def read_table(text: str, name: str) -> list[LinkageDraft]:
    """A table, a URL, or a saved file, which has the URL's parts on lines of their own."""
    draft, rpm, line = LinkageDraft(name), None, 1
    if is_url(text):
        parts = _SETTING.split(text)
        settings = dict(zip(parts[1::2], map(unquote, parts[2::2]), strict=True))
        speeds = [word[1:] for word in settings.get("set", "").split("|") if word[:1] == "s"]
        rpm = DocumentValue(speeds[0], name, "set").number() if speeds else None
        draft.note_unused(["the target shape"] * ("ts" in settings))
        line += text.count("\n", 0, text.index("mech="))
        text = re.sub(r"(?<![eE])\+|(?<!\d[eE])\+", " ", settings["mech"].partition("&")[0])
    joints = []
    for at, words in _rows(text, line):
        if joint := _joint(words):
            joints.append(joint)
        elif joints or not _is_title(words):
            raise InputError(
                f"{name}, line {at}: expected a PMKS joint, as in ground,crank,R,0,0 "
                f"with the type R, P, RP or G, found {excerpt(','.join(words), 60)}"
            )
    return [_filled(draft, joints, rpm)]


def read_json(text: str, name: str) -> list[LinkageDraft]:
    document = parse_json(text, name)
    entries, joints = list(document["Joints"]), []
    index = document["DrivingIndex"]
    driving = index.index(len(entries)) if index.given else None
    for at, entry in enumerate(entries):
        kind = _TYPES.get(entry["TypeOfJoint"].name("R").upper())
        if kind is None:
            entry["TypeOfJoint"].expected("R, P, RP or G")
        links = [link.name() for link in entry["Links"]]
        point = complex(entry["X"].number(), entry["Y"].number())
        angle = entry["Angle"].number(0) if kind in GUIDES else None
        joints.append(PmksJoint(links, kind, point, angle, at == driving))
    draft = LinkageDraft(name, document["Name"].name(""))
    draft.note_unused(["the target shape"] * bool(document["TargetShape"]))
    rpm = document["InputSpeed"].number() if document["InputSpeed"] else None
    return [_filled(draft, joints, rpm)]


def _filled(draft: LinkageDraft, joints: Sequence[PmksJoint], rpm: float | None) -> LinkageDraft:
    driven, grounded = [], []
    for at, (given, kind, point, angle, drives) in enumerate(joints):
        links = [GROUND if _GROUND.fullmatch(link) else link for link in given]
        if kind in GUIDES:
            if angle is None:
                draft.note(f"the guide P{at} has no angle, so it was taken to lie along x")
            joint = draft.add_guide(f"P{at}", links, point, kind, angle or 0.0)
        else:
            if kind == HINGE:
                links.sort(key=lambda link: link != GROUND)  # so that an input is the crank's angle
            joint = draft.add(DraftJoint(f"P{at}", links, point, kind))
        if joint and drives:
            driven.append(joint)
        if joint and kind != GEAR and GROUND in joint.links and len(links) > 1:
            grounded.append(joint)
    for joint in driven or grounded[: rpm is not None]:
        draft.drive(joint, speed=1.0 if rpm is None else rpm * (RPM if joint.type == HINGE else 1))
    on_link = draft.joints_by_link()
    for joint in draft.joints.values():
        if joint.type == GEAR:
            _find_centres(draft, joint, on_link)
    return draft


def _find_centres(
    draft: LinkageDraft, mesh: DraftJoint, on_link: dict[str, list[DraftJoint]]
) -> None:
    """The centres are a point of each wheel in line with the pitch point, best on one carrier."""
    if len(mesh.links) != 2:
        draft.fail(f"the gear mesh {mesh.name} needs two links")
    hinges = [
        [joint for joint in on_link[link][:_MOST_CENTRES] if joint.type == HINGE]
        for link in mesh.links
    ]

    def lack_carrier(ends: tuple[DraftJoint, ...]) -> bool:
        return not (set(ends[0].links) & set(ends[1].links)) - set(mesh.links)

    for first, second in sorted(product(*hinges), key=lack_carrier):
        if not (apart := second.at - first.at):
            continue
        share = (mesh.at - first.at) / apart
        if abs(share.imag) < 1e-3 and share.real not in (0, 1):
            scale = abs(apart) * (1 if 0 < share.real < 1 else -1)  # an internal wheel is negative
            mesh.teeth = round(scale * share.real, 12), round(scale * (1 - share.real), 12)
            mesh.centres = first.name, second.name
            return
    draft.cannot_move(
        f"the gear mesh {mesh.name} does not lie in line with a hinge of each of its wheels"
    )


def _written(draft: LinkageDraft) -> list[PmksJoint]:
    reserved = f"(?i:{_GROUND.pattern})"
    moving = [link for link in draft.joints_by_link() if link != GROUND]
    names = safe_names(moving, r"[^\w.-]", "pmks", reserved) | {GROUND: GROUND}
    driven = {drive.joint: drive.links for drive in draft.inputs}
    if len(draft.inputs) > 1 or any(GROUND not in links for links in driven.values()):
        note("PMKS itself drives one joint only, which must be on the ground")
    if len(driven) < len(draft.inputs):
        raise InputError("the format pmks cannot hold two inputs on one hinge; use mjcf or sdf")
    joints = []
    for joint in draft.joints.values():
        at = joint.at
        if joint.type == GEAR:
            first, second = (draft.joints[centre].at for centre in joint.centres)
            at = first + (second - first) * joint.teeth[0] / sum(joint.teeth)
        links = [names[link] for link in dict.fromkeys([*driven.get(joint.name, ()), *joint.links])]
        joints.append(PmksJoint(links, joint.type, at, joint.axis, joint.name in driven))
    _check_meshes(draft, joints)
    return joints


def _check_meshes(draft: LinkageDraft, joints: Sequence[PmksJoint]) -> None:
    """The file does not name the centres of wheels, so they must be those that a reader finds."""
    with withheld():
        again = _filled(LinkageDraft(draft.source), joints, None)
    for mesh, found in zip(draft.joints.values(), again.joints.values(), strict=True):
        centres = [again.joints[centre].at for centre in found.centres]
        if centres != [draft.joints[centre].at for centre in mesh.centres]:
            raise InputError(f"PMKS could not tell the centres of the mesh {mesh.name}; use toml")


def write_table(draft: LinkageDraft) -> str:
    lines = []
    for links, kind, at, angle, drives in _written(draft):
        numbers = map(spelled, (at.real, at.imag, angle or 0))
        lines.append(",".join([*links, _CODES[kind], *numbers, "tfft" if drives else "tfff"]))
    return "\n".join(lines) + "\n"


def write_json(draft: LinkageDraft) -> str:
    if len(draft.inputs) > 1:
        raise InputError("the format pmks-json holds one input only; use pmks, the table")
    joints = _written(draft)
    document = {
        "Joints": [
            {
                "X": at.real,
                "Y": at.imag,
                "Angle": angle,
                "TypeOfJoint": _CODES[kind],
                "Links": links,
            }
            for links, kind, at, angle, _ in joints
        ],
        "Name": draft.title,
    }
    driving = {}
    for drive in draft.inputs:
        turns = draft.joints[drive.joint].type == HINGE
        driving = {
            "DrivingIndex": list(draft.joints).index(drive.joint),
            "InputSpeed": drive.speed / (RPM if turns else 1),
        }
    return json.dumps(document | driving, indent=2, ensure_ascii=False) + "\n"
