"""Atlases under other headings than the usual two."""

import html
import re
from collections import Counter

import pytest

import synth
from synth import InputError
from synth.drawing.atlas.contents import Contents
from synth.drawing.atlas.headings import arrangement_of
from synth.structure.fields import KINDS, fields_of


def titles(path):
    return [html.unescape(one) for one in re.findall(r"<h2>(.*?) <span", path.read_text("utf-8"))]


@pytest.mark.parametrize("kind", KINDS)
def test_every_field_is_a_heading(kind):
    found = list(
        synth.structures(kind, links={"trusses": 7, "gear-trains": 4}.get(kind, 6), limit=12)
    )
    for field in fields_of(kind, every=True):
        contents = Contents(found, arrangement_of(field, found))
        sections = [
            [getattr(contents.structures[place], field) for place in section.entries]
            for section in contents.sections
        ]
        assert sum(map(len, sections)) == len(found)
        if field != "paper_code":
            expected = Counter(getattr(one, field) for one in found)
            assert {values[0]: len(values) for values in sections} == expected
            assert all(len(set(values)) == 1 for values in sections)


def test_the_layout_of_the_paper():
    found = list(synth.schemes(family=4, moving=5))
    contents = Contents(found, arrangement_of("paper_code", found))
    rows = {name: sum(map(contents.size_of, sections)) for name, sections in contents.table.rows}
    assert rows == {"S4 V3/2": 7, "S4 V4/2": 53, "S4 V5/1": 29}
    labels = [contents.arrangement.label(one) for one in contents.structures]
    assert labels[:3] == ["S4 V3/2 K1 P1", "S4 V3/2 K1 P2", "S4 V3/2 K1 P3"]
    for title, entries in contents.sections:
        assert all(labels[place].startswith(f"{title} P") for place in entries)


def test_titles_call_a_field_by_its_heading():
    found = list(synth.structures("drives", links=6))
    order = arrangement_of("assur_class", found)
    assert Contents(found, order).sections[0].title == "Assur class = 2"
    assert order.description() == "grouped by Assur class"


def test_functions_expressions_and_fields_of_ones_own(tmp_path):
    page, db = tmp_path / "atlas.html", tmp_path / "catalog.db"

    def mark(mechanism):
        return "<b>" if mechanism.outputs == 2 else None

    synth.atlas("mechanisms", page, links=6, by=[mark, "tau"])
    assert titles(page) == ["mark = <b>, τ = 3", "mark = none, τ = 3"]
    synth.atlas("mechanisms", page, links=6, by="outputs * 2 AS ends")
    assert titles(page) == ["ends = 4", "ends = 6"]
    synth.build("mechanisms", links=6, db=db, fields={"own": lambda one: one.outputs + 7})
    synth.atlas("mechanisms", page, links=6, by="own", db=db)
    assert titles(page) == ["own = 9", "own = 10"]


@pytest.mark.parametrize(
    ("by", "message"), [("tua", "did you mean 'tau'"), ("order", "no field"), ([], "no field")]
)
def test_refusals(by, message, tmp_path):
    with pytest.raises(InputError, match=message):
        synth.atlas("chains", tmp_path / "atlas.html", links=4, by=by)
    assert not list(tmp_path.iterdir())
