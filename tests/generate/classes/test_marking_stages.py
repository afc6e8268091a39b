"""Sliders, drives, schemes and classes from the enumerator, against trying every marking of every
structure.
"""

from collections import Counter
from itertools import product

import literal_classes as literal
import pytest

import synth
from synth.structure import assur, embedding, rank

PLANAR = [
    {"links": 6},
    {"links": 5, "dof": 2},
    {"links": 7, "dof": 2},
    {"links": 6, "compound": "any"},
    {"links": 4, "classes": "5,4", "compound": "any"},
    {"links": 5, "p4": 1, "compound": "any"},
    {"links": 5, "p4": 2, "dof": 2, "compound": "any"},
]
RIGID = [
    ("groups", {"links": "2,4"}),
    ("groups", {"links": 6, "outputs": 4}),
    ("groups", {"links": "1-3", "classes": "5,4", "compound": "any"}),
    ("trusses", {"links": "3-7", "compound": "any"}),
    ("trusses", {"links": 4, "classes": "5,4"}),
]
OTHER = [
    {"family": 4, "links": 5},
    {"family": 4, "links": 6, "dof": 2},
    {"family": 0, "links": 4, "classes": "5,4,3", "dof": 2},
    {"links": 7, "dof": 2, "compound": 2},
    {"links": 2},
]


def name(value):
    return (
        " ".join(f"{key}={item}" for key, item in value.items())
        if isinstance(value, dict)
        else value
    )


def slow(*selectors):
    return [pytest.param(one, marks=pytest.mark.slow) for one in selectors]


def ids(structures):
    return sorted(structure.id for structure in structures)


def labellings(structure):
    options = [
        [joint, joint._replace(type="P")] if joint == (joint.links[:2], "R") else [joint]
        for joint in structure.joints
    ]
    return {
        (labelled := structure.replace(joints=joints)).id: labelled for joints in product(*options)
    }.values()


def assert_counts_match_fields(kind, fields, selectors):
    """The kernel's fields are those that each structure finds for itself."""
    listed = [
        synth.Structure.from_id(structure.id) for structure in synth.structures(kind, **selectors)
    ]
    expected = Counter(tuple(getattr(structure, field) for field in fields) for structure in listed)
    assert synth.count(kind, by=fields, **selectors) == expected
    assert synth.count(kind, **selectors) == len(listed)


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        *(("chains", one) for one in PLANAR),
        ("mechanisms", PLANAR[3]),
        ("mechanisms", {"links": 2}),
        *RIGID,
    ],
    ids=name,
)
def test_sliders(kind, selectors):
    plain = list(synth.structures(kind, **selectors))
    expected = [
        one for structure in plain for one in labellings(structure) if rank.sliders_fit(one)
    ]
    assert len(expected) > len(plain)
    assert ids(synth.structures(kind, sliders="any", **selectors)) == ids(expected)
    some = [one for one in expected if one.sliders in (1, 3)]
    assert ids(synth.structures(kind, sliders="1,3", **selectors)) == ids(some)


def test_there_are_five_dyads():
    dyads = synth.groups(links=2, sliders="any")
    assert Counter((dyad.sliders, dyad.assur_class) for dyad in dyads) == {
        (0, 2): 1,
        (1, 2): 2,
        (2, 2): 2,
    }


DRIVEN = [
    *PLANAR,
    *OTHER,
    {"links": 5, "dof": 2, "sliders": "any"},
    {"links": 6, "compound": 2, "sliders": 2},
]


@pytest.mark.parametrize(
    "selectors", [*DRIVEN, {"links": 7, "dof": 2, "sliders": 4, "outputs": 4}], ids=name
)
@pytest.mark.parametrize("inputs", ["frame", "any"])
def test_drives(selectors, inputs):
    expected = [
        mechanism.replace(inputs=chosen)
        for mechanism in synth.mechanisms(**selectors)
        for chosen in assur.input_sets(mechanism, anywhere=inputs == "any")
    ]
    assert expected
    assert ids(synth.drives(inputs=inputs, **selectors)) == ids(expected)
    assert_counts_match_fields(
        "drives", ("assur_class", "grounded", "code"), {"inputs": inputs, **selectors}
    )


@pytest.mark.parametrize(
    "selectors",
    [
        {"links": 8, "assortment": "6,0,2"},
        {"links": 6, "compound": "any"},
        {"links": 5, "p4": "1-3", "compound": "any"},
        *slow(
            {"links": 8, "compound": "any"},
            {"links": 9, "dof": 2},
            {"links": 6, "p4": "2-3", "dof": "1-2"},
        ),
    ],
    ids=name,
)
def test_classes_of_drives_with_inputs_anywhere(selectors):
    drives = list(synth.drives(inputs="any", **selectors))
    assert [drive.assur_class for drive in drives] == list(map(literal.drive_class, drives))
    assert synth.count("drives", by="assur_class", inputs="any", **selectors) == Counter(
        d.assur_class for d in drives
    )


@pytest.mark.parametrize(
    "selectors",
    [
        {"links": "2-6", "compound": "any"},
        {"links": "1-3", "classes": "5,4", "compound": "any"},
        {"links": 4, "p4": 2},
        *slow({"links": 8, "compound": "0-1"}, {"links": 4, "classes": "5,4", "compound": "any"}),
    ],
    ids=name,
)
def test_classes_of_groups(selectors):
    groups = list(synth.groups(**selectors))
    assert [group.assur_class for group in groups] == [
        literal.group_class(group) for group in groups
    ]
    assert all(assur.decompose(group)[0].outputs == group.outputs for group in groups)
    assert_counts_match_fields("groups", ("assur_class", "outputs"), selectors)


@pytest.mark.parametrize(
    "selectors",
    [
        *PLANAR,
        *OTHER[::2],
        OTHER[3],
        {"links": 6, "sliders": 1},
        *slow({"links": 10, "tau": 3}, {"links": 8, "compound": "any"}, {"links": 10, "dof": 3}),
    ],
    ids=name,
)
def test_schemes(selectors):
    drawings = (
        drawing
        for mechanism in synth.mechanisms(**selectors)
        for drawing in literal.embeddings(mechanism)
    )
    expected = {drawing.id: drawing for drawing in drawings if embedding.is_plane(drawing)}
    assert ids(synth.schemes(**selectors)) == sorted(expected)
    assert synth.count("schemes", by="contours,order", **selectors) == Counter(
        (scheme.contours, scheme.order) for scheme in expected.values()
    )
    for scheme in expected.values():
        assert (
            sum(scheme.order) + sum(scheme.contours)
            == 2 * len(scheme.edges) - scheme.compound - scheme.outputs
        )


def test_scheme_ids_with_long_rotations_are_canonical():
    listed = list(synth.schemes(links=14, tau=7, limit=40))
    assert len(listed) == 40
    assert all(embedding.is_plane(synth.Structure.from_id(scheme.id)) for scheme in listed)


@pytest.mark.parametrize(
    "words",
    [
        "drives --links 4 --classes 4",
        "schemes --links 6 --planar no",
        "schemes --links 6 --assur-class 2",
        "mechanisms --links 6 --inputs any",
        "drives --links 5 --family 4 --assur-class 2",
        "chains --links 7 --family 0 --sliders 1",
        "chains --links 4 --classes 5,3",
    ],
)
def test_selectors_without_meaning_are_refused(cli, words):
    outcome = cli("count", *words.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert "no meaning" in outcome.err


@pytest.mark.parametrize("kind", ["mechanisms", "drives", "schemes"])
@pytest.mark.parametrize(("sliders", "number"), [(0, 1), (1, 1), (2, 0), ("1-3", 1), ("any", 2)])
def test_the_lone_pair_may_be_a_hinge_or_a_slider(kind, sliders, number):
    assert synth.count(kind, links=2, sliders=sliders) == number
    assert len(list(synth.structures(kind, links=2, sliders=sliders))) == number
