"""From a draft to a structure: settle the names of the links, check the pairs, and mark the frame
and inputs.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from synth._base.checks import excerpt, nearest
from synth._base.errors import InputError
from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Name, Pair, Reading
from synth.formats.table import cell_fault
from synth.model.inputs import slot_remark
from synth.structure.joint import WEDGE_FAMILY, Joint
from synth.structure.link_names import link_names, listing, shown_name
from synth.structure.model import Structure
from synth.structure.pair_names import TAGGED
from synth.structure.pair_types import CLASS_OF, HINGE, MESH, SCREW, SLIDER
from synth.structure.rank import PLANAR_FAMILY

Numbered = tuple[int, tuple[int, ...], str]
"""A pair with its links by position."""
MAX_NAME = 200
_DASH = re.compile(r"\s*[-–—,:/]\s*")


@dataclass(frozen=True)
class Marks:
    """What the user says of every structure, over what the file says."""

    frame: Name | None = None
    inputs: Sequence[Name | Sequence[Name]] = ()
    family: int | None = None


def assemble(draft: Draft, reading: Reading, marks: Marks) -> Structure:
    """The structure of a draft, or an error with its line."""
    if draft.ready is not None:
        return _marked(draft.ready, draft, reading, marks)
    if not draft.pairs:
        reading.fail(draft.line, "this structure has no pairs")
    reading.check_size(draft.line, pairs=len(draft.pairs) // 2)
    if isinstance(draft.links, range):
        names = [str(at + (reading.number_from or 0)) for at in draft.links]
        pairs, repeats = cast(list[Numbered], draft.pairs), False
    else:
        names, pairs = _numbered(draft, reading)
        reading.check_size(draft.line, links=len(names))
        if repeats := len({frozenset(links) for _, links, _ in pairs}) < len(pairs):
            pairs = _without_mirrors(pairs)
    joints = [Joint(links, kind) for _, links, kind in pairs]
    family = next(value for value in (marks.family, draft.family, 3) if value is not None)
    if family == WEDGE_FAMILY and {HINGE, SLIDER} <= {joint.type for joint in joints}:
        reading.note(
            draft.line, "wedge", "family 4 has sliders only, so the hinges were read as sliders"
        )
    frame, inputs = _places(names, joints, draft, reading, marks)
    embedding = draft.embedding if marks.frame is None and not marks.inputs else None
    named = not TAGGED.isdisjoint([kind for _, _, kind in pairs])
    if family == PLANAR_FAMILY and named:
        for line in (line for line, _, kind in pairs if kind == SCREW):
            reading.fail(line, "a screw is no planar pair; for a spatial chain use --family 0")
    try:
        structure = (Structure.by_class if named else Structure)(
            joints, family=family, frame=frame, inputs=inputs, embedding=embedding, names=names
        )
    except InputError as error:
        # The model knows neither lines nor names, so look for the fault again.
        _check_pairs(pairs, names, family, reading)
        _check_connected(pairs, names, draft.line, reading)
        reading.fail(draft.line, str(error))
    if repeats:
        _note_repeats(structure, pairs, reading)
    return structure


def _marked(structure: Structure, draft: Draft, reading: Reading, marks: Marks) -> Structure:
    if marks == Marks():
        return structure
    names = link_names(structure)
    draft.frame = None if structure.frame is None else names[structure.frame]
    draft.inputs = [(names[a], names[b]) for a, b in structure.inputs]
    frame, inputs = _places(names, structure.joints, draft, reading, marks)
    embedding = structure.embedding if frame == structure.frame and not inputs else None
    family = structure.family if marks.family is None else marks.family
    try:
        return structure.replace(family=family, frame=frame, inputs=inputs, embedding=embedding)
    except InputError as error:
        reading.fail(draft.line, str(error))


def _numbered(draft: Draft, reading: Reading) -> tuple[list[str], list[Numbered]]:
    """The names in order, and the pairs by position in that order.

    Numbers are sorted; words stay as they come.
    """
    given = dict.fromkeys(link for _, links, _ in draft.pairs for link in links)
    listed = draft.links
    reading.check_size(draft.line, links=len(given) // 2)
    spelled = {
        link: link if type(link) is int else _spelling(link) for link in (*(listed or ()), *given)
    }
    if listed is not None:
        order = list(dict.fromkeys(spelled[link] for link in listed))
        if len(order) < len(listed):
            twice = Counter(spelled[link] for link in listed).most_common(1)[0][0]
            reading.fail(draft.line, f"two links are named {excerpt(twice)}")
        order = list(dict.fromkeys(spelled.values()))
    elif all(type(name) is int for name in spelled.values()):
        order = sorted(set(spelled.values()))
    else:
        _merge_lookalikes(spelled, draft.pairs, reading)
        order = list(dict.fromkeys(spelled.values()))
    names = [str(name) for name in order]
    if "" in names or max(map(len, names)) > MAX_NAME:
        odd = "" if "" in names else max(names, key=len)
        line = next(
            (line for line, links, _ in draft.pairs if any(spelled[link] == odd for link in links)),
            draft.line,
        )
        reading.fail(line, f"a link needs a name of 1 to {MAX_NAME} characters, not {excerpt(odd)}")
    for line, links, _ in draft.pairs if any(map(_is_missing, names)) else ():
        for link in filter(_is_missing, map(str, links)):
            reading.fail(line, f"a link of this pair {cell_fault(link)}")
    position = {name: at for at, name in enumerate(order)}
    index = {link: position[name] for link, name in spelled.items()}.__getitem__
    return names, [(line, tuple(map(index, links)), kind) for line, links, kind in draft.pairs]


def _is_missing(name: str) -> bool:
    """Whether a name is a spreadsheet's mark of an error. "Nan" may be a name."""
    return name.startswith(("#", "<")) and cell_fault(name) is not None


def _spelling(link: Name) -> Name:
    text = "".join(char if char.isprintable() else " " for char in str(link)).strip()
    value = words.whole(text)
    return text if value is None else value


def _merge_lookalikes(spelled: dict[Name, Name], pairs: Sequence[Pair], reading: Reading) -> None:
    """Read "Crank" and "crank" as one link.

    Short names such as a and A often differ on purpose, so they stay apart.
    """
    if reading.exact_names:
        return
    first: dict[str, str] = {}
    for link, name in spelled.items():
        if isinstance(name, int):
            continue
        earlier = first.setdefault(words.likeness(name), name)
        if earlier == name:
            continue
        line = next(line for line, links, _ in pairs if link in links)
        both = f"{excerpt(earlier)} and {excerpt(name)}"
        paired = any(
            {earlier, name} <= {spelled[other] for other in links} for _, links, _ in pairs
        )
        if not paired and (
            sum(map(str.isalpha, name)) > 2 or words.plain(name) != words.plain(earlier)
        ):
            spelled[link] = earlier
            reading.note(
                line, "merged", f"{both} were read as one link; if they are two, use --exact-names"
            )
        else:
            reading.note(
                line, "alike", f"{both} were read as two links; if they are one, spell them alike"
            )


def _check_pairs(
    pairs: Sequence[Numbered], names: Sequence[str], family: int, reading: Reading
) -> None:
    for line, links, kind in pairs:
        if len(set(links)) < len(links):
            twice = Counter(links).most_common(1)[0][0]
            reading.fail(line, f"link {shown_name(names[twice])} is paired with itself")
        if len(links) > 2 and kind != HINGE:
            reading.fail(
                line, f"only a hinge can join {len(links)} links; a pair of type {kind} joins two"
            )
        if CLASS_OF[kind] <= family:
            reading.fail(
                line,
                f"family {family} has no pairs of class {CLASS_OF[kind]}; "
                "for a spatial chain use --family 0",
            )


def _without_mirrors(pairs: list[Numbered]) -> list[Numbered]:
    """A list that has every pair from both its links means each once.

    Any other repeat is a second pair.
    """
    counts = Counter((links, kind) for _, links, kind in pairs)
    if all(
        len(set(links)) == len(links) == 2 and counts[links[::-1], kind] == count
        for (links, kind), count in counts.items()
    ):
        return [pair for pair in pairs if pair[1][0] < pair[1][1]]
    return pairs


def _note_repeats(structure: Structure, pairs: Sequence[Numbered], reading: Reading) -> None:
    """A group's link may well have several outer pairs, as long as they take no more freedoms than
    it has.
    """
    names, family = link_names(structure), structure.family
    seen: dict[frozenset[int], int] = {}
    taken: Counter[int] = Counter()
    for at, (line, links, kind) in enumerate(pairs):
        earlier = seen.setdefault(frozenset(links), at)
        taken[earlier] += CLASS_OF[kind] - family
        outer = (
            structure.kind == "groups" and structure.frame in links and taken[earlier] <= 6 - family
        )
        if earlier != at and not outer:
            also = f" (also on line {pairs[earlier][0]})" * (pairs[earlier][0] != line)
            both = " and ".join(shown_name(names[link]) for link in links[:2])
            reading.note(line, "twice", f"links {both} are paired twice{also}; both pairs count")


def _check_connected(
    pairs: Sequence[Numbered], names: Sequence[str], line: int, reading: Reading
) -> None:
    neighbours: list[list[int]] = [[] for _ in names]
    for _, links, _ in pairs:
        for link in links:
            neighbours[link] += links[:1] if link != links[0] else links
    queue = [pairs[0][1][0]]
    reached = set(queue)
    for link in queue:
        for other in neighbours[link]:
            if other not in reached:
                reached.add(other)
                queue.append(other)
    if len(reached) == len(names):
        return
    apart = [link for link in range(len(names)) if link not in reached]
    if 2 * len(reached) < len(names):
        apart, queue = sorted(reached), apart
    line = next((line for line, links, _ in pairs if links[0] in set(apart[:50])), line)
    shown = listing([names[link] for link in apart])
    reading.fail(
        line,
        f"the chain is disconnected: no pair joins link{'s' * (len(apart) > 1)} {shown} "
        f"to the part with link {shown_name(names[queue[0]])}",
    )


def _places(
    names: Sequence[str], joints: Sequence[Joint], draft: Draft, reading: Reading, marks: Marks
) -> tuple[int | None, list[tuple[int, int]]]:
    """The frame and inputs, by position."""
    wanted_frame = draft.frame if marks.frame is None else marks.frame
    wanted_inputs = (
        _without_joint_names(marks.inputs, draft, reading) if marks.inputs else draft.inputs
    )
    if wanted_frame is None:
        if wanted_inputs:
            reading.fail(
                draft.line, f"inputs need a frame; name it with --frame, one of {listing(names)}"
            )
        return None, []
    if (
        isinstance(draft.links, range)
        and reading.number_from is None
        and marks.frame is not None
        and str(marks.frame) != "0"
    ):
        reading.note(
            draft.line, "from", "the links have no names, so they count from 0; see --number-from"
        )
    frame = _find(wanted_frame, names)
    if frame is None:
        reading.fail(draft.line, _no_link(wanted_frame, names, "the frame"))
    inputs = [_input(wanted, names, frame, draft.line, reading) for wanted in wanted_inputs]
    for at, (a, b) in enumerate(inputs):
        shown = excerpt(f"{names[a]}-{names[b]}")
        kinds = {joint.type for joint in joints if a != b and a in joint.links and b in joint.links}
        if not kinds:
            reading.fail(draft.line, f"input {shown} is no pair of the structure")
        # One freedom of a wider pair may be driven, but only on the frame.
        if not kinds & {HINGE, SLIDER, SCREW} and (frame not in (a, b) or MESH in kinds):
            reading.fail(
                draft.line,
                f"input {shown} is of type {min(kinds)}; "
                "an input is a hinge, a slider, a screw, or a pair on the frame that is no mesh",
            )
        if (a, b) in inputs[:at] or (b, a) in inputs[:at]:
            reading.fail(draft.line, f"input {shown} is given twice")
    return frame, inputs


def _find(wanted: Name, names: Sequence[str]) -> int | None:
    text = str(_spelling(wanted))
    if text in names:
        return names.index(text)
    alike = [at for at, name in enumerate(names) if words.likeness(name) == words.likeness(text)]
    return alike[0] if len(alike) == 1 else None


def _no_link(wanted: Name, names: Sequence[str], role: str) -> str:
    close = nearest(wanted, names)
    hint = (
        f"did you mean {excerpt(close)}?"
        if close and not close.isdigit()
        else f"the links are {listing(names)}"
    )
    return f"there is no link {excerpt(wanted)} for {role}; {hint}"


def _without_joint_names(
    inputs: Sequence[Name | Sequence[Name]], draft: Draft, reading: Reading
) -> list[Name | Sequence[Name]]:
    """The inputs, with two links in place of each joint's name."""
    found: list[Name | Sequence[Name]] = []
    for wanted in inputs:
        words = [word.strip() for word in wanted.split(",")] if isinstance(wanted, str) else []
        if words and all(word in draft.joints for word in words):
            found += [draft.joints[word] for word in words if draft.joints[word]]
            for slot in (word for word in words if not draft.joints[word]):
                reading.note(draft.line, f"slot {slot}", slot_remark(slot))
        else:
            found.append(wanted)
    return found


def _input(
    wanted: Name | Sequence[Name], names: Sequence[str], frame: int, line: int, reading: Reading
) -> tuple[int, int]:
    """Two links, given as a pair or as ``A-B``, where the names may hold dashes too; one link pairs
    with the frame.
    """
    if isinstance(wanted, str | int):
        text = str(wanted)
        cuts = [
            (text[: dash.start()], text[dash.end() :])
            for dash in _DASH.finditer(text[: 2 * MAX_NAME])
        ]
        alone = _find(text, names)
    else:
        text, cuts, alone = "-".join(map(str, wanted)), [(str(wanted[0]), str(wanted[1]))], None
    found = [
        (a, b)
        for a, b in ((_find(a, names), _find(b, names)) for a, b in cuts)
        if a is not None and b is not None
    ]
    if len(found) > 1:
        reading.fail(
            line,
            f"input {excerpt(text)} can be split into two links in several ways; write it as A,B",
        )
    if found:
        return found[0]
    if alone is not None:
        return frame, alone
    missing = next(end for end in (cuts[0] if cuts else [text]) if _find(end, names) is None)
    reading.fail(line, _no_link(missing, names, f"input {excerpt(text)}"))
