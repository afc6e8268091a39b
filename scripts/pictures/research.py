"""The plates of docs/research.md."""

import runpy
from pathlib import Path

import synth

plate = runpy.run_path(str(Path(__file__).with_name("structures.py")))["plate"]


def main(images: Path) -> None:
    engines = synth.specialize("examples/rules/engine.toml", links=6)
    suspensions = synth.specialize("examples/rules/suspension.toml")
    presses = synth.specialize("examples/rules/press.toml")
    roles = [
        ("An engine", engines[0], None),
        ("A suspension", suspensions[0], None),
        ("A press", presses[0], None),
        ("Its graph", presses[0], "graph"),
    ]
    plate(images / "roles.png", 4, roles, 44)
    chains = synth.structures("generalised-chains", links=6, p5=7)
    [degenerate] = [one for one in chains if min(one.contours) == 3]
    graphs = synth.structures("assur-graphs", links="6-8")
    neighbours = [
        ("A generalised chain", degenerate, None),
        *((f"An Assur graph of {one.links} bars", one, None) for one in graphs),
    ]
    plate(images / "neighbours.png", 4, neighbours, 40)
