import os
import subprocess
import sys
import threading
import time

import pytest

import synth
from synth._base import pool
from synth._base.calls import public_call
from synth._base.notes import note

UNGUARDED = """
import multiprocessing, time
from synth._base import pool

pool.TRIAL_SECONDS = pool.WORTHWHILE_SECONDS = 0
print("the script runs")
results = pool.each(time.sleep, [0, 0, 600, 600, 600], 2, "Working", 1)
next(results), next(results)
print(len(multiprocessing.active_children()))
results.close()
print(len(multiprocessing.active_children()))
"""


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(pool, "TRIAL_SECONDS", 0)
    monkeypatch.setattr(pool, "WORTHWHILE_SECONDS", 0)


def test_a_script_needs_no_guard_and_abandoned_work_is_not_waited_for(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(UNGUARDED)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=100)
    assert (done.stdout.splitlines(), done.stderr) == (["the script runs", "2", "0"], "")


def test_little_work_stays_in_this_process():
    assert set(pool.each(lambda _: os.getpid(), range(50), 2, "Working", 1)) == {os.getpid()}


def test_workers_keep_the_order_and_pass_on_notes_while_another_thread_runs(at_once):
    def square(item):
        note(f"squared {item}")
        return item * item, os.getpid()

    @public_call
    def squares():
        return list(pool.each(square, range(20), 2, "Working", 3))

    ended = threading.Event()
    threading.Thread(target=ended.wait, daemon=True).start()
    with pytest.warns(synth.SynthWarning):
        found = squares()
    ended.set()
    assert [value for value, _ in found] == [item * item for item in range(20)]
    assert {process for _, process in found} - {os.getpid()}
    assert synth.notes(found) == tuple(f"squared {item}" for item in range(20))


def test_cancelling_does_not_wait_for_the_items_in_hand(at_once):
    @public_call
    def sleeps(*, cancel):
        return list(pool.each(time.sleep, [0, 600, 600], 2, "Working", 1))

    cancel = threading.Event()
    threading.Timer(0.3, cancel.set).start()
    with pytest.raises(synth.Cancelled):
        sleeps(cancel=cancel)


def test_a_worker_that_dies_is_a_clear_error(at_once):
    parent = os.getpid()
    with pytest.raises(synth.WorkError, match="ended from outside"):
        list(pool.each(lambda _: os.getpid() == parent or os._exit(9), range(5), 2, "Working", 1))
