"""Catalogues of release 1.0, and which fields a table stores."""

import itertools
import os
import shutil
import signal
import sqlite3
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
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
from synth import Catalog, InputError, SynthWarning
from synth.catalog import building, columns, location, migrations, querying, schema, store, writing
from synth.structure.fields import FIELDS, fields_of

RELEASED = Path(__file__).parents[1] / "data" / "released"
LATER = [name for name in FIELDS if name not in schema.FIRST_FIELDS]


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copy(RELEASED / "catalog-1.sqlite", tmp_path / "catalog.db"))


@pytest.fixture
def clashing(tmp_path):
    """Made by release 1.0, with the chains of 4 to 8 links.

    The chains have the user's fields `symmetry` (10 τ) and `name`, and the first of six links a
    result with the key `variety`. The user added a column `skeleton` and a table `census` by SQL.
    """
    return Path(shutil.copy(RELEASED / "clashing-1.sqlite", tmp_path / "catalog.db"))


def table_columns(path, table):
    return [row[1] for row in sql(path, f"PRAGMA table_info({table})")]


def users_rows(path):
    """All that format 1 held."""
    return {
        table: sql(path, f"SELECT {', '.join(f'[{name}]' for name in names)} FROM {table}")
        for table in sorted(schema.FIRST_TABLES)
        for names in [table_columns(RELEASED / "catalog-1.sqlite", table)]
    }


def check_released(catalog):
    assert catalog.count("drives", links=6, where="motion.full_turn") == 1
    assert catalog.count("chains", links=8, named="ternary", by="girth") == {4: 8, 5: 1}
    assert catalog.count("drives", links=6, by="subtype,assur") == synth.count(
        "drives", links=6, by="subtype,assur"
    )


@pytest.mark.parametrize("version", range(1, schema.FORMAT_VERSION + 1))
def test_released_catalogues_open_whole(tmp_path, version):
    path = Path(shutil.copy(RELEASED / f"catalog-{version}.sqlite", tmp_path))
    assert sql(path, "PRAGMA user_version") == [(version,)]
    before, rows = contents(tmp_path), users_rows(path)
    with Catalog(path) as catalog, notes():
        check_released(catalog)
        assert catalog.verify() and contents(tmp_path) == before
        assert all(row["added"] == 0 for row in catalog.build(RELEASED / "recipe-1.toml"))
        check_released(catalog)
        assert catalog.verify()
    assert users_rows(path) == rows
    assert sql(path, "PRAGMA user_version") == [(schema.FORMAT_VERSION,)]
    for table, layout in schema.TABLES.items():
        assert set(table_columns(path, table)) == set(layout.columns)


def test_the_tables_change_only_with_the_format_version(tmp_path):
    released = shutil.copy(RELEASED / f"catalog-{schema.FORMAT_VERSION}.sqlite", tmp_path)
    synth.build("chains", links=4, db=tmp_path / "new.db")
    layout = """SELECT m.type, m.name, c.name, c.type, c.pk
        FROM sqlite_master AS m LEFT JOIN pragma_table_info(m.name) AS c"""
    assert set(sql(tmp_path / "new.db", layout)) == set(sql(released, layout))


def test_a_migration_that_is_cut_off_changes_nothing(old, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = contents(old.parent)
    monkeypatch.setattr(migrations, "add_column", interrupt)  # the new tables are made by then
    with Catalog(old) as catalog, pytest.raises(KeyboardInterrupt):
        catalog.build("chains", links=6)
    assert contents(old.parent) == before


@pytest.mark.parametrize(
    ("kind", "selectors"),
    [("chains", {}), ("drives", {}), ("schemes", {"family": 4}), ("groups", {"sliders": "any"})],
)
def test_an_old_file_answers_by_every_new_field(old, kind, selectors):
    with Catalog(old) as catalog, notes("ignore"):
        held = catalog.query(kind, **selectors)
        assert held
        for name in set(LATER) & set(fields_of(kind, every=True)):
            values = [getattr(one, name) for one in held]
            counts = catalog.count(kind, by=name, **selectors)
            assert counts == {one: values.count(one) for one in values}
            if values[0] is not None:
                first = catalog.count(kind, **selectors, **{name: values[0]})
                assert first == values.count(values[0])


def test_parts_and_subqueries_in_an_old_file(old):
    with Catalog(old) as catalog, notes():
        assert catalog.count("chains", links="4-6", contains="watt") == 1
        assert catalog.count("chains", links="4-6", where="symmetry = '4'") == 2
        assert catalog.build("chains", links=8, without="four-bar")[0]["structures"] == 1
        assert catalog.is_complete("chains", links=8, without="four-bar", tau=3)
        assert not catalog.is_complete("chains", links=8, contains="four-bar")
        catalog.build("mechanisms", links=8, columns="all")
        sql(old, "ALTER TABLE chains DROP symmetry")
        for inner in ("chains where symmetry = 1", "chains as c where c.symmetry = 1"):
            where = f"chain in (select id from {inner})"
            assert catalog.count("mechanisms", links=8, where=where) == 2 * 8


def test_old_drives_are_assur_drives_and_do_not_cover_the_others(tmp_path):
    wanted = {"links": 4, "classes": "5,4"}
    with Catalog(tmp_path / "catalog.db") as catalog:
        catalog.build("drives", **wanted)
        assert "assur" not in str(sql(catalog.path, "SELECT conditions FROM builds"))
        assert not catalog.is_complete("drives", inputs="wide", **wanted)
        assert not catalog.is_complete("drives", assur="any", **wanted)
        assert catalog.build("drives", inputs="wide", **wanted)[0]["added"] == 14
        assert catalog.is_complete("drives", assur="any", **wanted) and catalog.verify()


def test_a_users_names_keep_their_meaning(clashing, cli):
    with Catalog(clashing) as catalog:
        for _ in ("as it is", "upgraded"):
            with pytest.warns(SynthWarning, match=r"write chains\.(symmetry|variety)"):
                assert catalog.count("chains", links=8, by="symmetry") == {30: 9, 40: 7}
                assert catalog.count("chains", links=8, symmetry=40) == 7
                assert catalog.count("chains", links=6, where="variety = 99") == 1
            with notes():
                built_in = catalog.count("chains", links=8, by="chains.symmetry")
                assert built_in == synth.count("chains", links=8, by="symmetry")
                assert catalog.count("chains", links=8, by="skeleton") == synth.count(
                    "chains", links=8, by="skeleton"
                )
            assert next(catalog.records("chains", links=4))["name"] == "mine"
            assert cli("query", "chains", "--links", 4, "--show", "name").out.count("mine") == 1
            with notes("ignore"):
                catalog.build("chains", links=4)
        assert catalog.compute("chains", {"symmetry": lambda chain: 0}, links=4) == 1
        assert catalog.verify()
    assert sql(clashing, "SELECT * FROM own_census") == [("people",)]
    assert sql(clashing, "SELECT DISTINCT own_skeleton FROM chains") == [("bones",)]


def test_an_old_file_is_merged(old, tmp_path):
    synth.merge([old], db=tmp_path / "new.db")
    with Catalog(tmp_path / "new.db") as catalog, notes():
        check_released(catalog)
        assert catalog.verify()
    assert sql(old, "PRAGMA user_version") == [(1,)]


@needs_fork
def test_a_read_only_old_file():
    def use(path):
        if os.geteuid() == 0:
            os.setuid(65534)  # root may write anything
        with Catalog(path) as catalog:
            check_released(catalog)
            with pytest.warns(SynthWarning, match=r"not stored.*read-only"):
                assert len(catalog.census(family=3, links=6)) == 3

    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(RELEASED / "catalog-1.sqlite", folder))
        with Catalog(path) as catalog:
            check_released(catalog)  # loads what another user may not be able to read
        synth.census(family=3, links=6, db=Path(folder, "other.db"))
        path.chmod(0o444)
        path.parent.chmod(0o555)
        before = contents(path.parent)
        assert exit_code(forked(use, path)) == 0
        assert contents(path.parent) == before


@needs_fork
def test_a_killed_upgrade_loses_nothing(old, tmp_path):
    rows, statements = users_rows(old), []

    def upgrade(path, watch):
        with watching(watch):
            synth.build("chains", columns="all", db=path, jobs=1)

    def killed(path, number):
        seen = itertools.count()
        upgrade(path, lambda _: next(seen) == number and os.kill(os.getpid(), signal.SIGKILL))

    upgrade(shutil.copy(old, tmp_path / "whole.db"), statements.append)
    commits = [number for number, text in enumerate(statements) if text == "COMMIT"]
    for number in (commits[0] - 3, commits[0], commits[0] + 1, commits[1] - 5, commits[-1]):
        path = shutil.copy(old, tmp_path / f"{number}.db")
        assert exit_code(forked(killed, path, number)) == -signal.SIGKILL
        with Catalog(path) as catalog, notes():
            check_released(catalog)
            assert catalog.verify(jobs=1)
        assert users_rows(path) == rows


def test_a_large_table_stores_only_what_was_asked_for(tmp_path, monkeypatch, cli):
    small_steps(monkeypatch)
    monkeypatch.setattr(columns, "SMALL", 100)
    monkeypatch.setattr(querying, "_SLOW_ROWS", 100)
    path = tmp_path / "catalog.db"
    synth.build("mechanisms", links=8, columns="subtype", db=path)
    assert table_columns(path, "mechanisms") == fields_of("mechanisms", every=True)
    sql(path, "CREATE INDEX mine ON mechanisms (variety)")
    assert synth.build("mechanisms", links=10, db=path)[0]["added"] == 1834
    assert table_columns(path, "mechanisms") == [*fields_of("mechanisms"), "subtype", "variety"]
    words = "mechanisms", "--links", 10, "--by", "symmetry"
    slow = cli("query", *words)
    assert slow.out == cli("count", *words).out
    assert cli(*slow.err.partition("run: synth ")[2].split()).code == 0
    assert cli("query", *words) == cli("count", *words)
    plain = sql(path, "SELECT symmetry, count(*) FROM mechanisms WHERE links = 10 GROUP BY 1")
    assert dict(plain) == synth.count("mechanisms", links=10, by="symmetry")
    assert synth.verify(db=path, jobs=1).faults == []


def test_a_structure_of_many_links_costs_no_further_field(tmp_path):
    dyads = [pair for at in range(2, 52, 2) for pair in [(0, at), (at, at + 1), (at + 1, 1)]]
    fan = synth.Structure([(0, 1), *dyads], frame=0)
    with Catalog(tmp_path / "catalog.db") as catalog, notes("ignore"):
        assert catalog.get(catalog.add(fan))["links"] == 52 and fan.symmetry > 2**63
        catalog.build("mechanisms", links=4)
        assert table_columns(catalog.path, "chains") == fields_of("chains")
        assert catalog.count("mechanisms", links=4, by="symmetry") == {2: 1}
        with pytest.raises(InputError, match="64 bits"):
            catalog.count("mechanisms", links=52, by="symmetry")


def test_names_that_a_later_release_has_learnt(tmp_path):
    with Catalog(tmp_path / "catalog.db") as catalog:
        catalog.build("chains", links=6)
        sql(catalog.path, "UPDATE chains SET name = NULL")
        assert catalog.count("chains", links=6, name="watt") == 1 and catalog.verify()
        catalog.build("chains", links=6)
    assert sql(catalog.path, "SELECT name FROM chains ORDER BY 1") == [("stephenson",), ("watt",)]


def test_columns_that_another_program_changes_during_a_build(tmp_path, monkeypatch):
    small_steps(monkeypatch)
    path, execute = tmp_path / "catalog.db", building.execute

    def meddled(*arguments, **options):
        for number, result in enumerate(execute(*arguments, **options)):
            if number == 3:
                sql(path, "ALTER TABLE chains DROP variety")
                synth.build("chains", columns="symmetry", db=path)
            yield result

    synth.build("chains", links=4, db=path)
    sql(path, "ALTER TABLE chains DROP symmetry")
    monkeypatch.setattr(building, "execute", meddled)
    monkeypatch.setattr(columns, "complete_if_small", lambda *_: None)
    synth.build("chains", links=10, db=path)
    assert sql(path, "SELECT count(symmetry) FROM chains") == [(231,)]
    assert synth.verify(db=path, jobs=1).faults == []


def test_a_column_of_a_later_release_is_never_left_with_gaps(tmp_path):
    path = tmp_path / "catalog.db"
    synth.build("chains", links=4, db=path)
    sql(path, "ALTER TABLE chains ADD novelty INTEGER DEFAULT 1")
    sql(path, "INSERT INTO stored_fields VALUES ('chains', 'novelty', 0)")
    assert synth.query("chains", links=4, count=True, db=path) == 1
    with pytest.raises(InputError, match=r"newer mechsynth.*novelty"):
        synth.build("chains", links=6, db=path)


@pytest.mark.parametrize("place", ["between", "insert", "cancel", "never"])
def test_a_large_build_that_is_cut_off_claims_no_lost_row(tmp_path, monkeypatch, place):
    small_steps(monkeypatch)
    for name, value in [("BULK_ROWS", 100), ("INTERVAL", 1000), ("BULK_INTERVAL", 1000)]:
        monkeypatch.setattr(writing, name, value)
    path, cancel, calls = tmp_path / "catalog.db", threading.Event(), itertools.count()
    owner, name = (columns, "insert") if place == "insert" else (writing.CaseWriter, "finish_unit")
    original = getattr(owner, name)

    def interrupted(*arguments):
        if next(calls) == 4 and place != "never":
            if place != "cancel":
                raise KeyboardInterrupt
            cancel.set()
        return original(*arguments)

    synth.build("chains", links=10, db=path)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, interrupted)
        try:
            synth.build("mechanisms", links=10, db=path, jobs=1, cancel=cancel)
        except (KeyboardInterrupt, synth.Cancelled):
            assert place != "never"
        else:
            assert place == "never"
    with notes("ignore"):
        synth.build("mechanisms", links=10, db=path)
    assert sorted(ids(synth.query("mechanisms", db=path))) == listed("mechanisms", links=10)
    assert sql(path, "SELECT 1 FROM sqlite_master WHERE name = 'mechanisms_by_chain'")
    assert list(contents(tmp_path)) == ["catalog.db"]


def test_threads_share_a_catalog(tmp_path):
    def work(links):
        catalog.build("chains", links=links)
        for record in catalog.records("chains", links=links, limit=10):
            catalog.attach(record["id"], "copy", None, {"tau": record["tau"]})
        return catalog.count("chains", links=links, where="symmetry > 0")

    with Catalog(tmp_path / "catalog.db") as catalog, ThreadPoolExecutor(4) as threads:
        with notes("ignore"):
            assert list(threads.map(work, [10, 8, 6, 4] * 2)) == [230, 16, 2, 1] * 2
        assert len(catalog.results()) == 23 and catalog.verify(jobs=1)
    assert list(contents(tmp_path)) == ["catalog.db"]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b.db"), "file:////server/share/a%20b.db"),
        (PureWindowsPath(r"\\?\UNC\server\share\a.db"), "file:////server/share/a.db"),
        (PureWindowsPath(r"C:\data\a#1.db"), "file:///C:/data/a%231.db"),
        (PureWindowsPath(r"\\?\C:\data\a.db"), "file:///C:/data/a.db"),
        (PurePosixPath("/data/a?%.db"), "file:///data/a%3F%25.db"),
    ],
)
def test_addresses(path, uri):
    assert location.address(path, "mode=ro") == f"{uri}?mode=ro"


@pytest.mark.skipif(os.name == "nt", reason="two slashes name the root only on POSIX")
def test_sqlite_takes_the_address_of_a_unc_path(tmp_path):
    unc = PureWindowsPath(f"/{tmp_path}/a.db")
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(unc.as_uri(), uri=True)
    sqlite3.connect(location.address(unc, "mode=rwc"), uri=True).close()
    assert (tmp_path / "a.db").exists()


def mounted(monkeypatch, *mounts):
    parts = [SimpleNamespace(mountpoint=at, fstype=kind, opts=opts) for at, kind, opts in mounts]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: parts)


def test_which_disks_are_local(monkeypatch):
    mounted(monkeypatch, ("/", "ext4", "rw"), ("/home", "xfs", "rw"), ("/home", "nfs4", "rw"))
    assert location.is_local(PurePosixPath("/homework/a.db"))
    assert not location.is_local(PurePosixPath("/home/a.db"))
    mounted(monkeypatch, ("C:\\", "NTFS", "rw,fixed"), ("Z:\\", "NTFS", "rw,remote"))
    paths = r"c:\a.db", r"Z:\a.db", r"\\server\share\a.db"
    assert [location.is_local(PureWindowsPath(path)) for path in paths] == [True, False, False]


@pytest.mark.parametrize(("file_system", "mode"), [("ext4", "wal"), ("lustre", "delete")])
def test_only_a_local_disk_gets_a_log(tmp_path, monkeypatch, file_system, mode):
    mounted(monkeypatch, (tmp_path.anchor, file_system, "rw"))
    seen, run_many = set(), store.Store.run_many

    def watched(self, *arguments):
        seen.add(self.value("PRAGMA main.journal_mode"))
        return run_many(self, *arguments)

    monkeypatch.setattr(store.Store, "run_many", watched)
    assert synth.build("chains", links=8, db=tmp_path / "catalog.db")[0]["added"] == 16
    assert seen == {mode}
