"""Targets for the tests of fitting, and checks of a design that use `analyze` alone."""

from itertools import combinations
from pathlib import Path

import numpy as np

import synth

EXAMPLES = Path(__file__).parents[2] / "examples"
TARGETS = EXAMPLES / "fit"
TURN = np.linspace(0, 2 * np.pi, 60, endpoint=False)
EGG = 4 * np.cos(TURN) + 2j * np.sin(TURN) + 0.5 * np.exp(2j * TURN) + 10 + 5j
POSES = [(0, 0, 0), (2, 1, 10), (4, 1.5, 25), (5, 1, 45)]
LAW = [(x, 40 * np.sin(np.radians(x))) for x in range(0, 81, 10)]


def table(name):
    return np.loadtxt(TARGETS / name, delimiter=",", skiprows=1)


def path_of(motion, name="T"):
    return motion[f"{name}.x"] + 1j * motion[f"{name}.y"]


def run_of(design, steps=721):
    """The motion over the whole turn, or over the run of a rocking input."""
    tables = design["linkage"]
    if "range" in tables["inputs"][0]:
        return synth.analyze(tables, steps=steps)
    return synth.analyze(tables, from_=0, to=360, steps=steps)


def at_targets(design, column):
    return np.array([synth.analyze(design["linkage"], at=at)[column][0] for at in design["at"]])


def distances(points, chain):
    start, side = chain[:-1], np.diff(chain)
    gaps = points[:, None] - start
    return abs(gaps - side * ((gaps * side.conj()).real / abs(side) ** 2).clip(0, 1)).min(axis=1)


def curve_error(design, chain):
    """Both ways, by the midpoint rule on 500 equal pieces of each curve."""
    ends = {"from_": design["input_from"], "to": design["input_to"]}
    path, squares = path_of(synth.analyze(design["linkage"], **ends, steps=1001)), []
    for one, other in ((path, chain), (chain, path)):
        way = np.append(0, np.cumsum(abs(np.diff(one))))
        even = np.interp((np.arange(500) + 0.5) / 500 * way[-1], way, one)
        squares.append(np.mean(distances(even, other) ** 2))
    return np.sqrt(np.mean(squares))


def hinges(design):
    joints = design["linkage"]["joints"].items()
    return {n: j for n, j in joints if len(j["links"]) > 1 and j.get("type", "R") == "R"}


def ratio_of(design):
    lengths = [
        abs(complex(*a["at"]) - complex(*b["at"]))
        for a, b in combinations(hinges(design).values(), 2)
        if set(a["links"]) & set(b["links"])
    ]
    return max(lengths, default=1) / min(lengths, default=1)


def dyad_transmission(design):
    """The worst angle of any dyad, in a linkage of dyads of hinges."""
    motion, joints, known, worst = run_of(design), hinges(design), {"ground"}, 90
    for group in motion.groups:
        if len(group) == 2:
            middle = next(n for n, j in joints.items() if set(j["links"]) == set(group))
            a, b = (
                path_of(motion, n) - path_of(motion, middle)
                for n, j in joints.items()
                if set(j["links"]) & set(group) and set(j["links"]) & known
            )
            worst = min(worst, np.degrees(np.arcsin(abs((a / b).imag / abs(a / b)))).min())
        known |= set(group)
    return worst
