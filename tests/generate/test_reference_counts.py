import csv
import shlex
from pathlib import Path

import pytest

ROWS = list(
    csv.DictReader((Path(__file__).parents[2] / "catalogs" / "counts.csv").read_text().splitlines())
)


def marked(row):
    count, fast_path = (
        int(row["count"]),
        "--family 4" not in row["selectors"] and row["kind"] != "gear-trains",
    )
    slow = count > (10**8 if fast_path else 3 * 10**6)
    return pytest.param(
        row, id=f"{row['kind']} {row['selectors']}", marks=[pytest.mark.slow] * slow
    )


@pytest.mark.parametrize("row", [marked(row) for row in ROWS])
def test_count_and_list_give_the_reference_count(cli, row):
    words = [row["kind"], *shlex.split(row["selectors"])]
    assert cli("count", *words) == (0, row["count"] + "\n", "")
    if int(row["count"]) < 400_000:
        ids = cli("list", *words, "--format", "ids").out.split()
        assert len(ids) == len(set(ids)) == int(row["count"])
