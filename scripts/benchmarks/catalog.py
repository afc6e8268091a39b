"""Building, reading and verifying the catalogue, beside release 1.0 and a bare sqlite3 insert."""

import sqlite3
import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from harness import SYNTH, Report, Usage, one_core, process, release_python

# The table has no key and no index. The clock runs only while rows that are in memory go in.
BARE_INSERT = """
import sqlite3, sys, time
source, target, table = sqlite3.connect(sys.argv[1]), sqlite3.connect(sys.argv[2]), sys.argv[3]
layout = source.execute(f"PRAGMA table_info({table})")
columns = [f'"{name}" {kind}' for _, name, kind, *_ in layout]
target.execute(f"CREATE TABLE bare ({', '.join(columns)})")
found, seconds = source.execute(f"SELECT * FROM {table}"), 0.0
while rows := found.fetchmany(100_000):
    start = time.perf_counter()
    target.executemany(f"INSERT INTO bare VALUES ({', '.join('?' * len(columns))})", rows)
    seconds += time.perf_counter() - start
start = time.perf_counter()
target.commit()
target.close()
print(seconds + time.perf_counter() - start)
"""


def run(report: Report) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _large_builds(report, folder, links=12 if report.quick else 14)
        _standard_catalogue(report, folder)


def _release() -> tuple[str, ...]:
    return (*release_python(), "-m", "synth")


def _build(command: Sequence[str], path: Path, *words: object) -> Usage:
    path.unlink(missing_ok=True)
    with one_core():
        return process([*command, "build", *words, "--jobs", 1, "--db", path])


def _bare_insert(path: Path, table: str) -> float:
    bare, time = path.with_name("bare.db"), path.with_name("time")
    with one_core():
        process([sys.executable, "-c", BARE_INSERT, path, bare, table], output=time)
    bare.unlink()
    return float(time.read_text())


def _large_builds(report: Report, folder: Path, links: int) -> None:
    path, against_bare = folder / "built.db", "  against a bare sqlite3 insert of the same rows"
    built = _build(SYNTH, path, "chains", "--links", links)
    report.figure(f"build chains --links {links}, one core", built.seconds, "s")
    report.figure(against_bare, built.seconds / _bare_insert(path, "chains"), "×", at_most=3)
    with closing(sqlite3.connect(path)) as catalog:
        (rows,) = catalog.execute("SELECT count(*) FROM chains").fetchone()
    report.figure("  file size for a chain", path.stat().st_size / rows, "bytes")
    query = [*SYNTH, "query", "chains", "--links", links, "--db", path]
    counted = process([*query, "--tau", 4, "--count"], repeat=3)
    report.figure("query them with --tau 4 --count", counted.seconds, "s")
    report.figure("query them as ids", process([*query, "--format", "ids"]).seconds, "s")

    words = "mechanisms", "--links", links
    released, built = _build(_release(), path, *words), _build(SYNTH, path, *words)
    report.figure(f"build mechanisms --links {links}, one core", built.seconds, "s")
    report.figure("  faster than 1.0", released.seconds / built.seconds, "×", at_least=2)
    report.figure(against_bare, built.seconds / _bare_insert(path, "mechanisms"), "×")
    report.figure("  peak memory", built.megabytes, "MB", at_most=200)


def _standard_catalogue(report: Report, folder: Path) -> None:
    """Each version builds and verifies its own. Today's holds four more families."""
    old, new = folder / "old.db", folder / "new.db"
    released, built = _build(_release(), old), _build(SYNTH, new)
    report.figure("build the standard catalogue, one core", built.seconds, "s")
    report.figure("  faster than 1.0", released.seconds / built.seconds, "×", at_least=1)
    if not report.quick:
        with one_core():
            released = process([*_release(), "verify", "--jobs", 1, "--db", old])
            verified = process([*SYNTH, "verify", "--jobs", 1, "--db", new])
        report.figure("verify it, one core", verified.seconds, "s")
        report.figure("  faster than 1.0", released.seconds / verified.seconds, "×", at_least=3)
    census = [*SYNTH, "census", "--db", new]
    report.figure("census with no arguments", process(census).seconds, "s", at_most=5)
    report.figure("  read back from the catalogue", process(census).seconds, "s")
