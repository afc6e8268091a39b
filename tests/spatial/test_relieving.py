"""Self-aligning choices, against the rank of all constraints in space."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

import synth
from synth._base.notes import withheld

EXAMPLES = Path(__file__).parents[2] / "examples"
FOUR_BAR = {
    "joints": {
        "A": {"links": ["ground", "crank"], "at": [0, 0]},
        "D": {"links": ["ground", "rocker"], "at": [4, 0]},
        "B": {"links": ["crank", "rod"], "at": [1, 0]},
        "C": {"links": ["rod", "rocker"], "at": [3.5, 2.8]},
    },
    "inputs": [{"joint": "A"}],
}


def twists(letter, point, random):
    x, y, z = np.eye(3)
    turns = {"R": [z], "C": [z], "U": [z, np.r_[random.normal(size=2), 0]]}.get(letter, [x, y, z])
    slides = [np.r_[0, 0, 0, z]] * (letter in "CB")
    return [np.r_[axis, np.cross(point, axis)] for axis in turns] + slides


def literal_choices(ends, points):
    """Each choice whose constraints are independent, with one motion besides the spins."""
    random, size, found = np.random.default_rng(0), 1 + max(map(max, ends)), {}
    for letters in itertools.product("RCUSB", repeat=len(ends)):
        rows = []
        for (a, b), letter, point in zip(ends, letters, points, strict=True):
            free = twists(letter, point, random)
            for wrench in np.linalg.svd(np.array(free))[2][len(free) :]:
                rows.append(np.outer(np.eye(size)[a] - np.eye(size)[b], wrench)[1:])
        rows = np.array(rows)
        rank = np.linalg.matrix_rank(rows.reshape(len(rows), -1), 1e-9)
        idle = [6 - np.linalg.matrix_rank(rows[:, link], 1e-9) for link in range(size - 1)]
        floats = (abs(rows[:, :, 5]).max(axis=0) < 1e-9).any()
        # A link with a ball in a groove can spin only about a line through that ball.
        for pair, letter, point in zip(ends, letters, points, strict=True):
            for link in (link - 1 for link in pair if letter == "B" and link and idle[link - 1]):
                spins = np.linalg.svd(rows[:, link])[2][-idle[link] :]
                floats |= abs(spins[:, 3:] + np.cross(spins[:, :3], point)).max() > 1e-9
        if rank == len(rows) == 6 * (size - 1) - 1 - sum(idle) and not floats:
            found["".join(letters)] = sum(idle)
    return found


def test_a_four_bar_against_the_rank_in_space():
    with withheld() as said:
        found = {choice["pairs"]: choice["idle"] for choice in synth.relieve(FOUR_BAR)}
    assert said == ["as drawn, it has 3 redundant constraints in space"]
    assert (found["RSUR"], found["RCSR"], found["RSSR"]) == (0, 0, 1)
    points = [(0, 0, 0), (0.3, 0.9, 0), (3.5, 2.8, 0), (4, 0, 0)]
    assert found == literal_choices([(0, 1), (1, 2), (2, 3), (3, 0)], points)


def test_narrowing():
    with withheld():
        found = synth.relieve(FOUR_BAR, pairs="R,U,S", keep=["A", "D"], idle=False)
        assert len(synth.relieve(FOUR_BAR, limit=3)) == 3
        assert synth.relieve(FOUR_BAR, pairs="R,C") == []
    assert [choice["joints"] for choice in found] == [
        dict(zip("ABCD", letters, strict=True)) for letters in ("RUSR", "RSUR")
    ]


def test_special_dimensions_count():
    """A ball on the line of the guide adds nothing to the turn of a cylinder about that line."""

    def choices(offset):
        joints = {name: FOUR_BAR["joints"][name] for name in "AB"} | {
            "C": {"links": ["rod", "block"], "at": [4, offset]},
            "S": {"links": ["ground", "block"], "type": "P", "at": [4, offset], "axis": 0},
        }
        with withheld():
            return {choice["pairs"] for choice in synth.relieve(FOUR_BAR | {"joints": joints})}

    assert {"RSUP", "RSRC"} <= choices(0) & choices(0.5)
    assert "SRRC" in choices(0.5) - choices(0)


@pytest.mark.parametrize("source", ["watt-1", "jansen.toml", "wedge.toml", "cam-roller.toml"])
def test_each_choice_has_the_freedoms_of_the_formula(source):
    source = EXAMPLES / source if source.endswith("toml") else source
    with withheld():
        found = synth.relieve(source, limit=40)
        structure = synth.analyze(source, steps=2).linkage.structure
    freedoms = dict(zip("RPCUSEBLF", [1, 1, 2, 2, 3, 3, 4, 4, 5], strict=True))
    loops = len(structure.edges) - structure.size + 1
    assert found
    for choice in found:
        mobility = sum(map(freedoms.get, choice["pairs"])) - 6 * loops
        assert mobility + choice["redundant"] == max(structure.dof, 1) + choice["idle"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (EXAMPLES / "spatial" / "rssr.toml", {}, "for planar linkages"),
        (FOUR_BAR, {"keep": "Q"}, "no joint 'Q'"),
        (FOUR_BAR, {"pairs": "R,Z"}, "no pair 'Z'"),
    ],
)
def test_refusals(source, options, message):
    with withheld(), pytest.raises(synth.InputError, match=re.escape(message)):
        synth.relieve(source, **options)
