"""Tables of pairs as students lay them out, incidence matrices, and cells that lack their value."""

import datetime
import itertools
import random
import re

import networkx as nx
import numpy as np
import pytest
from fuzzing import EFFORTS, fuzz
from test_reading import DATA, MATRIX, STEPHENSON, read, workbook

import synth
from synth import InputError, Structure
from synth.formats import table

SLIDER_CRANK, WATT = "c3n4-mk-24", Structure.from_id("m3n6-mkjc").chain
FILES = sorted((DATA / "coursework").glob("pairs-*.csv"))
pytestmark = pytest.mark.filterwarnings("error")


def pairs(form, types=("В", "П"), names="0123"):
    return "".join(
        form.format(n=n + 1, j="OABC"[n], a=names[n], b=names[(n + 1) % 4], t=types[n == 3]) + "\n"
        for n in range(4)
    )


RUSSIAN = ("вращательная", "поступательная")
TABLES = [
    *(path.read_text("utf-8") for path in FILES),
    *(
        "Пара;Звенья;Вид\n" + pairs(f"{{j}};{links};{{t}}")
        for links in ("{a},{b}", "{a} и {b}", "({a}, {b})", "{a} - {b}", "{a}/{b}", "{a} {b}")
    ),
    "Links,Type\n" + pairs("{a}-{b},{t}", "RP"),
    "Joint,Connected links,Type\n" + pairs('{j},"{a}, {b}",{t}', ("Pin joint", "Sliding pair")),
    "Joint,Links,Type\n" + pairs("{j},{a} - {b},{t}", "RP", ["frame", "crank", "con-rod", "ram"]),
    "Joint,Links,Type\n" + pairs("{j},Link {a} and Link {b},{t}", "RP"),
    "Пара;Звенья;Вид\n" + pairs("{j};{a} (звено) – {b} (звено);{t}"),
    "Пара;Соединяемые звенья;Вид;Название;Класс\n" + pairs("{j};{a}-{b};низшая;{t};5", RUSSIAN),
    "КП;Звенья;Класс / подвижность;Наименование\n" + pairs("{j};{a}-{b};V/1;{t}", RUSSIAN),
    "Пара;Звенья;Вид\n" + pairs("{j};{a}-{b};низшая {t} пара V класса", RUSSIAN),
    "Таблица 1. Пары\n\n№;Пара;Звенья;Вид\n1;2;3;4\n" + pairs("{n};{j};{a}-{b};{t}") + "Итого;4\n",
    "Пара;Звенья;Вид\nO;0-1;вращ.\nA;1-2;то же\nB;2-3;-//-\nC;3-0;пост.\nW = 3n - 2p5 = 1\n",
    "Звено 1;Звено 2;Вид;Класс\n" + pairs("{a};{b};{t}, низшая;V", RUSSIAN),
    pairs("{j} {a}-{b} {t}", "RP"),
    pairs("{n};{j};{a}–{b};{t};V", RUSSIAN),
    "| Joint | Links | Type |\n|---|---|---|\n" + pairs("| {j} | {a}-{b} | {t} |", "RP"),
    "Кривошипно-ползунный механизм\n;Звенья;0,1;1,2;2,3;3,0\n;Вид;В;В;В;П\n",
    "Joint,A,B,C,D\nLink 1,1,2,3,4\nLink 2,2,3,4,1\nType,R,R,R,P\n",
    "Пара;O;A;B\nЗвенья;0-1;1-2;2-3\nВид;В;В;В\n\nПара;C\nЗвенья;3-0\nВид;П\n",
]


@pytest.mark.parametrize("text", TABLES, ids=range(len(TABLES)))
def test_every_layout_is_the_slider_crank(text):
    assert [found.id for found in read(text)] == [SLIDER_CRANK]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_coursework_in_a_workbook(path):
    rows = [
        re.split(";" if "ru" in path.stem else ",", line)
        for line in path.read_text("utf-8").splitlines()
    ]
    assert [found.id for found in read(workbook(rows))] == [SLIDER_CRANK]


def test_classes_hinges_and_marks_of_coursework():
    [cam] = read("Пара;Звенья;Класс\nO;0-1;V\nA;1-2;IV\nB;2-0;V\n")
    assert sorted(cam.pair_types) == ["R", "R", "p4"]
    [cam] = read("Пара;Звенья;Подвижность\nO;0-1;1\nA;1-2;2\nB;2-0;1\n")
    assert sorted(cam.pair_types) == ["R", "R", "p4"]
    text = "Joint,Links,Input,Frame\nA,0-1,x,0\nB,1-2\nC,2-3-4\nD,3-0\nE,4-5\nF,5-0\n"
    [six_bar] = read(text)
    assert (six_bar.hinges, six_bar.frame, six_bar.inputs) == (((2, 3, 4),), 0, ((0, 1),))


def test_a_type_among_remarks_is_noted():
    with pytest.warns(synth.SynthWarning, match="line 5: 'slider' was not taken for a type"):
        read("Joint,Links,Name\n" + pairs("{j},{a}-{b},{t}", ("bearing", "slider")))


def test_a_class_that_contradicts_the_type_is_noted():
    with pytest.warns(synth.SynthWarning, match="line 2: 'В' is of class 5, not 4"):
        read("Пара;Звенья;Вид;Класс\n" + pairs("{j};{a}-{b};{t};IV"))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("01.фев", "line 3: '01.фев' is a date"),
        (datetime.datetime(2020, 1, 2), "line 3: .* is a date"),
        ("#N/A", "line 3: the cell of the links .* is #N/A"),
        (None, "line 3: the cell of the links .* is empty"),
        (12, "line 3: expected the links of a pair"),
    ],
    ids=["text-date", "date", "n/a", "empty", "number"],
)
def test_a_spoilt_cell_of_links_is_named(cell, message):
    rows = [["Joint", "Links", "Type"], ["O", "0-1", "R"], ["A", cell, "R"], ["B", "2-3", "R"]]
    with pytest.raises(InputError, match=message):
        read(workbook([*rows, ["C", "3-0", "P"]]))


def incidence_of(chain):
    return np.array(
        [[link in joint.links for joint in chain.joints] for link in range(chain.size)], int
    )


def typed(matrix, separator=" ", above=None, beside=None, zero="0"):
    rows = [[str(value) if value else zero for value in row] for row in matrix]
    if beside:
        rows = [[f"{beside}{at}", *row] for at, row in enumerate(rows, 1)]
    if above:
        rows.insert(0, [""] * bool(beside) + [f"{above}{at + 1}" for at in range(len(matrix[0]))])
    return "".join(separator.join(row) + "\n" for row in rows)


def test_the_incidence_matrix_of_watts_chain():
    assert [found.id for found in synth.read(DATA / "coursework" / "incidence.txt")] == [WATT]


def test_every_incidence_matrix_is_its_chain():
    draw = np.random.default_rng(0)
    chains = [*synth.chains(links=range(4, 9)), *itertools.islice(synth.chains(links=12), 5)]
    long_loop = Structure([(at, (at + 1) % 70) for at in range(70)] + [(0, 30)])
    for chain in [*chains, long_loop]:
        matrix = draw.permutation(draw.permutation(incidence_of(chain)), axis=1)
        texts = [typed(matrix), typed(matrix.T), typed(matrix, ""), typed(matrix.T, ";", "L", "J")]
        texts += [
            typed(matrix, ",", "J", "L"),
            typed(matrix, "\t", beside="link"),
            str(matrix.tolist()),
        ]
        texts += [
            typed(matrix, ",", "J", "L", zero=""),
            "Incidence matrix\n\n" + typed(matrix.T, ",", "L"),
        ]
        for text in texts:
            assert [found.id for found in read(text)] == [chain.id], text
    signed = nx.incidence_matrix(STEPHENSON.to_networkx(), oriented=True).toarray()
    assert [found.id for found in synth.read(signed)] == [STEPHENSON.id]
    both = typed(incidence_of(chains[1])) + "\n" + typed(incidence_of(chains[2]))
    assert [found.id for found in read(both)] == [chains[1].id, chains[2].id]


def test_compound_hinges_leave_a_doubt_that_the_option_settles():
    chain = next(synth.chains(links=8, compound=1))
    text = typed(incidence_of(chain).T)
    with pytest.warns(synth.SynthWarning, match="columns were taken for links.*links-by-joints"):
        assert read(text)[0].id == chain.id
    assert read(text, read_as="joints-by-links")[0].id == chain.id
    assert read(text, read_as="links-by-joints")[0].size == len(chain.joints)


def test_a_damaged_adjacency_matrix_is_not_taken_for_an_incidence_matrix():
    draw = random.Random(0)
    for chain in synth.chains(links=range(4, 9)):
        matrix = nx.to_numpy_array(chain.to_networkx(), dtype=int)
        at = draw.randrange(chain.size)
        shifted = matrix.copy()
        shifted[at] = np.roll(shifted[at], 1)
        for damaged in (np.delete(matrix, at, 0), np.delete(matrix, at, 1), shifted):
            with pytest.raises(InputError):
                read(typed(damaged))


def test_a_square_incidence_matrix_needs_names_or_the_option_that_the_error_names():
    chain = next(synth.chains(links=6, compound=1))
    with pytest.raises(InputError, match="--read-as links-by-joints"):
        read(typed(incidence_of(chain)))
    assert read(typed(incidence_of(chain)), read_as="links-by-joints")[0].id == chain.id
    assert read(typed(incidence_of(chain), ",", "J", "L"))[0].id == chain.id


def with_cell(matrix, a, b, cell, separator, names):
    rows = [[str(value) for value in row] for row in matrix]
    rows[a][b] = cell
    if names:
        rows = [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("names", ["", "abcdef", "123456", "012345"])
@pytest.mark.parametrize(
    ("cell", "separator"), [("", ","), ("", "\t"), ("#N/A", ","), ("#N/A", " "), ("#Н/Д", ";")]
)
def test_one_missing_entry_of_a_matrix_is_named(cell, separator, names):
    for a, b in itertools.product(range(6), repeat=2):
        text = with_cell(MATRIX, a, b, cell, separator, names)
        place = rf"line {a + 1 + bool(names)}: .*entry {b + 1} is {cell or 'empty'}"
        with pytest.raises((InputError, synth.SynthWarning), match=place) as caught:
            read(text)
        if MATRIX[a, b] or cell:
            assert caught.type is InputError
        elif caught.type is not InputError:
            with pytest.warns(synth.SynthWarning, match="read as 0"):
                assert read(text)[0].id == STEPHENSON.id


@pytest.mark.parametrize("cell", ["", "#N/A"])
def test_one_missing_entry_of_an_incidence_matrix_is_named(cell):
    for a, b in itertools.product(range(6), range(7)):
        with pytest.raises(InputError, match=rf"line {a + 1}: entry {b + 1} is {cell or 'empty'}"):
            read(with_cell(incidence_of(STEPHENSON), a, b, cell, ",", ""))


def test_a_formula_with_no_stored_value_is_named():
    rows = MATRIX.tolist()
    rows[2][1] = "=C2"
    with pytest.raises(InputError, match="line 3: entry 2 is a formula with no stored value"):
        read(workbook(rows))
    with pytest.raises(InputError, match="line 2: a link of this pair is a formula with no stored"):
        read(workbook([[1, 2], ["=B1", 3], [3, 4], [4, 1]]))
    assert table.read_table(workbook([[1, "=A1"]]))[0].cells == ["1", table.UNCALCULATED]


def test_formulas_outside_the_structure_do_no_harm():
    rows = [["link1", "link2", "remark"], *([a, a % 4 + 1, "=A2+B2"] for a in range(1, 5))]
    assert read(workbook(rows))[0].id == "c3n4-mk"
    rows = [["", *"abcdef", "sum"]]
    rows += [
        [name, *row, "=SUM(B2:G2)"] for name, row in zip("abcdef", MATRIX.tolist(), strict=True)
    ]
    assert read(workbook(rows))[0].id == STEPHENSON.id


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_bytes(examples):
    matrix = incidence_of(STEPHENSON)
    seeds = [*TABLES, *[typed(matrix), typed(matrix.T, ";", "L", "J"), str(matrix.tolist())] * 4]
    fuzz(read, seeds, 3 * examples)
