"""The structure of a dimensioned linkage: a Pyslvs expression or a linkage file."""

import os
from collections.abc import Iterator
from pathlib import Path

from synth._base.errors import InputError
from synth.formats.linkages import linkage_file, pyslvs
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.structure.pair_types import HIGHER, HINGE, SLIDER


def from_pyslvs(text: str, reading: Reading) -> Iterator[Draft]:
    """A tracer point is no pair. At a guide with more links, the second runs in it and the rest are hinged to that."""
    for joints in pyslvs.expressions(text, reading.name):
        pairs: list[Pair] = []
        for joint in joints:
            hinged = joint.links
            if joint.type != HINGE and len(joint.links) > 1:
                pairs.append(
                    (joint.line, joint.links[:2], SLIDER if joint.type == SLIDER else HIGHER)
                )
                hinged = joint.links[1:]
            if len(hinged) > 1:
                pairs.append((joint.line, hinged, HINGE))
        links = list(dict.fromkeys(link for joint in joints for link in joint.links))
        frame = pyslvs.GROUND if pyslvs.GROUND in links else None
        yield Draft(joints[0].line if joints else 1, pairs, links=links, frame=frame)


def from_toml(text: str, reading: Reading) -> Iterator[Draft]:
    folder = (
        Path(reading.name).parent if os.path.isfile(reading.name) else None
    )  # where its load tables lie
    linkage = linkage_file.parse(text, reading.name, folder)
    try:
        yield Draft(1, [], title=linkage.name or None, ready=linkage.structure)
    except InputError as error:
        raise InputError(f"{reading.name}: {error}") from None
