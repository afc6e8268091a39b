import json

import pytest
from catalog_tools import contents, ids, listed, notes, sql

import synth
from synth import Catalog, InputError
from synth.catalog import building


def shards(cli, *selections):
    names = [f"part{number}.db" for number in range(len(selections))]
    for name, words in zip(names, selections, strict=True):
        assert cli("build", *words.split(), "--db", name).code == 0
    return names


@pytest.mark.parametrize(
    ("kind", "links", "count"), [("chains", "4-10", 3), ("drives", "8", 2), ("groups", "2", 4)]
)
def test_shards_merge_into_the_whole(cli, tmp_path, kind, links, count):
    names = shards(
        cli, *(f"{kind} --links {links} --shard {index}/{count}" for index in range(count))
    )
    before, expected = contents(tmp_path), listed(kind, links=links)
    for _ in range(2):
        summary = json.loads(cli("merge", *reversed(names), "--format", "json").out)
        assert summary[0] == {
            "part": "selection",
            "name": f"{kind} --links {links}",
            "count": len(expected),
            "complete": True,
        }
    with notes():
        assert sorted(ids(synth.query(kind, links=links))) == expected
    assert cli("verify")[::2] == (0, "")
    assert before.items() < contents(tmp_path).items()


@pytest.mark.parametrize(
    ("selections", "message"),
    [
        (
            ["8 --shard 0/4", "8 --shard 2/4"],
            "gap: 2 of the 4 shards of chains --links 8 are missing: 1,3",
        ),
        (["8 --shard 0/999999999"], "gap: 999999998 of"),
        (["8 --shard 0/2", "8 --shard 1/2", "8 --shard 1/2"], "overlap: part1.db and part2.db"),
        (["8 --shard 0/2", "8 --shard 1/2", "8"], "overlap"),
        (["8 --shard 0/2", "8 --shard 1/3"], "mixed specifications"),
        (["8 --shard 0/2", "6 --shard 1/2"], "mixed specifications"),
        (["8 --shard 0/2", "8 --tau 3 --shard 1/2"], "mixed specifications"),
        (["8 --shard 0/2", "6-8 --shard 1/2"], "mixed specifications"),
        (["8 --shard 0/2", "8 --shard 1/2", "6 --shard 0/1"], "mixed specifications"),
        (["8 --shard 0/2", "8 --shard 1/2", "6"], "mixed specifications"),
    ],
)
def test_shards_that_do_not_fit(cli, tmp_path, selections, message):
    names = shards(cli, *(f"chains --links {words}" for words in selections))
    before = contents(tmp_path)
    code, _, err = cli("merge", *names)
    assert code == 2 and message in err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            "UPDATE builds SET state = 'partial'",
            "finish it with: synth build chains --links 10 --shard 1/2 --db part1.db",
        ),
        ("DELETE FROM chains WHERE rowid = 1", "part1.db is unfinished"),
        ("UPDATE builds SET structures = structures + 1", "has lost structures"),
        ("UPDATE builds SET plan = plan + 1", "divide the work differently"),
    ],
)
def test_a_faulty_shard(cli, tmp_path, edit, message):
    names = shards(cli, "chains --links 10 --shard 0/2", "chains --links 10 --shard 1/2")
    sql("part1.db", edit)
    assert message in cli("merge", *names).err and not (tmp_path / "catalog.db").exists()


def test_shards_whose_rows_overlap_are_never_complete(cli):
    names = shards(cli, "chains --links 10 --shard 0/2", "chains --links 10 --shard 0/2")
    sql("part1.db", "UPDATE builds SET shard = '1/2'")
    assert "different ones" in cli("merge", *names).err
    assert not Catalog().is_complete("chains", links=10)
    assert "given twice" in cli("merge", "part0.db", "./part0.db").err


@pytest.mark.parametrize("sources", [["part1.db"], ["part0.db", "part1.db"]])
def test_merging_into_a_shard(cli, sources):
    shards(cli, "chains --links 10 --shard 0/2", "chains --links 10 --shard 1/2")
    assert cli("merge", *sources, "--db", "part0.db").code == 0
    assert cli("query", "chains", "--links", 10, "--count", "--db", "part0.db") == (0, "230\n", "")


def test_a_recipe_in_shards(cli, tmp_path):
    (tmp_path / "r.toml").write_text(
        '[[build]]\nkind="mechanisms"\nlinks=8\n[[build]]\nkind="chains"\nlinks=8\n'
    )
    assert cli("merge", *shards(cli, "r.toml --shard 0/2", "r.toml --shard 1/2")).code == 0
    assert all(Catalog().is_complete(kind, links=8) for kind in ("chains", "mechanisms"))


def test_classes_fields_and_results_come_along(cli):
    def build(index, tau):
        options = {
            "predicate": lambda one: one.tau == tau,
            "named": "mine",
            "fields": {"twice": lambda one: 2 * tau},
        }
        synth.build("chains", links=10, shard=(index, 2), db=f"part{index}.db", **options)

    build(0, 3)
    build(1, 4)
    with pytest.raises(InputError, match="different predicates"):
        synth.merge(["part0.db", "part1.db"])
    build(1, 3)
    with Catalog("part1.db") as part:
        id = part.attach(next(synth.trusses(links=5)), "modes", {}, {"modes": 6})
    synth.merge(["part0.db", "part1.db"])
    with Catalog() as catalog, notes():
        assert catalog.count("chains", links=10, named="mine", twice=6) == 50
        assert catalog.results(id)[0]["values"] == {"modes": 6}
        assert not catalog.is_complete("chains", links=10) and catalog.verify()


def test_whole_catalogues_merge(cli):
    assert cli("merge", *shards(cli, "chains --links 4-6", "mechanisms --links 6-8")).code == 0
    assert cli("query", "chains", "--links", "4-8", "--count") == (0, "19\n", "")


def test_the_scheduler_is_handed_on(cli, monkeypatch):
    execute, addresses = building.execute, []

    def local(units, order, *, jobs, scheduler):
        addresses.append(scheduler)
        return execute(units, order, jobs=jobs)

    monkeypatch.setattr(building, "execute", local)
    assert cli("build", "mechanisms", "--links", 6, "--scheduler", "the address").code == 0
    assert addresses == ["the address"] * 2
