from collections.abc import Callable
from enum import IntEnum
from typing import Any

class Need(IntEnum):
    DEGREES = 1
    CONTOURS = 2
    PLANAR = 4
    BLOCKS = 8
    CLASS = 16

class Tally:
    needs: int
    def __init__(self, needs: int, judge: Callable[..., object]) -> None: ...
    def settle(self) -> list[tuple[Any, int]]: ...
