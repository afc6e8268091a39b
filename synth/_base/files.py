"""Writing a file so that a failure leaves the old one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from synth._base.errors import InputError, WorkError

is_sealed: ContextVar[bool] = ContextVar("is_sealed", default=False)


@contextmanager
def sealed() -> Iterator[None]:
    """A block in which readers take contents only, so that an upload cannot name a file."""
    token = is_sealed.set(True)
    try:
        yield
    finally:
        is_sealed.reset(token)


def check_target(path: str | os.PathLike[str]) -> Path:
    """The real path of a file to write, if there is a place for it."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
    return target


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` if the block
    ends well.
    """
    target = check_target(path)
    # A device or a pipe, such as /dev/null, is written to and never replaced.
    direct = target.exists() and not target.is_file()
    temporary = target if direct else target.with_name(f".{os.urandom(6).hex()}{Path(path).suffix}")
    try:
        yield temporary
        if not direct:
            if target.exists():
                temporary.chmod(target.stat().st_mode & 0o7777)
            temporary.replace(target)
    except OSError as error:
        raise WorkError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if not direct:
            with suppress(OSError):
                temporary.unlink()


def shipped(name: str) -> Path:
    """A file of catalogs/, which lies inside an installed package and beside a checkout."""
    package = Path(__file__).parents[1]
    inside = package / "catalogs"
    return (inside if inside.is_dir() else package.parent / "catalogs") / name
