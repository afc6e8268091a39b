from collections.abc import Callable, Sequence

from synth._ext.skeleton_tree import Visitor
from synth._ext.tally import Tally

class Skipper(Visitor):
    def __init__(
        self,
        counter: Visitor,
        tally: Tally,
        lister: Visitor,
        picks: Sequence[int],
        skip_to: Callable[[int], object],
    ) -> None: ...
