import json
import random
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from catalog_tools import contents, ids, listed, notes, sql

import synth
from synth import Catalog, InputError, Structure, SynthWarning, WorkError
from synth.catalog import querying, schema
from synth.formats.structures.graph6 import encode

FOUR_BAR = [(0, 1), (1, 2), (2, 3), (3, 0)]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "catalog.db"
    synth.build("drives", links="4-8", db=path)
    synth.build("chains", links=10, db=path)
    return path


@pytest.fixture
def catalog(built, tmp_path):
    with Catalog(shutil.copy(built, tmp_path)) as opened:
        yield opened


@pytest.mark.parametrize("format", ["table", "json", "jsonl", "csv", "edges", "ids"])
@pytest.mark.parametrize(
    "selection", ["chains --links 4-8", "drives --links 8 --assur-class 4 --limit 7"]
)
def test_query_prints_what_list_prints(catalog, cli, selection, format):
    words = [*selection.split(), "--format", format]
    assert cli("query", *words) == cli("list", *words)


def test_a_damaged_cell_gets_a_message(catalog, cli):
    sql(catalog.path, "UPDATE chains SET contours = 'four' WHERE links = 6")
    assert "damaged row; find it with: synth verify" in cli("query", "chains").err
    with pytest.raises(InputError, match="damaged row"):
        list(catalog.records("chains"))


def test_graph6(catalog, cli):
    expected = [encode(8, structure.edges) for structure in synth.chains(links=8)]
    assert cli("query", "chains", "--links", 8, "--format", "graph6").out.split() == expected


@pytest.mark.parametrize(
    "selectors",
    [
        {"tau": "4-5"},
        {"assortment": "6,4,0"},
        {"planar": "no"},
        {"contour": 6, "alpha": 4},
        {"shard": "1/3"},
    ],
)
def test_selectors_mean_what_they_mean_in_list(catalog, selectors):
    with notes():
        assert sorted(ids(catalog.query("chains", moving=9, **selectors))) == listed(
            "chains", links=10, **selectors
        )
        assert catalog.count("chains", links=10, **selectors) == synth.count(
            "chains", links=10, **selectors
        )


def test_counts_by_fields(catalog, cli):
    for by in ("tau", "planar,contours", ["assortment"]):
        assert catalog.count("chains", links=10, by=by) == synth.count("chains", links=10, by=by)
    words = ["drives", "--links", 8, "--by", "assur_class,outputs", "--format", "json"]
    assert cli("query", *words) == cli("count", *words)
    assert synth.query("chains", links=10, db=catalog.path, count=True) == 230


def test_the_note_gives_the_command_that_builds_the_rest(catalog, cli, tmp_path):
    shutil.copy(catalog.path, tmp_path / "my catalogue.db")
    words = [
        "query",
        "mechanisms",
        "--moving",
        "7-9",
        "--tau",
        5,
        "--count",
        "--db",
        "my catalogue.db",
    ]
    code, out, err = cli(*words)
    assert (code, out) == (0, "0\n")
    command = shlex.split(err.partition("with: synth ")[2])
    assert command == [
        "build",
        "mechanisms",
        "--links",
        "10",
        "--tau",
        "5",
        "--db",
        "my catalogue.db",
    ]
    assert cli(*command).code == 0
    assert cli(*words) == (0, "168\n", "")


def test_without_links_the_sizes_in_the_catalogue_are_meant(catalog):
    with notes():
        assert catalog.count("chains") == 1 + 2 + 16 + 230
    with pytest.warns(SynthWarning, match="nothing of this selection is built"):
        assert catalog.query("chains", dof=2) == []
    catalog.add(next(synth.mechanisms(links=10)))
    with pytest.warns(SynthWarning, match="synth build mechanisms --links 10"):
        catalog.query("mechanisms")
    assert not catalog.is_complete("chains")


@pytest.mark.parametrize(
    ("where", "test"),
    [
        ("tau = 4 or contour > 6", lambda one: one.tau == 4 or one.contour > 6),
        ("planar = no -- or so", lambda one: not one.planar),
        ("planar != 'yes'", lambda one: not one.planar),
        ("code like 'S3 V3 K5%' and code != '); tau'", lambda one: one.code.startswith("S3 V3 K5")),
        (
            "exists (select 1 from json_each(edges) where value = '[0,4]')",
            lambda one: (0, 4) in one.edges,
        ),
        (
            "tau = (select max(tau) from chains as other where other.links = chains.links)",
            lambda one: one.tau == 5,
        ),
    ],
)
def test_where(catalog, where, test):
    assert (
        sorted(ids(catalog.query("chains", links=10, where=where)))
        == listed("chains", links=10, predicate=test)
        != []
    )


def test_the_field_order_needs_no_quotes(catalog):
    catalog.build("schemes", links=4)
    assert (
        catalog.count("schemes", where="order = '3-3'")
        == len(catalog.query("schemes", sort="order"))
        == 1
    )


@pytest.mark.parametrize(
    "where",
    [
        "1; DROP TABLE chains",
        "1); DELETE FROM chains; --",
        "0) OR (1",
        "0 /* ( */ ) OR ( /* ) */ 1",
        "[(] = 1) OR ([)] = 1",
        "(DELETE FROM chains RETURNING 1)",
        "id in (select * from pragma_optimize(-1))",
        "load_extension('nothing')",
        "tau = ?",
        "tau =",
        "'open",
        "count(*) > 1",
        " ",
        "\0",
    ],
)
def test_where_cannot_write_or_leave_its_place(catalog, cli, tmp_path, where):
    before = contents(tmp_path)
    for option in ("--where", "--sort"):
        code, out, err = cli("query", "chains", option, where)
        assert (code, out) == (2, "") and option in err
    assert contents(tmp_path) == before


def test_an_unknown_name_lists_the_known_ones(catalog):
    catalog.attach(catalog.query("drives")[0], "motion", {"steps": 3}, {"full_turn": True})
    with pytest.raises(
        InputError,
        match=r"no such column: motion.fullturn.*assur_class.*motion \(full_turn, steps\)",
    ):
        catalog.query("drives", where="motion.fullturn")


def test_sort(catalog):
    expected = sorted(
        synth.chains(links=10), key=lambda one: (-one.tau, max(one.contour, 5), one.id)
    )
    for sort in ("-tau, max(contour, 5), id", ["tau DESC", "max(contour, 5) asc", "id"]):
        assert catalog.query("chains", links=10, sort=sort, limit=50) == expected[:50]


def test_records_stream_in_pages_and_allow_writing(catalog, monkeypatch):
    monkeypatch.setattr(querying, "PAGE", 5)
    with Catalog(catalog.path) as other:
        for record in catalog.records("chains", links=8, columns="id,tau"):
            other.attach(record["id"], "copy", None, record)
    assert [result["id"] for result in catalog.results(analysis="copy")] == ids(
        synth.chains(links=8)
    )
    records = catalog.records("chains")
    catalog.close()
    with pytest.raises(WorkError, match="closed"):
        next(records)


def test_results_are_kept_by_their_parameters(catalog):
    drive = Structure(FOUR_BAR, frame=2, inputs=[(2, 1)], names="abcd")
    id = catalog.attach(drive, "motion", {"steps": 10, "speed": 2.0}, {"range": 90})
    catalog.attach(
        id.upper(),
        "motion",
        {"speed": 2, "steps": np.int64(10)},
        {"range": np.float32(180), "note": "'; τ"},
    )
    catalog.attach(
        id, "forces", None, {"peak": np.array([1.5, np.nan]), "at": 1 + 2j, "ok": np.True_}
    )
    assert catalog.results(drive) == [
        {
            "id": id,
            "analysis": "motion",
            "parameters": {"speed": 2, "steps": 10},
            "values": {"range": 180, "note": "'; τ"},
        },
        {
            "id": id,
            "analysis": "forces",
            "parameters": {},
            "values": {"peak": [1.5, None], "at": [1, 2], "ok": True},
        },
    ]
    assert len(catalog.results(id, "forces")) == 1
    assert catalog.count("drives", links=4) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a b", {}, {}), "name of an analysis"),
        (("a", {}, [1]), "values must be a dict"),
        (("a", {"x": {"y": object()}}, {}), "parameters.x.y is of type object"),
    ],
)
def test_a_bad_result_stores_nothing(tmp_path, arguments, message):
    with Catalog(tmp_path / "new.db") as catalog, pytest.raises(InputError, match=message):
        catalog.attach(Structure(FOUR_BAR), *arguments)
    assert contents(tmp_path) == {}


def test_drives_of_class_four_with_a_full_turn(catalog, cli):
    drives = catalog.query("drives", links=8)[::4]
    for place, drive in enumerate(drives):
        catalog.attach(drive, "motion", {"seed": 0}, {"full_turn": False, "range": place})
        catalog.attach(drive, "motion", {"seed": 1}, {"full_turn": place % 2 == 0, "range": 360})
    expected = [drive.id for drive in drives[::2] if drive.assur_class == 4]
    for where in ("motion.full_turn", "full_turn = yes", "full_turn and motion.seed = 1"):
        found = cli(
            "query", "drives", "--links", 8, "--assur-class", 4, "--where", where, "--format", "ids"
        )
        assert found.out.split() == expected != [] and found.err == ""
    assert catalog.count("drives", where="range >= 0") == len(drives)
    assert catalog.count("drives", links=8, where="range is null") == 153 - len(drives)
    assert catalog.count("drives", where="full_turn and seed = 0") == 0


def test_sorting_by_mass_shows_each_structure_with_its_lightest_design(catalog, cli):
    rng, lightest = random.Random(2), {}
    for chain in catalog.query("chains", links=8)[3:]:
        designs = [
            {"mass": rng.random(), "teeth": [torque, 40], "B.x": 1} for torque in (10, 20, 30)
        ]
        for design in designs:
            catalog.attach(
                chain, "lightest", {"torque": design["teeth"][0], "limits": {"size": 7}}, design
            )
        lightest[chain.id] = min(designs, key=lambda design: design["mass"])
    ranked = sorted(lightest, key=lambda id: lightest[id]["mass"])
    words = [
        "query",
        "chains",
        "--links",
        8,
        "--sort",
        "mass",
        "--show",
        "lightest,lightest.limits.size",
    ]
    found = json.loads(cli(*words, "--format", "json").out)
    assert [(row["id"], row["lightest.teeth"]) for row in found[:13]] == [
        (id, lightest[id]["teeth"]) for id in ranked
    ]
    assert [row["mass"] for row in found[13:]] == [None] * 3 and found[0][
        "lightest.limits.size"
    ] == 7
    assert "lightest.mass" in cli(*words).out.splitlines()[0]
    assert (
        ids(catalog.query("chains", sort="lightest.mass", where="lightest.B.x = 1", limit=4))
        == ranked[:4]
    )
    catalog.attach(ranked[0], "two-flow", {}, {"mass": 5})
    with pytest.raises(InputError, match="ambiguous"):
        catalog.query("chains", sort="mass")
    assert ids(catalog.query("chains", where='"two-flow".mass = 5')) == ranked[:1]


def test_results_are_found_again(catalog, cli):
    slider_crank = Structure([*FOUR_BAR[:3], (3, 0, "P")], frame=0, inputs=[(0, 1)])
    id = catalog.attach(slider_crank, "flywheel", {"delta": 0.05}, {"inertia": 2.5})
    assert catalog.get(slider_crank.chain)["sliders"] == 1
    assert json.loads(cli("query", id, "--format", "json").out)["results"][0]["values"] == {
        "inertia": 2.5
    }
    assert "inertia: 2.5" in cli("query", id).out and "inertia: 2.5" in cli("query", "results").out
    assert (
        "leave out 1 with flywheel results" in cli("query", "drives", "--where", "inertia > 0").err
    )
    assert "leave out 1 with attached results" in cli("query", "drives", "--links", "4-10").err
    assert id in cli("query", "drives", "--sliders", "any", "--where", "inertia > 0").out
    assert {
        "part": "results",
        "name": "flywheel",
        "count": 1,
        "complete": None,
    } in catalog.summary()


@pytest.mark.parametrize(
    ("structure", "fault"),
    [
        (Structure([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 0)]), "are rigid"),
        (Structure([(0, 1), (1, 2)], frame=0), "open"),
        (Structure([*FOUR_BAR, (0, 4), (2, 4), (1, 3)], frame=0), "mobility by formula is -2"),
        (Structure([(0, 1, "P"), (1, 2, "P"), (2, 3, "P"), (3, 0)]), "sliders"),
        (Structure(FOUR_BAR, frame=0, inputs=[(0, 1), (0, 3)]), "inputs"),
    ],
)
def test_an_unsound_structure_holds_results_and_is_never_counted(catalog, cli, structure, fault):
    totals = [row for row in catalog.summary() if row["part"] != "results"]
    id = catalog.attach(structure, "motion", {}, {"range": 10})
    assert fault in catalog.get(id)["fault"] and id in cli("query", "others").out
    assert [row for row in catalog.summary() if row["name"] not in ("others", "motion")] == totals
    assert len(catalog.results(id)) == 1


def test_a_large_structure_of_the_user(catalog):
    joints = list(FOUR_BAR)
    for link in range(4, 200, 2):
        joints += [(link - 2, link), (link, link + 1), (link + 1, link - 1 if link > 4 else 0)]
    id = catalog.add(Structure(joints, frame=0, inputs=[(0, 1)]))
    with pytest.warns(SynthWarning, match="never complete"):
        assert ids(catalog.query("drives", links=200)) == [id]
    assert catalog.get(next(synth.trusses(links=5))) is None


def girth(structure):
    return min(structure.contours)


def test_a_field_of_the_user(catalog, cli):
    catalog.build(
        "chains", links=10, fields={"girth": girth, "shape": lambda one: list(one.contours)}
    )
    expected = listed("chains", links=10, predicate=lambda one: girth(one) == 5)
    with notes():
        assert sorted(ids(catalog.query("chains", links=10, girth=5))) == expected
        assert catalog.count("chains", links=10, by="girth") == synth.count(
            "chains", links=10, by=girth
        )
    rows = json.loads(
        cli("query", "chains", "--links", 10, "--where", "girth > 4", "--format", "json").out
    )
    assert {row["id"]: row["girth"] for row in rows} == dict.fromkeys(expected, 5)
    assert catalog.get(expected[0]) == {
        **rows[0],
        **catalog.get(expected[0]),
    } and "shape" in catalog.get(expected[0])
    with pytest.warns(SynthWarning, match="girth is not computed for 16"):
        catalog.count("chains", links="8-10", where="girth = 4")
    assert catalog.compute("chains", {"girth": lambda one: "new"}, links="8-10") == 246
    assert catalog.count("chains", links="8-10", by="girth") == {"new": 246}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("chains --links 7", "no solution"),
        ("chainz", "no kind"),
        ("chains --outputs 2", "no meaning"),
        ("--links 8", "needs a kind"),
        ("results --limit 0", "needs a kind"),
        ("--format ids", "needs a kind"),
        ("chains --count --sort tau", "no meaning in a count"),
        ("chains --show nothing", "there is no 'nothing'"),
        ("chains --by nothing", "there is no 'nothing'"),
        ("chains --links 6 --db none.db", "synth build chains --links 6 --db none.db"),
    ],
)
def test_wrong_calls(catalog, cli, words, message):
    code, out, err = cli("query", *words.split())
    assert (code, out) == (2, "") and message in err


def test_the_sql_of_the_manual_runs(catalog):
    catalog.build("groups", links=4)
    catalog.attach(catalog.query("drives")[0], "cost", {}, {"total": 1})
    page = (Path(__file__).parents[2] / "docs" / "catalog-file.md").read_text(encoding="utf-8")
    statements = page.partition("```sql")[2].partition("```")[0].split(";")[:-1]
    assert [bool(sql(catalog.path, statement)) for statement in statements] == [
        True,
        True,
        True,
        False,
    ]
    assert all(f"`{name}`" in page for name in (*schema.TABLES, *schema.TABLES["builds"].columns))
