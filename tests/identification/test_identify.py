"""What `identify` says, against known answers and literal definitions."""

import csv
import io
import itertools
import json
import random
import re
import sys
from pathlib import Path

import networkx as nx
import pytest

import synth
from synth import InputError, Structure
from synth.api.identifying import KEYS
from synth.catalog import soundness
from synth.formats.gears import train_file
from synth.formats.text import load_toml
from synth.identification import findings
from synth.identification.symmetry import Symmetry
from synth.structure.rank import locked_parts

DATA = Path(__file__).parents[1] / "data"
EXAMPLES = Path(__file__).parents[2] / "examples"
STEPHENSON = EXAMPLES / "stephenson.csv"


def one(source, **options):
    [record] = synth.identify(source.encode() if isinstance(source, str) else source, **options)
    return record


def formula(edges, links):
    return 3 * (len(links) - 1) - 2 * sum(a in links and b in links for a, b in edges)


def test_rigid_parts_of_five_links_are_found():
    records = list(synth.identify(DATA / "rigid-inside.g6"))
    assert [record["line"] for record in records] == [1, 2, 3, 4]
    for record in records:
        assert (record["dof"], record["degenerate"], len(record["rigid_part"])) == (1, True, 5)
        assert formula(record["edges"], record["rigid_part"]) == 0
        assert "rigid part" in record["fault"]


def test_wedge_on_a_slider():
    record = one(DATA / "wedge-on-slider.txt")
    assert (record["dof"], record["mobility"], record["redundant"], record["degenerate"]) == (
        0,
        1,
        1,
        False,
    )
    assert "1 redundant constraint" in record["fault"]


def test_a_drive_with_a_redundant_constraint_goes_by_its_true_mobility():
    wedge = (DATA / "wedge-on-slider.txt").read_bytes()
    for more, motion in (b"", "determine the motion"), (b"\nwedge flap R", "leave 1 freedom"):
        record = one(wedge + more, frame="frame", inputs=["crank"])
        assert record["groups"] is None and f"the inputs {motion}" in record["fault"]
        assert "mobility is 0" not in record["fault"]


def test_frames_drives_and_groups_in_the_users_names():
    chain = one(STEPHENSON)
    assert chain["frames"] == [["frame", "coupler"], ["crank", "rocker"], ["rod", "lever"]]
    assert (len(chain["drives"]), chain["fault"], "groups" in chain) == (5, None, False)
    assert one(STEPHENSON, frame="frame")["drives"] == [
        {"frame": "frame", "inputs": [["frame", "crank"]]},
        {"frame": "frame", "inputs": [["frame", "lever"]]},
    ]
    assert len(one(STEPHENSON, frame="frame", any_input=True)["drives"]) == 5
    assert one(STEPHENSON, frame="frame", inputs=["frame-crank"])["groups"] == [
        {"links": ["coupler", "rocker"], "assur_class": 2, "outputs": 2},
        {"links": ["rod", "lever"], "assur_class": 2, "outputs": 2},
    ]
    triad = one(STEPHENSON, frame="frame", inputs=["lever"])
    assert triad["groups"] == [
        {"links": ["crank", "coupler", "rocker", "rod"], "assur_class": 3, "outputs": 3}
    ]
    assert (triad["frame_name"], triad["input_names"]) == ("frame", [["frame", "lever"]])


def test_numbers_stay_the_users_numbers():
    record = one("10 20\n20 30\n30 10\n30 40\n40 50\n50 60\n60 10")
    assert (record["rigid_part"], record["names"]) == ([10, 20, 30], [10, 20, 30, 40, 50, 60])


@pytest.mark.parametrize(
    ("text", "options", "expected", "fault"),
    [
        (
            "a b\nb c\nc d",
            {},
            {"dof": 3, "mobility": 3, "open_links": ["a", "d"]},
            "open chain: links 'a', 'd'",
        ),
        ("C~", {}, {"dof": -3, "mobility": 0, "redundant": 3, "degenerate": True}, "rigid part"),
        ("1 2\n2 3\n3 1", {}, {"kind": "trusses", "rigid_part": [1, 2, 3], "drives": []}, None),
        ("1 2\n2 3\n3 1", {"frame": 1}, {"kind": "groups", "assur_class": 2}, None),
        ("1 2\n2 3\n3 1", {"family": 4}, {"kind": "chains", "mobility": 1}, None),
        ("1 2", {"frame": 1, "inputs": [(1, 2)]}, {"groups": []}, None),
        (
            "1 2\n2 3\n3 4\n4 5\n5 1",
            {"frame": 1, "inputs": [(1, 2)]},
            {"groups": None},
            "mobility is 2.* 1 input",
        ),
        ("1 2 R\n2 3 S\n3 4 S\n4 1 R", {"family": 0}, {"dof": 2, "mobility": 2}, None),
        ("1 2 R\n2 3 P\n3 4 P\n4 1 P", {}, {"dof": 1, "rigid_part": [1, 2]}, "rigid part"),
        ("1 2 P\n2 3 P\n3 4 P\n4 1 P", {}, {"dof": 1, "mobility": 2}, "redundant"),
    ],
)
def test_odd_structures_are_described(text, options, expected, fault):
    record = one(text, **options)
    assert {key: record[key] for key in expected} == expected
    assert record["fault"] is None if fault is None else re.search(fault, record["fault"])


def test_gear_trains():
    train = "sun ring arm R\narm planet R\nsun planet G\nring planet G\n"
    record = one(train)
    assert (record["kind"], record["mobility"], record["degenerate"], record["fault"]) == (
        "gear-trains",
        1,
        False,
        None,
    )
    assert {mesh["carrier"] for mesh in record["meshes"]} == {"arm"}
    locked = one(train + "arm second R\nsun second G\nplanet second G")
    assert locked["degenerate"] and "locked" in locked["fault"]
    assert "closes a loop" in one("a b R\nb c R\nc d R\nd e R\ne a R\nb e G")["fault"]


def test_example_files_give_the_structures_that_their_analyses_use():
    for path in (*EXAMPLES.glob("*.toml"), *EXAMPLES.glob("*.pyslvs.txt")):
        assert one(path)["id"] == synth.Linkage.load(path).structure.id
    trains = list(EXAMPLES.glob("gears/*.toml"))
    assert (
        [one(path)["id"] for path in trains]
        == [train_file.parse(load_toml(path), path.name).train.structure.id for path in trains]
        != []
    )


def test_a_linkage_file():
    record = one(
        """name = "Slider-crank"
        [joints]
        A = { links = ["ground", "crank"], at = [0, 0] }
        B = { links = ["crank", "rod"], at = [1, 1] }
        T = { links = ["rod"], at = [2, 2] }
        C = { links = ["rod", "ram"], at = [4, 0] }
        S = { type = "P", links = ["ground", "ram"], at = [4, 0], axis = 0 }
        [[inputs]]
        joint = "A"
        """
    )
    assert (record["title"], record["kind"], record["sliders"]) == ("Slider-crank", "drives", 1)
    assert record["groups"] == [{"links": ["rod", "ram"], "assur_class": 2, "outputs": 2}]


def random_chain(draw):
    size = draw.randint(4, 8)
    graph = nx.compose(
        nx.random_labeled_tree(size, seed=draw), nx.gnm_random_graph(size, draw.randint(1, 5), draw)
    )
    return size, list(graph.edges)


def test_against_literal_definitions():
    draw = random.Random(1)
    for _ in range(150):
        size, edges = random_chain(draw)
        record = one(edges)
        sets = [
            set(links)
            for count in range(2, size + 1)
            for links in itertools.combinations(range(size), count)
        ]
        rigid = [links for links in sets if formula(edges, links) <= 0]
        assert record["degenerate"] == bool(rigid)
        assert not rigid or (
            set(record["rigid_part"]) in rigid and len(record["rigid_part"]) == len(rigid[0])
        )
        graph = nx.Graph(edges)
        images = list(nx.isomorphism.GraphMatcher(graph, graph).isomorphisms_iter())
        assert set(map(frozenset, record["frames"])) == {
            frozenset(image[link] for image in images) for link in graph
        }

        def least(frame, links, images=images):
            return min((image[frame], sorted(image[link] for link in links)) for image in images)

        drives = [
            least(frame, links)
            for frame in graph
            for links in itertools.combinations(graph[frame], max(record["dof"], 0))
            if links
            and all(
                formula(edges, part) >= (frame in part) * len(part & set(links)) for part in sets
            )
        ]
        found = sorted(
            least(drive["frame"], [b for _, b in drive["inputs"]]) for drive in record["drives"]
        )
        assert found == [drive for drive, _ in itertools.groupby(sorted(drives))]


def test_frames_and_drives_add_up_to_the_published_counts():
    chains = list(synth.chains(links=8))
    records = list(synth.identify(chains))
    assert sum(len(record["frames"]) for record in records) == 71
    assert sum(len(record["drives"]) for record in records) == 153


def test_the_short_cut_for_one_freedom_agrees_with_the_search():
    hinged = Structure([(0, 1, 4), (1, 2), (2, 3), (3, 0), (4, 5), (5, 2)])
    cam = Structure([(0, 1), (1, 2, "p4"), (2, 0)])
    for chain in (
        *synth.chains(links=8),
        hinged,
        cam,
        *synth.read(DATA / "rigid-inside.g6"),
        *synth.chains(links=6, sliders=2),
    ):
        symmetry = Symmetry(chain)
        fast, slow = (
            sorted(chain.replace(frame=frame, inputs=inputs).id for frame, inputs in drives)
            for drives in (
                symmetry.single_drives(locked_parts(chain)),
                symmetry.search_drives(999)[0],
            )
        )
        assert fast == slow


def test_a_long_list_of_drives_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(findings, "SEARCH_STEPS", 4)
    record = one([(link, (link + 1) % 9) for link in range(9)], any_input=True)
    assert (len(record["drives"]), record["more_drives"]) == (3, True)


def test_chosen_fields_equal_those_of_the_whole_record():
    options = {"frame": "frame", "inputs": ["crank"]}
    whole, chosen = one(STEPHENSON, **options), one(STEPHENSON, fields=KEYS, **options)
    assert chosen == {key: whole.get(key) for key in KEYS}
    assert whole.keys() <= set(KEYS)
    with pytest.raises(InputError, match="no field 'colour'"):
        synth.identify(STEPHENSON, fields="id,colour")


def test_the_catalogue_entry(cli, tmp_path):
    assert one(STEPHENSON)["catalog"] is None and not list(tmp_path.iterdir())
    assert "no catalogue" in cli("identify", STEPHENSON, "--db", "absent.db").err
    with synth.Catalog("catalog.db") as catalog:
        catalog.build("chains", links=6, jobs=1)
        id = catalog.attach(one(STEPHENSON)["id"], "survey", {}, {"uses": 3})
    results = [{"analysis": "survey", "parameters": {}, "values": {"uses": 3}}]
    assert one(STEPHENSON)["catalog"] == {
        "db": str(catalog.path),
        "id": id,
        "fields": {},
        "results": results,
    }
    assert one("C~")["catalog"] is None
    assert "catalog.db, results: survey" in cli("identify", STEPHENSON).out
    (tmp_path / "catalog.db").write_text("something else")
    code, out, err = cli("identify", STEPHENSON)
    assert code == 0 and id in out and "no catalogue was consulted" in err


def test_a_fault_is_found_exactly_where_verify_finds_one():
    draw = random.Random(2)
    sound = 0
    for _ in range(600):
        size = draw.randint(2, 7)
        edges = [(link, (link + 1) % size) for link in range(size - (size == 2))]
        edges += [
            draw.sample(range(size), draw.choice([2, 2, min(size, 3)]))
            for _ in range(draw.randint(0, 2))
        ]
        joints = [
            (tuple(links), draw.choice(["R"] * 4 + ["P", "p4"] * (len(links) == 2)))
            for links in edges
        ]
        frame = draw.choice([None, 0])
        inputs = [(0, 1)] if frame == 0 and joints[0][1] != "p4" and draw.random() < 0.5 else []
        structure = Structure(joints, frame=frame, inputs=inputs)
        fault = one(structure, fields=["fault"])["fault"]
        assert (fault is None) == (soundness.fault(structure) is None), (
            structure.id,
            fault,
            soundness.fault(structure),
        )
        sound += fault is None
    assert sound > 100


def test_records_read_back_wherever_the_file_is_cut_into_pieces(monkeypatch):
    records = [
        one("1 2", frame=1),
        one(STEPHENSON, frame="frame", inputs=["crank"]),
        one("a b c R\nc d\nd a G"),
    ]
    monkeypatch.setattr("synth.formats.text.CHUNK", 50)
    for saved in (
        json.dumps(records),
        json.dumps(records, indent=1),
        repr(records),
        "\n".join(map(json.dumps, records)),
    ):
        found = synth.identify(saved.encode())
        assert [record | {"line": 0} for record in found] == [
            record | {"line": 0} for record in records
        ]


def test_command_formats(cli):
    path = DATA / "two-six-bars.txt"
    records = list(synth.identify(path))
    assert json.loads(cli("identify", path, "--format", "json").out) == records
    assert (
        list(map(json.loads, cli("identify", path, "--format", "jsonl").out.splitlines()))
        == records
    )
    rows = csv.DictReader(io.StringIO(cli("identify", path, "--format", "csv").out))
    assert [row["id"] for row in rows] == cli("identify", path, "--format", "ids").out.split()
    assert len(cli("identify", path).out.splitlines()) == 3
    table = cli("identify", STEPHENSON, "--frame", "frame", "--input", "frame-crank").out
    assert "frame-crank, crank-coupler" in table and "links: rod, lever" in table


def test_command_reads_standard_input_and_names_faults(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1 2\n2 2\n")))
    assert cli("identify", "-") == (
        2,
        "",
        "Error: standard input, line 2: link 2 is paired with itself\n",
    )


def test_bad_structures_can_be_passed_over(cli, tmp_path):
    (tmp_path / "graphs.g6").write_text("Cl\nC`\nC~\n")
    assert "line 2: the chain is disconnected" in cli("identify", "graphs.g6").err
    code, out, err = cli("identify", "graphs.g6", "--skip-bad", "--format", "ids")
    assert (code, len(out.split())) == (0, 2) and "passed over graphs.g6, line 2" in err


@pytest.mark.parametrize("format", ["table", "json", "jsonl", "csv", "ids"])
@pytest.mark.parametrize(
    ("kind", "links"),
    [("chains", 6), ("drives", 6), ("groups", 4), ("schemes", 6), ("gear-trains", 4)],
)
def test_our_own_outputs_read_back(cli, tmp_path, kind, links, format):
    ids = cli("list", kind, "--links", links, "--format", "ids").out
    (tmp_path / "listed").write_text(cli("list", kind, "--links", links, "--format", format).out)
    (tmp_path / "identified").write_text(cli("identify", "listed", "--format", format).out)
    (tmp_path / "long").write_text(cli("identify", "listed", "--long").out)
    for name in ("listed", "identified", "long"):
        assert cli("identify", name, "--format", "ids") == (0, ids, "")
    if format != "ids":
        (tmp_path / "shown").write_text(cli("show", ids.split()[0], "--format", format).out)
        assert cli("identify", "shown", "--format", "ids").out.split() == ids.split()[:1]
