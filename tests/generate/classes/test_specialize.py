"""Rules files, their results, and what can be done with a result's id."""

import json
import threading
from collections import Counter
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest
from fuzzing import EFFORTS, fuzz

import synth
from synth import InputError, Structure
from synth.api.specializations import read_rules

RULES = Path(__file__).parents[3] / "examples" / "rules"
ENGINE, SUSPENSION, PRESS = (RULES / f"{name}.toml" for name in ("engine", "suspension", "press"))


def ids(found):
    return sorted(one.id for one in found)


def test_published_counts():
    assert [len(synth.specialize(ENGINE, links=links, jobs=1)) for links in (6, 8)] == [7, 120]
    chains = Counter(Structure.from_id(one.chain).name for one in synth.specialize(SUSPENSION))
    assert chains == {"watt": 6, "stephenson": 4}


def test_engines_against_networkx():
    """Every choice of three links, with copies removed by a test of isomorphism."""
    kept = []
    for chain in synth.chains(links=6):
        for frame, crank, piston in permutations(range(6), 3):
            graph = chain.to_networkx()
            if {crank, piston} <= set(graph[frame]) and graph.degree[piston] == 2:
                nx.set_node_attributes(graph, {frame: 1, crank: 2, piston: 3}, "role")
                if not any(nx.vf2pp_is_isomorphic(graph, other, "role") for other, _ in kept):
                    roles = {"crank": crank, "piston": piston}
                    kept.append((graph, chain.replace(frame=frame, roles=roles)))
    assert ids(synth.specialize(ENGINE, links=6)) == ids(one for _, one in kept)


def test_the_press_against_the_drives():
    expected = set()
    for drive in synth.drives(links=6, sliders=1, assur_class=2):
        [crank], graph = set(drive.inputs[0]) - {0}, drive.to_networkx()
        [guide] = [links for links, kind in drive.joints if kind == "P"]
        ram = max(guide)
        if 0 in guide and ram != crank and graph.degree[crank] == 2 and ram not in graph[crank]:
            for other in set(graph[0]) - {crank, ram}:
                roles = {"ram": ram, "guide": [guide], "spring": [(0, other)]}
                expected.add(drive.replace(roles=roles).id)
    assert ids(synth.specialize(PRESS)) == sorted(expected) != []


def test_frame_and_input_become_marks():
    rules = {"links": {"frame": {}, "input": {}}}
    assert ids(synth.specialize(rules, links=8, jobs=1)) == ids(synth.drives(links=8))
    rules = {"pairs": {"input": {"on": "frame"}}}
    assert ids(synth.specialize(rules, "mechanisms", links=6)) == ids(synth.drives(links=6))


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ({"a": {"joints": "3+"}}, 1),
        ({"a": {"count": 2}}, 6),
        ({"a": {"count": 2, "connected": False}}, 3),
        ({"a": {"joints": 2}, "b": {"distance": {"a": 3}}}, 1),
        ({"a": {"joints": 3}, "b": {"not_paired_with": "a"}}, 1),
        ({"a": {"has": "P"}}, 0),
    ],
)
def test_each_key_on_the_watt_chain(links, expected):
    assert len(synth.specialize({"links": links}, "watt")) == expected


def test_other_sources_and_further_roles():
    on_chains = synth.specialize(ENGINE, links=6)
    assert ids(synth.specialize(ENGINE, "mechanisms", links=6)) == ids(on_chains)
    assert ids(synth.specialize(ENGINE, ["watt", "stephenson", "watt"])) == ids(on_chains)
    assert len(synth.specialize(ENGINE, "generalised-chains", links=6, p5=7)) > 7
    [engine] = synth.specialize(ENGINE, "four-bar")
    [further] = synth.specialize({"links": {"crank": {}, "rod": {"paired_with": "crank"}}}, engine)
    assert sorted(further.roles) == ["crank", "piston", "rod"]
    assert len(synth.specialize(ENGINE, links=8, limit=5)) == 5


def test_a_result_goes_everywhere(cli, tmp_path):
    db, page = tmp_path / "catalog.db", tmp_path / "atlas.html"
    listed = cli("specialize", SUSPENSION, "--db", db, "--format", "ids").out.split()
    assert listed == [one.id for one in synth.specialize(SUSPENSION)]
    id = listed[0]
    shown = json.loads(cli("show", id, "--format", "json").out)
    assert sorted(shown["roles"]) == ["shock_absorber", "swing_arm"]
    assert json.loads(cli("query", id, "--db", db, "--format", "json").out)["id"] == id
    assert cli("query", "specializations", "--db", db, "--count").out == "10\n"
    assert "swing arm" in synth.svg(id) and "swing arm" in synth.svg(id, view="graph")
    assert synth.atlas(id, page) == 1
    assert synth.atlas("specializations", page, db=db, named="suspension", outputs=3, by="chain")
    for format in ("table", "csv", "jsonl"):
        text = cli("specialize", SUSPENSION, "--no-store", "--format", format).out
        assert [one.id for one in synth.read(text.encode())] == listed


def test_the_catalogue_keeps_results_apart_from_its_counts(tmp_path):
    db, merged = tmp_path / "catalog.db", tmp_path / "merged.db"
    synth.build("mechanisms", links=6, db=db)
    first = synth.specialize(ENGINE, links=6, db=db)
    synth.specialize(ENGINE, links=4, db=db)
    with synth.Catalog(db) as catalog:
        assert catalog.count("mechanisms", links=6) == 5
        assert catalog.count("specializations", named="engine", by="links") == {4: 1, 6: 7}
        assert catalog.count("specializations", links=6, where="outputs = 3") == 5
        catalog.attach(first[0], "test", {}, {"mass": 2})
    with pytest.warns(synth.SynthWarning, match="other rules"):
        synth.specialize(SUSPENSION, db=db, named="engine")
    synth.merge([db], db=merged)
    with synth.Catalog(merged) as catalog:
        assert catalog.count("specializations", named="engine") == 10
        assert catalog.get(first[0]) and catalog.results(first[0]) and not catalog.get(first[1])
        assert not catalog.verify(jobs=1).faults


def test_comparing_results():
    first, second = synth.specialize(SUSPENSION, "stephenson-1")
    assert "only in their roles" in synth.compare(first, second)["reason"]
    assert synth.compare(first, second, as_chains=True)["same"]


def test_cancelling():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(synth.Cancelled):
        synth.specialize(ENGINE, "watt", cancel=cancel)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no role"),
        ("[link.a]", "did you mean 'links'"),
        ("[links.a]\njoint = 2", r"rules.toml: \[links.a\] there is no key 'joint'"),
        ("[links.a]\npaired_with = 'fame'", "did you mean 'frame'"),
        ("[links.a]\npaired_with = 'frame'", r"add the table \[links.frame\]"),
        ("[links.a]\njoints = 'two'", "takes whole numbers"),
        ("[links.a]\ncount = 0", "from 1 to"),
        ("[links.a]\n[pairs.A]", "named twice"),
        ("[pairs.a]\ntype = 'Q'", "no pair type"),
        ("[pairs.frame]", "exactly one link"),
        ("[links.a]\n[result]\nassur_class = 2", "the results are chains"),
        ("[links.a]\n[select]\ntua = 3", "did you mean 'tau'"),
        ("[links.a]\n[select]\njobs = 3", "no selector"),
    ],
)
def test_refusals(text, message, tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        synth.specialize(path, links=4)


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_bytes_give_rules_or_one_clear_error(examples, tmp_path):
    def read(data):
        (tmp_path / "rules.toml").write_bytes(data)
        return read_rules(tmp_path / "rules.toml")

    fuzz(read, [path.read_bytes() for path in (ENGINE, SUSPENSION, PRESS)], examples)


@pytest.mark.parametrize(
    "name", ["jansen", "slider-crank", "scotch-yoke", "triad", "simple-planetary", "cam-slider"]
)
def test_roles_are_drawn_on_any_link_and_pair(name):
    for part in ("links", "pairs"):
        for result in synth.specialize({part: {"my part": {}}}, name):
            assert "my part" in synth.svg(result) and "my part" in synth.svg(result, view="graph")
            assert "my part" not in synth.svg(result, labels=False)
