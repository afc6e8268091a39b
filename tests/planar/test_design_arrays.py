"""Many designs in one call move as each does alone."""

import numpy as np
import pytest
from linkage_checks import example

import synth
from synth.planar.branch import branch_of
from synth.planar.designs import DesignSpace, Outcome
from synth.planar.dimensions import find_dimensions


def marks(geometry):
    return geometry.marks().values()


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("press", ["A-B", "B-C"]),
        ("four-bar-loaded", ["A-B", "B-C", "C-D"]),
        ("class3-slider", ["A-B", "C-D", "C-F"]),
        ("jansen", ["E-F"]),
    ],
)
def test_an_array_of_designs_against_one_at_a_time(name, names):
    linkage = example(name)
    branch = branch_of(linkage)
    space, goals = DesignSpace(branch, names), np.linspace(-40, 320, 7)
    values = space.drawn * np.random.default_rng(1).uniform(0.99, 1.01, (4, len(names)))
    moved = space.follow(values, goals, marks)
    assert (moved.outcomes == Outcome.MOVES).all()
    for row, found in zip(values.tolist(), moved.values, strict=True):
        design = linkage.adjusted(dict(zip(names, row, strict=True)))
        alone = synth.analyze(design, from_=-40, to=320, steps=7)
        expected = [
            [alone[f"{joint}.{part}"] for part in "xy"] for joint in branch.geometry.marks()
        ]
        assert np.allclose(found, np.transpose(expected, (2, 0, 1)), atol=1e-7)


def test_a_design_that_fails_spoils_no_other():
    space = DesignSpace(branch_of(example("press")), ["A-B", "B-C"])
    values = np.array([[100, 400], [500, 400], [100, -1], [100, 400.0]])
    moved = space.follow(values, np.linspace(0, 360, 5), marks)
    assert moved.outcomes.tolist() == [Outcome.MOVES, Outcome.STOPS, Outcome.OPEN, Outcome.MOVES]
    assert np.isnan(moved.values[1:3]).all() and (moved.values[0] == moved.values[3]).all()


def test_the_search_finds_the_groups_that_the_jacobian_does():
    for drive in list(synth.structures("drives", links="4-8"))[::9]:
        found = find_dimensions(drive, 0)
        assert found.assembly.groups == branch_of(found.geometry.linkage).assembly.groups
