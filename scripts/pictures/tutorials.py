"""The pictures of docs/tutorials."""

from pathlib import Path

import networkx as nx
from structures import plate

import synth


def drives_of(mechanism: synth.Structure) -> list[synth.Structure]:
    on_frame = [joint.links for joint in mechanism.joints if mechanism.frame in joint.links]
    return [mechanism.replace(inputs=[pair]) for pair in on_frame]


def new_class(images: Path) -> None:
    drives = drives_of(synth.Structure.from_id("stephenson-3"))
    entries = [(f"Link {drive.inputs[0][1]} drives", drive, None) for drive in drives]
    plate(images / "tutorial-drives.png", 3, entries, 44)
    compact = [
        (mechanism.id, mechanism, None)
        for mechanism in synth.mechanisms(links="4-8")
        if all(drive.assur_class == 2 for drive in drives_of(mechanism))
        and nx.eccentricity(mechanism.to_networkx(), mechanism.frame) == 2
    ]
    plate(images / "tutorial-dyadic.png", 4, compact, 38)


def main(images: Path) -> None:
    new_class(images)
