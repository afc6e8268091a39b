"""The clutches and brakes of a transmission."""

from dataclasses import dataclass
from typing import NamedTuple

MOST_ELEMENTS = 16


class ShiftElement(NamedTuple):
    """A clutch joins two shafts. A brake holds one."""

    name: str
    shafts: tuple[int, ...]

    @property
    def is_brake(self) -> bool:
        return len(self.shafts) == 1


@dataclass(frozen=True)
class Controls:
    """``shafts`` names the links of the train, and after them any that bear no wheel."""

    shafts: tuple[str, ...]
    elements: tuple[ShiftElement, ...]
    fixed: tuple[int, ...]
    input: int | None
    output: int | None
