from collections.abc import Sequence
from typing import Literal

from synth._ext.stage import Stage
from synth._ext.tally import Finder

class NameFinder(Finder):
    def __init__(self, inner: Finder | None) -> None: ...

class NameStage(Stage):
    def __init__(
        self,
        sink: Stage,
        freedoms: int,
        choices: Sequence[tuple[int, int, int, bytes]],
        inputs: Literal["none", "frame", "any"],
        spell: bool,
    ) -> None: ...
