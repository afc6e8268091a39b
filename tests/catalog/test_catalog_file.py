"""Other files, other versions, other programs, and builds that are cut off."""

import itertools
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import pytest
from catalog_tools import (
    contents,
    exit_code,
    forked,
    ids,
    listed,
    needs_fork,
    notes,
    small_steps,
    sql,
    watching,
)

import synth
from synth import Catalog, SynthWarning, WorkError
from synth.catalog import building, entries, recipes, store, writing

COMMANDS = ["build chains --links 6", "query chains", "query", "verify", "merge good.db"]


def foreign_database(path):
    sql(path, "CREATE TABLE chains (id)")


def foreign_database_with_a_log(path):
    with closing(sqlite3.connect(path.with_name("live"))) as live:
        live.executescript(
            "PRAGMA journal_mode = WAL; CREATE TABLE notes (text); INSERT INTO notes VALUES (1)"
        )
        for suffix in ("", "-wal"):
            shutil.copy(f"{path.with_name('live')}{suffix}", f"{path}{suffix}")


def changed(edit):
    def make(path):
        synth.build("chains", links=10, db=path)
        sql(path, edit) if isinstance(edit, str) else path.write_bytes(edit(path.read_bytes()))

    return make


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: path.write_text("link1,link2\n" * 50), "not a mechsynth catalogue"),
        (lambda path: path.write_text("\n"), "not a mechsynth catalogue"),
        (Path.mkdir, "a folder"),
        (foreign_database, "not a mechsynth catalogue"),
        (foreign_database_with_a_log, "not a mechsynth catalogue"),
        (changed("PRAGMA user_version = 99"), "newer mechsynth"),
        (changed("DROP TABLE builds"), "table builds is gone"),
        (changed(lambda data: data[: len(data) * 3 // 4]), "damaged"),
        (changed(lambda data: data[:200] + bytes(len(data) - 200)), "damaged"),
    ],
)
def test_other_files_are_refused_untouched(cli, tmp_path, make, message):
    cli("build", "chains", "--links", 4, "--db", "good.db")
    make(tmp_path / "catalog.db")
    before = contents(tmp_path)
    for command in COMMANDS:
        code, _, err = cli(*command.split())
        assert code == 2 and message in err and "catalog.db" in err
    assert contents(tmp_path) == before


def test_damage_deep_in_the_file_stops_a_build(cli, tmp_path):
    changed(lambda data: data[:-8192] + b"\xff" * 8192)(tmp_path / "catalog.db")
    before = contents(tmp_path)
    for command in ("build chains --links 6", "verify", "merge catalog.db --db new.db"):
        code, _, err = cli(*command.split())
        assert code != 0 and "damaged" in err
    assert contents(tmp_path) == before


def test_reading_creates_and_changes_nothing(cli, tmp_path):
    for command in ("query chains", "query", "verify", "merge none.db"):
        assert cli(*command.split()).code == 2
    assert not Catalog().is_complete("chains", links=4) and contents(tmp_path) == {}
    cli("build", "chains", "--links", 6)
    before = contents(tmp_path)
    for command in ("query chains --sort id", "query", "verify"):
        assert cli(*command.split()).code == 0
    assert contents(tmp_path) == before and list(before) == ["catalog.db"]


@pytest.mark.parametrize("name", ["a b?mode=ro#%41.db", "каталог.db", ":memory:"])
def test_any_file_name(cli, tmp_path, monkeypatch, name):
    if os.name == "nt":
        name = name.replace("?", "&").replace(":", "")  # which no file's name may hold there
    monkeypatch.setenv("SYNTH_DB", name)
    (tmp_path / name).touch()
    assert cli("build", "chains", "--links", 6).code == 0
    assert synth.query("chains", count=True) == 2 and list(contents(tmp_path)) == [name]


@needs_fork
@pytest.mark.parametrize("mode", ["delete", "wal"])
@pytest.mark.parametrize("folder_rights", [0o555, 0o777])
def test_a_read_only_catalogue(mode, folder_rights, monkeypatch):
    def use(path):
        if os.geteuid() == 0:
            os.setuid(65534)  # root may write anything
        with Catalog(path) as catalog:
            assert len(catalog.query("chains", sort="tau")) == 16 and catalog.verify()
            with pytest.raises(WorkError, match="read-only"):
                catalog.build("chains", links=6)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "catalog.db")
        synth.build("chains", links=8, db=path)
        assert synth.verify(
            db=path
        )  # and loads the modules, which another user may not be able to read
        Path(shutil.copy(recipes.shipped("counts.csv"), folder)).chmod(
            0o444
        )  # nor the package's data
        monkeypatch.setattr(recipes, "shipped", Path(folder).joinpath)
        sql(path, f"PRAGMA journal_mode = {mode}")
        path.chmod(0o444)
        path.parent.chmod(folder_rights)
        before = contents(path.parent)
        assert exit_code(forked(use, path)) == 0
        assert contents(path.parent) == before


def check_recovery(path, kind="mechanisms", links=(8, 10)):
    """Nothing recorded as finished is missing, and a second run completes it."""
    with Catalog(path) as catalog, notes("ignore"):
        if path.exists() and path.stat().st_size:
            stored = catalog.count(kind, links=links)
            assert (
                stored
                >= sql(path, "SELECT total(structures) FROM builds WHERE kind = ?", kind)[0][0]
            )
            assert not catalog.is_complete(kind, links=links) or stored == synth.count(
                kind, links=links
            )
            assert sql(path, "PRAGMA foreign_key_check") == []
        catalog.build(kind, links=links)
        assert sorted(ids(catalog.query(kind, links=links))) == listed(kind, links=links)
        claimed = sql(path, "SELECT total(structures), max(state) FROM builds WHERE kind = ?", kind)
        assert claimed == [(synth.count(kind, links=links), "complete")]
    assert list(contents(path.parent)) == [path.name]


def watched_build(path, watch):
    with watching(watch):
        synth.build("mechanisms", links=[8, 10], db=path, jobs=1)


@needs_fork
def test_a_killed_build_resumes(tmp_path, monkeypatch):
    def killed(path, number):
        seen = itertools.count()
        watched_build(
            path,
            lambda _: next(seen) == number and os.kill(os.getpid(), signal.SIGKILL),
        )

    small_steps(monkeypatch)
    monkeypatch.setattr(writing, "INTERVAL", 1000)
    statements = []
    watched_build(tmp_path / "whole.db", statements.append)
    commits = [number for number, text in enumerate(statements) if text == "COMMIT"]
    moments = [3, commits[0], commits[0] + 1, commits[-1], commits[-1] + 1, len(statements) - 1]
    for number in {*moments, *random.Random(1).sample(range(len(statements)), 6)}:
        (folder := tmp_path / str(number)).mkdir()
        assert exit_code(forked(killed, folder / "catalog.db", number)) == -signal.SIGKILL
        check_recovery(folder / "catalog.db")


def test_an_interrupted_build_keeps_its_finished_units_and_does_not_repeat_them(
    cli, tmp_path, monkeypatch
):
    execute, asked = building.execute, []

    def interrupted(units, *arguments, **options):
        asked.append(len(units))
        with closing(execute(units, *arguments, **options)) as results:
            for index, rows in results:
                if index == 2 and len(asked) == 1:
                    raise KeyboardInterrupt
                yield index, rows

    small_steps(monkeypatch)
    monkeypatch.setattr(writing, "INTERVAL", 1000)
    monkeypatch.setattr(writing, "BATCH", 10**6)
    monkeypatch.setattr(building, "execute", interrupted)
    assert cli("build", "chains", "--links", 10).code == 130
    assert "synth build chains --links 10" in cli("query", "chains", "--links", 10).err
    assert cli("verify")[::2] == (
        0,
        "Note: the build of chains --links 10 is unfinished; run it again to go on\n",
    )
    assert "resuming" in cli("build", "chains", "--links", 10).err
    assert asked[1] == asked[0] - 2
    check_recovery(tmp_path / "catalog.db", "chains", 10)


def test_ctrl_c_waits_for_no_parents_and_no_unfinished_unit(cli, tmp_path, monkeypatch):
    execute, finished = building.execute, []

    def interrupted(*arguments, **options):
        with closing(execute(*arguments, **options)) as results:
            taken = []
            for index, rows in results:
                if rows is None and finished:
                    monkeypatch.setattr(entries, "_pending", None)
                    raise KeyboardInterrupt
                taken += rows or []
                finished.extend(taken if rows is None else [])
                yield index, rows

    small_steps(monkeypatch)
    monkeypatch.setattr(writing, "INTERVAL", 1000)
    monkeypatch.setattr(writing, "BATCH", 10**6)
    monkeypatch.setattr(building, "execute", interrupted)
    assert cli("build", "mechanisms", "--links", 10, "--outputs", 2).code == 130
    assert sorted(sql(tmp_path / "catalog.db", "SELECT id FROM mechanisms")) == sorted(
        row[:1] for row in finished
    )
    assert cli("verify").code == 0


@needs_fork
@pytest.mark.parametrize("kilobytes", [0, 50, 300, 600])
def test_a_full_disk(tmp_path, monkeypatch, kilobytes):
    def build():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes * 1024,) * 2)
        with pytest.raises(WorkError, match="full"):
            synth.build("mechanisms", links=[8, 10], db=tmp_path / "catalog.db")

    small_steps(monkeypatch)
    assert exit_code(forked(build)) == 0
    check_recovery(tmp_path / "catalog.db")


def test_a_full_database_keeps_what_was_finished(tmp_path):
    with Catalog(tmp_path / "catalog.db") as catalog:
        catalog.build("chains", links=4)
        catalog._store.run(
            f"PRAGMA max_page_count = {catalog._store.value('PRAGMA page_count') + 40}"
        )
        with pytest.raises(WorkError, match="is full"):
            catalog.build("mechanisms", links=[8, 10])
        assert catalog.is_complete("mechanisms", links=8) and not catalog.is_complete(
            "mechanisms", links=10
        )
    check_recovery(tmp_path / "catalog.db")


@needs_fork
@pytest.mark.parametrize("others", [[{}, {}], [{"tau": 4}, {"shard": "0/2"}]])
def test_builds_at_once_on_a_new_file(tmp_path, monkeypatch, others):
    def build(selectors):
        with notes("ignore"):
            synth.build("mechanisms", links=[8, 10], db=tmp_path / "catalog.db", **selectors)

    small_steps(monkeypatch)
    assert list(map(exit_code, [forked(build, selectors) for selectors in [{}, *others]])) == [
        0,
        0,
        0,
    ]
    with notes():
        assert (
            synth.query("mechanisms", links=[8, 10], db=tmp_path / "catalog.db", count=True)
            == 71 + 1834
        )
    assert synth.verify(db=tmp_path / "catalog.db", jobs=1).faults == []


def test_readers_work_in_the_middle_of_a_write(tmp_path, monkeypatch):
    path, seen = tmp_path / "catalog.db", []
    run_many = store.Store.run_many

    def watched(self, statement, rows):
        changed = run_many(self, statement, rows)
        with pytest.warns(SynthWarning, match="incomplete"):
            seen.append(synth.query("chains", links=10, db=path, count=True))
        return changed

    small_steps(monkeypatch)
    monkeypatch.setattr(store, "PATIENCE", 0)
    synth.build("chains", links=8, db=path)
    with Catalog(path) as slow:
        records = slow.records("chains", links=8)
        next(records)
        monkeypatch.setattr(store.Store, "run_many", watched)
        synth.build("chains", links=10, db=path)
        assert len(list(records)) == 15
    assert seen == sorted(seen) and len(set(seen)) > 1


def test_a_catalogue_that_appears_while_it_is_opened(tmp_path, monkeypatch):
    path, version = tmp_path / "catalog.db", store.Store._version

    def late(self, connection):
        connection.execute("PRAGMA user_version").fetchall()
        monkeypatch.undo()
        synth.build("chains", links=6, db=path)
        return version(self, connection)

    path.touch()
    monkeypatch.setattr(store.Store, "_version", late)
    assert synth.query("chains", db=path, count=True) == 2


def test_a_lock_that_is_never_released(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "PATIENCE", 0.1)
    synth.build("chains", links=4, db=tmp_path / "catalog.db")
    with (
        closing(sqlite3.connect(tmp_path / "catalog.db")) as other,
        pytest.raises(WorkError, match="locked"),
    ):
        other.execute("BEGIN IMMEDIATE")
        synth.build("chains", links=6, db=tmp_path / "catalog.db")


def test_ctrl_c_stops_an_endless_where(cli):
    cli("build", "chains", "--links", 4)
    endless = (
        "(with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n)"
    )
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    try:
        timer.start()
        assert cli("query", "chains", "--where", endless) == (130, "", "Interrupted.\n")
    finally:
        timer.cancel()


@pytest.mark.slow
@needs_fork
def test_two_commands_stopped_at_random_moments(tmp_path):
    path, rng = tmp_path / "catalog.db", random.Random(3)
    command = [
        sys.executable,
        "-m",
        "synth",
        "build",
        "chains",
        "--links",
        "12-14",
        "--db",
        str(path),
    ]
    for _ in range(12):
        builds = [
            subprocess.Popen(command, stderr=subprocess.PIPE, cwd=Path(synth.__file__).parents[1])
            for _ in "ab"
        ]
        for build in builds:
            time.sleep(rng.uniform(0.4, 1.2))
            build.send_signal(rng.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
        assert all(b"Error:" not in build.communicate()[1] for build in builds)
    with notes("ignore"):
        assert synth.build("chains", links="12-14", db=path)[0]["structures"] == 6856 + 318162
    assert synth.verify(db=path).faults == []
