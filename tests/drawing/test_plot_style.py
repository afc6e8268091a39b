"""Pictures neither change matplotlib's global state nor mind other threads."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import synth
from synth.drawing.style import plot_file


def plot(path):
    with plot_file(path, 2, 1.5, "a $1 $_") as figure:
        figure.add_subplot().plot([0, 1], [1, 0])
    return path.read_bytes()


def test_no_setting_is_ever_changed(tmp_path, monkeypatch):
    def change(settings, *_):
        assert settings is not matplotlib.rcParams

    synth.draw("watt", tmp_path / "first.pdf")  # importing matplotlib may set things
    for method in ("__setitem__", "_set", "_update_raw"):
        monkeypatch.setattr(matplotlib.RcParams, method, change, raising=False)
    for suffix in ("png", "svg", "pdf"):
        assert plot(tmp_path / f"plot.{suffix}")
        synth.draw("watt", tmp_path / f"watt.{suffix}", dpi=40)
    synth.atlas(["watt"], tmp_path / "atlas.pdf")
    for name in ("plot", "watt", "atlas"):
        assert b"/Type3" not in (tmp_path / f"{name}.pdf").read_bytes()


@pytest.mark.parametrize("suffix", ["png", "pdf"])
def test_a_drawing_ignores_the_settings_of_the_user(suffix, tmp_path):
    usual = synth.draw("watt", tmp_path / f"a.{suffix}", dpi=40).read_bytes()
    settings = {"font.style": "italic", "figure.facecolor": "black", "savefig.bbox": "tight"}
    with matplotlib.rc_context(settings):
        assert synth.draw("watt", tmp_path / f"b.{suffix}", dpi=40).read_bytes() == usual


def test_threads_draw_what_one_thread_does(tmp_path):
    def both(number):
        drawing = synth.draw("watt-1", tmp_path / f"{number}.pdf")
        return plot(tmp_path / f"{number}.png"), drawing.read_bytes()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(both, range(4))) == {both(4)}


def test_drawing_imports_neither_pyplot_nor_the_catalogue():
    modules = "synth.drawing.atlas.book, synth.drawing.atlas.webpage"
    check = "assert not {'matplotlib.pyplot', 'synth.catalog'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; {check}"], check=True)
