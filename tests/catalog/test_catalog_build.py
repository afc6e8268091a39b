import itertools
import json
import random

import pytest
from catalog_tools import ids, listed, notes, sql

import synth
from synth import Catalog, InputError, SynthWarning
from synth.catalog import building, coverage, recipes
from synth.catalog.fingerprint import fingerprint
from synth.structure.fields import KINDS, fields_of

SELECTIONS = [
    ("chains", {"links": "4-10"}),
    ("chains", {"links": 7, "dof": 2}),
    ("chains", {"links": 6, "compound": "any", "sliders": "0-1"}),
    ("chains", {"links": 4, "family": 0, "classes": "5,4,3"}),
    ("mechanisms", {"links": "2-8"}),
    ("mechanisms", {"links": 4, "classes": "5,4"}),
    ("drives", {"links": 6, "inputs": "any"}),
    ("drives", {"links": "2-4", "sliders": "any"}),
    ("drives", {"links": 6, "compound": 1, "inputs": "any"}),
    ("drives", {"links": 7, "dof": 2}),
    ("trusses", {"links": "3-7", "sliders": "0-1"}),
    ("groups", {"links": "2-4", "sliders": "any", "compound": "any"}),
    ("groups", {"links": "1-3", "classes": "5,4"}),
    ("groups", {"links": "1-4", "family": 4}),
    ("groups", {"links": "1-2", "family": 2, "classes": "5,4,3"}),
    ("schemes", {"moving": "1-4", "family": 4}),
    ("schemes", {"links": 6, "compound": "any"}),
    ("gear-trains", {"links": "3-5"}),
]


@pytest.fixture
def catalog(tmp_path):
    with Catalog(tmp_path / "test.db") as opened:
        yield opened


@pytest.mark.parametrize(("kind", "selectors"), SELECTIONS)
def test_a_build_stores_what_is_listed(catalog, kind, selectors):
    expected = {one.id: one.record() for one in synth.structures(kind, **selectors)}
    with notes():
        (row,) = catalog.build(kind, **selectors)
        assert {record["id"]: record for record in catalog.records(kind, **selectors)} == expected
    assert row["structures"] == row["added"] == len(expected) > 0
    assert catalog.is_complete(kind, **selectors)
    assert catalog.verify().faults == []


def test_columns_follow_the_fields(catalog):
    catalog.build("chains", links=4)
    for kind in KINDS:
        assert [
            row[1] for row in sql(catalog.path, f"PRAGMA table_info({kind.replace('-', '_')})")
        ] == fields_of(kind, every=True)


def test_building_twice_adds_nothing_and_enumerates_nothing(catalog, monkeypatch):
    catalog.build("mechanisms", links="4-8")
    before = sql(catalog.path, "SELECT * FROM builds")
    monkeypatch.setattr(building, "execute", None)
    for selectors in ({"links": "4-8"}, {"moving": 7, "tau": 3}):
        assert catalog.build("mechanisms", **selectors)[0]["added"] == 0
    assert sql(catalog.path, "SELECT * FROM builds") == before
    assert sql(catalog.path, "SELECT DISTINCT state, version FROM builds") == [
        ("complete", synth.__version__)
    ]


def test_a_wider_build_adds_the_rest(catalog):
    catalog.build("chains", links=10, tau=3)
    assert catalog.build("chains", links=10) == [
        {"selection": "chains --links 10", "structures": 230, "added": 180}
    ]


@pytest.mark.parametrize("selectors", [{}, {"tau": 4}, {"shard": "1/2"}])
@pytest.mark.parametrize(
    ("kind", "parents"), [("drives", ["chain", "mechanism"]), ("groups", ["truss"])]
)
def test_parents_are_stored(catalog, kind, parents, selectors):
    catalog.build(kind, links=8, **selectors)
    assert sql(catalog.path, "PRAGMA foreign_key_check") == []
    for structure in catalog.query(kind, links=8, limit=20, **selectors):
        for name in parents:
            parent = getattr(structure, name)
            assert catalog.get(parent) == synth.Structure.from_id(parent).record()
    assert catalog.is_complete(
        *["trusses" if kind == "groups" else "chains"], links=8 + (kind == "groups")
    ) == (not selectors)


@pytest.mark.parametrize(
    ("builds", "asked", "complete"),
    [
        ([{}], {"tau": 3, "planar": True}, True),
        ([{"tau": 3}], {}, False),
        ([{"tau": 3}, {"tau": 4}], {"tau": "3-4"}, True),
        ([{"tau": 3}, {"tau": 4, "contour": 5}], {"tau": "3-4"}, False),
        ([{"planar": True}, {"planar": False}], {}, True),
        ([{}], {"sliders": 1}, False),
        ([{}], {"dof": 3}, False),
        ([{"sliders": "0-3"}, {"sliders": "4-7"}], {"sliders": "any"}, True),
        ([{"sliders": "0-3"}], {"sliders": "any"}, False),
        ([{"shard": "0/2"}], {}, False),
        ([{"shard": "0/2"}], {"shard": "0/2"}, True),
        ([{"shard": "0/2"}], {"shard": "1/2"}, False),
        ([{"shard": "0/2"}, {"shard": "1/2"}], {"tau": 3}, True),
        ([{"shard": "0/2"}, {"shard": "1/3"}], {}, False),
        ([{"shard": "0/2"}, {"shard": "1/2", "tau": 3}], {"tau": 3}, False),
    ],
)
def test_completeness(catalog, builds, asked, complete):
    for selectors in builds:
        catalog.build("chains", links=6, **selectors)
    assert catalog.is_complete("chains", links=6, **asked) == complete


def test_covering_agrees_with_trying_every_point():
    rng = random.Random(4)

    def box():
        return {
            name: frozenset(rng.sample(range(3), rng.randint(1, 3)))
            for name in "abc"
            if rng.random() < 0.6
        }

    def holds(cells, point):
        return all(point[name] in allowed for name, allowed in cells.items())

    points = [
        dict(zip("abc", values, strict=True)) for values in itertools.product(range(4), repeat=3)
    ]
    for _ in range(500):
        wanted, built = box(), [box() for _ in range(rng.randrange(6))]
        literal = all(
            any(holds(one, point) for one in built) for point in points if holds(wanted, point)
        )
        assert coverage._covered(wanted, built) == literal


def test_shards_of_two_plans_do_not_make_a_whole(catalog, monkeypatch):
    catalog.build("chains", links=8, shard="0/2")
    monkeypatch.setattr(building, "PLAN_VERSION", building.PLAN_VERSION + 1)
    catalog.build("chains", links=8, shard="1/2")
    assert not catalog.is_complete("chains", links=8)
    catalog.build("chains", links=8, shard="0/2")
    assert catalog.is_complete("chains", links=8)


def test_deleted_rows_are_missed_and_built_again(catalog):
    catalog.build("chains", links="6-8")
    sql(catalog.path, "DELETE FROM chains WHERE tau = 4")
    with pytest.warns(SynthWarning, match="synth build chains --links 8 --db"):
        assert catalog.count("chains", links="6-8") == 11
    assert catalog.build("chains", links="6-8")[0]["added"] == 7
    assert catalog.is_complete("chains", links="6-8") and catalog.verify()


def has_hexagon(structure):
    return 6 in structure.contours


def test_a_class_is_never_taken_for_its_selection(catalog):
    expected = listed("chains", links=10, predicate=has_hexagon)
    assert catalog.build("chains", links=10, predicate=has_hexagon)[0]["structures"] == len(
        expected
    )
    with notes():
        assert sorted(ids(catalog.query("chains", links=10, named="has_hexagon"))) == expected
    with pytest.warns(SynthWarning, match="synth build chains --links 10"):
        assert catalog.count("chains", links=10) == len(expected) < 230
    catalog.build("chains", links="8-10")
    with pytest.warns(
        SynthWarning, match="class has_hexagon is not completely built for chains --links 8"
    ):
        assert catalog.count("chains", links="8-10", named="has_hexagon") == len(expected)
    with pytest.raises(InputError, match="no class named 'other'; it has has_hexagon"):
        catalog.query("chains", named="other")
    assert catalog.verify()


def test_a_class_follows_its_latest_predicate(catalog):
    def of_type(tau):
        return lambda structure: structure.tau == tau

    catalog.build("chains", links=8, predicate=of_type(3), named="mine")
    catalog.build("chains", links=10, predicate=of_type(3), named="mine")
    assert catalog.is_complete("chains", links="8-10", named="mine")
    with pytest.warns(SynthWarning, match="has changed; build it again for chains --links 8$"):
        catalog.build("chains", links=10, predicate=of_type(5), named="mine")
    assert catalog.count("chains", links=10, named="mine") == 25
    assert not catalog.is_complete("chains", links=8, named="mine")
    assert catalog.verify()


def test_a_fingerprint_follows_what_a_predicate_uses():
    def of(text):
        script = {"__name__": "script"}
        exec(
            f"import functools, math\n{text}\ndef test(s): return s.links > least and helper(s)",
            script,
        )
        return fingerprint(script["test"])

    base = "least = 4\n@functools.cache\ndef helper(s): "
    base += "return math.sqrt(s.tau) in {2, 3} or helper(s)\n"
    assert of(base) == of(base + "links = 8\n\nunused = object()")
    assert len({of(base), of(base + "least = 5"), of(base.replace("s.tau", "s.alpha"))}) == 3


def test_a_predicate_with_hidden_state_is_asked_again(catalog):
    class Rule:
        tau = 3

        def __call__(self, structure):
            return structure.tau == self.tau

    rule = Rule()
    assert catalog.build("chains", links=8, predicate=rule, named="mine")[0]["structures"] == 9
    rule.tau = 4
    assert catalog.build("chains", links=8, predicate=rule, named="mine")[0]["structures"] == 7


def test_a_failing_predicate_leaves_its_class_unfinished(catalog):
    with pytest.raises(ZeroDivisionError):
        catalog.build(
            "chains", links=8, predicate=lambda structure: 1 / (structure.tau - 4), named="mine"
        )
    assert not catalog.is_complete("chains", links=8, named="mine")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"links": 7}, "--links 6, --links 8"),
        ({}, "how many links"),
        ({"links": 4000}, "limited to"),
        ({"links": 6, "predicate": lambda _: True}, "give it a name"),
        ({"links": 6, "predicate": "tau > 3", "named": "x"}, "must be a function"),
        ({"links": 6, "named": "x"}, "needs its predicate"),
        ({"links": 6, "fields": {"tau": len}}, "has a meaning already"),
        ({"links": 6, "fields": [len]}, "dict of names"),
        ({"links": 6, "jobs": 0}, "--jobs"),
    ],
)
def test_a_bad_request_makes_no_file(catalog, options, message):
    with pytest.raises(InputError, match=message):
        catalog.build("chains", **options)
    assert not catalog.path.exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_recipe(cli, tmp_path, encoding):
    text = 'title = "τ"\r\n[[build]]\r\nkind = "groups"\r\nlinks = [6, 8]\r\n'
    text += "assur-class = 4\r\nplanar = true\r\n"
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    (row,) = json.loads(cli("build", "mine.toml", "--format", "json").out)
    assert row["structures"] == synth.count("groups", links=[6, 8], assur_class=4, planar=True) > 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is not a recipe"),
        ("[[build]\n", "line 1"),
        ("[[build]]\nlinks = 6", "number 1: it needs a kind"),
        ('links = 6\n[[build]]\nkind = "chains"', "no key 'links'"),
        (
            '[[build]]\nkind = "chains"\nlinks = 6\n[[build]]\nkind = "chains"\nlink = 6',
            "number 2: .* 'links'",
        ),
        ('[[build]]\nkind = "chains"\nlinks = {a = 1}', "--links takes"),
    ],
)
def test_a_bad_recipe_builds_nothing(catalog, tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        catalog.build(tmp_path / "bad.toml")
    assert not catalog.path.exists()


def test_wrong_calls_of_build(cli):
    assert "recipes that come with mechsynth are" in cli("build", "chainz").err
    assert "cannot read gone.toml" in cli("build", "gone.toml").err
    assert cli("build", "--links", 8)[::2] == (2, cli("build", "sliders", "--links", 8).err)
    assert cli("build", "chains", "--links", 4, "--db", "no/such.db").code == 2


@pytest.mark.parametrize(
    ("recipe", "kind", "selectors", "count"),
    [
        ("wedge-atlas", "schemes", {"family": 4, "moving": "1-5"}, 1 + 1 + 2 + 12 + 89),
        ("gear-and-cam-groups", "groups", {"links": 5, "p5": 5, "p4": 5, "tau": 3}, 38),
        ("sliders", "mechanisms", {"links": "4-6", "sliders": "any"}, 7 + 234),
    ],
)
def test_shipped_recipes(catalog, recipe, kind, selectors, count):
    catalog.build(recipe)
    with notes():
        assert catalog.count(kind, **selectors) == count


def test_build_names_each_shipped_recipe(cli):
    for command in recipes.SECTIONS:
        text = "".join(cli(command, "--help").out.split())
        assert recipes.shipped_for(command)
        assert all(name in text for name in recipes.shipped_for(command))


def test_the_standard_catalogue(cli):
    assert cli("build").code == 0
    for kind, links, count in [
        ("chains", 12, 6856),
        ("mechanisms", 12, 75397),
        ("trusses", 11, 562),
        ("groups", 10, 5438),
    ]:
        assert cli("query", kind, "--links", links, "--count") == (0, f"{count}\n", "")
    for family, links, count in [(0, 7, 1), (1, 6, 1), (2, 11, 324), (4, 7, 371)]:
        words = "--family", family, "--links", links, "--count"
        assert cli("query", "mechanisms", *words) == (0, f"{count}\n", "")
    assert all(row["added"] == 0 for row in synth.build("wedge-atlas"))
    summary = json.loads(cli("query", "--format", "json").out)
    assert {row["name"] for row in summary if row["part"] == "total"} == set(KINDS)
    assert all(row["complete"] for row in summary if row["part"] == "selection")


@pytest.mark.slow
def test_every_shipped_recipe_verifies(catalog):
    for name in recipes.shipped_for("build"):
        catalog.build(name)
    report = catalog.verify()
    assert report.faults == [] and report.checked["known counts"] > 90
