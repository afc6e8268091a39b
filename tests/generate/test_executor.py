"""The executor beside other threads, and its progress and cancellation."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import synth
from synth._base.errors import Cancelled
from synth.generate.work import Worker


def test_units_run_at_once_when_the_caller_is_not_the_only_thread(monkeypatch):
    together, arrived, perform = threading.Barrier(2), set(), Worker.perform

    def meet(worker, unit):
        if worker not in arrived:
            arrived.add(worker)
            together.wait(60)  # breaks unless a second worker is running
        perform(worker, unit)

    monkeypatch.setattr(Worker, "perform", meet)
    with ThreadPoolExecutor(1) as caller:
        assert caller.submit(synth.count, "chains", links=12, jobs=2).result() == 6856
    assert len(arrived) == 2


def test_a_count_by_contour_reports_its_progress_and_can_be_cancelled():
    cancel, steps = threading.Event(), []

    def progress(description, done, total):
        steps.append(done)
        if done == 2:
            cancel.set()

    with pytest.raises(Cancelled):
        synth.count("mechanisms", links=16, by="contour", jobs=1, progress=progress, cancel=cancel)
    assert steps == [0, 1, 2]


def test_a_cancelled_count_by_contour_resumes_from_its_checkpoint(tmp_path):
    cancel, path = threading.Event(), tmp_path / "count.json"
    options = {"links": 14, "by": "tau,contour", "jobs": 1}

    def progress(description, done, total):
        if done == 5:
            cancel.set()

    with pytest.raises(Cancelled):
        synth.count("mechanisms", checkpoint=path, progress=progress, cancel=cancel, **options)
    with pytest.warns(synth.SynthWarning, match="resuming"):
        resumed = synth.count("mechanisms", checkpoint=path, **options)
    assert resumed == synth.count("mechanisms", **options)
