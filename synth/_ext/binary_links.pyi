from synth._ext.sink import Sink
from synth._ext.stage import Stage

MOST_LINKS: int

class BinaryLayer(Stage):
    def __init__(self, following: Stage, added: int) -> None: ...

class BinaryLayerCount(BinaryLayer):
    def __init__(self, sink: Sink, added: int) -> None: ...
