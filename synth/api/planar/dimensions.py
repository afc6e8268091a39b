"""`dimension`."""

import os
from typing import Any

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.notes import note, withheld
from synth._base.progress import Cancel, Progress
from synth.api.planar.source import dimensioned, named_structure, resolve
from synth.api.spatial.solvers import branch_for, on_duty
from synth.formats.linkages.reader import LinkageText
from synth.formats.structures.reader import read_one
from synth.formats.text import Source, byte_chunks, gather, source_name
from synth.model.linkage import Linkage
from synth.planar.dimensioning.choices import Choices, ContactNames
from synth.planar.dimensioning.duties import LinkageDuty
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE


@public_call
def dimension(
    structure: Structure | Source,
    *,
    seed: int = 0,
    contacts: ContactNames | None = None,
    space: str | None = None,
    force: float | None = None,
    torque: float | None = None,
    mass: float | None = None,
    gravity: float | None = None,
    rpm: float | None = None,
    speed: float | None = None,
    friction: float | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **reading: Any,
) -> Linkage:
    """Find dimensions with which a structure moves.

    The crank turns fully if the search finds such dimensions. Otherwise it has the widest range
    that was found. Inputs that are not marked are chosen, and so is the frame of a gear train.
    A chain needs a frame. A group needs as its input an outer pair, which is put on a crank.
    In families 0 to 2, pairs that have only a class are given names with which it moves.
    A scheme is drawn in its own embedding if it can move in it. A table of joints with x and y,
    or another program's project or model, keeps its own coordinates.

    Args:
        structure: An id, a Structure, or a file of one structure that `read` takes.
        seed: The same seed gives the same linkage.
        contacts: How pairs of class 4 are built: "slot" (the default), "cam", "gear" or "rack".
            "cam,1-2=gear" or `{(1, 2): "gear"}` chooses for single pairs.
        space: For family 3, the "plane" (the default) or the "sphere". For family 4, "wedges" (the
            default) or coaxial "screws".
        force: The force in N that resists an output that slides.
        torque: The torque in N·m that resists an output that turns. If only one of the two is
            given, the other follows from an arm of 60 mm.
        mass: The mass of each moving link in kg.
        gravity: Its acceleration downwards, in m/s².
        rpm: The speed of an input that turns; 1 rad/s by default.
        speed: The speed of an input that slides, in mm/s.
        friction: The coefficient of friction in every pair.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.
        **reading: The options of `read`, such as `frame` and `inputs`.

    Returns:
        The linkage. Its links keep their names, but the frame is `ground` and link N is `linkN`.

    Raises:
        InputError: The structure is rigid or lacks a frame, or a choice does not fit it.
        WorkError: No dimensions were found with which it moves.

    Example:
        >>> import synth
        >>> synth.cycle(synth.dimension("d3n4-ntc-6"))["full_turn"]
        True
        >>> synth.dimension("d3n3-q6-c9", contacts="gear").joint["B"].teeth
        (18, 36)
    """
    choices = Choices.of(seed, contacts, space)
    duty = LinkageDuty.of(
        force=force,
        torque=torque,
        mass=mass,
        gravity=gravity,
        rpm=rpm,
        speed=speed,
        friction=friction,
    )
    source: Any = named_structure(structure) or structure
    if isinstance(source, str | os.PathLike | bytes) or hasattr(source, "read"):
        if source == "-" or hasattr(source, "read"):  # it can be read only once
            source = gather(byte_chunks(source), source_name(source))
        if kept := None if contacts or space else _with_own_coordinates(source, reading):
            return on_duty(branch_for(kept, None), duty) if duty.parameters() else kept
    return on_duty(dimensioned(read_one(source, **reading), choices), duty)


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
