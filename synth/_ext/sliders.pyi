from collections.abc import Container

from synth._ext.stage import Stage

class ChainSliders(Stage):
    def __init__(
        self, following: Stage, general: Stage, counts: Container[int] | None, in_bulk: bool
    ) -> None: ...
