from synth._ext.stage import Stage

class BarStage(Stage):
    def __init__(self, following: Stage) -> None: ...
