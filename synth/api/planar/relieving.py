"""`relieve`."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt, whole
from synth._base.errors import InputError
from synth._base.notes import note
from synth._base.progress import Cancel, Progress
from synth.api.planar.source import LinkageSource, resolve
from synth.generate.named_pairs import read_letters
from synth.model.linkage import Linkage
from synth.planar.mode_choice import branch_for
from synth.spatial.relief import Relief, RelievedPair, pairs_of
from synth.structure.joint import WEDGE_FAMILY
from synth.structure.pair_types import NAMED_PAIRS

LIMIT = 10_000
MOST_PAIRS = 100


@public_call
def relieve(
    linkage: LinkageSource,
    *,
    pairs: str | Iterable[str] | None = None,
    keep: str | Iterable[str] = (),
    idle: bool = True,
    limit: int = LIMIT,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[dict[str, Any]]:
    """List the choices of pairs that make a planar linkage self-aligning.

    Such a choice leaves no redundant constraint in space, so that errors of manufacture strain no
    link. It keeps the linkage's motion, and adds none but the idle spin of single links.

    Args:
        linkage: A linkage, its file or its tables, or the id of a mechanism.
        pairs: The pairs that may be used, such as "R,P,C,U,S"; all by default.
        keep: The joints that must stay as they are, such as "A,D".
        idle: Whether to list the choices in which a link can spin.
        limit: Stop the search after so many choices.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.

    Returns:
        A record for each choice, the plainest first. `pairs` has a letter for each joint, round
        the loops from the input, and `joints` the same by name. `idle` counts the `idle_links`.
        `keeps_inputs` says that the driven joints are unchanged. `redundant` is 0, unless the
        linkage has redundant constraints in its own plane.

    Raises:
        InputError: The linkage is not planar, or a pair or joint is unknown.
        WorkError: The linkage cannot move.

    Example:
        >>> found = relieve("examples/four-bar-loaded.toml", pairs="R,U,S", keep="A,D")
        >>> [(choice["pairs"], choice["idle"]) for choice in found]
        [('RUSR', 0), ('RSUR', 0), ('RSSR', 1)]

    References:
        L. N. Reshetov, Self-Aligning Mechanisms, Mir (1982).
    """
    limit = whole(limit, "limit", 0)
    planar = resolve(linkage, planar_only="relieve").linkage
    if planar.is_coaxial or not planar.inputs:
        raise InputError("relieve takes a linkage that moves in a plane")
    branch = branch_for(planar, None)
    found = pairs_of(branch)
    if len(found) > MOST_PAIRS:
        raise InputError(f"relieve takes a linkage of {MOST_PAIRS} pairs at most")
    relief, names = Relief(found), branch.geometry.names
    drawn = [next(iter(pair.twists)) for pair in found]
    in_plane = len(planar.inputs) - planar.structure.dof
    if planar.structure.family == WEDGE_FAMILY:  # its formula leaves out each loop's turning
        in_plane += relief.needed // 3
    in_plane = max(in_plane, 0)
    _note_redundancy(relief.redundant(drawn), in_plane)
    allowed = _allowed(planar, found, pairs, keep)
    choices = (one for one in relief.choices(allowed) if idle or not one[1])
    listed = list(islice(choices, limit + 1)) if all(allowed) else []
    if len(listed) > limit:
        note(f"there are more than {limit} choices; narrow them with --pairs, --keep or --no-idle")
    elif not listed:
        note("no choice of these pairs is self-aligning; allow more pairs, or keep fewer joints")
    inputs = {drive.joint for drive in planar.inputs}
    driven = [at for at, pair in enumerate(found) if pair.name.partition(".")[0] in inputs]
    records = [
        {
            "pairs": "".join(letters),
            "joints": {pair.name: letter for pair, letter in zip(found, letters, strict=True)},
            "redundant": in_plane,
            "idle": len(spinning),
            "idle_links": [names[link] for link in spinning],
            "keeps_inputs": all(letters[at] == drawn[at] for at in driven),
        }
        for letters, spinning in listed[:limit]
    ]
    return sorted(records, key=lambda record: _intricacy(record, found, drawn))


def _note_redundancy(out_of_plane: int, in_plane: int) -> None:
    total = out_of_plane + in_plane
    text = f"as drawn, it has {total} redundant constraint{'s' * (total != 1)} in space"
    if in_plane:
        text += f"; {in_plane} of them in its own plane, which these choices leave"
    note(text)


def _allowed(
    linkage: Linkage, found: Sequence[RelievedPair], pairs: Any, keep: str | Iterable[str]
) -> list[list[str]]:
    letters = "".join(NAMED_PAIRS) if pairs is None else read_letters("--pairs", pairs)
    words = keep if isinstance(keep, str) else ",".join(map(str, keep))
    kept = {word.strip() for word in words.split(",")} - {""}
    known = [*linkage.joint, *(pair.name for pair in found)]
    for name in sorted(kept.difference(known)):
        hint = did_you_mean(name, list(dict.fromkeys(known)), listing="the joints are")
        raise InputError(f"--keep: there is no joint {excerpt(name)}{hint}")
    return [
        list(pair.twists)[:1]
        if kept & {pair.name, pair.name.partition(".")[0]}
        else [letter for letter in pair.twists if letter in letters]
        for pair in found
    ]


def _intricacy(
    record: dict[str, Any], found: Sequence[RelievedPair], drawn: Sequence[str]
) -> tuple[int, ...]:
    """A designer keeps the drive and the bearings on the frame, and avoids point contacts."""
    pairs = zip(found, record["pairs"], drawn, strict=True)
    changed = [(pair, letter) for pair, letter, old in pairs if letter != old]
    return (
        not record["keeps_inputs"],
        sum(NAMED_PAIRS[letter].pair_class < 3 for _, letter in changed),
        sum(0 in pair.links for pair, _ in changed),
        record["idle"],
        len(changed),
    )
