"""Expressions, pivots, and the formats of tables."""

import csv
import io
import json
import random
import shutil
import subprocess
from collections import Counter

import openpyxl
import pytest
from fuzzing import EFFORTS, assert_linear, fuzz

import synth
from synth import InputError, Table
from synth.formats.tabular import parquet, workbook
from synth.formats.tabular.cells import width_of
from synth.formats.tabular.writer import Destination, write_rows

PIVOT = "mechanisms", "--links", 8, "--by", "tau", "--pivot", "contour"
AWKWARD = [
    "=1+1",
    "[a] & b_c % $d #{e}",
    "\\input{x} ~^|<>",
    "*τ ≤ 4 → λ -- '`",
    "a\nb\x07",
    "#N/A",
]


@pytest.fixture
def both(cli):
    """Run a line of count or list, and check that query gives the same."""
    cli("build", "mechanisms", "--links", 8)

    def call(command, *words):
        outcome = cli(command, *words)
        assert outcome.code == 0, outcome.err
        assert cli("query", *words) == outcome
        return outcome.out

    return call


def test_a_pivot_has_totals(both):
    assert both("count", *PIVOT, "--format", "csv").splitlines() == [
        "tau,0,4,5,6,7,total",
        "3,5,11,17,6,1,40",
        "4,2,14,13,2,0,31",
        "total,7,25,30,8,1,71",
    ]
    assert both("count", *PIVOT) == both("count", *PIVOT, "--by", "contour")
    alone = both("count", "mechanisms", "--links", 8, "--pivot", "tau > 3", "--format", "json")
    assert json.loads(alone) == [{"0": 40, "1": 31, "total": 71}]
    assert both("count", *PIVOT, "--format", "markdown").splitlines()[-1].startswith("| ")
    assert both("count", *PIVOT, "--tau", 9, "--format", "csv") == "tau,total\ntotal,0\n"


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("tau + outputs", lambda one: one.tau + one.outputs),
        ("max(tau, contour) as most", lambda one: max(one.tau, one.contour)),
        ("planar = yes and symmetry > 1", lambda one: int(one.planar and one.symmetry > 1)),
        ("substr(id, -1)", lambda one: one.id[-1]),
        ("assortment = '4,4'", lambda one: int(one.assortment == (4, 4))),
        ("case when contour > 4 then 'long' end", lambda one: "long" if one.contour > 4 else None),
        ("json_array_length(edges) / 4.0", lambda one: len(one.edges) / 4),
        ("7", lambda one: 7),
    ],
)
def test_expressions(both, expression, value):
    kept = [one for one in synth.mechanisms(links=8) if one.outputs < 4]
    words = "mechanisms", "--links", 8, "--where", "outputs < 4", "--format", "json"
    rows = json.loads(both("count", *words, "--by", expression))
    assert dict(tuple(row.values()) for row in rows) == Counter(map(value, kept))
    rows = json.loads(both("list", *words, "--show", expression))
    assert [[*row.values()][-1] for row in rows] == list(map(value, kept))
    mixed = synth.count("mechanisms", links=8, where="outputs < 4", by=[expression, value])
    assert all(a == b for a, b in mixed) and sum(mixed.values()) == len(kept)


def test_a_condition_comes_before_a_sample_or_a_limit(cli):
    words = "list", "chains", "--links", 10, "--where", "tau = 5", "--format", "ids"
    wanted = [one.id for one in synth.chains(links=10, tau=5)]
    assert cli(*words, "--limit", 3).out.split() == wanted[:3]
    sample = cli(*words, "--sample", 20).out.split()
    assert len(set(sample) & set(wanted)) == 20
    assert cli("count", *words[1:6]).out == "25\n"


@pytest.mark.parametrize("command", ["count --by", "list --show", "query --by", "query --show"])
@pytest.mark.parametrize(
    "text",
    ["sum(tau)", "tau +", "1; drop table chains", "taux + 1", "outputs + 1", "1) from (1", "a,"],
)
def test_bad_expressions(cli, command, text):
    cli("build", "chains", "--links", 4)
    name, option = command.split()
    code, out, err = cli(name, "chains", "--links", 4, option, text)
    assert (code, out) == (2, "") and option in err


def count_by(data):
    synth.count("chains", links=4, by=data.decode(errors="surrogateescape"), jobs=1)


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_expression_gives_a_count_or_a_clear_error(examples):
    seeds = [
        "tau + 1 as t, max(p5, 2) /* most */",
        "case when planar = 'yes' then \"tau\" else code end -- why",
        "(select count(*) from json_each(edges)), assortment",
    ]
    fuzz(count_by, seeds, examples)


def test_expressions_are_read_in_linear_time():
    assert_linear(count_by, lambda count: f"tau in ({', '.join(['p5'] * count)})")
    assert_linear(count_by, lambda count: ",".join(f"tau as t{at}" for at in range(count)), 50)


def test_a_value_never_takes_the_heading_of_another_column():
    rows = [{"a": 1, "b": value, "count": 1} for value in ("total", "a", 1, "1", None, "-")]
    assert [*Table(rows).pivot("b")[0].values()] == [1, 1, 1, 1, 1, 1, 1, 6]


def test_latex_compiles_and_keeps_text_as_text(cli, tmp_path, require):
    require(shutil.which("pdflatex") and shutil.which("pdftotext"), "pdflatex and pdftotext")
    cli("census", "--links", "2-8", "--out", "a.tex", "--provenance")
    cli("list", "drives", "--links", 6, "--out", "b.tex")
    Table({"text_": text, "x": -1.5} for text in AWKWARD).write(tmp_path / "c.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{a}\newpage\input{b}\newpage\input{c}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"]
    assert subprocess.run(command, capture_output=True).returncode == 0
    text = subprocess.check_output(["pdftotext", "paper.pdf", "-"], encoding="utf-8")
    assert all(part in text for part in ("4146", synth.__version__, r"\input{x}", "% $d #{e}"))


def test_markdown_keeps_text_as_text():
    from markdown_it import MarkdownIt

    text = Table({"a|b": one} for one in AWKWARD).text("markdown")
    cells = [one for one in MarkdownIt().enable("table").parse(text) if one.type == "inline"]
    assert all(part.type == "text" for cell in cells for part in cell.children)
    read = ["".join(part.content for part in cell.children) for cell in cells]
    assert read == ["a|b", *(one.replace("\n", r"\n").replace("\a", r"\x07") for one in AWKWARD)]


def test_a_workbook(cli, tmp_path, monkeypatch):
    assert cli("count", *PIVOT, "--out", "a.xlsx", "--provenance") == (0, "", "")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert list(book.active.values)[-1] == ("total", 7, 25, 30, 8, 1, 71)
    assert "synth count mechanisms --links 8" in book["Source"]["A1"].value
    Table({"a": one} for one in [*AWKWARD, 10**16 + 1, 10**14]).write(tmp_path / "b.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "b.xlsx").active]
    assert [cell.data_type for cell in cells] == ["s"] * 8 + ["n"]
    assert (cells[1].value, cells[-2].value) == ("=1+1", "10000000000000001")
    monkeypatch.setattr(workbook, "MAX_ROWS", 10)
    before = (tmp_path / "a.xlsx").read_bytes()
    assert "use --format csv" in cli("list", "chains", "--links", 8, "--out", "a.xlsx").err
    assert (tmp_path / "a.xlsx").read_bytes() == before


@pytest.mark.parametrize("command", ["list", "query"])
@pytest.mark.parametrize("show", ["all", "tau / 2.0"])
@pytest.mark.parametrize("selection", ["drives --links 6 --compound any", "schemes --links 6"])
def test_parquet_holds_the_records(cli, tmp_path, monkeypatch, command, show, selection):
    reader = pytest.importorskip("pyarrow.parquet")
    monkeypatch.setattr(parquet, "GROUP", 2)
    cli("build", *selection.split())
    words = command, *selection.split(), "--show", show
    assert cli(*words, "--out", "a.parquet", "--provenance") == (0, "", "")
    file = reader.ParquetFile(tmp_path / "a.parquet")
    rows = [{k: v for k, v in row.items() if v is not None} for row in file.read().to_pylist()]
    assert rows == json.loads(cli(*words, "--format", "json").out)
    assert file.num_row_groups > 1 and command.encode() in file.schema_arrow.metadata[b"made_by"]


def test_parquet_finds_types_from_all_rows(tmp_path, monkeypatch):
    reader = pytest.importorskip("pyarrow.parquet")
    monkeypatch.setattr(parquet, "GROUP", 1)
    rows = [
        {"a": 1, "b": None, "c": [], "d": 1, "e": [1], "f": 2**70},
        {"a": 0.5, "b": True, "c": [[1]], "d": "x", "e": 2, "f": {"g": 1}},
    ]
    Table(rows).write(tmp_path / "a.parquet")
    assert reader.read_table(tmp_path / "a.parquet").to_pydict() == {
        "a": [1.0, 0.5],
        "b": [None, True],
        "c": [[], [[1]]],
        "d": ["1", "x"],
        "e": ["[1]", "2"],
        "f": [str(2**70), '{"g": 1}'],
    }


def test_data_frames(tmp_path):
    pytest.importorskip("pandas")
    frame = synth.table("chains", links=8, show="symmetry").to_pandas()
    assert frame.symmetry.value_counts().to_dict() == {1: 2, 2: 6, 4: 2, 8: 4, 12: 1, 16: 1}
    with synth.Catalog(tmp_path / "a.db") as catalog:
        catalog.build("chains", links=8)
        assert catalog.table("chains", links=8, show="symmetry").to_pandas().equals(frame)
    with pytest.raises(InputError, match="no meaning in a count"):
        synth.table("chains", links=8, by="tau", limit=3)


@pytest.mark.parametrize("words", [["count", *PIVOT], ["list", "chains", "--links", 6]])
def test_provenance(cli, words):
    def run(format):
        return cli(*words, "--provenance", "--format", format).out

    command = f"synth {' '.join(map(str, words))} --provenance --format"
    for format in ("table", "csv", "markdown"):
        assert f"mechsynth {synth.__version__}: {command} {format}" in run(format)
    plain = json.loads(cli(*words, "--format", "json").out)
    source = {"command": f"{command} json", "version": synth.__version__}
    assert json.loads(run("json")) == source | {"rows": plain}
    assert list(map(json.loads, run("jsonl").splitlines()))[1:] == plain
    assert len(list(csv.reader(run("csv").splitlines()[1:]))) == len(plain) + 1


@pytest.mark.parametrize("seed", range(20))
def test_a_table_fits_the_terminal_and_loses_nothing(seed):
    rng, numbers = random.Random(seed), iter(range(10**6))
    room, names = rng.randrange(30, 120), [f"c{at}" for at in range(rng.randrange(1, 25))]
    lengths = {name: rng.choice([1, 1, 1, 20]) for name in names[1:]} | {"c0": 1}

    def cell(name):
        return " ".join(f"機{next(numbers)}" for _ in range(rng.randint(1, lengths[name])))

    rows = [{name: cell(name) for name in names} for _ in range(rng.choice([1, 5, 30]))]
    stream = io.StringIO()
    write_rows(rows, Destination("table", stream, room=room), names)
    assert max(map(width_of, stream.getvalue().splitlines())) <= room
    words = {word for row in rows for text in row.values() for word in text.split()}
    assert set(stream.getvalue().split()) == words | set(names)


def test_a_bad_destination_is_refused_before_the_work(cli):
    for out, message in [("none/a.csv", "no folder"), ("a.doc", "cannot tell the format")]:
        code, _, err = cli("count", "chains", "--links", 24, "--out", out)
        assert code == 2 and message in err
