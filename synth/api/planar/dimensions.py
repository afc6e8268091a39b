"""`dimension`."""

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
from synth.planar.dimensions import find_dimensions
from synth.planar.mode_choice import branch_for
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE


@public_call
def dimension(structure: Structure | Source, *, seed: int = 0, **reading: Any) -> Linkage:
    """Find dimensions with which a planar mechanism or drive of hinges and sliders moves.

    The crank turns fully if the search finds such dimensions. Otherwise it has the widest range
    that was found. For a mechanism the inputs are chosen too. A table of
    joints with x and y, or another program's project or model, keeps its own coordinates.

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
    source: Any = named_structure(structure) or structure
    if isinstance(source, str | os.PathLike | bytes) or hasattr(source, "read"):
        if source == "-" or hasattr(source, "read"):  # it can be read only once
            source = gather(byte_chunks(source), source_name(source))
        if kept := _with_own_coordinates(source, reading):
            return kept
    return find_dimensions(read_one(source, **reading), seed).geometry.linkage


def _with_own_coordinates(source: Source, reading: dict[str, Any]) -> Linkage | None:
    """The linkage of a table of joints or of another program's file, if it has coordinates."""
    frame = reading.get("frame")
    with withheld() as notes:
        try:
            file = LinkageText(source, reading.get("encoding"))
        except InputError:
            return None  # it may still be a file of structures, whose reader knows better
        draft = file.foreign(None if frame is None else str(frame))
    if draft is None or not any(joint.at for joint in draft.joints.values()):
        return None
    if draft.obstacle:
        note(f"the coordinates in {draft.source} are not used, since {draft.obstacle}")
        return None
    if frame is not None and str(frame) in draft.linkage().links[1:]:
        note(f"the coordinates in {draft.source} are not used, since it has another frame")
        return None
    for text in [*notes, f"{draft.source} has coordinates, so they are kept and none are invented"]:
        note(text)
    return resolve(draft.linkage(), input=draft.input_names(reading.get("inputs") or ())).linkage


def range_remark(linkage: Linkage) -> str | None:
    """A note on dimensions whose crank does not turn fully."""
    if not linkage.inputs or linkage.joint[linkage.inputs[0].joint].type != HINGE:
        return None
    with withheld():
        start, end, full_turn, *_ = branch_for(linkage, None).cycle
    if full_turn:
        return None
    return f"no full turn was found; these dimensions run from {start:.1f} to {end:.1f}"
