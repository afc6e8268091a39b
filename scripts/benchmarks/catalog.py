"""Building the catalogue, beside a bare sqlite3 bulk insert of the same rows; and reading it."""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from harness import SYNTH, Report, Usage, one_core, process

# The rows are in memory before the clock starts, and their table has no key and no index.
BARE_INSERT = """
import sqlite3, sys, time
source = sqlite3.connect(sys.argv[1])
rows = source.execute("SELECT * FROM chains").fetchall()
columns = [f'"{name}" {kind}' for _, name, kind, *_ in source.execute("PRAGMA table_info(chains)")]
start = time.perf_counter()
target = sqlite3.connect(sys.argv[2])
target.execute(f"CREATE TABLE chains ({', '.join(columns)})")
target.executemany(f"INSERT INTO chains VALUES ({', '.join('?' * len(columns))})", rows)
target.commit()
target.close()
print(time.perf_counter() - start)
"""


def run(report: Report) -> None:
    links = 12 if report.quick else 14
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def build(*words: object) -> Usage:
            (folder / "built.db").unlink(missing_ok=True)
            return process([*SYNTH, "build", *words, "--db", folder / "built.db"])

        def bare_insert() -> float:
            (folder / "bare.db").unlink(missing_ok=True)
            process(
                [sys.executable, "-c", BARE_INSERT, folder / "built.db", folder / "bare.db"],
                output=folder / "time",
            )
            return float((folder / "time").read_text())

        with one_core():
            rounds = [
                (build("chains", "--links", links, "--jobs", 1), bare_insert()) for _ in range(3)
            ]
        built, bare = map(min, zip(*rounds, strict=True))
        with closing(sqlite3.connect(folder / "built.db")) as catalog:
            (rows,) = catalog.execute("SELECT count(*) FROM chains").fetchone()
        report.figure(f"build chains --links {links}, one core", built.seconds, "s")
        report.figure(
            "  against a bare sqlite3 insert of the same rows", built.seconds / bare, "×", at_most=3
        )
        report.figure("  peak memory", built.megabytes, "MB", at_most=200)
        report.figure(
            "  file size for a chain", (folder / "built.db").stat().st_size / rows, "bytes"
        )
        query = [*SYNTH, "query", "chains", "--links", links, "--db", folder / "built.db"]
        report.figure(
            "query them with --tau 4 --count",
            process([*query, "--tau", 4, "--count"], repeat=3).seconds,
            "s",
        )
        report.figure("query them as ids", process([*query, "--format", "ids"]).seconds, "s")
        larger = build("mechanisms", "--links", links)
        report.figure(f"build mechanisms --links {links}", larger.seconds, "s")
        report.figure("  peak memory", larger.megabytes, "MB", at_most=200)
        report.figure("build the standard catalogue", build().seconds, "s")
        if not report.quick:
            report.figure(
                "verify it", process([*SYNTH, "verify", "--db", folder / "built.db"]).seconds, "s"
            )
