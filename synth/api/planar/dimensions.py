"""`dimension`."""

from typing import Any

from synth._base.calls import public_call
from synth.api.planar.source import named_structure
from synth.formats.structures.reader import read_one
from synth.formats.text import Source
from synth.model.linkage import Linkage
from synth.planar.dimensions import find_dimensions
from synth.structure.model import Structure


@public_call
def dimension(structure: Structure | Source, *, seed: int = 0, **reading: Any) -> Linkage:
    """Find dimensions with which a planar mechanism or drive of hinges and sliders moves.

    The crank turns fully if the search finds such dimensions. Otherwise it has the widest range
    that was found, and a note gives it. For a mechanism the inputs are chosen too.

    Args:
        structure: An id, a Structure, or a file of one structure that `read` takes.
        seed: The same seed gives the same linkage.
        **reading: The options of `read`, such as `frame` and `inputs`.

    Returns:
        The linkage. Its links keep their names, but the frame is `ground` and link N is `linkN`.

    Raises:
        InputError: The structure has no frame, or has other pairs than hinges and sliders.
        WorkError: No dimensions were found with which it moves.

    Example:
        >>> import synth
        >>> synth.cycle(synth.dimension("d3n4-ntc-6"))["full_turn"]
        True
    """
    return find_dimensions(read_one(named_structure(structure) or structure, **reading), seed)
