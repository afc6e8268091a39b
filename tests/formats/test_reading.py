"""One chain, written in every way that people and programs write it, gives one structure."""

import gzip
import io
import json
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest

import synth
from synth import Structure

DATA = Path(__file__).parents[1] / "data"
PAIRS = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 5), (5, 6), (6, 3)]
STEPHENSON = Structure([(a - 1, b - 1) for a, b in PAIRS])
SLIDING = Structure([(a - 1, b - 1, "P" if (a, b) == (6, 3) else "R") for a, b in PAIRS])
GRAPH = nx.Graph(PAIRS)
MATRIX = nx.to_numpy_array(GRAPH, nodelist=range(1, 7), dtype=int)
NAMES = dict(enumerate(["frame", "crank", "coupler", "rocker", "lever", "rod"], 1))
RUSSIAN = dict(enumerate(["стойка", "кривошип", "шатун", "коромысло", "рычаг", "тяга"], 1))
CHINESE = dict(enumerate(["机架", "曲柄", "连杆", "摇杆", "杠杆", "拉杆"], 1))
LINKS = {at: f"link{at}" for at in range(1, 7)}
SPACED = {at: f"Link {at}" for at in range(1, 7)}
LETTERS = dict(enumerate("abcdef", 1))


def lines(form, names=None, types=("R", "P"), end="\n"):
    names = names or {at: at for at in range(1, 7)}
    return "".join(
        form.format(a=names[a], b=names[b], t=types[(a, b) == (6, 3)], n=n) + end
        for n, (a, b) in enumerate(PAIRS, 1)
    )


def grid(separator, cell=str, names=None, corner="", above=True, beside=True):
    rows = [[cell(value) for value in row] for row in MATRIX]
    if names and beside:
        rows = [[str(name), *row] for name, row in zip(names, rows, strict=True)]
    if names and above:
        rows.insert(0, [corner] * beside + [str(name) for name in names])
    return "".join(separator.join(row) + "\n" for row in rows)


def saved(**options):
    file = io.StringIO()
    np.savetxt(file, MATRIX, **options)
    return file.getvalue()


def read(text, **options):
    return list(synth.read(text.encode() if isinstance(text, str) else text, **options))


PLAIN = [
    lines("{a} {b}"),
    lines("{a},{b}", end="\r\n"),
    lines("{a}\t{b}\t"),
    lines("{a};{b};;", end="\n;;;\n"),
    lines("{a} {b}", end="\n\n"),
    lines("{a}-{b}"),
    lines("{a} - {b}", NAMES),
    lines("{a} -> {b}"),
    lines("{a}-{b}", end=" "),
    lines("{a}-{b}", end=", "),
    lines("{a},0;{b},0"),
    lines("{a}.0 {b}.0 1.0"),
    lines("{a} {b} {{}}"),
    lines("({a}, {b})"),
    lines("({a}, {b})", end=", "),
    lines("({a}, {b})", NAMES),
    lines("{a} {b}  # a hinge", NAMES),
    lines("{a} {b}", LINKS),
    lines("{a} {b}", LETTERS),
    lines("{a},{b}", SPACED),
    lines('"{a}" "{b}"', SPACED),
    lines("{a} {b}", CHINESE),
    lines("{a}，{b}", CHINESE),
    "Stephenson chain\n\n" + lines("{a} {b}"),
    "Stephenson chain\n" + lines("{a} {b}", NAMES),
    "Stephenson chain (fig. 3)\n" + lines("{a} {b}", NAMES),
    "Table 2: pairs of the chain [12]\n" + lines("{a},{b}"),
    "Stephenson\n" + lines("{a},{b}", NAMES),
    "# Stephenson\nsource,target\n" + lines("{a},{b}"),
    "link1,link2\n" + lines("{a},{b}", NAMES),
    "link1,link2\n" + lines("{a},{b}"),
    "i j\n" + lines("{a} {b}"),
    "a,b\n" + lines("{a},{b}"),
    "Link 1\tLink 2\n" + lines("{a}\t{b}", NAMES),
    "№;Звено 1;Звено 2\n" + lines("{n};{a};{b}", RUSSIAN),
    ",source,target\n" + lines("{n},{a},{b}"),
    "| from | to |\n|---|---|\n" + lines("| {a} | {b} |"),
    lines("{a} {b}") + lines("{b} {a}"),
    "1: 2 4 5\n2: 1 3\n3: 2 4 6\n4: 1 3\n5: 1 6\n6: 3 5\n",
    str(PAIRS),
    str(tuple(PAIRS)),
    str(set(PAIRS)),
    f'"{PAIRS}";;',
    "edges = " + str(PAIRS) + "  # six links",
    json.dumps(PAIRS, indent=2),
    json.dumps({"edges": PAIRS}),
    json.dumps([[RUSSIAN[a], RUSSIAN[b]] for a, b in PAIRS]),
    str([(NAMES[a], NAMES[b]) for a, b in PAIRS]),
    str([(np.int64(a), np.int64(b)) for a, b in PAIRS]),
    str(nx.to_dict_of_lists(GRAPH)),
    repr(GRAPH.edges),
    json.dumps(nx.node_link_data(GRAPH, edges="edges")),
    "{" + lines("{{{a}, {b}}}", end=", ")[:-2] + "}",
    "E = [" + lines("{a} {b}", end="; ") + "];",
    grid(","),
    grid(" "),
    grid("\t"),
    grid(""),
    grid(";", lambda value: f"{value},0"),
    grid(" ", lambda value: f"{value},00"),
    grid(",", names=range(1, 7)),
    grid(",", names=range(6)),
    grid(" ", names=range(6)),
    grid(",", names=range(6), beside=False),
    grid(",", names=range(1, 7), beside=False),
    grid(",", names=range(1, 7), above=False),
    grid(",", names=NAMES.values(), beside=False),
    grid(",", names=NAMES.values(), above=False),
    grid(";", names=RUSSIAN.values(), corner="Звено"),
    grid(";", lambda value: "x" * value, names=NAMES.values()),
    grid(",", lambda value: "1" * value, names=range(1, 7)),
    grid(",", lambda value: ["FALSE", "TRUE"][value]),
    grid(",", lambda value: "1" * value),
    grid("\t", lambda value: "x" * value),
    "Six-bar;;;\n;" + grid(";", lambda value: "1" * value).replace("\n", "\n;"),
    ",0,1\n" + "".join(f"{n},{a},{b}\n" for n, (a, b) in enumerate(PAIRS)),
    lines("<{a}> <{b}>", NAMES),
    "Adjacency matrix;;;\n\n" + grid(";", names=range(1, 7)).replace("\n", "\n;;;;;;\n"),
    "Six-bar chain no. 2\n" + grid(" "),
    ",V1,V2,V3,V4,V5,V6\n" + grid(",", names=range(1, 7), above=False),
    ",1,2,3,4,5,6\n" + grid(",", names=range(6), above=False),
    f'name;edges\nStephenson;"{PAIRS}"',
    str(PAIRS).translate(str.maketrans("(),", "（），")),
    lines("{a}-{b}", NAMES, end=", "),
    lines("link-{a} link-{b}"),
    lines("{a}-{b}-R"),
    lines("{a} {b}") + "Total: 7",
    "{" + lines("{a}<->{b}", end=", ")[:-2] + "}",
    json.dumps({"name": "Stephenson", "pairs": PAIRS}),
    str([sorted(GRAPH[link]) for link in range(1, 7)]),
    str(np.array(PAIRS).T),
    lines("{a}", end=" ") + "\n" + lines("{b}", end=" "),
    grid(" ", lambda value: ["0", "1,0"][value]),
    "6\n" + grid(" "),
    "A =\n\n" + grid("     "),
    "A = [" + grid(" ").strip().replace("\n", "; ") + "];",
    "A = [\n" + grid(", ").replace("\n", ";\n") + "]",
    "A = [" + grid(" ").replace("\n", "; ...\n") + "]",
    "\\begin{bmatrix}\n" + grid(" & ").replace("\n", " \\\\\n") + "\\end{bmatrix}",
    str(MATRIX),
    repr(MATRIX),
    repr(MATRIX.astype(float)),
    repr(MATRIX.astype(np.int8)),
    str(MATRIX.astype(bool)),
    str(MATRIX.tolist()),
    saved(),
    saved(delimiter=",", header="chain"),
    nx.to_graph6_bytes(GRAPH),
    nx.to_graph6_bytes(GRAPH, header=False),
    nx.to_sparse6_bytes(GRAPH),
    nx.to_sparse6_bytes(GRAPH, header=False),
    gzip.compress(nx.to_graph6_bytes(GRAPH), mtime=0),
    "\n".join(nx.generate_graphml(GRAPH)),
    "graph G {\n" + lines("  {a} -- {b};", NAMES) + "}",
    "strict digraph { /* six\nlinks */ 1 -> 2 -> 3 -> 4 -> 1 -> 5 -> 6 -> 3 }",
    "M["
    + lines("J[R, color[(0, 0, 9)], P[{n}, -1e3], L[{a}, {b},]],", NAMES)
    + "#[ x\n#] J[R, P[0, 0], L[rod]]]",
    STEPHENSON.id.upper(),
    f"id,links\n{STEPHENSON.id},6\n",
]
TYPED = [
    lines("{a} {b} {t}"),
    lines("{a} {b} {t}", NAMES, "rp"),
    lines("{a} {b} {t}", NAMES, ("", "P")),
    lines("{t} {a} {b}", NAMES),
    lines("{a};{b};{t}", RUSSIAN, "ВП"),
    lines("{a};{b};{t}", RUSSIAN, "вп"),
    lines("{a};{b};{t}", RUSSIAN, "BП"),
    lines("{a},{b},{t}", types=("revolute", "Prismatic")),
    "link1,link2,type\n" + lines("{a},{b},{t}", LINKS),
    "type;link A;link B;note\n" + lines("{t};{a};{b};see {n}", NAMES),
    "Цепь Стефенсона;;\n;;\nЗвено 1;Звено 2;Пара\n" + lines("{a};{b};{t}", RUSSIAN, "ВП"),
    "joint,link1,link2,type\n" + lines("J{n},{a},{b},{t}"),
    ",0,1,2\n" + "".join(f"{n},{row}\n" for n, row in enumerate(lines("{a},{b},{t}").split())),
    "[" + lines("({a}, {b}, '{t}'), ", end="") + "]",
    json.dumps(SLIDING.record()),
    "0 R 0 R R 0\nR 0 R 0 0 0\n0 R 0 R 0 P\nR 0 R 0 0 0\nR 0 0 0 0 R\n0 0 P 0 R 0",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", PLAIN, ids=lambda text: ascii(text[:30]))
def test_forms_of_a_chain(text):
    assert [found.id for found in read(text)] == [STEPHENSON.id]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", TYPED, ids=lambda text: ascii(text[:30]))
def test_forms_with_pair_types(text):
    assert [found.id for found in read(text)] == [SLIDING.id]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_every_form_as_windows_saves_it(encoding):
    for text in PLAIN:
        if isinstance(text, str):
            data = (
                ("\ufeff\n" + text + "\n\n")
                .replace("\r", "")
                .replace("\n", "\r\n")
                .encode(encoding)
            )
            assert [found.id for found in read(data)] == [STEPHENSON.id], text


def test_the_samples_of_one_chain():
    with pytest.warns(synth.SynthWarning, match="Windows-1251"):
        [excel] = synth.read(DATA / "stephenson-excel-cp1251.csv")
    [matrix] = synth.read(DATA / "stephenson-matrix.csv")
    watt, stephenson = synth.read(DATA / "two-six-bars.txt")
    assert excel.id == matrix.id == stephenson.id == STEPHENSON.id != watt.id
    assert excel.names[:2] == ("стойка", "кривошип")


def test_pyslvs_slots_tracers_and_hinges():
    [crank] = synth.read(DATA.parents[1] / "examples" / "slider-crank.pyslvs.txt")
    assert (crank.names, crank.frame, crank.pair_types, crank.dof) == (
        ("ground", "crank", "rod"),
        0,
        ("R", "R", "p4"),
        1,
    )
    [found] = read(
        "M[J[R, P[0, 0], L[ground, a]], J[R, P[1, 1], L[a, b, c]], J[R, P[2, 2], L[b]],"
        "J[P, A[30], P[3, 0], L[ground, block, b]], J[RP, A[0], P[4, 4], L[ground, c]]]"
    )
    assert found.joints == (
        ((0, 1), "R"),
        ((1, 2, 3), "R"),
        ((0, 4), "P"),
        ((4, 2), "R"),
        ((0, 3), "p4"),
    )


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_workbook_with_a_structure_on_each_sheet():
    headed = [
        [None, None, *range(1, 7)],
        *([None, at, *row] for at, row in enumerate(MATRIX.tolist(), 1)),
    ]
    data = workbook(
        [["Stephenson chain"], [], *headed],
        [],
        MATRIX.astype(float).tolist(),
        [["Link 1", "Link 2"], *([NAMES[a], NAMES[b]] for a, b in PAIRS)],
        [[str(PAIRS)]],
        [["Read me"], ["Drawn after figure 3 of the textbook, the 1998 edition"]],
        [["Source", "textbook"], ["Page", 12]],
        [[line] for line in lines("{a} {b}", NAMES).splitlines()],
    )
    with pytest.warns(synth.SynthWarning, match="passed over"):
        assert [found.id for found in read(data)] == [STEPHENSON.id] * 5


@pytest.mark.parametrize(
    "text",
    [
        f"{PAIRS}\n\n{PAIRS}\n{PAIRS}",
        json.dumps([PAIRS] * 3),
        json.dumps({"a": PAIRS, "b": PAIRS, "c": PAIRS}, indent=1),
        "\n".join(f"No. {n}: {PAIRS}" for n in range(3)),
        grid(" ") * 3,
        "\n".join(f"Chain {n}\n" + grid(",", names=NAMES.values()) for n in range(3)),
        "\n".join([lines("{a} {b}")] * 3),
        "\n".join(f"Chain {n}\n" + lines("{a} {b}", NAMES) for n in range(3)),
        "chain,from,to\n" + "".join(lines(f"{n},{{a}},{{b}}") for n in range(3)),
        nx.to_graph6_bytes(GRAPH, header=False) * 2 + nx.to_sparse6_bytes(GRAPH, header=False),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_several_structures_in_a_file(text):
    assert [found.id for found in read(text)] == [STEPHENSON.id] * 3


@pytest.mark.parametrize(
    "source",
    [
        PAIRS,
        set(PAIRS),
        iter(PAIRS),
        GRAPH,
        GRAPH.edges,
        MATRIX,
        np.array(PAIRS),
        STEPHENSON,
        [STEPHENSON],
        STEPHENSON.id,
        [STEPHENSON.id],
        STEPHENSON.record(),
        STEPHENSON.to_igraph(),
        io.StringIO(grid(",")),
    ],
    ids=lambda source: type(source).__name__,
)
def test_python_objects(source):
    assert [found.id for found in synth.read(source)] == [STEPHENSON.id]


def test_compound_hinges_and_axes():
    train = Structure([(0, 1, 2), (2, 3), (0, 3, "G"), (1, 3, "G")])
    for text in (
        "sun ring arm R\narm planet R\nsun planet G\nring planet G",
        "[(0, 1, 2), (2, 3), (0, 3, 'G'), (1, 3, 'G')]",
        "link1,link2,type,axis\nsun,arm,R,a\nring,arm,R,a\narm,planet,R,b\n"
        "sun,planet,gear\nring,planet,gear",
        'axes = [["sun", "ring", "arm"], ["arm", "planet"]]\nmeshes = [["sun", "z2", 0.98], '
        '["z3", "ring"]]\n'
        '[wheels]\nz2 = { link = "planet" }\nz3 = { link = "planet", teeth = 20 }',
    ):
        assert [found.id for found in read(text)] == [train.id]


def test_a_hinge_takes_only_its_own_edges_in_a_record():
    twice = Structure([(0, 1), (0, 2, "P"), (0, 1, 2)])
    assert next(synth.read(twice.record())).joints == twice.joints


def test_marks_by_the_users_names():
    text = "base-plate,crank-1\ncrank-1,rod\nrod,rocker\nrocker,base-plate"
    for driven in (
        "base-plate-crank-1",
        "base-plate,crank-1",
        "crank-1",
        ("base-plate", "Crank-1"),
    ):
        [drive] = read(text, frame="Base-plate", inputs=[driven])
        assert (drive.kind, drive.frame, drive.inputs) == ("drives", 0, ((0, 1),))
    assert read(grid(" "), frame=1, number_from=1)[0].frame == 0
    with pytest.warns(synth.SynthWarning, match="--number-from"):
        assert read(grid(" "), frame=1)[0].frame == 1
    assert (
        next(synth.read(STEPHENSON.id, frame=2, family=0)).id
        == Structure.from_id(STEPHENSON.id).replace(frame=2, family=0).id
    )


def test_names_that_look_alike():
    text = "frame crank\nCrank rod\nrod rocker\nrocker frame"
    with pytest.warns(synth.SynthWarning, match="line 2: .*one link.*--exact-names"):
        assert read(text)[0].size == 4
    assert read(text, exact_names=True)[0].size == 5
    with pytest.warns(synth.SynthWarning, match="two links"):
        assert read("a b\nb A\nA c\nc a")[0].size == 4


def test_a_pair_given_twice_counts_and_is_noted():
    with pytest.warns(
        synth.SynthWarning, match=r"line 8: links 2 and 1 are paired twice \(also on line 1\)"
    ):
        assert read(lines("{a} {b}") + "2 1")[0].dof == -1


def test_the_outer_pairs_of_a_group_are_no_repeat():
    group = Structure.from_id("g3n3-nvk-999")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert next(synth.read(group.record())).id == group.id
    with pytest.warns(
        synth.SynthWarning, match="paired twice"
    ):  # a five-bar with a row typed twice
        assert next(synth.read(b"1 2\n2 3\n3 4\n4 5\n5 1\n1 2", frame=1)).kind == "groups"


@pytest.mark.parametrize(
    "part", [nx.to_graph6_bytes(GRAPH), f"{PAIRS}\n".encode(), grid(" ").encode()]
)
def test_reading_streams(part):
    class Endless:
        def read(self, size):
            return part * (size // len(part))

    assert next(synth.read(Endless())).id == STEPHENSON.id


@pytest.mark.parametrize("size", [2, 4, 8, 16, 62, 63, 64, 200])
def test_graph6_and_sparse6_agree_with_networkx(size):
    for seed in range(4):
        graph = nx.compose(nx.path_graph(size), nx.gnm_random_graph(size, size // 2, seed))
        for data in (
            nx.to_graph6_bytes(graph, header=False),
            nx.to_sparse6_bytes(graph, header=False),
        ):
            assert set(map(frozenset, read(data)[0].edges)) == set(map(frozenset, graph.edges))
