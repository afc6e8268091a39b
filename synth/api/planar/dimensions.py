"""`dimension`."""

from synth.planar.mode_choice import branch_for
from synth.structure.pair_types import HINGE
import os
from typing import Any

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.notes import note, withheld
from synth.api.planar.source import named_structure, resolve
from synth.formats.linkages.reader import LinkageText
from synth.formats.structures.reader import read_one
from synth.formats.text import Source, byte_chunks, gather, source_name
from synth.model.linkage import Linkage
from synth.planar.branch import branch_of
from synth.planar.dimensions import find_dimensions
from synth.structure.model import Structure


@public_call
def dimension(structure: Structure | Source, *, seed: int = 0, **reading: Any) -> Linkage:
    """Find dimensions with which a planar mechanism or drive of hinges and sliders moves.

    The crank turns fully if the search finds such dimensions. Otherwise it has the widest range
    that was found, and a note gives it. For a mechanism the inputs are chosen too. A table of
    joints with x and y, or another program's project or model, keeps its own coordinates.


def range_remark(linkage: Linkage) -> str | None:
    """A note on dimensions whose crank does not turn fully."""
    if not linkage.inputs or linkage.joint[linkage.inputs[0].joint].type != HINGE:
        return None
    with withheld():
        start, end, full_turn, *_ = branch_for(linkage, None).cycle
    if full_turn:
        return None
    return f"no full turn was found; these dimensions run from {start:.1f} to {end:.1f}"
