from synth._ext.sink import Sink
from synth._ext.stage import Stage

class SchemeStage(Stage):
    def __init__(self, following: Stage, spell: bool) -> None: ...

class SchemeTally(Stage):
    def __init__(self, sink: Sink, general: Stage) -> None: ...
