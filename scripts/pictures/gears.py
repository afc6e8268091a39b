"""The teeth of a reducer, and the level lines of a two-flow drive."""

import warnings
from pathlib import Path

import synth
from synth import gears


def main(images: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        plain = {"links": 4, "stages": 2, "stepped": False, "limit": 1}
        gears.lightest(20, torque=200, svg=images / "gear-teeth.svg", **plain)
        gears.two_flow(30, 30, tied=True, bounds={"u1": (3, 5)}, plot=images / "two-flow.png")
