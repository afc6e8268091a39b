"""The plates of docs/spatial-pairs.md."""

import runpy
from pathlib import Path

import synth
from synth.structure.pair_types import NAMED_PAIRS

plate = runpy.run_path(str(Path(__file__).with_name("structures.py")))["plate"]


def loop(letters: str) -> synth.Structure:
    size = len(letters)
    pairs = [(link, (link + 1) % size, letter) for link, letter in enumerate(letters)]
    return synth.Structure(pairs, family=0, frame=0)


def main(images: Path) -> None:
    signs = [
        (f"{pair.letter}  {pair.title}", loop("R" + pair.letter + "RS"[pair.pair_class == 2]), None)
        for pair in NAMED_PAIRS.values()
    ]
    plate(images / "spatial-pairs.png", 5, signs, 70)
    known = [(letters, loop(letters), None) for letters in ("RSSR", "RCCC", "RSUP", "HUSR")]
    plate(images / "spatial-loops.png", 4, known, 60)
