"""Tallies that judge the kernel's facts by a case's conditions."""

from collections.abc import Callable, Iterable, Sequence

from synth._ext.graph import Label
from synth._ext.tally import Need, Tally
from synth.generate.cases import Case
from synth.generate.selection import Conditions, satisfies
from synth.structure.classify import Profile
from synth.structure.fields import FIELDS, FRAMED
from synth.structure.joint import pair_type
from synth.structure.pair_types import HINGE

_NEEDS = {
    "pairs": 0,
    "degrees": Need.DEGREES,
    "contours": Need.DEGREES | Need.CONTOURS,
    "planar": Need.PLANAR,
    "blocks": Need.BLOCKS,
    "class": Need.CLASS,
}


def needs_of(names: Iterable[str]) -> int:
    needs = 0
    for name in names:
        needs |= _NEEDS[FIELDS[name].fact or "pairs"]
    return needs


def tally_for(
    case: Case,
    conditions: Conditions,
    fields: Iterable[str] = (),
    verdict: Callable[[Profile], object] = bool,
) -> Tally:
    """A tally that files what meets the conditions under `verdict`, which may read `fields`."""

    def judge(
        *,
        degrees: tuple[int, ...],
        contours: tuple[int, ...],
        order: tuple[int, ...] | None,
        labels: Sequence[int],
        hinges: int,
        outputs: int,
        planar: bool,
        fractionated: bool,
        assur_class: int,
        floating: bool,
    ) -> object:
        types = {
            pair_type(label, case.family): count
            for label, count in enumerate(labels[: Label.ARM])
            if count
        }
        if hinges:
            types[HINGE] = types.get(HINGE, 0) + labels[Label.ARM] - hinges
        profile = Profile(
            kind=case.kind,
            family=case.family,
            size=case.size,
            _degrees=degrees,
            outputs=outputs if case.kind in FRAMED else None,
            _types=types,
            contours=contours,
            order=order,
            compound=labels[Label.ARM] - 2 * hinges,
            planar=planar,
            fractionated=fractionated,
            assur_class=assur_class or None,
            grounded=not floating if case.kind == "drives" else None,
        )
        return verdict(profile) if satisfies(profile, conditions) else None

    return Tally(needs_of([*fields, *dict(conditions)]), judge)
