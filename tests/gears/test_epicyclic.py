import csv
from pathlib import Path

import literal_trains
import pytest

from synth import InputError, Structure
from synth.structure import epicyclic

with (Path(__file__).parents[2] / "catalogs" / "counts.csv").open() as table:
    COUNTS = {row[1]: int(row[2]) for row in csv.reader(table) if row[0] == "gear-trains"}
NAMES = ["sun", "ring", "carrier", "planet"]
SIMPLE = [(0, 1, 2), (2, 3), (0, 3, "G"), (3, 1, "G")]


@pytest.mark.parametrize(
    ("links", "dof"),
    [(3, 1), (4, 1), (5, 1), (5, 2), (6, 2), pytest.param(6, 1, marks=pytest.mark.slow)],
)
def test_the_check_admits_the_known_number_of_trains(links, dof):
    assert (
        len(literal_trains.trains(links, dof))
        == COUNTS[f"--links {links}" + f" --dof {dof}" * (dof > 1)]
    )


@pytest.mark.parametrize(("links", "dof"), [(4, 1), (4, 0), (5, 1), (5, 2), (5, 0)])
def test_carriers_and_locked_parts_agree_with_the_definition(links, dof):
    for structure, meshes in literal_trains.candidates(links, dof):
        assert [mesh[:3] for mesh in epicyclic.meshes(structure)] == list(meshes)
        part = epicyclic.locked_part(structure)
        assert (part and len(part)) == literal_trains.smallest_locked(meshes)
        if part is None:
            assert epicyclic.mobility(structure) == dof


def test_mobility_discounts_a_redundant_mesh():
    assert epicyclic.mobility(Structure([(0, 1), (0, 2), *[(1, 2, "G")] * 3])) == 0


@pytest.mark.parametrize(
    ("joints", "reason"),
    [
        ([*SIMPLE, (0, 3)], "the axis of sun, planet closes a loop"),
        ([*SIMPLE, (0, 1, "G")], "sun and ring turn on one axis"),
        ([(0, 1), (1, 2), (2, 3), (0, 3, "G")], "sun and planet has no carrier"),
        ([(0, 1), (2, 3), (1, 2, "G")], "no path of hinges joins links sun and carrier"),
        (SIMPLE[:3], "link ring is in no mesh"),
        ([*SIMPLE, (0, 3, "G")], "links sun, carrier, planet are locked"),
        ([*SIMPLE, (0, 3, "P")], "not a pair of type P"),
    ],
)
def test_a_fault_is_named(joints, reason):
    assert reason in epicyclic.fault(Structure(joints, names=NAMES))


def test_meshes_need_a_carrier():
    with pytest.raises(InputError, match="no carrier"):
        epicyclic.meshes(Structure([(0, 1), (1, 2), (2, 3), (0, 3, "G")]))
