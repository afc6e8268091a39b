import random
from collections import Counter
from itertools import combinations

import literal_classes as literal
import pytest

from synth import InputError, Structure
from synth.structure import assur

STEPHENSON = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (3, 5), (5, 0)]


MIXES = [
    (3, ("R",), 0.0),
    (3, ("R", "R", "p4"), 0.3),
    (3, ("R", "P"), 0.2),
    (4, ("P",), 0.0),
    (1, ("R", "p3"), 0.0),
]


@pytest.mark.parametrize(("family", "types", "compound"), MIXES)
def test_inputs_and_groups_agree_with_the_definitions(family, types, compound):
    rng = random.Random(0)
    for mechanism in literal.random_mechanisms(family, 20, family, types, compound):
        pairs = [
            pair
            for links, kind in mechanism.joints
            if kind in "RP"
            for pair in combinations(links, 2)
        ]
        drives = {}
        for inputs in combinations(pairs, mechanism.dof):
            drive = mechanism.replace(inputs=inputs)
            if mechanism.sliders:
                valid = len(literal.plane_motions(drive, inputs)) == 3
            else:
                valid = literal.least_mobility(drive, inputs) >= 0
            assert assur.is_drive(drive) == valid
            if valid:
                drives[drive.id] = drive
        for anywhere in (False, True):
            found = sorted(
                mechanism.replace(inputs=inputs).id
                for inputs in assur.input_sets(mechanism, anywhere)
            )
            assert found == sorted(id for id, drive in drives.items() if anywhere or drive.grounded)
        for drive in drives.values():
            order = assur.solving_order(drive)
            assert sorted(
                [drive.frame, *(link for group in order for link in group.links)]
            ) == list(range(drive.size))
            solved = Counter(index for group in order for index in {*group.inner, *group.outer})
            assert all(
                0 < solved[index] < len(links) for index, (links, _) in enumerate(drive.joints)
            )
            if not any(group.base for group in order):
                assert {frozenset(group.links) for group in order} == literal.groups(drive)
            assert drive.assur_class == literal.shuffled(drive, rng).assur_class


def test_the_class_of_a_stephenson_drive_depends_on_its_input():
    triad = Structure(STEPHENSON, frame=0, inputs=[(0, 1)])
    assert assur.decompose(triad) == (assur.AssurGroup((2, 3, 4, 5), 3, (2, 3, 5), (1, 4, 6)),)
    assert (triad.assur_class, triad.formula) == (3, "I(0,1) → III(2,3,4,5)")
    assert triad.replace(inputs=[(4, 0)], names="OABCDE").formula == "I(O,D) → II(C,E) → II(A,B)"


def test_a_cylinder_between_moving_links_closes_a_group_of_its_own():
    # Link 1 carries the lever 2, pushed by the cylinder 3-4; the rocker 5 ties the lever to the
    # frame.
    joints = [(0, 1), (1, 2), (1, 3), (3, 4, "P"), (4, 2), (2, 5), (5, 0)]
    first, second = assur.decompose(Structure(joints, frame=0, inputs=[(3, 4)]))
    assert (first.links, first.assur_class, first.base, first.outputs) == ((2, 3, 4), 2, (1,), 2)
    assert (second.links, second.assur_class, second.inner, second.outer) == (
        (1, 5),
        2,
        (5,),
        (0, 6),
    )


def test_a_cam_follower_is_a_dyad():
    assert (
        Structure([(0, 1), (1, 2, "p4"), (2, 0)], frame=0, inputs=[(0, 1)]).formula
        == "I(0,1) → II(2)"
    )


def test_a_machine_of_a_thousand_links():
    rng = random.Random(3)
    joints = [(0, 1)]
    for link in range(2, 1000, 2):
        joints += [(link - 1, link), (link, link + 1), (link + 1, rng.randrange(link - 1))]
    machine = Structure(joints, frame=0, inputs=[(0, 1)])
    assert [group.links for group in assur.decompose(machine)] == [
        (link, link + 1) for link in range(2, 1000, 2)
    ]


@pytest.mark.parametrize(
    ("structure", "reason"),
    [
        (Structure(STEPHENSON), "no link is marked as the frame"),
        (Structure(STEPHENSON, frame=0), "mobility is 1, and it has 0 inputs"),
        (Structure([*STEPHENSON, (4, 5)], frame=0), "links 0, 3, 4, 5 have redundant"),
        (
            Structure([(0, 1), (1, 2), (2, 0), (2, 3)], frame=0, inputs=[(0, 1)]),
            "links 0, 1, 2 have more inputs",
        ),
        (Structure([(0, 1, "P"), (1, 2, "P"), (2, 0, "P")], frame=0), "sliders let it move"),
    ],
)
def test_what_has_no_groups_says_why(structure, reason):
    with pytest.raises(InputError, match=reason):
        assur.decompose(structure)
    assert assur.assur_class(structure) is assur.formula(structure) is None
