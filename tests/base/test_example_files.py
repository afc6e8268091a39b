from pathlib import Path

import synth

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_examples_are_copied_whole_and_work(cli):
    assert cli("examples").code == 0
    for name in ("jansen.toml", "gears/simple.toml", "new_class.py", "new-class.ipynb"):
        assert Path("examples", name).read_bytes() == (EXAMPLES / name).read_bytes()
    assert round(synth.cycle("examples/press.toml")["stroke"], 3) == 200.267


def test_a_second_copy_keeps_changed_files_and_restores_missing_ones(cli):
    cli("examples", "deep/down")
    Path("deep/down/press.toml").write_text("mine")
    Path("deep/down/jansen.toml").unlink()
    code, _, err = cli("examples", "deep/down")
    assert code == 0 and "kept your own press.toml;" in err and "Wrote 1 file in" in err
    assert Path("deep/down/press.toml").read_text() == "mine"
    assert Path("deep/down/jansen.toml").exists()


def test_a_file_in_the_way_is_named(cli):
    Path("taken").write_text("")
    assert cli("examples", "taken").code == 2
    code, _, err = cli("examples", "taken/inside")
    assert code == 1 and "cannot write taken" in err


def test_a_missing_example_says_how_to_get_it(cli):
    assert "with: synth examples" in cli("cycle", "examples/press.toml").err
    cli("examples")
    assert cli("cycle", "examples/press.toml").code == 0
    assert "synth examples" not in cli("cycle", "examples/unheard-of.toml").err
