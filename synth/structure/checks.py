"""What the arguments of a Structure must satisfy.

Each check returns its argument in normal form.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, islice
from typing import Any

from synth._base.checks import whole
from synth._base.errors import InputError
from synth.structure.ids import ASSUR_GRAPHS, NEIGHBOURS, Parts
from synth.structure.joint import WEDGE_FAMILY, Joint, Pair
from synth.structure.pair_names import SPATIAL_FAMILIES, TAGGED
from synth.structure.pair_types import CLASS_OF, HINGE, MESH, PAIR_CLASS, SLIDER

MAX_LINKS = 1000
MAX_PAIRS = 20_000
MAX_PAIRS_WITH_HINGES = 3000  # the contour kernel then makes a node of every pair


def check_family(family: object) -> int:
    number = whole(family, "the family")
    if not 0 <= number <= 4:
        raise InputError(
            f"there is no family {number}: families run from 0 (spatial) to 4 (wedges)"
        )
    return number


def check_joints(joints: Iterable[Any], family: int) -> tuple[tuple[Joint, ...], int]:
    """The joints and the number of links."""
    checked = tuple(_joint(joint, family) for joint in islice(joints, MAX_PAIRS + 1))
    if not checked:
        raise InputError("a structure needs at least one pair")
    pairs = sum(len(joint.links) - 1 for joint in checked)
    if pairs > MAX_PAIRS:
        raise InputError(f"a structure may have {MAX_PAIRS} pairs at most")
    if len(checked) < pairs > MAX_PAIRS_WITH_HINGES:
        raise InputError(
            f"a structure with compound hinges may have {MAX_PAIRS_WITH_HINGES} pairs at most"
        )
    size = 1 + max(max(joint.links) for joint in checked)
    if size > MAX_LINKS:
        raise InputError(
            f"a structure may have {MAX_LINKS} links at most, numbered from 0; "
            f"found link {size - 1}"
        )
    _require_connected(checked, size)
    return checked, size


def _joint(given: Any, family: int) -> Joint:
    # Readers bring millions of plain hinges; these need none of the work below.
    if (
        type(given) is Joint
        and given.type == HINGE
        and family != WEDGE_FAMILY
        and type(given.links) is tuple
    ):
        a, b = given.links if len(given.links) == 2 else (0, 0)
        if type(a) is int and type(b) is int and a != b and a >= 0 and b >= 0:
            return given
    try:
        items = list(given)
        kind = items.pop() if items and isinstance(items[-1], str) else HINGE
        links = tuple(whole(link, "a link") for link in (items[0] if len(items) == 1 else items))
    except TypeError:
        raise InputError(
            f"{given!r} is no joint: give (a, b), (a, b, type) or Joint(links, type)"
        ) from None
    if len(links) < 2 or min(links) < 0:
        raise InputError(f"joint {given!r} must join two or more links, numbered from 0")
    if len(set(links)) < len(links):
        raise InputError(f"joint {given!r} pairs a link with itself")
    if kind not in CLASS_OF:
        raise InputError(
            f"joint {links} has the unknown type {kind!r}; the types are {', '.join(CLASS_OF)}"
        )
    if CLASS_OF[kind] <= family:
        raise InputError(
            f"joint {links} is of class {CLASS_OF[kind]}, and family {family} has no such pairs"
        )
    if family == WEDGE_FAMILY:
        kind = SLIDER
    if kind in TAGGED and family not in SPATIAL_FAMILIES:
        raise InputError(f"joint {links} is of type {kind}, a pair in space; give family=0")
    if len(links) > 2 and kind != HINGE:
        raise InputError(
            f"joint {links} is of type {kind}, but only a hinge can join more than two links"
        )
    return Joint(links, kind)


def _require_connected(joints: Sequence[Joint], size: int) -> None:
    near: list[list[int]] = [[] for _ in range(size)]
    for links, _ in joints:
        near[links[0]] += links
        for link in links[1:]:
            near[link].append(links[0])
    reached, waiting = {0}, [0]
    while waiting:
        fresh = set(near[waiting.pop()]) - reached
        reached |= fresh
        waiting += fresh
    if len(reached) < size:
        apart = min(set(range(size)) - reached)
        raise InputError(
            "the structure is disconnected: "
            f"no pairs lead from link 0 to link {apart} (links count from 0)"
        )


def check_frame(frame: object, size: int) -> int | None:
    if frame is None:
        return None
    link = whole(frame, "the frame")
    if not 0 <= link < size:
        raise InputError(f"the frame must be one of the links 0 to {size - 1}, not {link}")
    return link


def check_inputs(
    inputs: Iterable[Sequence[int]], joints: Sequence[Joint], frame: int | None
) -> tuple[Pair, ...]:
    checked: list[Pair] = []
    for given in inputs:
        try:
            a, b = (whole(link, "a link") for link in given)
        except (TypeError, ValueError):
            raise InputError(f"an input is a pair of links (a, b), not {given!r}") from None
        if frame is None:
            raise InputError("inputs need a frame")
        types = {kind for links, kind in joints if a != b and a in links and b in links} - {MESH}
        if not any(PAIR_CLASS[kind] == 5 or frame in (a, b) for kind in types):
            hint = "; a pair of more freedoms can be driven only on the frame" if types else ""
            raise InputError(f"input {a}-{b} is not a class-5 pair of the structure{hint}")
        if (a, b) in checked or (b, a) in checked:
            raise InputError(f"input {a}-{b} is given twice")
        checked.append((a, b))
    return tuple(checked)


def check_embedding(
    embedding: Iterable[Iterable[int]] | None, joints: Sequence[Joint], size: int, frame: int | None
) -> tuple[tuple[int, ...], ...] | None:
    if embedding is None:
        return None
    if frame is None:
        raise InputError("an embedding needs a frame")
    rotations = tuple(
        tuple(whole(joint, "a joint's index") for joint in rotation) for rotation in embedding
    )
    own: list[list[int]] = [[] for _ in range(size)]
    for index, joint in enumerate(joints):
        for link in joint.links:
            own[link].append(index)
    if [sorted(rotation) for rotation in rotations] != own:
        raise InputError(
            "an embedding lists, for each link in turn, "
            "the indices of all its joints in cyclic order"
        )
    neighbours = [pair for joint in joints for pair in combinations(sorted(joint.links), 2)]
    if len(set(neighbours)) < len(neighbours):
        raise InputError("two links of a scheme may share one pair at most")
    return rotations


def check_names(names: Iterable[object] | None, size: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    checked = tuple(map(str, names))
    if len(checked) != size or len(set(checked)) != size:
        raise InputError(f"the {size} links need {size} different names")
    return checked


def check_neighbour(kind: object, parts: Parts) -> str:
    """A kind that may be declared, if the marks allow it. Its definition is not tested here."""
    if kind not in NEIGHBOURS:
        raise InputError(f"only {' and '.join(NEIGHBOURS)} are declared; other kinds follow")
    if parts.family != 3 or any(joint.type != HINGE for joint in parts.joints):
        raise InputError(f"{kind} are planar and have hinges only")
    if parts.inputs or parts.embedding or (parts.frame is None) == (kind == ASSUR_GRAPHS):
        marks = "a frame and no other mark" if kind == ASSUR_GRAPHS else "no frame"
        raise InputError(f"{kind} have {marks}")
    return str(kind)
