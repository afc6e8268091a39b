"""Fuzzing for every parser: any bytes give a result or one clear error, in linear time.

A parser's test passes a function of bytes, and a few good files as seeds:

    @pytest.mark.parametrize("examples", EFFORTS)
    def test_any_bytes(examples):
        fuzz(read, SEEDS, examples)
"""

import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth import InputError
from synth._base.notes import withheld

EFFORTS = [100, pytest.param(5000, marks=pytest.mark.slow)]
_SIGNS = [bytes([byte]) for byte in b"[](){}\"',;:=\t\n\r -#%\\<>/&|0129RPG~?.\0\xff"]
_WORDS = ["null", "true", "[]", "{}", '""', "...", "1e999", "1e308", "1e-320", "-1", "nan", "inf"]
_ODD_TEXT = ["9" * 5000, "²", "٣", "\\ud800", "#N/A", "[" * 3000, "<a>" * 3000]
PIECES = [*_SIGNS, *(word.encode() for word in _WORDS + _ODD_TEXT)]


def mutated(data, draw, seeds=()):
    """The data with a few words or lines replaced, repeated, dropped or taken from a seed."""
    for _ in range(draw.choice([1, 1, 2, 3, 8])):
        by_words = draw.random() < 0.7
        parts = re.findall(rb"\w+|[\s\S]", data) if by_words else data.splitlines(keepends=True)
        at = draw.randrange(len(parts) + 1)
        repeated = parts[draw.randrange(at + 1) :][:2]
        borrowed = draw.choice([data, *seeds])[: draw.randrange(40)]
        new = draw.choice([[], [draw.choice(PIECES)], repeated, [borrowed]])
        parts[at : at + draw.choice([0, 1, 1, 1, 3, 999])] = new
        data = b"".join(parts)
    return data


def result_or_clear_error(read, data):
    """Read the data. Any error must be an InputError whose message is one short line."""
    with withheld():
        try:
            read(data)
        except InputError as error:
            assert 10 < len(str(error)) < 600 and "\n" not in str(error), str(error)[:700]


def fuzz(read, seeds, examples):
    """Try arbitrary bytes, and ten mutants of the seeds for each example."""
    seeds = [seed.encode() if isinstance(seed, str) else seed for seed in seeds]
    signs = st.lists(st.sampled_from(_SIGNS), max_size=60).map(b"".join)

    @settings(max_examples=examples)
    @given(st.binary(max_size=60) | signs, st.randoms(use_true_random=True))
    def check(arbitrary, draw):
        for data in [arbitrary, *(mutated(draw.choice(seeds), draw, seeds) for _ in range(10))]:
            try:
                result_or_clear_error(read, data)
            except Exception as error:
                error.add_note(f"while reading {data[:2000]!r}")
                raise

    check()


def steps(read, data):
    """The calls that reading makes: a measure of time that no other load on the machine changes."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        result_or_clear_error(read, data)
    finally:
        sys.setprofile(None)
    return calls


def assert_linear(read, make, size=200):
    """Reading `make(4 * size)` takes no more than five times the steps of `make(size)`."""
    small, large = (make(count) for count in (size, 4 * size))
    small, large = (text.encode() if isinstance(text, str) else text for text in (small, large))
    result_or_clear_error(read, small)  # imports and caches would count against the first
    assert steps(read, large) <= 5 * steps(read, small)
