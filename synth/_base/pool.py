"""The same work on many items, on several cores."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import TypeVar

from synth._base import progress
from synth._base.errors import WorkError

S = TypeVar("S")
T = TypeVar("T")


def each(work: Callable[[S], T], items: Sequence[S], cores: int, description: str, batch: int) -> Iterator[T]:
    """The results in order. Processes help only where they can be forked: spawning would rerun a user's script."""
    cores = min(cores, len(items) // (2 * batch))
    pool, others = None, set(multiprocessing.active_children())
    try:
        results: Iterator[T] = map(work, items)
        if cores > 1 and sys.platform == "linux" and threading.active_count() == 1:
            deaf = (signal.SIGINT, signal.SIG_IGN)
            pool = ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), signal.signal, deaf)
            results = pool.map(work, items, chunksize=batch)
        with progress.task(description, len(items)) as advance:
            for result in results:
                advance(1)
                yield result
    except BrokenExecutor:
        raise WorkError("a worker process was ended from outside, perhaps for lack of memory; try --jobs 1") from None
    finally:
        if pool:
            for worker in set(multiprocessing.active_children()) - others:  # Ctrl-C must not wait for their items
                worker.kill()
            pool.shutdown(cancel_futures=True)
