"""Contour and Assur classes on skeletons, against the listing route and a literal cycle basis."""

from collections import Counter

import networkx as nx
import pytest

import synth
from synth.generate import fast_path


@pytest.fixture(params=list(fast_path.VECTORS))
def vectors(request, monkeypatch):
    if request.param not in fast_path.usable_vectors():
        pytest.skip(f"this processor has no {request.param}")
    monkeypatch.setenv("SYNTH_VECTORS", request.param)


@pytest.fixture
def by_listing(monkeypatch):
    """Makes a call with every short cut closed, so that the sink classifies each structure."""

    def call(function, *arguments, **keywords):
        with monkeypatch.context() as patch:
            patch.setattr(fast_path, "_can_count", lambda case: False)
            patch.setattr(fast_path, "_CONTOUR_FIELDS", ())
            return function(*arguments, **keywords)

    return call


def ids(kind, **selectors):
    return [structure.id for structure in synth.structures(kind, **selectors)]


def literal_contours(structure):
    """Every cycle of the moving links, shortest first, kept unless it is a sum of those before."""
    graph = nx.Graph(edge for edge in structure.edges if structure.frame not in edge)
    bit = {frozenset(edge): 1 << number for number, edge in enumerate(graph.edges)}
    basis, sizes = [], []
    for cycle in sorted(nx.simple_cycles(graph), key=len):
        left = sum(bit[frozenset(edge)] for edge in nx.utils.pairwise(cycle, cyclic=True))
        for row in basis:
            left = min(left, left ^ row)
        if left:
            basis.append(left)
            sizes.append(len(cycle))
    return len(sizes), max(sizes, default=0)


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": "4-10", "dof": "1-4"}),
        ("mechanisms", {"links": "4-10", "dof": "1-3"}),
        ("mechanisms", {"links": "7-12", "family": "0-2", "dof": "1-3"}),
        ("groups", {"links": "2-8"}),
    ],
    ids=str,
)
def test_counts_agree_with_a_literal_minimum_cycle_basis(kind, selectors):
    literal = Counter(map(literal_contours, synth.structures(kind, **selectors)))
    assert synth.count(kind, by="alpha,contour", **selectors) == literal


def test_the_mechanisms_of_14_links_by_contour(vectors):
    counts = [42881, 921105, 2167759, 950388, 166487, 22528, 2573, 246, 17, 1]
    expected = {0: 525, **dict(enumerate(counts, 4))}
    assert synth.count("mechanisms", links=14, by="contour") == expected


@pytest.mark.parametrize(
    ("kind", "by", "selectors"),
    [
        ("chains", "dof,tau,code,planar", {"links": "4-12", "dof": "1-9"}),
        ("trusses", "alpha,contour", {"links": "3-13"}),
        ("mechanisms", "tau,outputs,code,assortment", {"links": "2-12"}),
        ("mechanisms", "dof,outputs,code,fractionated", {"links": "5-11", "dof": "2-8"}),
        ("mechanisms", "dof,code", {"links": "13-14", "dof": "6-9"}),
        ("mechanisms", "family,dof,code", {"links": "5-14", "family": "0-2", "dof": "1-4"}),
        ("mechanisms", "code", {"links": 24, "dof": "17-21", "shard": "0/4"}),
        ("mechanisms", "outputs,code", {"links": "5-8", "family": 4, "dof": "3-5"}),
        ("mechanisms", "outputs,code", {"links": 16, "shard": "400/600"}),
        ("mechanisms", "tau,alpha", {"links": "4-12"}),
        ("mechanisms", "alpha", {"links": "5-10", "dof": "2-5"}),
        ("mechanisms", "tau", {"links": 12, "contour": "5-6", "outputs": 3, "planar": True}),
        ("groups", "outputs,assur_class,code", {"links": "2-10"}),
        ("groups", "family,assur_class,contour", {"links": "3-13", "family": "0-2"}),
        ("drives", "links,tau,outputs,alpha", {"links": "2-12"}),
        ("drives", "outputs,code", {"links": "4-10"}),
        ("drives", "family,tau", {"links": "5-14", "family": "0-2"}),
        ("drives", "family,code,assur_class", {"links": "5-14", "family": "0-2"}),
        ("drives", "outputs,code,assur_class", {"links": "4-12"}),
        ("drives", "tau", {"links": 10, "assur_class": 3, "outputs": 2}),
        ("drives", "assur_class", {"links": 14, "shard": "7/200"}),
    ],
    ids=str,
)
def test_counts_agree_with_the_listing_route(monkeypatch, by_listing, kind, by, selectors):
    listed = by_listing(synth.count, kind, by=by, **selectors)
    for build in fast_path.usable_vectors():
        monkeypatch.setenv("SYNTH_VECTORS", build)
        assert synth.count(kind, by=by, **selectors) == listed != {}, build


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": 12, "contour": 7}),
        ("mechanisms", {"links": 12, "contour": "0,8-9", "tau": "3-4"}),
        ("mechanisms", {"links": 11, "dof": 4, "alpha": 2, "contour": 5}),
        ("mechanisms", {"links": 8, "sliders": 1, "contour": 5}),
        ("drives", {"links": 9, "dof": 2, "contour": 6, "inputs": "any"}),
    ],
    ids=str,
)
def test_a_selection_is_listed_in_the_same_order(vectors, by_listing, kind, selectors):
    assert ids(kind, **selectors) == by_listing(ids, kind, **selectors) != []


def test_groups_are_selected_by_their_class(vectors):
    wanted = [group.id for group in synth.groups(links=8) if group.assur_class in (3, 6)]
    assert ids("groups", links=8, assur_class="3,6") == wanted != []


@pytest.mark.parametrize(("kind", "links"), [("chains", 18), ("mechanisms", 20), ("groups", 24)])
def test_selection_holds_with_many_contours(vectors, kind, links):
    first = list(synth.structures(kind, links=links, shard="1/2", limit=300))
    contour = first[-1].contour
    wanted = [structure.id for structure in first if structure.contour == contour]
    assert ids(kind, links=links, shard="1/2", contour=contour, limit=len(wanted)) == wanted
