"""How the inputs of a linkage are named, in arguments and in columns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.model.linkage import GROUND, JOINT_TYPES, Input, Linkage, LinkageJoint

InputNames: TypeAlias = str | Sequence[str | Sequence[str]]
_DASHES = "-–—−"


def can_drive(joint: LinkageJoint) -> bool:
    return joint.type in JOINT_TYPES and JOINT_TYPES[joint.type].can_drive and len(joint.links) > 1


def slot_remark(joint: str) -> str:
    """Why a structure lacks an input that its linkage has."""
    return (
        f"the input {joint} is a slot, and the inputs of a structure are hinges and sliders; "
        "so the structure is taken without it"
    )


def input_labels(linkage: Linkage) -> list[str]:
    """What the columns call each input: its joint, and its driven link if the joint has several."""
    on_joint = Counter(drive.joint for drive in linkage.inputs)
    labels = [
        drive.joint if on_joint[drive.joint] == 1 else f"{drive.joint}.{drive.links[1]}"
        for drive in linkage.inputs
    ]
    return [
        label if labels.count(label) == 1 else f"{drive.joint}.{'-'.join(drive.links)}"
        for label, drive in zip(labels, linkage.inputs, strict=True)
    ]


def closes_a_ring(inputs: Iterable[Input], new: Input) -> bool:
    """Whether other inputs on the same joint already fix the two links of a new one."""
    others = [set(drive.links) for drive in inputs if drive.joint == new.joint]
    tied = {new.links[0]}
    for _ in others:
        tied.update(*(links for links in others if links & tied))
    return new.links[1] in tied


def named_inputs(linkage: Linkage, names: InputNames) -> tuple[Input, ...]:
    """The inputs that a user names, each by its joint, its two links, or a link on the ground.

    An input that the linkage has already keeps its speed and range.
    """
    inputs: list[Input] = []
    for name in [names] if isinstance(names, str) else names:
        is_pair = isinstance(name, Sequence) and not isinstance(name, str)
        text = "-".join(map(str, name)) if is_pair else str(name).strip()
        for drive in _inputs_of(linkage, text):
            if not closes_a_ring(inputs, drive):
                inputs.append(drive)
    return tuple(inputs)


def _inputs_of(linkage: Linkage, text: str) -> list[Input]:
    choices = {joint.name: joint for joint in linkage.joints if can_drive(joint)}
    if text in choices:
        own = [drive for drive in linkage.inputs if drive.joint == text]
        return own or [Input(text, choices[text].links[:2])]
    words = [word.strip() for word in text.split(",")]
    are_joints = all(word in choices for word in words)
    links = {link.casefold(): link for link in linkage.links} | {n: n for n in linkage.links}
    cuts = [
        (text[:at], text[at + 1 :])
        for at, sign in enumerate(text[:200])
        if sign in _DASHES or (sign == "," and not are_joints)
    ]
    apart = None
    for cut in [*cuts, (GROUND, text)]:
        ends = {links.get(end) or links.get(end.casefold()) for end in map(str.strip, cut)}
        if None in ends or len(ends) < 2:
            continue
        for joint in choices.values():
            if ends <= set(joint.links):
                own = [d for d in linkage.inputs if d.joint == joint.name and set(d.links) == ends]
                return own or [Input(joint.name, tuple(n for n in joint.links if n in ends))]
        apart = cut
    if len(words) > 1:
        return [drive for word in words for drive in _inputs_of(linkage, word)]
    pairs = ["-".join(joint.links[:2]) for joint in choices.values()]
    hint = did_you_mean(text, [*choices, *pairs], listing="choose from")
    if apart:
        raise InputError(f"input: no hinge, slider or slot joins {' and '.join(apart)}{hint}")
    raise InputError(f"input: there is no hinge or slider {excerpt(text)} between two links{hint}")
