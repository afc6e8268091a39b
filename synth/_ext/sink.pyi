from collections.abc import Callable, Sequence
from typing import Any

from synth._ext.stage import Stage, StopFlag
from synth._ext.tally import Tally

class Sink(Stage):
    def __init__(self, tally: Tally, stop: StopFlag) -> None: ...
    def flush(self) -> None: ...

class Writer(Sink):
    def __init__(self, tally: Tally, stop: StopFlag, deliver: Callable[[Any], object]) -> None: ...

class Graph6Writer(Writer): ...

class IdWriter(Writer):
    def __init__(
        self, tally: Tally, stop: StopFlag, deliver: Callable[[Any], object], prefix: bytes
    ) -> None: ...

class AllPicked(Exception): ...

class IdPicker(IdWriter):
    def __init__(
        self,
        tally: Tally,
        stop: StopFlag,
        deliver: Callable[[Any], object],
        prefix: bytes,
        picks: Sequence[int],
    ) -> None: ...
    def skip_to(self, place: int) -> None: ...

class RowWriter(IdWriter):
    def __init__(
        self,
        tally: Tally,
        stop: StopFlag,
        deliver: Callable[[Any], object],
        prefix: bytes,
        parent: bytes,
        mechanism: bytes,
        places: Sequence[int],
        type_names: dict[int, str],
    ) -> None: ...
