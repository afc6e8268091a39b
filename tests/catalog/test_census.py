import csv
import io
import json
from collections import Counter

import pytest
from catalog_tools import notes, sql

import synth
from synth.catalog import census, coverage, recipes
from synth.generate.cases import cases

# By family, the most links of catalogs/census.csv that are counted again at each run.
RECOUNTED = {0: 17, 1: 14, 2: 14, 3: 12, 4: 9}


def read(name):
    with recipes.shipped(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def kept():
    return [{name: int(cell) for name, cell in row.items()} for row in read("census.csv")]


def test_a_census_is_the_listed_mechanisms_classified_one_by_one(tmp_path):
    literal = Counter(
        (one.family, one.links, one.tau, one.contour)
        for one in synth.mechanisms(family="0-4", links="2-8")
    )
    rows = synth.census(links="2-8", db=tmp_path / "a.db")
    assert [tuple(row.values()) for row in rows] == [
        (*key, literal[key]) for key in sorted(literal)
    ]


def test_it_is_read_back_and_a_changed_part_is_counted_again(cli, tmp_path, monkeypatch):
    first = cli("census", "--links", "4-8")
    with monkeypatch.context() as patch:
        patch.setattr(census, "count", None)
        assert cli("census", "--moving", "3-7", "--dof", 1) == first
    assert "census  mechanisms --family 3 --links 4,6,8" in cli("query").out
    stored = json.loads(cli("query", "census", "--format", "json").out)
    assert sum(row["count"] for row in stored if row["family"] == 3) == 77
    cli("build", "mechanisms", "--links", 8)
    assert cli("verify").code == 0
    sql(tmp_path / "catalog.db", "DELETE FROM census WHERE links = 8 AND contour = 5")
    assert "has lost or changed a row" in cli("verify").err
    assert cli("census", "--links", "4-8") == first
    sql(tmp_path / "catalog.db", "UPDATE census SET contour = 9 WHERE contour = 7")
    assert "differs from its rows" in cli("verify").err


def test_totals(cli):
    words = "census", "--family", 3, "--links", "6-8", "--format", "csv"
    assert cli(*words, "--pivot", "contour").out.splitlines() == [
        "family,links,tau,0,4,5,6,7,total",
        "3,6,3,2,2,1,0,0,5",
        "3,8,3,5,11,17,6,1,40",
        "3,8,4,2,14,13,2,0,31",
        "3,8,total,7,25,30,8,1,71",
        "total,,,9,27,31,8,1,76",
    ]
    assert sum(int(row["count"]) for row in csv.DictReader(io.StringIO(cli(*words).out))) == 76
    assert cli(*words[:-2]).out.split()[-1] == "76"


def test_other_selections_are_kept_apart(tmp_path):
    def total(**selectors):
        return sum(row["count"] for row in synth.census(db=tmp_path / "a.db", **selectors))

    for _ in range(2):
        assert total(family=3, links=6) == 5
        assert total(links=6, sliders="any", family=3) == 234
        assert total(family=3, links=8, tau=9) == 0
        assert total(family=3, links="8-9", dof="1-2") == 71 + 254
    assert synth.verify(db=tmp_path / "a.db")
    with notes():
        synth.merge(tmp_path / "a.db", db=tmp_path / "b.db")
    assert sql(tmp_path / "b.db", "SELECT * FROM census") == sql(
        tmp_path / "a.db", "SELECT * FROM census"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--family 3 --links 7", "no solution"),
        ("--family 7", "no family 7"),
        ("--sliders any", "say how many links"),
        ("--links 8 --shard 0/2", "whole selections"),
        ("--links 4 --pivot colour", "no column 'colour'"),
        ("standard", "recipe for synth build"),
        ("mechanisms", "largest-census"),
        ("largest-census --links 4", "its own selectors"),
        ("--links 4 --out catalog.db --format csv", "would replace the catalogue"),
    ],
)
def test_wrong_calls(cli, words, message):
    code, out, err = cli("census", *words.split())
    assert (code, out) == (2, "") and message in err


def test_the_kept_census_agrees_with_a_new_one(kept, tmp_path):
    for family, most in RECOUNTED.items():
        again = synth.census(family=family, links=range(2, most + 1), db=tmp_path / "a.db")
        assert again == [row for row in kept if row["family"] == family and row["links"] <= most]


def test_the_kept_census_agrees_with_the_known_counts(kept):
    compared = 0
    for known in (*read("counts.csv"), *read("records.csv")):
        if known["kind"] != "mechanisms":
            continue
        selection = coverage.selection_of(f"mechanisms {known['selectors']}")
        if dict(selection.selectors).keys() <= {"family", "links", "moving", "tau", "contour"}:
            sizes = {(case.family, case.links) for case in cases(selection)}
            if sizes <= {(row["family"], row["links"]) for row in kept}:
                allowed = [item for item in selection.conditions if item[0] in kept[0]]
                rows = [row for row in kept if all(row[name] in one for name, one in allowed)]
                assert sum(row["count"] for row in rows) == int(known["count"])
                compared += 1
    assert compared >= 20
    planar = Counter()
    for row in kept:
        planar[row["contour"]] += row["count"] * ((row["family"], row["links"]) == (3, 14))
    assert [planar[contour] for contour in (0, 4, 6, 13)] == [525, 42881, 2167759, 1]


@pytest.mark.slow
def test_each_size_of_the_kept_census_adds_up_to_a_plain_count(kept):
    totals = Counter()
    for row in kept:
        totals[row["family"], row["links"]] += row["count"]
    for (family, links), total in totals.items():
        if family < 4 or links <= 11:
            assert synth.count("mechanisms", family=family, links=links) == total


def test_the_default_sizes_are_those_of_every_family(tmp_path, monkeypatch):
    monkeypatch.setattr(census, "count", lambda *_, **__: {(2, 0): 1})
    largest = {row["family"]: row["links"] for row in synth.census(db=tmp_path / "a.db")}
    assert largest == census.DEFAULT_LINKS
    with pytest.warns(synth.SynthWarning, match="family 4 is left out"):
        rows = synth.census(links=14, db=tmp_path / "a.db")
    assert [row["family"] for row in rows] == [1, 2, 3]
    assert len(synth.census("largest-census", db=tmp_path / "a.db")) == 5 + 6 + 8 + 9 + 11
