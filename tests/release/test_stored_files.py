"""Files that users stored with a release mean the same in every later one.

The migration of catalogues is tested in tests/catalog.
"""

import json
import shutil
import warnings
from pathlib import Path

import pytest

import synth

RELEASES = sorted(
    path for path in (Path(__file__).parents[1] / "data" / "released").iterdir() if path.is_dir()
)
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@each_release
def test_ids_and_records(release):
    records = [
        json.loads(line) for line in (release / "records.jsonl").read_text("utf-8").splitlines()
    ]
    assert [structure.id for structure in synth.read(release / "records.jsonl")] == [
        record["id"] for record in records
    ]
    for record in records:
        assert synth.show(record["id"]).items() >= record.items()


@each_release
def test_linkage_files(release):
    for name, stored in json.loads((release / "motions.json").read_text("utf-8")).items():
        with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
            motion = synth.analyze(release / name, at=stored["input"])
        assert {column: motion[column][0] for column in stored} == pytest.approx(
            stored, rel=1e-6, abs=1e-5
        ), name


@each_release
def test_gear_train_files(release):
    stored = json.loads((release / "train.json").read_text("utf-8"))
    found = synth.gears.analyze(release / "train.toml")
    assert {key: found[key] for key in stored} == pytest.approx(stored)


SECOND = RELEASES[1]  # the first with the files below


def test_transmission_files():
    stored = json.loads((SECOND / "shifts.json").read_text("utf-8"))
    with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
        found = synth.gears.shifts(SECOND / "transmission.toml")
    assert {" ".join(row["engaged"]): row["exact"] for row in found} == stored


def test_a_catalogue_with_named_pairs_roles_and_a_census(tmp_path):
    path = shutil.copy(SECOND / "catalog.sqlite", tmp_path)
    with synth.Catalog(path) as catalog:
        assert catalog.verify()
        assert catalog.count("mechanisms", family=0, links=4, pairs="R,U,S") == 13
        assert catalog.count("drives", links=4, where="motion.full_turn") == 1
        assert all(row["added"] == 0 for row in catalog.build(SECOND / "recipe.toml"))
    assert sum(row["count"] for row in synth.census(family=3, links="4-8", db=path)) == 77
    assert len(list(synth.specialize(SECOND / "rules.toml", links=6, db=path))) == 7
