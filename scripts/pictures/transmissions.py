"""The six-speed that the search finds, and the levers of Lepelletier's train."""

import warnings
from pathlib import Path

import synth
from synth import gears

EXAMPLES = Path(__file__).parents[2] / "examples" / "gears"


def main(images: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        synth.draw(EXAMPLES / "simpson.toml", images / "simpson.svg")
        gears.shifts(EXAMPLES / "lepelletier.toml", plot=images / "levers.png")
        gears.transmission("4.17,2.34,1.52,1.14,0.87,0.69,-3.40", draw=images / "six-speed.svg")
