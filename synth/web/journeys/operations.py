"""The table of all operations."""

from collections.abc import Callable
from typing import NamedTuple

from synth.web.journeys import browse, draw, fit, gears, move
from synth.web.journeys.call import Answer, Call


class Operation(NamedTuple):
    """A long operation runs at low priority, and may take minutes."""

    run: Callable[[Call], Answer]
    is_long: bool = False


OPERATIONS = {
    "about": Operation(browse.about),
    "counts": Operation(browse.counts, is_long=True),
    "sketches": Operation(browse.sketches, is_long=True),
    "entry": Operation(browse.entry),
    "dimensions": Operation(browse.dimensions, is_long=True),
    "findings": Operation(draw.findings),
    "example": Operation(draw.example),
    "open": Operation(draw.opened, is_long=True),
    "move": Operation(move.moved),
    "figures": Operation(move.figures, is_long=True),
    "export-linkage": Operation(move.exported, is_long=True),
    "animation": Operation(move.animated, is_long=True),
    "fit": Operation(fit.designs, is_long=True),
    "target": Operation(fit.target),
    "gears": Operation(gears.designs, is_long=True),
    "turning": Operation(gears.turning, is_long=True),
    "export-train": Operation(gears.exported, is_long=True),
}
