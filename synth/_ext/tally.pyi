from collections.abc import Callable
from enum import IntEnum
from typing import Any

class Need(IntEnum):
    DEGREES = 1
    CONTOURS = 2
    PLANAR = 4
    BLOCKS = 8
    CLASS = 16
    SUBTYPE = 32
    SYMMETRY = 64
    VARIETY = 128
    SKELETON = 256
    PARTS = 512
    WIDE = 1024

class Finder: ...

class Tally:
    needs: int
    coarse: bool
    def __init__(
        self, needs: int, judge: Callable[..., object], finder: Finder | None = None
    ) -> None: ...
    def settle(self) -> list[tuple[Any, int]]: ...
