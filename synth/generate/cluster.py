"""Runs units on Dask distributed.

A unit is a pure task, so the scheduler may repeat it when a worker dies.
"""

import time
import uuid
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth._base.progress import check_cancelled
from synth._base.version import VERSION
from synth._ext.stage import StopFlag
from synth.generate.work import Order, Results, Unit, Worker

CONNECT_SECONDS = 5
IDLE_SECONDS = 10  # without any worker, before the user is told
POLL_SECONDS = 0.2  # between looks at whether the caller has cancelled


def perform(unit: Unit, order: Order, version: str) -> list[Any]:
    """The batches of one unit. This is what a worker runs."""
    if version != VERSION:
        raise WorkError(
            f"a worker has mechsynth {VERSION}, and the client {version}; "
            "install one version on all"
        )
    batches: list[Any] = []
    Worker(order, StopFlag(), batches.append).perform(unit)
    return batches


def execute_on_cluster(units: Sequence[Unit], order: Order, address: str) -> Results:
    """Yield what `execute` does, from the workers of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask distributed: pip install distributed, "
            "or this package's cluster extra"
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(
            "--scheduler takes the address of a Dask scheduler, such as tcp://HOST:8786"
        )
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise WorkError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s"
        ) from None
    except ValueError as error:
        raise InputError(
            f"--scheduler {address!r} is not an address such as tcp://HOST:8786: {error}"
        ) from None
    with client:
        yield from _results(client, units, order, address)


def _results(client: Any, units: Sequence[Unit], order: Order, address: str) -> Results:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    run = uuid.uuid4().hex[:12]
    futures: deque[Any] = deque()
    window = submitted = 0
    looked = -float("inf")
    try:
        for index in range(len(units)):
            if time.monotonic() - looked > 1:
                # Finished lists wait in the workers' memory until it is their turn, so few are
                # asked for at a time.
                threads = sum(client.nthreads().values())
                window, looked = (
                    max(threads, 2) * (64 if order.form == "tally" else 3),
                    time.monotonic(),
                )
            while submitted < min(len(units), index + window):
                key = f"synth-{run}-{submitted}"
                futures.append(
                    client.submit(
                        perform, units[submitted], order, VERSION, key=key, priority=-submitted
                    )
                )
                submitted += 1
            for batch in _wait_for(client, futures.popleft(), address):
                yield index, batch
            yield index, None
    except KilledWorker:
        raise WorkError(
            "the same unit killed several workers; they may be short of memory or time"
        ) from None
    except ImportError as error:
        raise WorkError(
            f"mechsynth must be installed on the scheduler and on every worker: {error}"
        ) from None
    except (OSError, CancelledError) as error:
        raise WorkError(f"the connection to the scheduler at {address} was lost") from error


def _wait_for(client: Any, future: Any, address: str) -> list[Any]:
    from distributed import wait

    next_look = time.monotonic() + IDLE_SECONDS
    while True:
        check_cancelled()
        # Only the wait is cut short: a time-out of result() would also cut off a long transfer.
        with suppress(TimeoutError):
            with client.as_current():
                wait(future, POLL_SECONDS)
            return list(future.result())
        if time.monotonic() > next_look:
            next_look = time.monotonic() + IDLE_SECONDS
            if not client.nthreads():
                note(f"the scheduler at {address} has no workers; waiting for one")
                next_look = float("inf")
