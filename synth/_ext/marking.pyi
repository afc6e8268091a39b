from collections.abc import Container

from synth._ext.stage import Stage

class SliderStage(Stage):
    def __init__(self, following: Stage, counts: Container[int] | None = None) -> None: ...

class InputStage(Stage):
    def __init__(
        self, following: Stage, freedoms: int, anywhere: bool, classify: bool, wide: bool = False
    ) -> None: ...

class GroupClassStage(Stage):
    def __init__(self, following: Stage) -> None: ...
