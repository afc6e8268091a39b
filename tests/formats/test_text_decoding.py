"""Bytes as people save them become the same clean text."""

import io
import warnings

import pytest

from synth._base.errors import InputError, SynthWarning
from synth.formats import table, text

RUSSIAN = "стойка;кривошип;В\nкривошип;шатун;П\n"
WESTERN = "bâti;bielle\nGehäuse;Kurbel\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_and_line_ends(encoding, end):
    assert text.read_text(RUSSIAN.replace("\n", end).encode(encoding)) == RUSSIAN


@pytest.mark.parametrize(
    ("words", "page"), [(RUSSIAN, "1251"), (WESTERN, "1252"), ("1 2 В\n2 3 П\n", "1251")]
)
def test_windows_pages_are_told_apart_and_named(words, page):
    with pytest.warns(SynthWarning, match=f"Windows-{page}"):
        assert text.read_text(words.encode(f"cp{page}")) == words


@pytest.mark.parametrize("encoding", ["cp866", "koi8-r"])
def test_other_pages_are_read_on_request(encoding):
    words = "Стойка;Кривошип\nКривошип;Шатун\n"
    with pytest.raises(InputError, match="line 1: cannot tell the encoding"):
        text.read_text(words.encode(encoding))
    assert text.read_text(words.encode(encoding), encoding=encoding) == words


@pytest.mark.parametrize("shift", range(-3, 3))
def test_nothing_is_lost_between_pieces(shift):
    start = "x" * (text.CHUNK + shift - 2) + "\n"
    assert (
        text.read_text((start + "и\u0306\n\nz").replace("\n", "\r\n").encode()) == start + "й\n\nz"
    )


def test_a_late_letter_decides_the_encoding():
    words = "1 2\n" * text.CHUNK + RUSSIAN
    with warnings.catch_warnings(action="ignore"):
        assert text.read_text(words.encode("cp1251")) == words


def test_open_files_of_both_modes():
    assert (
        text.read_text(io.StringIO(RUSSIAN))
        == text.read_text(io.BytesIO(RUSSIAN.encode()))
        == RUSSIAN
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a b\nc\x01d\n", "line 2: binary data"),
        ("шатун\n".encode() + b"\xff\n", "line 2: this line is not UTF-8"),
    ],
)
def test_bad_bytes_name_their_line(data, message):
    with pytest.raises(InputError, match=message):
        text.read_text(data)


def test_limits_and_missing_files(tmp_path):
    with pytest.raises(InputError, match="larger than"):
        text.read_text(b"x" * 2000, limit=1000)
    with pytest.raises(InputError, match=r"cannot read .*absent"):
        text.read_text(tmp_path / "absent")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("b = 1,5", "decimals with a point"),
        ("b = “x”", "straight quotes"),
        ("a = 2", "twice"),
        ("b = x", "quotes"),
    ],
)
def test_toml_errors_give_line_and_remedy(line, hint):
    with pytest.raises(InputError, match=f"line 2: .*{hint}"):
        text.load_toml(f"a = 1\n{line}\n".encode())


@pytest.mark.parametrize(
    "words",
    [
        "1.5,2\n3,4.25\n",
        "1,5;2\n\n3;4,25;;\n",
        "1,5\t2\n3\t4,25\n",
        'sep=|\n"1,5"|2\n3|4.25',
        " 1.5  2\n3 4.25 # z",
    ],
)
def test_tables_with_any_separator(words):
    rows = table.read_table(words.encode())
    assert [[table.number(cell) for cell in row.cells] for row in rows] == [[1.5, 2], [3, 4.25]]
