"""The build of the kernel that suits this processor, and the layout of its designs."""

import os
from importlib.util import find_spec
from typing import NamedTuple

from synth._ext.string_tables import vector_level

if (
    vector_level()
    and os.environ.get("SYNTH_VECTORS") != "portable"
    and find_spec("synth._ext.fitting_avx2")
):
    from synth._ext.fitting_avx2 import Loops, Solver, distances
else:
    from synth._ext.fitting import Loops, Solver, distances

__all__ = ["Loops", "Solver", "distances"]

# The places of a design's numbers, as in `Design` of ext/fitting/fit_runs.h.
SCORE, ERROR, SINE, RATIO, REACH = range(5)
EXCESSES = slice(5, 11)
WAY, PHASE, DAMPING, SPAN, OFFSET = range(11, 16)
PARAMETERS, POINTS, AT = slice(14, 46), slice(18, 46), slice(46, None)
LIMIT_NAMES = ("min_transmission", "max_ratio", "max_reach", "pivot_box", "box", "one_turn")


class Polish(NamedTuple):
    """The settings of a run of Levenberg–Marquardt steps."""

    samples: int
    steps: int
    stiffness: float = 6.0
    """The weight of an excess over a limit, against that of a relative change of the error."""
    margin: float = 0.0
    patience: float = 0.002
    """The least relative gain of five steps that is worth more of them."""
