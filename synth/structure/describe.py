"""All that can be said of one structure."""

from typing import Any

from synth._base.calls import public_call
from synth.structure.assur import decompose
from synth.structure.model import Structure, as_structure
from synth.structure.skeleton import Skeleton, is_skeleton_id, skeleton_of

MATRICES = ("connectivity", "polynomial")


@public_call
def show(id: str | Structure | Skeleton) -> dict[str, Any]:
    """Describe one structure in full. No catalogue is needed.

    Args:
        id: An id, a name such as "watt-1", or a structure. A skeleton or its id is accepted too.

    Returns:
        Every field that applies, by name, as JSON would hold it. `connectivity` gives for each two
        links the least mobility of a set that holds both, and `polynomial` the coefficients of the
        adjacency matrix's characteristic polynomial, the highest first. A drive also has its Assur
        `groups` in solving order.

    Raises:
        InputError: The text is no id and no name.

    Example:
        >>> record = show("four-bar")
        >>> record["symmetry"], record["polynomial"]
        (8, [1, 0, -4, 0, 0])

    References:
        Tischler, Samuel and Hunt, Kinematic chains for robot hands, Mechanism and Machine Theory 30
        (1995), for variety and connectivity.
    """
    if isinstance(id, Skeleton) or is_skeleton_id(id):
        return skeleton_of(id).record()
    structure = as_structure(id)
    record = structure.record(every=True) | matrices(structure)
    if structure.formula is not None:
        record["groups"] = [
            {"links": list(group.links), "assur_class": group.assur_class, "outputs": group.outputs}
            for group in decompose(structure)
        ]
    return record


def matrices(structure: Structure) -> dict[str, Any]:
    """Its `connectivity` and `polynomial` as JSON holds them; nothing if it is too large."""
    if structure.connectivity is None or structure.polynomial is None:
        return {}
    rows = [list(row) for row in structure.connectivity]
    return {"connectivity": rows, "polynomial": list(structure.polynomial)}
