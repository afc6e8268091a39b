"""Tallies that judge the kernel's facts by a case's conditions."""

from collections.abc import Callable, Iterable, Sequence

from synth._ext.graph import Label
from synth._ext.tally import Finder, Need, Tally
from synth.generate.cases import Case
from synth.generate.selection import Conditions, satisfies
from synth.structure.classify import Profile
from synth.structure.fields import CONTAINS, FIELDS, FRAMED, field_of
from synth.structure.joint import pair_type
from synth.structure.model import part_named
from synth.structure.pair_types import HINGE, NAMED_PAIRS

_NEEDS = {
    "pairs": 0,
    "degrees": Need.DEGREES,
    "contours": Need.DEGREES | Need.CONTOURS,
    "planar": Need.PLANAR,
    "blocks": Need.BLOCKS,
    "class": Need.CLASS,
    "subtype": Need.SUBTYPE,
    "symmetry": Need.SYMMETRY,
    "variety": Need.VARIETY,
    "skeleton": Need.SKELETON,
    "parts": Need.PARTS,
}
# The fields that read no more of degrees and contours than their number and the greatest.
_COARSE = ("tau", "outputs", "alpha", "contour", "order", "code")


def needs_of(names: Iterable[str]) -> int:
    """What the kernel must find for these fields."""
    needs = 0
    for name in names:
        for fact in (field_of(name).fact or "").split():
            needs |= _NEEDS[fact]
    return needs


def _finder(case: Case, needs: int, parts: Sequence[str]) -> Finder | None:
    finder = None
    if needs >= Need.SUBTYPE:
        from synth._ext.invariants import Invariants

        finder = Invariants(needs, 6 - case.family, [part_named(id, case.family) for id in parts])
    if case.is_named:
        from synth._ext.naming import NameFinder

        return NameFinder(finder)
    return finder


def tally_for(
    case: Case,
    conditions: Conditions,
    fields: Iterable[str] = (),
    verdict: Callable[[Profile], object] = bool,
) -> Tally:
    """A tally that files what meets the conditions under `verdict`, which may read `fields`."""
    named = dict(conditions)
    sought = [name.removeprefix(CONTAINS) for name in named if name.startswith(CONTAINS)]
    applying = [name for name in fields if case.kind in FIELDS[name].kinds]
    needs = needs_of(name for name in [*applying, *named] if field_of(name).in_kernel(case.kind))
    if "assur" in named:
        needs |= Need.WIDE
    if case.dof < 2:
        needs &= ~Need.VARIETY  # no set of links is rigid, so the variety is 0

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
        wide: bool = False,
        subtype: int = 0,
        variety: int = 0,
        symmetry: int = 0,
        skeleton: str | None = None,
        parts: int = 0,
        letters: int = 0,
        idle: int = 0,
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
            assur_class=None if wide else assur_class or None,
            grounded=not floating if case.kind == "drives" else None,
            assur=not wide if case.kind == "drives" else None,
            subtype=subtype,
            variety=variety,
            symmetry=symmetry,
            skeleton=skeleton,
            _contained=frozenset(id for place, id in enumerate(sought) if parts >> place & 1),
            _names="".join(name for bit, name in enumerate(NAMED_PAIRS) if letters >> bit & 1),
            _idle=idle,
        )
        return verdict(profile) if satisfies(profile, conditions) else None

    tally = Tally(needs, judge, _finder(case, needs, sought))
    finer = [name for name in [*applying, *named] if name not in _COARSE]
    tally.coarse = not needs_of(finer) & (Need.DEGREES | Need.CONTOURS)
    return tally
