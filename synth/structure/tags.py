"""Tags: names on links and pairs that count in a structure's identity, and so extend its id.

Tags come in layers, each with a letter; roles are the layer "r", and named pairs "p". The text of
an id's extension is defined in docs/ids.md, and never changes. A new layer needs a letter in
`LAYERS`.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, groupby
from typing import Any, NamedTuple

from synth._base.checks import excerpt, shown_value, whole
from synth._base.errors import InputError
from synth.structure.joint import Joint
from synth.structure.pair_types import PAIR_TYPES

PAIR_NAMES, ROLES = LAYERS = "p", "r"
MAX_BEARERS = 500  # of all tags together
LONGEST_NAME = 40
EXTENSION = r"(?:--[a-z](?:-[a-z0-9]+)+)*"

_PLAIN_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z][a-z0-9]*)*")
_PLACE = re.compile(r"[0-9]{1,4}(t[0-9]{1,5}){0,2}")

# A link (a,), a pair (a, b) with a < b, or (a, b, k) for the further pairs k = 1, 2… of two links.
Place = tuple[int, ...]


class Tag(NamedTuple):
    """A name, and the links or pairs that bear it, sorted."""

    layer: str
    name: str
    places: tuple[Place, ...]


def pair_places(joints: Sequence[Joint]) -> dict[Place, str]:
    """The place and type of each pair. Any two links on a compound hinge make a pair.

    Pairs of the same two links are counted in the order of their labels, which no numbering of
    the links can change.
    """
    return {place: joints[at].type for place, at in _placed(joints)}


def joint_places(joints: Sequence[Joint]) -> list[Place]:
    """The place of each joint; for a compound hinge, that of one of its pairs."""
    places = {at: place for place, at in _placed(joints)}
    return [places[at] for at in range(len(joints))]


def _placed(joints: Sequence[Joint]) -> Iterable[tuple[Place, int]]:
    pairs = [
        (pair, PAIR_TYPES[kind].label, at)
        for at, (links, kind) in enumerate(joints)
        for pair in combinations(sorted(links), 2)
    ]
    earlier: Counter[Place] = Counter()
    for pair, _, at in sorted(pairs):
        yield (*pair, earlier[pair]) if earlier[pair] else pair, at
        earlier[pair] += 1


def moved(place: Place, number: Sequence[int]) -> Place:
    """The same place after the links are renumbered."""
    return (*sorted(number[link] for link in place[:2]), *place[2:])


def role_name(name: object) -> str:
    """A role's name as ids keep it: in lower case, with `_` between its words."""
    if not isinstance(name, str):
        raise InputError(f"a role's name is text, not {shown_value(name)}")
    words = re.split(r"[\s_-]+", unicodedata.normalize("NFC", name.lower()))
    normal = "_".join(filter(None, words))
    if not (0 < len(normal) <= LONGEST_NAME and normal.isprintable()):
        raise InputError(
            f"a role's name has 1 to {LONGEST_NAME} printable characters; {excerpt(name)} has not"
        )
    return normal


def role_tags(roles: Mapping[str, Any]) -> list[Tag]:
    """The tags of roles that are given as in the constructor of a Structure."""
    if not isinstance(roles, Mapping):
        raise InputError('roles are a mapping, as in {"crank": 1, "spring": [(0, 2)]}')
    return [
        Tag(ROLES, role_name(name), tuple(_places(bearers, name)))
        for name, bearers in roles.items()
    ]


def roles_of(tags: Iterable[Tag]) -> dict[str, tuple[Any, ...]]:
    """What `role_tags` reads back: each role's links as numbers, or its pairs as tuples."""
    return {
        name: tuple(place if len(place) > 1 else place[0] for place in places)
        for layer, name, places in tags
        if layer == ROLES
    }


def roles_in_words(roles: Mapping[str, Sequence[Any]], names: Sequence[str] | None = None) -> str:
    """Roles on one line, as in "crank: 1; spring: 0-2"."""

    def written(bearer: Any) -> str:
        links = [bearer] if isinstance(bearer, int) else bearer[:2]
        return "-".join(names[link] if names else str(link) for link in links)

    return "; ".join(f"{name}: {', '.join(map(written, own))}" for name, own in roles.items())


def _places(bearers: Any, name: str) -> Iterable[Place]:
    for bearer in bearers if isinstance(bearers, Iterable) else [bearers]:
        numbers = bearer if isinstance(bearer, Iterable) else [bearer]
        place = [whole(number, f"a link of the role {name!r}") for number in numbers]
        yield (*sorted(place[:2]), *place[2:])


def check_tags(tags: Iterable[Tag], joints: Sequence[Joint], size: int) -> tuple[Tag, ...]:
    """The tags in normal form: sorted, and without those that nothing bears."""
    checked = sorted(tag._replace(places=tuple(sorted(tag.places))) for tag in tags if tag.places)
    if sum(len(tag.places) for tag in checked) > MAX_BEARERS:
        raise InputError(f"roles can go to {MAX_BEARERS} links and pairs at most")
    pairs = pair_places(joints) if on_pairs(checked) else {}
    named = Counter(tag[:2] for tag in checked)
    for layer, name, places in checked:
        if named[layer, name] > 1:
            raise InputError(f"the role {name!r} is named twice")
        if len(set(places)) < len(places) or len({len(place) > 1 for place in places}) > 1:
            raise InputError(f"the role {name!r} must go to different links, or different pairs")
        for place in places:
            if not (place in pairs or (len(place) == 1 and 0 <= place[0] < size)):
                what = "pair" if len(place) > 1 else "link"
                written = "-".join(map(str, place))
                raise InputError(f"there is no {what} {written} for the role {name!r}")
    return tuple(checked)


def on_pairs(tags: Iterable[Tag]) -> bool:
    return any(len(place) != 1 for tag in tags for place in tag.places)


def spell(tags: Sequence[Tag]) -> str:
    """The extension of an id, for tags that are canonical already."""
    words = []
    for layer, own in groupby(tags, lambda tag: tag.layer):
        words.append(f"--{layer}")
        for _, name, places in own:
            plain = _PLAIN_NAME.fullmatch(name)
            words.append("-" + (name.replace("_", "-") if plain else "0x" + name.encode().hex()))
            words += ["-" + "t".join(map(str, place)) for place in places]
    return "".join(words)


def read(extension: str) -> tuple[Tag, ...]:
    """The tags that an extension spells. Raises ValueError for some texts that are none."""
    tags = []
    for section in extension.split("--")[1:]:
        layer, *words = section.split("-")
        if layer not in LAYERS:
            raise ValueError(f"this release knows no extension --{layer}")
        runs = [list(run) for _, run in groupby(words, lambda word: bool(_PLACE.fullmatch(word)))]
        if len(runs) % 2 or _PLACE.fullmatch(words[0]):
            raise ValueError("each name in its extension must be followed by links or pairs")
        for spelled, places in zip(runs[::2], runs[1::2], strict=True):
            name = "_".join(spelled)
            if name.startswith("0x"):
                name = bytes.fromhex(name[2:]).decode()
            numbers = tuple(tuple(map(int, place.split("t"))) for place in places)
            tags.append(Tag(layer, role_name(name), numbers))
    return tuple(tags)
