"""Public calls give the same from many threads at once as from one, each with its own notes."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import synth

EXAMPLES = Path(__file__).parents[2] / "examples"


def picture(folder, seed):
    synth.analyze(EXAMPLES / "press.toml", steps=30, plot=folder / f"plot{seed}.png")
    return (folder / f"plot{seed}.png").read_bytes()


def catalogued(folder, seed):
    synth.build("mechanisms", links=8, db=folder / "shared.db")
    return sorted(entry.id for entry in synth.query("mechanisms", links=8, db=folder / "shared.db"))


CALLS = {
    "count": lambda *_: synth.count("mechanisms", links=12, by="tau,contour"),
    "list": lambda *_: [drive.id for drive in synth.drives(links=8)],
    "identify": lambda *_: list(synth.identify(EXAMPLES / "stephenson.csv")),
    "svg": lambda *_: synth.svg("stephenson-3"),
    "dimension": lambda *_: synth.dimension("watt-1", seed=3).to_toml(),
    "analyze": lambda *_: synth.analyze(EXAMPLES / "jansen.toml")["F.x"].tolist(),
    "plot": picture,
    "catalogue": catalogued,
    "gears": lambda *_: str(synth.gears.analyze(EXAMPLES / "gears" / "wolfrom.toml")),
}


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
def test_calls_in_threads_give_what_they_give_alone(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        running = [
            (name, pool.submit(call, tmp_path, turn))
            for turn in range(3)
            for name, call in CALLS.items()
        ]
    alone = {name: call(tmp_path, "alone") for name, call in CALLS.items()}
    assert [name for name, outcome in running if outcome.result() != alone[name]] == []


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
def test_each_thread_gets_its_own_notes():
    together = threading.Barrier(6)

    def notes_of(number):
        found = synth.read(f"frame Crank{number}\ncrank{number} rod\nrod frame".encode())
        together.wait()
        list(found)
        return synth.notes(found)

    with ThreadPoolExecutor(6) as pool:
        for number, [text] in enumerate(pool.map(notes_of, range(6))):
            assert f"Crank{number}" in text


def test_one_call_is_cancelled_while_another_goes_on():
    stop = threading.Event()
    with ThreadPoolExecutor(2) as pool:
        endless = pool.submit(
            synth.count, "chains", links=22, cancel=stop, progress=lambda *_: stop.set()
        )
        assert pool.submit(synth.count, "chains", links=12).result() == 6856
        with pytest.raises(synth.Cancelled):
            endless.result()


def test_a_script_needs_no_main_guard(tmp_path, monkeypatch):
    """Where processes are spawned, as on Windows and macOS, a script would otherwise run again."""
    monkeypatch.setenv("PYTHONPATH", str(Path(synth.__file__).parents[1]))
    script = tmp_path / "study.py"
    script.write_text(
        "import multiprocessing, synth\n"
        "from synth._base import pool\n"
        "multiprocessing.set_start_method('spawn')\n"
        "pool.TRIAL_SECONDS = pool.WORTHWHILE_SECONDS = 0\n"
        "print('started', flush=True)\n"
        "synth.build('mechanisms', links=10, db='study.db')\n"
        "synth.verify(db='study.db', jobs=2)\n"
        "list(synth.survey('drives', links=6, db='study.db', jobs=2))\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr
