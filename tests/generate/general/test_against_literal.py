"""The generators give exactly the structures that the definitions give, each once."""

from collections import Counter

import pytest
from generate.general import literal_enumeration as literal
from generate.general.forcing import use_source

import synth
from synth.generate.link_by_link import LinkByLink


@pytest.fixture(autouse=True)
def link_by_link(monkeypatch):
    use_source(monkeypatch, LinkByLink)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def keys(kind, **selectors):
    found = synth.structures(kind, jobs=1, **selectors)
    return Counter(literal.key(one.size, one.joints, one.frame) for one in found)


def check(kind, family, size, classes, compound=False):
    expected = literal.linkages(kind, family, size, classes, compound)
    selectors = {"family": family, "classes": classes, "links": size - (kind == "groups")}
    if kind in ("chains", "mechanisms"):
        selectors["dof"] = range(1, 6 * size)
    if compound:
        selectors["compound"] = "any"
    assert expected
    assert keys(kind, **selectors) == Counter(expected)


MIXED = [
    (4, 5, (5,)),
    (4, 7, (5,)),
    (3, 4, (5, 4)),
    (3, 5, (5, 4)),
    (2, 4, (5, 4, 3)),
    (2, 5, (5, 3)),
    (1, 4, (5, 4, 3, 2)),
    (1, 6, (5, 4)),
    (0, 3, (5, 4, 3, 2, 1)),
    (0, 4, (5, 4, 3, 2, 1)),
    (0, 5, (5, 3)),
    slow(4, 8, (5,)),
    slow(3, 6, (5, 4)),
    slow(2, 5, (5, 4, 3)),
    slow(2, 7, (5, 4)),
    slow(1, 5, (5, 4, 3, 2)),
    slow(0, 8, (5, 4)),
]


@pytest.mark.parametrize("kind", ["chains", "mechanisms", "trusses"])
@pytest.mark.parametrize(("family", "size", "classes"), MIXED)
def test_any_classes_and_mobility(kind, family, size, classes):
    check(kind, family, size, classes)


def test_higher_pairs_alone():
    check("chains", 3, 6, (4,))


@pytest.mark.parametrize(
    ("family", "size", "classes"),
    [
        (4, 2, (5,)),
        (4, 6, (5,)),
        (3, 2, (5, 4)),
        (3, 3, (5, 4)),
        (3, 5, (5, 4)),
        (3, 4, (4,)),
        (2, 4, (5, 4, 3)),
        (1, 4, (5, 4)),
        (1, 3, (5, 4, 3, 2)),
        (0, 2, (5, 4, 3, 2, 1)),
        (0, 3, (5, 4, 3, 2, 1)),
        (0, 4, (5, 3)),
        slow(3, 5, (4,)),
        slow(1, 4, (5, 4, 3, 2)),
        slow(0, 4, (5, 4, 3, 2, 1)),
        slow(0, 5, (5, 4, 3)),
    ],
)
def test_groups(family, size, classes):
    check("groups", family, size, classes)


@pytest.mark.parametrize("kind", ["chains", "mechanisms", "trusses", "groups"])
@pytest.mark.parametrize(("size", "classes"), [(7, (5,)), (4, (5, 4)), (5, (5, 4))])
def test_compound_hinges(kind, size, classes):
    check(kind, 3, size, classes, compound=True)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["chains", "mechanisms", "trusses"])
@pytest.mark.parametrize(("size", "classes"), [(9, (5,)), (6, (5, 4))])
def test_more_compound_hinges(kind, size, classes):
    check(kind, 3, size, classes, compound=True)


@pytest.mark.parametrize("size", [3, 4, 5, 6, slow(7), slow(8)])
def test_gear_trains(size):
    assert keys("gear-trains", links=size, dof=range(1, size)) == Counter(literal.gear_trains(size))


@pytest.mark.parametrize("kind", ["chains", "mechanisms"])
@pytest.mark.parametrize(
    ("family", "size", "compound"),
    [(4, 6, False), (4, 7, False), (3, 6, True), (3, 7, True), slow(4, 8, False), slow(3, 9, True)],
)
def test_layers_and_compound_skeletons(monkeypatch, kind, family, size, compound):
    monkeypatch.undo()  # each case goes to the source that serves it
    check(kind, family, size, (5,), compound)
