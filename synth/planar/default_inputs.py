"""The inputs of a linkage that names none: its first joints on the ground that can move."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from synth._base.errors import SynthError
from synth._base.notes import note, withheld
from synth.model.inputs import can_drive, input_labels
from synth.model.linkage import GROUND, SLOT, TURNING, Input, Linkage
from synth.planar.branch import branch_of
from synth.planar.geometry import Geometry
from synth.planar.groups import decompose_in_general
from synth.planar.tolerances import Mismatch, nearly_loose, reconciled

NEAR_MISS = 0.02  # of its size: a structure so near to a mechanism was meant to be one


def with_default_inputs(linkage: Linkage) -> Linkage:
    """The linkage with as many inputs as its true mobility, if the ground has them."""
    driven, loose = linkage, decompose_in_general(Geometry(linkage))[1]
    while drive := next(_candidates(driven, loose), None):
        driven = replace(driven, inputs=(*driven.inputs, drive))
        loose = decompose_in_general(Geometry(driven))[1]
    if loose:
        return linkage
    # Special dimensions, as in a double parallelogram, give freedoms that the formula misses.
    while drive := next(_hidden_freedoms(driven), None):
        driven = replace(driven, inputs=(*driven.inputs, drive))
    if driven.inputs:
        names = " and ".join(input_labels(driven))
        note(
            f"no input is named, so {names} drives the linkage at unit speed; "
            "choose another with --input"
        )
    return driven


def _candidates(linkage: Linkage, loose: Collection[int]) -> Iterator[Input]:
    """The pairs between the ground and a loose link: hinges and screws, sliders, then slots."""
    taken = {(drive.joint, *sorted(drive.links)) for drive in linkage.inputs}
    for joint in sorted(linkage.joints, key=lambda j: (j.type not in TURNING, j.type == SLOT)):
        for link in joint.links if can_drive(joint) and GROUND in joint.links else ():
            links = joint.links if len(joint.links) == 2 else (GROUND, link)
            if linkage.links.index(link) in loose and (joint.name, *sorted(links)) not in taken:
                yield Input(joint.name, links)


def _hidden_freedoms(linkage: Linkage) -> Iterator[Input]:
    """The further inputs that can move while those of the linkage stand still."""
    geometry = Geometry(linkage)
    still = [drive._replace(speed=0.0) for drive in linkage.inputs]
    for drive in _candidates(linkage, nearly_loose(geometry)):
        try:
            with withheld():
                _ = branch_of(reconciled(replace(linkage, inputs=(drive, *still)))).cycle
        except Mismatch as mismatch:
            # The run will say by how much it misses. With loads it may be meant as a truss.
            if still or linkage.loads or mismatch.size > NEAR_MISS * geometry.size:
                return
        except SynthError:
            continue
        yield drive
