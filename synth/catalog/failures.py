"""SQLite's errors in the user's terms."""

import sqlite3

from synth._base.errors import InputError, SynthError, WorkError

_LOCKING_FAILED = (
    sqlite3.SQLITE_IOERR_LOCK,
    sqlite3.SQLITE_IOERR_RDLOCK,
    sqlite3.SQLITE_IOERR_CHECKRESERVEDLOCK,
    sqlite3.SQLITE_IOERR_SHMLOCK,
    sqlite3.SQLITE_IOERR_SHMMAP,
    sqlite3.SQLITE_IOERR_SHMOPEN,
)


class BadStatement(WorkError):
    """SQLite did not understand a statement, or was not allowed to run it."""


def code_of(error: sqlite3.Error) -> int:
    """The primary result code."""
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF


def explained(error: sqlite3.Error, name: str) -> SynthError:
    """The error to raise for a failure on the catalogue `name`."""
    again = "What was finished is kept; make room and run the same command again"
    if getattr(error, "sqlite_errorcode", None) in _LOCKING_FAILED:
        return WorkError(
            f"cannot lock {name}: its file system has no working locks, as on some clusters. "
            "Use a catalogue on a local disk, and copy the finished file"
        )
    match code_of(error):
        case sqlite3.SQLITE_NOTADB:
            return foreign(name)
        case sqlite3.SQLITE_CORRUPT:
            return damaged(name, str(error))
        case sqlite3.SQLITE_FULL:
            return WorkError(f"the disk that holds {name} or the temporary files is full. {again}")
        case sqlite3.SQLITE_IOERR:
            return WorkError(f"{name}: {error}; the disk may be full, or a quota reached. {again}")
        case sqlite3.SQLITE_BUSY:
            return WorkError(f"another program keeps {name} locked; close it and try again")
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            return WorkError(f"cannot write {name}: the file or its folder is read-only ({error})")
    return BadStatement(str(error))


def foreign(name: str) -> InputError:
    return InputError(f"{name} is not a mechsynth catalogue; it is left as it is")


def damaged(name: str, reason: str) -> InputError:
    return InputError(
        f"the catalogue {name} is damaged ({reason}); it is left as it is. Build a new one"
    )


def newer(name: str, reason: str) -> InputError:
    return InputError(
        f"{name} is from a newer mechsynth: {reason}. Upgrade mechsynth; the file is left as it is"
    )
