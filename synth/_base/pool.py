"""Python work on many items, in worker processes.

The workers are fresh interpreters that loky starts. They never run the user's script again, so it
needs no `__main__` guard, and unlike forks they are safe while other threads run. Starting them
takes about a second, so work begins in this process and moves only if enough of it is left.
"""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import islice
from typing import Any, TypeVar

from synth._base import progress
from synth._base.errors import WorkError
from synth._base.notes import note, withheld

Item = TypeVar("Item")
Result = TypeVar("Result")

TRIAL_SECONDS = 0.2  # spent here, to learn what an item costs
WORTHWHILE_SECONDS = 2.0  # the least work left that repays the start of workers
_MOST_WORKERS = 61  # Windows allows no more


def each(
    work: Callable[[Item], Result], items: Sequence[Item], cores: int, description: str, batch: int
) -> Iterator[Result]:
    """The results of `parallel_map`, with progress."""
    results = parallel_map(work, items, len(items), cores, batch)
    with progress.task(description, len(items)) as advance, closing(results):
        for result in results:
            advance(1)
            yield result


def parallel_map(
    work: Callable[[Item], Result], items: Iterable[Item], total: int, cores: int, batch: int = 1
) -> Generator[Result, None, None]:
    """Yield the results of about `total` items in order. Closing the generator ends the workers.

    A worker is sent `batch` items at a time, and the notes that it makes are repeated here.
    """
    left, spent = iter(items), 0.0
    for done, item in enumerate(left, 1):
        start = time.perf_counter()
        result = work(item)
        spent += time.perf_counter() - start
        yield result
        ahead = spent / done * (total - done)
        if cores > 1 and spent > TRIAL_SECONDS and ahead > WORTHWHILE_SECONDS:
            workers = min(cores, total - done, _MOST_WORKERS)
            yield from _in_workers(work, iter(lambda: list(islice(left, batch)), []), workers)


def _in_workers(
    work: Callable[[Item], Result], batches: Iterator[list[Item]], workers: int
) -> Iterator[Result]:
    from concurrent.futures import BrokenExecutor, wait
    from multiprocessing import Pipe

    from loky import ProcessPoolExecutor

    lifeline, held = Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(lifeline,))
    try:
        sent = (pool.submit(_perform, work, batch) for batch in batches)
        waiting = deque(islice(sent, 4 * workers))
        while waiting:
            while not wait([waiting[0]], timeout=0.1).done:
                progress.check_cancelled()
            results, remarks = waiting.popleft().result()
            waiting.extend(islice(sent, 1))
            for remark in remarks:
                note(remark)
            yield from results
    except BrokenExecutor:
        raise WorkError(
            "a worker process was ended from outside, perhaps for lack of memory; try --jobs 1"
        ) from None
    finally:
        with lifeline, held:
            pool.shutdown(kill_workers=True)  # Ctrl-C must not wait for their items


def _start_worker(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""

    def follow_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _perform(work: Callable[[Item], Result], batch: list[Item]) -> tuple[list[Result], list[str]]:
    with withheld() as remarks:
        return [work(item) for item in batch], remarks
