"""Bad input gets a clear error with its line, and nothing else ever comes out."""

import contextlib
import gzip
import io
import random
import warnings
import zipfile
import zlib

import pytest
from fuzzing import assert_linear, fuzz, mutated, result_or_clear_error
from test_reading import MATRIX, PAIRS, PLAIN, STEPHENSON, TYPED, grid, lines, read, workbook

import synth
from synth import InputError, Structure
from synth.formats.structures.detect import READ_AS

SQUARE = "1 2\n2 3\n3 4\n4 1\n"
ERRORS = [
    ("", "holds no structure"),
    ("\n# nothing\n", "holds no structure"),
    ("Dear colleague, here is the chain.\n", "line 1: no structure found"),
    ("link1,link2\n", "line 1: no pairs follow the heading"),
    ("1 2\n2 3\n3 3\n3 1", "line 3: link 3 is paired with itself"),
    ("a b\nb b\nb c\nc a", "line 2: link 'b' is paired with itself"),
    ("1 1\n1 2\n2 3\n3 1", "line 1: link 1 is paired with itself"),
    ("[(1, 2),\n (2, 2),\n (2, 3)]", "line 2: link 2 is paired with itself"),
    (SQUARE + "5 6\n6 7", "line 5: the chain is disconnected: no pair joins links 5, 6, 7"),
    ("x y\n" + "a b\nb c\nc d\nd a", "disconnected|title"),
    ("0 1 0\n1 0 0\n0 0 0", "line 1: the chain is disconnected: no pair joins link 2"),
    (
        "0,1,0,1\n1,0,1,0\n0,1,0,1\n0,0,1,0",
        "line 1: the matrix is not symmetric: row 0 has 1 for link 3.*line 4",
    ),
    ("0 1 0 1\n0 0 1 0\n0 0 0 1\n0 0 0 0", "not symmetric.*--read-as triangle"),
    ("0 1 0 1\n1 1 1 0\n0 1 0 1\n1 0 1 0", "line 2: link 1 is paired with itself"),
    ("0 1 0 1\n1 0 1\n0 1 0 1\n1 0 1 0", "line 2: this row of the matrix has 3 entries"),
    ("0 1 0 1\n1 0 1 0\n0 1 0 1", "square"),
    ("0 1 0 1\n1 0 ? 0\n0 1 0 1\n1 0 1 0", r"line 2: entry 3 is '\?'"),
    ("0 1 0 2\n1 0 1 0\n0 1 0 1\n2 0 1 0", "line 1: .*--pair-codes"),
    (grid(",", names="abcdef")[:-14], "column for link 'f'"),
    (
        grid(",", names="abcdef").replace("\nc", "\nk"),
        "line 4: this row starts with 'k', which heads no column",
    ),
    (lines("⟨{a}, {b}⟩", end=" ") + f"\n{PAIRS}", "line 1: expected a list"),
    ("I??WsLgw? x\nI??WsLgw?\nI??WsLgw?", "line 1: .* is not graph6"),
    ("1 2\n2 3\n3\n3 1", "line 3: a pair needs two links"),
    ("a b R\nb c Q\nc a R", "line 2: unknown pair type 'Q'"),
    ("1 2 1\n2 3 1\n3 4 2\n4 1 1", "--pair-codes"),
    ("a b c P\nc d R", "line 1: only a hinge can join 3 links"),
    ("a b R\nb c S\nc a R", "line 2: family 3 has no pairs of class 3.*--family 0"),
    ("6 7\n" + lines("{a} {b}"), "line 1: 6 7 may be a pair, or the numbers"),
    (f"{PAIRS}\n{str(PAIRS)[:-1]}", "line 2: the '\\[' opened here is not closed"),
    (f"{PAIRS}\n\n[(1, 2), (3, 4), (4, 5)]", "line 3: the chain is disconnected"),
    (f"{PAIRS}\n[]", "line 2: this structure has no pairs"),
    ("[" * 5000, "nested too deeply"),
    ('{"edges": 5}', "edges must be a list"),
    ('{"edges": [[0, 1], [1, 2]], "pair_types": ["R"]}', "2 edges, but 1 pair types"),
    ('{"edges": [[0, 1], [1, 2]], "family": 9}', "family is a number from 0 to 4"),
    ("I??WsLgw?\nI??WsLg", "line 2: graph6 for 10 links needs 8 characters"),
    ("I??WsLgw?\nI??W5Lgw?", "line 2: .* is not graph6"),
    (f"{STEPHENSON.id}\n{STEPHENSON.id}0", "line 2: .* is not an id"),
    (f"{STEPHENSON.id}\n{STEPHENSON.id}\nc3n6-oil", "line 3: expected an id"),
    ("<graphml>\n<graph>\n<node id='a'>\n</graph>", "line 4: not valid XML"),
    ("<html><body/></html>", "not GraphML"),
    ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities are not allowed"),
    ("graph {\n a -- \n}", "line 3: expected a name"),
    ("M[\nJ[R, P[0, 0], L[a, b]],\nJ[X, P[0, 0], L[b, c]]]", "line 3: expected a joint type"),
    ("M[J[P, P[0, 0], L[a, b]]]", "needs A\\[angle\\]"),
    ("M[ ]", "no pairs"),
    (b"\x00\x01\x02\xff" * 50, "line 1: binary data"),
    (b"%PDF-1.7\n", "is a PDF document"),
    (b"\xd0\xcf\x11\xe0\xa1", "save it as xlsx or CSV"),
    (b"PK\x03\x04junk", "not a readable xlsx"),
    (gzip.compress(SQUARE.encode(), mtime=0)[:-6], "cut short"),
    (workbook([[1, 2], [2, 2]]), "sheet Sheet, line 2: link 2 is paired with itself"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "message"), ERRORS, ids=[message for _, message in ERRORS])
def test_errors_name_cause_and_line(text, message):
    with pytest.raises((InputError, synth.SynthWarning), match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "joints"),
    [
        ("0 1 0 1\n0 0 1 0\n0 0 0 1\n0 0 0 0", {"read_as": "triangle"}, "RRRR"),
        ("0 1 0 2\n1 0 1 0\n0 1 0 1\n2 0 1 0", {"pair_codes": "1=R,2=P"}, "RPRR"),
        ("1 2 1\n2 3 1\n3 4 2\n4 1 1", {"pair_codes": {1: "R", 2: "P"}}, "RRPR"),
        ("a b R\nb c Q\nc a R", {"pair_codes": "q=p4"}, ["R", "p4", "R"]),
        ("1 2 3\n3 4\n4 1", {"read_as": "joints"}, "RRR"),
    ],
)
def test_the_option_that_an_error_names_settles_it(text, options, joints):
    [found] = read(text, **options)
    assert [joint.type for joint in found.joints] == list(joints)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frame": 9}, "no link '9' for the frame; the links are 1, 2, 3, 4"),
        ({"inputs": ["1-2"]}, "need a frame"),
        ({"frame": 1, "inputs": ["1-3"]}, "'1-3' is no pair"),
        ({"frame": 1, "inputs": ["1-7"]}, "no link '7' for input"),
        ({"frame": 1, "inputs": ["1-2", (2, 1)]}, "given twice"),
        ({"frame": 1, "inputs": (1, 2)}, "each input is a pair"),
        ({"family": 7}, "0 to 4"),
        ({"encoding": "rot13"}, "unknown encoding"),
        ({"pair_codes": "1"}, "1=R,2=P"),
        ({"read_as": "poem"}, "one of edges"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(InputError, match=message):
        read(SQUARE, **options)


class Endless:
    """A file with no end, which counts what is read of it."""

    def __init__(self, start, part):
        self.start, self.part, self.parts, self.size = start, part, 0, 0

    def read(self, size):
        text, self.start = self.start, ""
        while len(text) < size:
            text += self.part.format(a=self.parts, b=self.parts + 1)
            self.parts += 1
        self.size += len(text)
        return text.encode()


@pytest.mark.parametrize(
    ("start", "part"),
    [
        ("", "{a} {b}\n"),
        ("[", "({a}, {b}), "),
        ("", "0 1 " * 600 + "\n"),
        ("graph {\n", "{a} -- {b}\n"),
        ("<graphml><graph>", '<node id="{a}"/>'),
        ("", "x" * 999),
        ("~~???~??\n", "\n"),
        ("M[", "J[R, P[0, 0], L[a{a}, a{b}]],\n"),
    ],
    ids=lambda text: text[:12],
)
def test_what_is_too_large_is_refused_early(start, part):
    file = Endless(start, part)
    with pytest.raises(InputError, match="the limit for"):
        list(synth.read(file))
    assert file.size < 17 << 20


def test_the_limit_on_links_is_reached():
    assert read("".join(f"{link} {link + 1}\n" for link in range(999)))[0].size == 1000
    with pytest.raises(InputError, match="more than 1000 links"):
        read("".join(f"{link} {link + 1}\n" for link in range(1000)))


def _seeds():
    drive = Structure(
        [(0, 1, 2), (2, 3, "P"), (3, 0), (1, 3, "p4")], frame=0, inputs=[(1, 2)], names="abcd"
    )
    seeds = [text if isinstance(text, bytes) else text.encode() for text in PLAIN + TYPED]
    for format in ("pairs", "edges", "graphml", "dot", "ids"):
        file = io.StringIO()
        with warnings.catch_warnings(action="ignore"):
            synth.write([drive, STEPHENSON], file, format=format)
        seeds += [file.getvalue().encode()] * 4
    record = (
        b'{"edges": [[0, 1], [0, 2], [1, 2]], "hinges": [[0, 1, 2]], "pair_types": ["R", '
        b'"R", "P"], "frame": 0,'
    )
    seeds += [
        record
        + b' "inputs": [[0, 1]], "names": ["a", "b", "c"], "family": 3, "embedding": [[0], [0, 1]]}'
    ] * 6
    seeds += [
        b'axes = [["a", "b", "c"], ["c", "d"]]\nmeshes = [["a", "w"], ["d", '
        b'"b"]]\n[wheels]\nw = {link = "d"}'
    ] * 3
    return [
        *seeds,
        b'[joints]\nA = { links = ["ground", "a"], at = [0, 0] }\n[[inputs]]\njoint = "A"\n',
    ]


SEEDS = _seeds()
OPTIONS = [{}] * 6 + [{"frame": 1, "inputs": ["1-2"]}, {"family": 4}, {"pair_codes": "2=P"}]
OPTIONS += [{"read_as": kind} for kind in READ_AS]


def ids(data):
    options = OPTIONS[zlib.crc32(data) % len(OPTIONS)]
    assert all(found.id for found in synth.read(data, **options))


@pytest.mark.parametrize("examples", [500, pytest.param(20_000, marks=pytest.mark.slow)])
def test_any_bytes(examples):
    fuzz(ids, SEEDS, examples)


@pytest.mark.parametrize(
    ("start", "part", "end"),
    [
        ("", "{a} {b}\n", ""),
        ("", "link{a},link{b},R\n", ""),
        ("Joint,Links,Type\n", "J{a},{a}-{b},Revolute\n", ""),
        ("[", "({a}, {b}), ", "]"),
        ("graph {\n", "{a} -- {b}\n", "}"),
        ("<graphml><graph>", '<edge source="{a}" target="{b}"/>', "</graph></graphml>"),
        ("", "A title, number {a}\n", ""),
        ("", "0 1 1\n1 0 1\n1 1 0\n\n", ""),
    ],
    ids=lambda text: text[:12],
)
def test_reading_takes_linear_time(start, part, end):
    def make(size):
        return start + "".join(part.format(a=at, b=at + 1) for at in range(size)) + end

    assert_linear(lambda data: list(synth.read(data)), make)


def test_mutated_workbooks():
    draw = random.Random(0)
    with zipfile.ZipFile(io.BytesIO(workbook(MATRIX.tolist()))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name in [*members, *["xl/worksheets/sheet1.xml"] * 30]:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for member, data in members.items():
                archive.writestr(member, mutated(data, draw, SEEDS) if member == name else data)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            result_or_clear_error(ids, file.getvalue())
        assert not printed.getvalue()
