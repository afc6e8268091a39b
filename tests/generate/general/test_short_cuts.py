"""Each short cut of the general path against the plain route that it replaces."""

import threading
from collections import Counter

import pytest
from generate.general.forcing import use_source
from generate.general.test_link_by_link import ids, words

import synth
from synth._ext.marking import SliderStage
from synth._ext.sink import Sink
from synth._ext.stage import StopFlag, Stopped
from synth._ext.tally import Tally
from synth.generate import pipeline
from synth.generate.binary_layers import BinaryLayers
from synth.generate.cases import cases
from synth.generate.compound_hinges import CompoundSkeletons
from synth.generate.link_by_link import LinkByLink
from synth.generate.selection import Selection
from synth.generate.sources import source_of
from synth.generate.work import Order, Unit, Worker
from synth.structure.fields import record_of

LAYERED = [
    ("chains", {"family": 4, "links": "6-9"}),
    ("mechanisms", {"family": 4, "links": 8, "contour": 4}),
    ("mechanisms", {"family": 4, "links": 8, "tau": 6}),
    ("drives", {"family": 4, "links": 7}),
    pytest.param("chains", {"family": 4, "links": 10}, marks=pytest.mark.slow),
]
COMPOUND = [
    ("chains", {"links": "6-10", "compound": "1-9"}),
    ("chains", {"links": "7-10", "compound": "1-9", "dof": "2-8"}),
    ("chains", {"links": 13, "compound": "1-4", "dof": "6-8"}),
    ("chains", {"links": 12, "compound": 1, "dof": 5, "fractionated": True}),
    ("chains", {"links": 9, "compound": 2, "dof": 2, "fractionated": False}),
    ("chains", {"links": 10, "compound": "1-5", "tau": 3, "planar": False}),
    ("chains", {"links": 10, "compound": 2, "assortment": "7,2,1"}),
    ("mechanisms", {"links": 8, "compound": "1-4", "tau": "2-3"}),
    ("mechanisms", {"links": 9, "compound": "1-5", "dof": 2, "outputs": 4}),
    ("mechanisms", {"links": 10, "compound": 2, "tau": 3, "assortment": "7,2,1"}),
    ("schemes", {"links": 8, "compound": "1-2"}),
    ("chains", {"links": 6, "compound": "1-2", "sliders": "any"}),
    pytest.param("chains", {"links": 12, "compound": "1-9"}, marks=pytest.mark.slow),
    pytest.param(
        "chains", {"links": "11-13", "compound": "1-9", "dof": "3-5"}, marks=pytest.mark.slow
    ),
]


def cases_of(kind, **selectors):
    return cases(Selection.of(kind, **selectors))


@pytest.mark.parametrize(("kind", "selectors"), LAYERED + COMPOUND, ids=words)
def test_a_quicker_source_makes_what_link_by_link_makes(monkeypatch, kind, selectors):
    sources = {type(source_of(case)) for case in cases_of(kind, **selectors)}
    assert sources & {BinaryLayers, CompoundSkeletons}
    found, counted = ids(kind, **selectors), synth.count(kind, **selectors)
    use_source(monkeypatch, LinkByLink)
    assert found == ids(kind, **selectors)
    assert set(found.values()) == {1}
    assert counted == len(found)


@pytest.mark.parametrize(
    ("links", "chains"),
    [(10, 110_132), (11, 2_039_273), pytest.param(12, 44_176_717, marks=pytest.mark.slow)],
)
def test_layers_give_the_numbers_of_laman_graphs(links, chains):
    assert synth.count("chains", family=4, links=links) == chains


@pytest.mark.parametrize(
    "selectors", [{"family": 4, "links": 9}, {"links": 10, "compound": 2}], ids=words
)
def test_each_atom_counts_what_it_lists(selectors):
    (case,) = cases_of("chains", **selectors)
    counts, lines = [], []
    counter = Worker(Order("tally"), StopFlag(), lambda batch: counts.append(batch.total()))
    lister = Worker(Order("graph6"), StopFlag(), lambda batch: lines.extend(batch.split()))
    for atom in range(source_of(case).atoms):
        for worker in (counter, lister):
            worker.perform(Unit(case, range(atom, atom + 1)))
        assert sum(counts) == len(lines)
    assert len(lines) == synth.count("chains", **selectors)


@pytest.mark.parametrize("selectors", [{}, {"tau": "5-7"}], ids=words)
def test_layers_by_tau(monkeypatch, selectors):
    counted = synth.count("chains", family=4, links="6-10", by="links,tau", **selectors)
    use_source(monkeypatch, LinkByLink)
    assert counted == synth.count("chains", family=4, links="6-10", by="links,tau", **selectors)


def test_a_count_by_layers_resumes_from_its_checkpoint(tmp_path):
    stop, path = threading.Event(), tmp_path / "count.json"
    selectors = {"family": 4, "links": 11, "checkpoint": path, "jobs": 1}
    with pytest.raises(synth.Cancelled):
        synth.count(
            "chains", progress=lambda _, done, __: done > 3 and stop.set(), cancel=stop, **selectors
        )
    assert path.exists()
    with pytest.warns(synth.SynthWarning, match="resuming"):
        assert synth.count("chains", **selectors) == 2_039_273


@pytest.mark.parametrize("shards", [2, 7, 100])
def test_shards_of_layers_make_the_whole(shards):
    parts = [ids("chains", family=4, links=8, shard=(index, shards)) for index in range(shards)]
    assert sum(parts, Counter()) == ids("chains", family=4, links=8)


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("chains", {"links": "4-8", "sliders": "any"}),
        ("chains", {"links": "5-8", "sliders": "any", "dof": "2-5"}),
        ("chains", {"links": 10, "sliders": "1,7", "tau": 5}),
        ("chains", {"links": 9, "sliders": "2-3", "dof": "2-4"}),
        ("chains", {"links": 14, "sliders": "1-2", "assortment": "12,0,0,0,0,2"}),
        ("mechanisms", {"links": 6, "sliders": "any"}),
        pytest.param("chains", {"links": 10, "sliders": "any"}, marks=pytest.mark.slow),
        pytest.param("chains", {"links": 9, "sliders": "any", "dof": 2}, marks=pytest.mark.slow),
    ],
    ids=words,
)
def test_sliders_by_pivots_are_those_by_full_rank(monkeypatch, kind, selectors):
    found, counted = ids(kind, **selectors), synth.count(kind, by="sliders,tau", **selectors)
    monkeypatch.setattr(
        pipeline, "_sliders", lambda case, stage: SliderStage(stage, case.allowed("sliders"))
    )
    assert found == ids(kind, **selectors)
    assert set(found.values()) == {1}
    assert counted == synth.count(kind, by="sliders,tau", **selectors)


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [
        ("mechanisms", {"family": 4, "links": "3-8"}),
        ("mechanisms", {"family": 4, "links": "5-8", "dof": "2-4"}),
        ("mechanisms", {"links": "3-6", "classes": "5,4", "dof": "1-2"}),
        ("mechanisms", {"links": "6-8", "compound": "any", "dof": "1-3"}),
        ("mechanisms", {"links": 6, "sliders": "any"}),
        ("mechanisms", {"links": "16-18", "p4": 1, "dof": "12-14", "p5": "16-18"}),
        ("groups", {"family": 4, "links": "1-7"}),
        ("groups", {"links": 6, "compound": "any"}),
        ("schemes", {"links": "4-10"}),
        ("schemes", {"links": "5-10", "dof": "2-5"}),
        ("schemes", {"family": 4, "links": "3-7", "dof": "1-3"}),
        ("schemes", {"family": 4, "links": 8, "assortment": "6,0,0,0,0,2"}),
        ("schemes", {"links": "6-8", "compound": "any", "dof": "1-3"}),
        ("schemes", {"links": 6, "sliders": "any"}),
        ("schemes", {"links": 5, "classes": "5,4"}),
        pytest.param("mechanisms", {"family": 4, "links": 9}, marks=pytest.mark.slow),
        pytest.param("schemes", {"links": 12}, marks=pytest.mark.slow),
    ],
    ids=words,
)
def test_frames_in_bulk_are_counted_as_they_are_listed(kind, selectors):
    fields = ("tau", "outputs", "assortment", "contours", "planar", "fractionated", "code")
    order = Order("rows", fields)
    listed = Counter()
    for case in cases_of(kind, **selectors):
        Worker(order, StopFlag(), listed.update).perform(Unit(case, range(source_of(case).atoms)))
    assert listed
    for keys in (fields, ("tau",), ("code",), ("outputs", "planar")):
        expected = Counter()
        for row, count in listed.items():
            record = record_of(fields, row)
            expected[tuple(_frozen(record[key]) for key in keys)] += count
        assert synth.count(kind, by=list(keys), **selectors) == expected
    assert synth.count(kind, **selectors) == listed.total()


def _frozen(value):
    return tuple(value) if isinstance(value, list) else value


@pytest.mark.parametrize(
    "selectors",
    [{"family": 4, "links": 16}, {"links": 24, "dof": 9, "compound": 3}],
    ids=words,
)
def test_a_long_count_stops_when_told(selectors):
    source, stop = source_of(*cases_of("chains", **selectors)), StopFlag()
    threading.Timer(0.05, stop.set).start()
    with pytest.raises(Stopped):
        source.run(range(source.atoms), Sink(Tally(0, lambda **facts: None), stop))
