"""What is written reads back the same, here and in other programs."""

import io
import shutil
import subprocess
import warnings

import igraph
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import synth
from synth import InputError, Structure, SynthWarning
from synth.formats.structures.writer import FORMATS

PAIRS = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (4, 5), (5, 2)]
NAMES = ["frame", "=1+1", 'a "b", c', "<шатун>&", "#5", "x\\y;z"]
CHAIN = Structure(PAIRS, names=NAMES)
AWKWARD = [
    *NAMES,
    "0",
    "1",
    "7",
    "R",
    "P",
    "G",
    "b",
    "link1",
    "link2",
    "type",
    "id",
    "-",
    "a-b",
    "%",
    "(",
    "[1]",
    "x y",
]


def written(structures, format, **options):
    file = io.StringIO()
    with warnings.catch_warnings(action="ignore"):
        synth.write(structures, file, format=format, **options)
    return file.getvalue()


def read_back(structures, format):
    with warnings.catch_warnings(action="ignore"):
        return list(synth.read(written(structures, format).encode(), exact_names=True))


@st.composite
def structures(draw, *, simple=False, marked=False):
    size = draw(st.integers(3, 9))
    links = st.integers(0, size - 1)
    pairs = {(draw(st.integers(0, link - 1)), link) for link in range(1, size)}
    pairs |= {(a, b) for a, b in draw(st.lists(st.tuples(links, links), max_size=6)) if a < b}
    types = st.sampled_from(["R", "R", "R", "P", "p4", "G"])
    joints = [(pair, draw(types)) for pair in sorted(pairs)]
    if not simple:
        joints += [
            (tuple(hinge), "R")
            for hinge in draw(st.lists(st.sets(links, min_size=3, max_size=4), max_size=1))
        ]
    names = draw(
        st.none() | st.lists(st.sampled_from(AWKWARD), min_size=size, max_size=size, unique=True)
    )
    if not marked or draw(st.booleans()):
        return Structure(joints, names=names)
    lower = sorted({tuple(sorted(links[-2:])) for links, kind in joints if kind in "RP"})
    inputs = draw(st.lists(st.sampled_from(lower), max_size=2, unique=True)) if lower else ()
    return Structure(
        joints, names=names, frame=draw(links), inputs=inputs, family=draw(st.sampled_from([0, 3]))
    )


def named_joints(structure):
    names = structure.names or [str(link) for link in range(structure.size)]
    return sorted((sorted(names[link] for link in links), kind) for links, kind in structure.joints)


@pytest.mark.parametrize("format", ["pairs", "graphml", "dot", "json", "jsonl"])
@given(st.lists(structures(marked=True), min_size=1, max_size=2))
@settings(max_examples=40)
def test_lossless_formats(format, originals):
    found = read_back(originals, format)
    assert [s.id for s in found] == [s.id for s in originals]
    assert list(map(named_joints, found)) == list(map(named_joints, originals))


@pytest.mark.parametrize(("format", "simple"), [("edges", False), ("matrix", True)])
@given(data=st.data())
def test_formats_without_marks(format, simple, data):
    originals = data.draw(st.lists(structures(simple=simple), min_size=1, max_size=2))
    assert list(map(named_joints, read_back(originals, format))) == list(
        map(named_joints, originals)
    )


@pytest.mark.parametrize("format", FORMATS)
def test_wedges_and_long_chains(format):
    ring = Structure([(link, (link + 1) % 200) for link in range(200)])
    assert [found.id for found in read_back([ring, CHAIN], format)] == [ring.id, CHAIN.id]
    wedge = Structure([(0, 1), (1, 2), (2, 0)], family=4)
    assert next(synth.read(written(wedge, format).encode(), family=4)).id == wedge.id


def test_a_scheme_keeps_its_embedding_in_a_record():
    scheme = Structure(
        PAIRS, frame=0, embedding=[(0, 3, 4), (0, 1), (1, 6, 2), (2, 3), (4, 5), (5, 6)]
    )
    assert read_back(scheme, "jsonl") == [scheme]


def test_other_libraries_read_our_files(tmp_path):
    wanted = set(map(frozenset, PAIRS))
    assert (
        set(map(frozenset, nx.from_graph6_bytes(written(CHAIN, "graph6").strip().encode()).edges))
        == wanted
    )
    graph = nx.parse_graphml(written(CHAIN, "graphml"))
    assert [data["label"] for _, data in graph.nodes(data=True)] == NAMES
    synth.write(CHAIN, tmp_path / "chain.graphml")
    with warnings.catch_warnings(action="ignore"):
        assert (
            set(
                map(
                    frozenset,
                    igraph.Graph.Read_GraphML(str(tmp_path / "chain.graphml")).get_edgelist(),
                )
            )
            == wanted
        )


def test_graphviz_reads_our_dot_and_we_read_its(require):
    drive = CHAIN.replace(frame=0, inputs=[(0, 1)], joints=[*PAIRS[:-1], (5, 2, "P")])
    program = require(shutil.which("dot"), "Graphviz")
    done = subprocess.run(
        [program, "-Tdot"], input=written(drive, "dot").encode(), capture_output=True, check=True
    )
    [found] = synth.read(done.stdout)
    assert (found.id, named_joints(found)) == (drive.id, named_joints(drive))


@pytest.mark.parametrize("format", ["pairs", "matrix"])
def test_names_are_no_formulas(format):
    assert '"\'=1+1"' in written(CHAIN, format)
    assert ",=" not in written(CHAIN, format).replace('"', "")


def test_what_a_format_cannot_hold_is_named(tmp_path):
    with pytest.warns(SynthWarning, match="graph6 leaves out pair types and the frame"):
        synth.write(Structure([(0, 1), (1, 2), (2, 3), (3, 0, "P")], frame=0), tmp_path / "a.g6")
    before = (tmp_path / "a.g6").read_bytes()
    with pytest.raises(InputError, match="compound hinge"):
        synth.write([CHAIN, Structure([(0, 1, 2)])], tmp_path / "a.g6")
    assert (tmp_path / "a.g6").read_bytes() == before
    with pytest.raises(InputError, match="cannot tell the format"):
        synth.write(CHAIN, tmp_path / "a.png")


def test_unique_and_canonical():
    turned = Structure([(5 - a, 5 - b) for a, b in PAIRS])
    assert written([CHAIN, turned, CHAIN.id], "ids", unique=True) == CHAIN.id + "\n"
    assert written(CHAIN, "graph6", canonical=True) == written(turned, "graph6", canonical=True)


def test_convert_may_overwrite_its_source(cli, tmp_path):
    (tmp_path / "chain.csv").write_text(str(PAIRS))
    assert cli("convert", "chain.csv", "--frame", 0, "--out", "chain.csv").code == 0
    assert (tmp_path / "chain.csv").read_text().startswith("link1,link2,type,frame\n0,1,R,0\n")
    assert cli("convert", "chain.csv", "--format", "ids").out == CHAIN.replace(frame=0).id + "\n"


@pytest.mark.parametrize("format", ["jsonl", "pairs", "graphml", "dot"])
def test_drives_with_a_wide_input_are_read_back(format):
    drives = list(synth.drives(links=4, classes="5,4", inputs="wide"))
    file = io.StringIO()
    synth.write(drives, file, format=format)
    assert [found.id for found in synth.read(file.getvalue().encode())] == [d.id for d in drives]


@pytest.mark.parametrize("format", ["jsonl", "pairs", "graphml", "dot"])
def test_named_pairs_are_read_back(format):
    drives = list(synth.drives(family=0, links=4, pairs="R,H,C,U,S"))[::20]
    file = io.StringIO()
    synth.write(drives, file, format=format)
    found = synth.read(file.getvalue().encode())
    assert [one.typed_id for one in found] == [drive.id for drive in drives] != []
