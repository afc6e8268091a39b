"""What lies between a source and the sink for each kind."""

from synth._ext.frames import Frames
from synth._ext.sink import IdWriter, Sink
from synth._ext.stage import Stage
from synth._ext.tally import Need
from synth.generate.cases import Case
from synth.structure.fields import FRAMED

# The facts that do not depend on which pairs are sliders, and that counting stages can supply.
_OF_THE_GRAPH = Need.DEGREES | Need.CONTOURS | Need.PLANAR | Need.BLOCKS


def has_sliders(case: Case) -> bool:
    return case.allowed("sliders") != frozenset([0]) and case.kind != "gear-trains"


def marks_pairs(case: Case) -> bool:
    """Whether more than a frame tells the structures from those of the source."""
    return case.kind in ("drives", "schemes") or has_sliders(case)


def stages(case: Case, sink: Stage, *, framed: bool, needs: int) -> Stage:
    """The first stage, built from the sink backwards.

    `framed` says that the source marks the frame, and `needs` are those of the tally.
    """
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
    if case.dof == 0 or case.compound or sum(case.pairs) > case.pairs[0]:
        return general
    return ChainSliders(following, general, counts, following.only_counts(_OF_THE_GRAPH))
