"""What lies between a source and the sink for each kind."""

from typing import Literal

from synth._ext.frames import Frames
from synth._ext.sink import IdWriter, Sink
from synth._ext.stage import Stage
from synth._ext.tally import Need
from synth.generate.cases import Case
from synth.structure.fields import FRAMED
from synth.structure.pair_names import TAGGED, shape
from synth.structure.pair_types import NAMED_PAIRS, PAIR_TYPES

# The facts that do not depend on which pairs are sliders, and that counting stages can supply.
_OF_THE_GRAPH = Need.DEGREES | Need.CONTOURS | Need.PLANAR | Need.BLOCKS


def has_sliders(case: Case) -> bool:
    """Whether a planar structure's hinges are turned into sliders."""
    sliding = case.allowed("sliders") != frozenset([0])
    return sliding and case.kind != "gear-trains" and not case.is_named


def marks_pairs(case: Case) -> bool:
    """Whether more than a frame tells the structures from those of the source."""
    return case.kind in ("drives", "schemes") or has_sliders(case) or case.is_named


def stages(case: Case, sink: Stage, *, framed: bool, needs: int) -> Stage:
    """The first stage, built from the sink backwards.

    `framed` says that the source marks the frame, and `needs` are those of the tally.
    """
    if case.is_named:
        stage = _names(case, sink)
        return Frames(stage) if case.kind in FRAMED and not framed else stage
    stage = sink
    classify = bool(needs & Need.CLASS) and case.family == 3
    if case.kind == "schemes":
        from synth._ext.schemes import SchemeStage

        stage = SchemeStage(stage, isinstance(sink, IdWriter))
    elif case.kind == "drives":
        from synth._ext.marking import InputStage

        anywhere, wide = (
            case.allowed("grounded") != frozenset([True]),
            case.allowed("assur") is not None,
        )
        stage = InputStage(stage, 6 - case.family, anywhere, classify, wide)
    # Which sliders a group may have depends on its base.
    # Those of a chain are found once for all its frames.
    if case.kind == "groups":
        stage = _sliders(case, stage)
        if classify:
            from synth._ext.marking import GroupClassStage

            stage = GroupClassStage(stage)
    if case.kind in FRAMED and not framed:
        stage = _frames(case, stage, sink)
    return stage if case.kind == "groups" else _sliders(case, stage)


def _names(case: Case, sink: Stage) -> Stage:
    from synth._ext.naming import NameStage

    choices = [
        (
            PAIR_TYPES[NAMED_PAIRS[letter].type].label,
            shape(letter, case.family),
            list(NAMED_PAIRS).index(letter),
            letter.lower().encode() * (letter in TAGGED),
        )
        for letter in sorted(set().union(*case.allowed("pair_set") or ()))
    ]
    inputs: Literal["none", "frame", "any"] = "none"
    if case.kind == "drives":
        inputs = "frame" if case.allowed("grounded") == frozenset([True]) else "any"
    return NameStage(sink, 6 - case.family, choices, inputs, isinstance(sink, IdWriter))


def _frames(case: Case, following: Stage, sink: Stage) -> Stage:
    """A count takes all the frames of a chain at once, where no other stage is in the way."""
    if isinstance(sink, Sink) and sink.only_counts(_OF_THE_GRAPH):
        if following is sink:
            from synth._ext.frame_tally import FrameTally

            return FrameTally(sink)
        if case.kind == "schemes":
            from synth._ext.schemes import SchemeTally

            return SchemeTally(sink, Frames(following))
    return Frames(following)


def _sliders(case: Case, following: Stage) -> Stage:
    if not has_sliders(case):
        return following
    from synth._ext.marking import SliderStage
    from synth._ext.sliders import ChainSliders

    counts = case.allowed("sliders")
    general = SliderStage(following, counts)
    # The quicker stage needs a closed, movable chain of simple hinges.
    closed = sum(case.pairs) >= case.size
    if not closed or case.dof == 0 or case.compound or sum(case.pairs) > case.pairs[0]:
        return general
    return ChainSliders(following, general, counts, following.only_counts(_OF_THE_GRAPH))
