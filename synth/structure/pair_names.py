"""The names of a spatial structure's pairs.

A structure keeps the class of each pair, and tells hinges from sliders. Every other name is a tag
of the layer "p", so that its id is the plain id with an extension.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from synth._base.errors import InputError
from synth.structure.joint import Joint
from synth.structure.pair_types import NAMED_PAIRS, PAIR_TYPES, SCREW
from synth.structure.tags import MAX_BEARERS, PAIR_NAMES, Place, Tag, joint_places

GENERAL_SPACE, SCHOENFLIES = SPACES = 0, 2  # the families in which named pairs have a rank
SPATIAL_FAMILIES = (0, 1, 2)
TAGGED = frozenset(NAMED_PAIRS.keys() - PAIR_TYPES.keys())


def letters_in(family: int) -> str:
    """The pairs that a family's space holds. In Schoenflies motion, a pair turns about one axis."""
    return "".join(
        letter
        for letter, pair in NAMED_PAIRS.items()
        if family != SCHOENFLIES or len(pair.turns) < 2
    )


def in_order(letters: Iterable[str]) -> str:
    """The different letters among these, in the order of the table."""
    return "".join(filter(set(letters).__contains__, NAMED_PAIRS))


def by_class(joints: Iterable[Joint]) -> tuple[Joint, ...]:
    """The joints with their pair types in place of their names."""
    return tuple(
        Joint(joint.links, NAMED_PAIRS[joint.type].type) if joint.type in TAGGED else joint
        for joint in joints
    )


def split(joints: Sequence[Joint]) -> tuple[tuple[Joint, ...], list[Tag]]:
    """The joints by class, and the tags that name them."""
    named = [at for at, joint in enumerate(joints) if joint.type in TAGGED]
    if not named:
        return tuple(joints), []
    if len(named) > MAX_BEARERS:
        raise InputError(f"{MAX_BEARERS} pairs at most can be named other than R and P")
    plain, bearers = by_class(joints), defaultdict[str, list[Place]](list)
    places = joint_places(plain)
    for at in named:
        bearers[joints[at].type].append(places[at])
    return plain, [Tag(PAIR_NAMES, letter.lower(), tuple(own)) for letter, own in bearers.items()]


def joined(joints: Sequence[Joint], tags: Iterable[Tag]) -> tuple[Joint, ...]:
    """The reverse of `split`. A tag that names no pair is left out."""
    names = {
        place: tag.name.upper() for tag in tags if tag.layer == PAIR_NAMES for place in tag.places
    }
    if not names:
        return tuple(joints)
    return tuple(
        Joint(links, names.get(place, kind) if len(links) == 2 else kind)
        for (links, kind), place in zip(joints, joint_places(joints), strict=True)
    )


def shape(letter: str, family: int) -> int:
    """A pair's freedoms as the kernels take them; 0 if it has no name that the family can hold."""
    from synth._ext.motions import Shape

    if letter not in NAMED_PAIRS or letter not in letters_in(family):
        return 0
    pair = NAMED_PAIRS[letter]
    bits = [Shape.TURNS << "xyz".index(axis) for axis in pair.turns]
    bits += [Shape.SLIDES << "xyz".index(axis) for axis in pair.slides]
    return sum(bits) + Shape.ADVANCES * (letter == SCREW)


def shapes(joints: Iterable[Joint], family: int) -> list[int]:
    """The shape of each edge of the kernels' graph, in which a compound hinge has several."""
    known = {letter: shape(letter, family) for letter in NAMED_PAIRS}
    return [known.get(kind, 0) for links, kind in joints for _ in links[len(links) == 2 :]]
