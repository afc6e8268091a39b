"""What every benchmark shares. A topic is a module beside this one with `run(report)`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
RELEASE_1 = "ac42153"  # the commit of release 1.0
SYNTH = (sys.executable, "-m", "synth")
GENG_CHAINS = str(Path(__file__).with_name("peer") / "geng-chains")
# A child's peak memory starts at its parent's, so a bare interpreter starts and times each command.
LAUNCH = """
import os, sys, time
_, output, *command = sys.argv
redirect = (os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644)
start = time.perf_counter()
child = os.posix_spawnp(command[0], command, os.environ, file_actions=[redirect])
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(status != 0)
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def process(
    command: Sequence[object], *, repeat: int = 1, output: str | Path = os.devnull
) -> Usage:
    """The least wall time of a whole process, and its peak memory."""
    runs = []
    for _ in range(repeat):
        words = [str(word) for word in command]
        run = subprocess.run(
            [sys.executable, "-S", "-c", LAUNCH, output, *words], capture_output=True, text=True
        )
        if run.returncode:
            sys.exit(f"{' '.join(words)} failed:\n{run.stderr}")
        seconds, peak = map(float, run.stdout.split())
        runs.append(Usage(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)))
    return min(runs)


@cache
def release_python() -> tuple[str, ...]:
    """The command of a Python that imports release 1.0, which is built once from the history.

    Add "-m", "synth" for its command line. SYNTH_RELEASE may name a folder that holds it already.
    """
    folder = Path(os.environ.get("SYNTH_RELEASE") or ROOT / "build" / f"release-{RELEASE_1}")
    if not (folder / "synth").is_dir():
        with tempfile.TemporaryDirectory() as scratch:
            archive = Path(scratch, "mechsynth.tar")
            export = ["git", "archive", "--prefix=mechsynth/", f"--output={archive}", RELEASE_1]
            subprocess.run(export, cwd=ROOT, check=True)
            install = ["pip", "install", "--quiet", "--no-deps", f"--target={folder}", archive]
            subprocess.run([sys.executable, "-m", *install], check=True)
    return ("env", f"PYTHONPATH={folder}", sys.executable, "-P")


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this process and its children on one core, where the system can: --jobs 1 still has a
    second thread.
    """
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def best_time(work: Callable[[], object], repeat: int = 3) -> float:
    """The least wall time of a call."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass
class Report:
    quick: bool  # asks for smaller sizes, at which the targets need not hold
    missed: int = 0

    def figure(
        self,
        name: str,
        value: float,
        unit: str,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
    ) -> None:
        """Print a measured figure, with its target if it has one."""
        verdict = ""
        if not self.quick and (at_least is not None or at_most is not None):
            met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
            self.missed += not met
            target = f"≥ {at_least:g}" if at_least is not None else f"≤ {at_most:g}"
            verdict = f"target {target}: {'met' if met else 'MISSED'}"
        number = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        print(f"  {name:<68}{number:>14} {unit:<6}{verdict}".rstrip(), flush=True)
