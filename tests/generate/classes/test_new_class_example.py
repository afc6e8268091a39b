import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import synth

EXAMPLE = Path(__file__).parents[3] / "examples" / "new_class.py"


def test_the_example_counts_and_catalogues_its_class(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [EXAMPLE.name, "--db", str(tmp_path / "dyadic.db")])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    harder = {drive.mechanism for drive in synth.drives(links=8, assur_class="3-8")}
    dyadic = {mechanism.id for mechanism in synth.mechanisms(links=8)} - harder
    assert f"{len(dyadic)} of 71 mechanisms" in capsys.readouterr().out
    stored = synth.query(
        "mechanisms", db=tmp_path / "dyadic.db", links=8, named="dyadic", where="reach >= 2"
    )
    assert {mechanism.id for mechanism in stored} == dyadic


@pytest.mark.parametrize("buffering", [[], ["-u"]])
def test_the_example_ends_quietly_when_its_reader_leaves(tmp_path, buffering):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, *buffering, EXAMPLE, "--links", "4", "--db", tmp_path / "dyadic.db"]
    run = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (run.returncode, run.stderr) == (0, b"")
