import csv
import io
import json
import subprocess
import sys

import pytest

from synth import Structure
from synth.cli.output import print_rows


def test_count_by_in_each_format(cli):
    words = ("count", "chains", "--links", 8, "--by", "assortment")
    assert json.loads(cli(*words, "--format", "json").out)[0] == {"assortment": [4, 4], "count": 9}
    assert cli(*words, "--format", "csv").out == 'assortment,count\n"4,4",9\n"5,2,1",5\n"6,0,2",2\n'
    assert cli(*words).out.splitlines()[1].split() == ["4,4", "9"]
    assert cli("count", "chains", "--links", 8, "--format", "json").out == "16\n"


def test_list_gives_the_same_structures_in_each_format(cli):
    def listed(format):
        return cli("list", "mechanisms", "--links", 8, "--limit", 40, "--format", format).out

    records = json.loads(listed("json"))
    ids = [record["id"] for record in records]
    assert len(ids) == 40
    assert [json.loads(line) for line in listed("jsonl").splitlines()] == records
    assert (
        [row["id"] for row in csv.DictReader(io.StringIO(listed("csv")))]
        == ids
        == listed("ids").split()
    )
    assert [line.split()[0] for line in listed("table").splitlines()] == ["id", *ids]
    assert [json.loads(line) for line in listed("edges").splitlines()] == [
        record["edges"] for record in records
    ]
    assert len(listed("graph6").split()) == 40


@pytest.mark.parametrize(
    "selection",
    ["groups --links 1-3 --classes 5,4", "drives --links 6 --compound any", "schemes --links 6"],
)
def test_the_fast_printer_prints_what_the_plain_one_does(cli, capsys, selection):
    def cells(text):
        return [[cell.replace(" ", "") for cell in row] for row in csv.reader(io.StringIO(text))]

    kind, *words = selection.split()
    records = [
        Structure.from_id(id).record()
        for id in cli("list", kind, *words, "--format", "ids").out.split()
    ]
    assert json.loads(cli("list", kind, *words, "--format", "json").out) == records
    for format, read in (("csv", cells), ("table", str.split)):
        fast = cli("list", kind, *words, "--format", format).out
        print_rows(records, format, fast.splitlines()[0].replace(",", " ").split())
        assert read(capsys.readouterr().out) == read(fast)


@pytest.mark.parametrize(
    ("format", "empty"), [("json", "[]\n"), ("jsonl", ""), ("ids", ""), ("graph6", "")]
)
def test_an_empty_list(cli, format, empty):
    assert cli("list", "chains", "--links", 8, "--tau", 7, "--format", format) == (0, empty, "")
    assert cli("list", "chains", "--links", 8, "--limit", 0, "--format", format) == (0, empty, "")


def test_a_format_that_loses_marks_says_so(cli):
    assert "holds only the graph" in cli("list", "drives", "--links", 4, "--format", "graph6").err


def test_show_gives_a_drive_its_groups(cli):
    id = cli(
        "list", "drives", "--links", 6, "--assur-class", 3, "--outputs", 3, "--format", "ids"
    ).out.strip()
    record = json.loads(cli("show", id.upper(), "--format", "json").out)
    assert [
        (len(group["links"]), group["assur_class"], group["outputs"]) for group in record["groups"]
    ] == [(4, 3, 3)]
    assert id in cli("show", id).out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["show", "nonsense"], "is not an id"),
        (["cuont"], "Did you mean 'count'"),
        (["count", "chains", "--links", "7"], "nearest possible"),
        (["count", "chains", "--links", "4", "--links", "6"], "given twice"),
        (["list", "chains", "--links", "99", "--format", "json"], "limited to 24"),
    ],
)
def test_a_wrong_call_exits_with_2(cli, words, message):
    code, out, err = cli(*words)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "words",
    [["--help"], ["count", "chains", "--links", "8"], ["list", "chains", "--links", "8"]],
    ids=str,
)
def test_light_commands_import_no_heavy_library(words):
    probe = f"import sys; from synth.cli.main import run; run({words}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", probe], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "click" in loaded
    assert not {
        "numpy",
        "scipy",
        "sympy",
        "networkx",
        "igraph",
        "matplotlib",
        "rich",
        "sqlite_utils",
    } & set(loaded)


def test_users_text_stays_text(capsys):
    rows = [
        {"name": "=1+1", "ratio": "-7/2", "value": float("nan")},
        {"name": "\x1b[31m", "ratio": "-x", "value": -1.5},
    ]
    print_rows(rows, "csv")
    assert capsys.readouterr().out == "name,ratio,value\n'=1+1,-7/2,nan\n\x1b[31m,'-x,-1.5\n"
    print_rows(rows, "table")
    assert "\x1b" not in capsys.readouterr().out
    print_rows(rows, "json")
    assert json.loads(capsys.readouterr().out)[0]["value"] is None
