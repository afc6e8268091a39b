"""What the catalogue's tests share."""

import multiprocessing
import sqlite3
import warnings
from contextlib import closing, contextmanager

import pytest

import synth
from synth.catalog import building, writing
from synth.generate.work import Unit, units_of

needs_fork = pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="needs fork()"
)


def sql(path, statement, *parameters):
    """Run a statement as any other SQLite client would."""
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, parameters).fetchall()


@contextmanager
def watching(watch):
    """Call `watch` just before SQLite starts each statement."""
    connect = sqlite3.connect

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(watch)
        return connection

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite3, "connect", watched)
        yield


def ids(structures):
    return [structure.id for structure in structures]


def listed(kind, **selectors):
    return sorted(ids(synth.structures(kind, **selectors)))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@contextmanager
def notes(action="error"):
    """By default, any note fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter(action, synth.SynthWarning)
        yield


def small_steps(monkeypatch):
    """Make a small build go through many units and transactions, as a large one does."""

    def divided(case, shard):
        parts = (
            Unit(case, unit.atoms[start::8]) for unit in units_of(case, shard) for start in range(8)
        )
        return [unit for unit in parts if unit.atoms]

    monkeypatch.setattr(building, "units_of", divided)
    monkeypatch.setattr(writing, "BATCH", 40)
    monkeypatch.setattr(writing, "INTERVAL", 0)


def forked(work, *arguments):
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    return process


def exit_code(process):
    process.join(120)
    if process.is_alive():
        process.kill()
    return process.exitcode
