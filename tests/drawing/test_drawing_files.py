import os
import shutil
import subprocess
import sys

import pytest
from pictures import Picture
from PIL import Image

import synth
from synth import InputError, Structure, SynthWarning, WorkError
from synth.api import atlases

NAMES = ["<script>", "a_b%", "$x^2$", "\\end{&}#~"]
NAMED = Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=0, inputs=[(0, 1)], names=NAMES)


@pytest.fixture
def pdf_text(require):
    require(shutil.which("pdftotext"), "poppler-utils")
    return lambda path: subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True)


def test_names_stay_text_in_svg():
    assert sorted(Picture(synth.svg(NAMED)).texts()) == sorted(NAMES)
    unprintable = NAMED.replace(names=["a\x00", "b\nc", "d\ud800", "кривошип"])
    assert sorted(Picture(synth.svg(unprintable)).texts()) == [
        "a\ufffd",
        "b c",
        "d\ufffd",
        "кривошип",
    ]


def test_names_stay_text_in_pdf(tmp_path, pdf_text):
    synth.draw(NAMED, tmp_path / "one.pdf")
    synth.atlas([NAMED], tmp_path / "all.pdf", title="<b>$5_%$")
    for name in ("one.pdf", "all.pdf"):
        assert all(link in pdf_text(tmp_path / name) for link in NAMES)
    assert "<b>$5_%$" in pdf_text(tmp_path / "all.pdf")


def test_names_are_escaped_in_tikz(tmp_path):
    text = synth.draw(NAMED, tmp_path / "one.tex").read_text()
    assert (
        r"{a\_b\%}" in text
        and r"{\textless{}script\textgreater{}}" in text
        and text.count("\\end{") == 1
    )


def test_tikz_compiles(tmp_path, require, pdf_text):
    require(shutil.which("pdflatex"), "texlive-latex-base and texlive-pictures")
    others = [
        NAMED.replace(names=["a|b", '"c"', "`d--e", "[f]"]),
        *synth.groups(links=4),
        *synth.gear_trains(links=4),
    ]
    for number, structure in enumerate([NAMED, *others]):
        synth.draw(structure, tmp_path / f"{number}.tex")
    body = "".join(rf"\input{{{number}}}\par" for number in range(len(others) + 1))
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}"
    )
    subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
        input=b"",
    )
    assert "<script>" in pdf_text(tmp_path / "paper.pdf")


def test_a_png_has_the_resolution_asked_for(tmp_path):
    with Image.open(synth.draw(NAMED, tmp_path / "a.png", dpi=100)) as small:
        with Image.open(synth.draw(NAMED, tmp_path / "b.PNG")) as large:
            assert large.width == pytest.approx(3 * small.width, abs=3)
        assert small.convert("L").getextrema() == (0, 255)


def test_letters_that_no_font_has_get_one_note(tmp_path):
    with pytest.warns(SynthWarning, match="no installed font") as notes:
        synth.draw(NAMED.replace(names=["\U00013000", "\U00013001", "c", "d"]), tmp_path / "a.png")
    assert len(notes) == 1


@pytest.mark.parametrize("name", ["atlas.html", pytest.param("atlas.pdf", marks=pytest.mark.slow)])
def test_an_atlas_is_the_same_in_another_process_on_other_cores(tmp_path, name):
    synth.atlas("mechanisms", tmp_path / name, links=8, jobs=1)
    words = [
        "atlas",
        "mechanisms",
        "--links",
        "8",
        "--jobs",
        "2",
        "--out",
        tmp_path / f"other-{name}",
    ]
    environment = os.environ | {"PYTHONHASHSEED": "7", "SYNTH_DB": str(tmp_path / "none.db")}
    subprocess.run(
        [sys.executable, "-m", "synth", *words], check=True, env=environment, capture_output=True
    )
    assert (tmp_path / name).read_bytes() == (tmp_path / f"other-{name}").read_bytes()


def test_the_pdf_atlas_is_vector_with_a_summary_and_every_id(tmp_path, pdf_text):
    assert synth.atlas("mechanisms", tmp_path / "a.pdf", links=8) == 71
    text = pdf_text(tmp_path / "a.pdf")
    assert all(one.id in text and one.code in text for one in synth.mechanisms(links=8))
    assert ["all", "7", "25", "30", "8", "1", "71"] in [line.split() for line in text.splitlines()]
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()


def test_the_commands_take_ids_and_files(cli, tmp_path):
    (tmp_path / "links.txt").write_text("base crank\ncrank rod\nrod rocker\nrocker base\n")
    assert (
        cli("draw", "links.txt", "--frame", "base", "--input", "base-crank", "--out", "a.svg").code
        == 0
    )
    picture = Picture((tmp_path / "a.svg").read_text())
    assert "rocker" in picture.texts() and picture.shapes("input")
    assert cli("draw", NAMED.id, "--view", "graph", "--no-labels", "--out", "b.svg").code == 0
    assert (tmp_path / "b.svg").read_text().strip() == synth.svg(NAMED, view="graph", labels=False)
    (tmp_path / "six.ids").write_text(
        cli("list", "mechanisms", "--links", 6, "--format", "ids").out
    )
    assert "Drew 5 structures" in cli("atlas", "six.ids", "--out", "a.html").err
    assert not (tmp_path / "catalog.db").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"draw {NAMED.id} --out old.jpg", ".svg, .pdf, .png or .tex"),
        (f"draw {NAMED.id} --out nowhere/old.svg", "no folder nowhere"),
        (f"draw {NAMED.id} --out old.png --dpi 0", "dpi must be"),
        ("atlas chains --links 6 --out old.svg", ".html or .pdf"),
        ("atlas chains --links 6 --tau 5 --out old.html", "nothing to draw"),
        ("atlas chains --links 6 --view section --out old.html", "only gear trains"),
        ("atlas chains --links 6 --db missing.db --out old.html", "no catalogue missing.db"),
        ("atlas chains --links 6 --where tau=3 --out old.html", "needs a catalogue"),
        ("atlas chains --links 6 --max-entries 0 --out old.html", "1 or more"),
        ("atlas mechanisms --links 12 --out old.html", "selects 75,397 structures"),
        ("atlas chains --links 8 --max-entries 15 --out old.html", "Narrow it with --links, --tau"),
        ("atlas - --links 6 --out old.html", "apply to a kind"),
    ],
)
def test_a_refusal_says_why_and_keeps_the_old_file(cli, tmp_path, words, message):
    (tmp_path / "old.html").write_text("old")
    outcome = cli(*words.split())
    assert outcome.code == 2 and message in outcome.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.html", "old")]


def test_a_selection_too_large_to_count_is_refused_all_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(atlases, "PATIENCE", 0)
    with pytest.raises(InputError, match="more than 10,000"):
        synth.atlas("chains", tmp_path / "a.html", links=18)


def test_the_catalogue_is_used_where_it_is_complete(cli, tmp_path, monkeypatch):
    with synth.Catalog("catalog.db") as catalog:
        catalog.build("mechanisms", links=6)
    assert "Drew 71" in cli("atlas", "mechanisms", "--links", 8, "--out", "a.html").err

    def refuse(*_, **__):
        raise WorkError("enumerated")

    monkeypatch.setattr(atlases, "structures", refuse)
    assert "Drew 5" in cli("atlas", "mechanisms", "--links", 6, "--out", "a.html").err
    assert (
        "Drew 2"
        in cli("atlas", "mechanisms", "--links", 6, "--where", "outputs = 3", "--out", "a.html").err
    )
