"""The advice of an error or a note works when it is followed to the letter."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from test_reading import MATRIX, STEPHENSON

SQUARE = "1 2\n2 3\n3 4\n4 1\n"
OPTION = re.compile(
    r"--(?:read-as|pair-codes|family) [\w=,-]*\w|--(?:skip-bad|exact-names|as-chains)"
)
DOUBTS = {
    "triangle": "0 1 0 1\n0 0 1 0\n0 0 0 1\n0 0 0 0",
    "matrix-codes": "0 1 0 2\n1 0 1 0\n0 1 0 1\n2 0 1 0",
    "matrix-three-codes": "0 7 0 2\n7 0 3 0\n0 3 0 7\n2 0 7 0",
    "codes": "1 2 1\n2 3 1\n3 4 2\n4 1 1",
    "headed-codes": "link1,link2,type\na,b,1\nb,c,2\nc,d,3\nd,a,1",
    "coursework-codes": "Пара;Звенья;Вид\nO;0-1;1\nA;1-2;1\nB;2-3;1\nC;3-0;2",
    "type-or-link": "1 2\n2 3 4\n3 4\n4 1",
    "letter-or-link": "a b\nb c\nc d P\nd P\nP a",
    "counts": "6 5\n1 2\n2 3\n3 4\n4 6\n6 0",
    "columns": "one,two,three,type\na,b,c,R\nc,d,,R\nd,a,,R",
    "spatial": "a b R\nb c S\nc d S\nd a R",
    "unsound": "[(1, 2), (2, 3), (3, 1)]\n[(1, 2), (3, 4), (4, 5)]",
    "case": "frame Crank\ncrank rod\nrod frame\nCrank lever\nlever crank",
    "square-incidence": "1 0 0 1 0 1\n1 1 0 0 0 0\n0 1 1 0 0 0\n"
    "0 0 1 1 0 0\n0 0 1 0 1 0\n0 0 0 0 1 1",
}


@pytest.mark.parametrize("name", DOUBTS)
def test_each_option_that_a_message_names_settles_the_doubt(cli, name):
    Path("chain.txt").write_text(DOUBTS[name], "utf-8")
    message = cli("identify", "chain.txt", "--format", "ids").err
    options = OPTION.findall(message)
    assert options, message
    outcomes = [cli("identify", "chain.txt", "--format", "ids", *shlex.split(o)) for o in options]
    # Of two readings on offer, one may show that the file is unsound; neither may ask again.
    assert any(outcome.code == 0 and outcome.out for outcome in outcomes), outcomes
    assert not any(OPTION.search(outcome.err) for outcome in outcomes), outcomes


def test_no_option_is_advised_that_the_command_lacks(cli):
    Path("two.txt").write_text(DOUBTS["unsound"])
    for command in (["compare", "two.txt"], ["draw", "two.txt", "--out", "a.svg"]):
        outcome = cli(*command)
        assert outcome.code == 2 and "--skip-bad" not in outcome.err


def test_the_frame_that_is_asked_for(cli):
    Path("chain.txt").write_text(SQUARE)
    [link] = re.findall(
        r"--frame, one of (\w+)", cli("identify", "chain.txt", "--input", "1-2").err
    )
    assert cli("identify", "chain.txt", "--input", "1-2", "--frame", link).code == 0


def test_the_encoding_that_is_guessed(cli):
    names = ["стойка механизма", "кривошип ведущий", "шатун длинный", "коромысло ведомое"]
    text = "".join(f"{names[at]};{names[at - 1]}\n" for at in range(4))
    Path("chain.txt").write_bytes(text.encode("cp866"))
    assert "--encoding" in cli("identify", "chain.txt").err
    assert names[0] in cli("identify", "chain.txt", "--encoding", "cp866").out


def test_a_matrix_saved_as_advised(cli):
    np.save("matrix.npy", MATRIX)
    assert "numpy.savetxt" in cli("identify", "matrix.npy").err
    np.savetxt("matrix.txt", MATRIX)
    assert cli("identify", "matrix.txt", "--format", "ids").out.strip() == STEPHENSON.id


def test_a_catalogue_built_as_advised(cli):
    assert "synth build" in cli("identify", "c3n4-mk", "--db", "new.db").err
    assert cli("build", "chains", "--links", 4, "--db", "new.db").code == 0
    assert "new.db" in cli("identify", "c3n4-mk", "--db", "new.db").out


def test_chains_compared_as_advised(cli):
    assert "--as-chains" in cli("compare", "watt-1", "watt-2").out
    assert "The same" in cli("compare", "watt-1", "watt-2", "--as-chains").out
