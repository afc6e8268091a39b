from synth._ext.sink import Sink
from synth._ext.stage import Stage

class FrameTally(Stage):
    def __init__(self, sink: Sink) -> None: ...
