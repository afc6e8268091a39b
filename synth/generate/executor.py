"""Runs units on all cores.

Results come in the units' order, so they do not depend on how many cores there are.
"""

import threading
from collections import deque
from collections.abc import Sequence
from contextvars import copy_context
from typing import Any

from synth._base.checks import check_jobs
from synth._base.progress import check_cancelled
from synth._ext.stage import StopFlag, Stopped
from synth.generate.work import Order, Results, Unit, Worker

_WAITING_BATCHES = {
    "tally": 4096,
    "graph6": 48,
    "ids": 48,
    "rows": 8,
}  # a batch of text is 0.5 MB at most


def execute(
    units: Sequence[Unit], order: Order, *, jobs: int | None = None, scheduler: str | None = None
) -> Results:
    """Yield (index of a unit, batch) for each batch, and (index, None) once a unit is finished.

    Close the generator to stop the work. `scheduler` is the address of a Dask scheduler to run on
    instead.
    """
    cores = check_jobs(jobs)
    if scheduler is not None:
        from synth.generate.cluster import execute_on_cluster

        return execute_on_cluster(units, order, scheduler)
    return _Pool(units, order).results(min(cores, len(units)))


class _Pool:
    """Threads suffice, since the kernels release the GIL.

    A thread that is far ahead of the reader waits.
    """

    def __init__(self, units: Sequence[Unit], order: Order) -> None:
        self.units, self.order = units, order
        self.stop = StopFlag()
        self.changed = threading.Condition()
        self.batches: dict[int, deque[Any]] = {}
        self.waiting = self.started = self.reading = 0
        self.failure: BaseException | None = None

    def results(self, jobs: int) -> Results:
        threads = [
            threading.Thread(target=copy_context().run, args=(self._work,), daemon=True)
            for _ in range(jobs)
        ]
        try:
            for thread in threads:
                thread.start()
            while self.reading < len(self.units):
                yield self._take()
        finally:
            with self.changed:
                self.stop.set()
                self.changed.notify_all()
            for thread in threads:
                if thread.is_alive() and thread is not threading.current_thread():
                    thread.join(1)

    def _take(self) -> tuple[int, Any]:
        with self.changed:
            index = self.reading
            # The time-out lets Ctrl-C through on Windows.
            while not self.changed.wait_for(lambda: self.failure or self.batches.get(index), 0.2):
                check_cancelled()
            check_cancelled()
            if self.failure:
                raise self.failure
            batch = self.batches[index].popleft()
            if batch is None:
                del self.batches[index]
                self.reading += 1
            else:
                self.waiting -= 1
            self.changed.notify_all()
        return index, batch

    def _work(self) -> None:
        index = 0
        room = _WAITING_BATCHES[self.order.form]

        def deliver(batch: object) -> None:
            with self.changed:
                self.changed.wait_for(
                    lambda: (
                        self.stop.is_set()
                        or self.waiting < room
                        or (index == self.reading and not self.batches[index])
                    )
                )
                if self.stop.is_set():
                    raise Stopped
                self.batches[index].append(batch)
                self.waiting += batch is not None
                self.changed.notify_all()

        try:
            worker = Worker(self.order, self.stop, deliver)
            while True:
                with self.changed:
                    index, self.started = self.started, self.started + 1
                    if index >= len(self.units):
                        return
                    self.batches[index] = deque()
                worker.perform(self.units[index])
                deliver(None)
        except Stopped:
            pass
        except BaseException as error:
            with self.changed:
                self.failure = error
                self.changed.notify_all()
