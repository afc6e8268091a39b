"""The workbench's work, in worker processes.

A process can be ended at any moment, so cancelling and the limits hold for every operation, and a
search in Python cannot keep the interpreter's lock from a drag. Long work has its own workers, of
low priority.
"""

import asyncio
import json
import os
import secrets
import sys
import tempfile
import time
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import psutil

from synth._base.errors import WorkError

QUICK_SECONDS, LONG_SECONDS = 20, 600
QUICK_WORKERS, LONG_WORKERS = 3, 6
MOST_JOBS = 64
MOST_MEMORY = 2 * 2**30  # of one worker
MOST_BYTES = 32 * 2**20  # of one line from a worker
PATIENCE = 0.25  # seconds for which a request waits for the end of its job
LEASE = 15.0  # seconds after which a job that no page asks about is dropped
_LAST_LINES = (b'{"result"', b'{"error"')


class Workers:
    """Processes that are started when they are needed, and kept for the next job."""

    def __init__(self, most: int, seconds: float, priority: str) -> None:
        self.free, self.seconds, self._priority = asyncio.Semaphore(most), seconds, priority
        self.folder = ""
        self._idle: list[Process] = []

    async def _started(self) -> Process:
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "synth.web.worker", self._priority),
            stdin=PIPE,
            stdout=PIPE,
            cwd=self.folder,  # empty, so that no id or name can be taken for a file
            env=os.environ | {"PYTHONPATH": paths, "TMPDIR": self.folder},
            limit=MOST_BYTES,
        )

    async def warm(self) -> None:
        """Have one more worker ready, since it takes a second to start."""
        self._idle.append(await self._started())

    @asynccontextmanager
    async def one(self) -> AsyncIterator[Process]:
        """Lend a worker. It is ended if the block does not end well."""
        async with self.free:
            self._idle = [process for process in self._idle if process.returncode is None]
            process = self._idle.pop() if self._idle else await self._started()
            try:
                yield process
            except BaseException:
                await _end(process)
                raise
            self._idle.append(process)

    async def close(self) -> None:
        while self._idle:
            await _end(self._idle.pop())


async def _end(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.communicate(b"")


class Job:
    """One operation, and the lines that the page has not fetched yet."""

    def __init__(self, order: bytes, workers: Workers) -> None:
        self.name, self.asked = secrets.token_hex(8), time.monotonic()
        self.is_collected = False
        self._lines: list[bytes] = []
        self._process: Process | None = None
        self._reason = "the work was cancelled"
        self.task = asyncio.create_task(self._run(order, workers))

    async def _run(self, order: bytes, workers: Workers) -> None:
        try:
            async with workers.one() as process, asyncio.timeout(workers.seconds):
                assert process.stdin and process.stdout
                self._process, line = process, b""
                process.stdin.write(order + b"\n")
                while not line.startswith(_LAST_LINES):
                    line = await process.stdout.readuntil()
                    self._lines.append(line)
        except TimeoutError:
            self._fail(f"this takes over {workers.seconds:g} s; run the command in a terminal")
        except asyncio.LimitOverrunError:
            self._fail("the result is too large for the page; run the command in a terminal")
        except (asyncio.IncompleteReadError, OSError):
            self._fail("the worker process ended, perhaps for lack of memory")

    def _fail(self, reason: str) -> None:
        self._lines.append(json.dumps({"error": reason}).encode() + b"\n")

    def cancel(self) -> None:
        if not self.task.cancelling():
            self.task.cancel()

    def check_memory(self) -> None:
        if self._process and not self.task.done():
            with suppress(psutil.Error):
                if psutil.Process(self._process.pid).memory_info().rss > MOST_MEMORY:
                    self._reason = "this needs too much memory; run the command in a terminal"
                    self.cancel()

    async def news(self) -> bytes:
        """The new lines. The last is the result, an error, or the job's name if it goes on."""
        await asyncio.wait([self.task], timeout=PATIENCE)
        self.asked, self.is_collected = time.monotonic(), self.task.done()
        if self.task.cancelled():
            self._fail(self._reason)
        elif not self.task.done():
            self._lines.append(json.dumps({"job": self.name}).encode() + b"\n")
        lines, self._lines = self._lines, []
        return b"".join(lines)


class Jobs:
    """All the jobs of one server."""

    def __init__(self) -> None:
        self.named: dict[str, Job] = {}
        self._quick = Workers(QUICK_WORKERS, QUICK_SECONDS, "normal")
        self._long = Workers(LONG_WORKERS, LONG_SECONDS, "low")

    def start(self, order: bytes, is_long: bool) -> Job:
        self.named = {name: job for name, job in self.named.items() if not job.is_collected}
        if len(self.named) >= MOST_JOBS or (is_long and self._long.free.locked()):
            raise WorkError("too much is running at once; stop the work in another tab")
        job = Job(order, self._long if is_long else self._quick)
        self.named[job.name] = job
        return job

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(0.5)
            for job in list(self.named.values()):
                job.check_memory()
                if time.monotonic() - job.asked > LEASE:  # its tab was closed
                    job.cancel()
                    job.is_collected = job.task.done()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """The life of the server. No process and no file outlasts it."""
        with tempfile.TemporaryDirectory(prefix="synth-", ignore_cleanup_errors=True) as folder:
            for workers in (self._quick, self._long, self._long):  # Browse counts as it lists
                workers.folder = folder
                await workers.warm()
            tasks = [asyncio.create_task(self._watch())]
            try:
                yield
            finally:
                tasks[0].cancel()
                for job in self.named.values():
                    job.cancel()
                    tasks.append(job.task)
                await asyncio.wait(tasks)
                await self._quick.close()
                await self._long.close()
