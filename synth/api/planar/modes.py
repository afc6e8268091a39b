"""The number of complex assembly modes of a structure in general position."""

import os

from synth._base.calls import public_call
from synth._base.progress import Cancel, Progress
from synth.api.planar import attachments
from synth.api.planar.source import LinkageSource, named_structure, resolve
from synth.planar.mode_counts import count_modes


@public_call
def complex_modes(
    structure: LinkageSource,
    *,
    db: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> int:
    """Count the assembly modes of a structure in general position, real and complex together.

    This bounds the real modes for all dimensions.

    Args:
        structure: A truss, a group, or a drive, whose inputs are held; or its id. A linkage stands
            for its structure.
        db: A catalogue, in which the number is attached as `modes.complex`.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.

    Returns:
        The greatest count on which two random sets of dimensions agree.

    Raises:
        InputError: The structure can move, is not planar, or has a group of over 8 loops.

    Example:
        >>> import synth
        >>> synth.complex_modes("examples/triad.toml")
        6
    """
    entry = named_structure(structure) or resolve(structure, planar_only="assemble").structure
    count = count_modes(entry)
    if db is not None:
        attachments.attach(db, entry, [("modes", {}, {"complex": count})])
    return count
