"""Copying the manual's example files out of the package."""

import os
from pathlib import Path

from synth._base.calls import public_call
from synth._base.errors import InputError, WorkError
from synth._base.files import replacing
from synth._base.notes import note

_PACKAGE = Path(__file__).parents[1]


@public_call
def examples(folder: str | os.PathLike[str] = "examples") -> list[Path]:
    """Copy the example files that the manual uses into a folder.

    They are linkages, gear trains, rules, curves to fit, a script and a notebook. A file that is
    already there is never overwritten, and a note names it if it differs from the example.

    Args:
        folder: Where to put them. It is made if need be. The manual assumes `examples`.

    Returns:
        The files that were written.

    Raises:
        InputError: `folder` is a file.
        WorkError: The folder or a file cannot be written.

    Example:
        >>> "jansen.toml" in [path.name for path in examples("mine")]
        True
    """
    target = Path(folder)
    if target.exists() and not target.is_dir():
        raise InputError(f"cannot put the examples in {folder}: it is a file, not a folder")
    written, differing = [], []
    for name, content in _shipped_examples().items():
        copy = target / name
        try:
            if not os.path.lexists(copy):
                copy.parent.mkdir(parents=True, exist_ok=True)
                with replacing(copy) as temporary:
                    temporary.write_bytes(content)
                written.append(copy)
            elif not copy.is_file() or copy.read_bytes() != content:
                differing.append(name.as_posix())
        except OSError as error:
            raise WorkError(f"cannot write {copy}: {error.strerror or error}") from error
    if differing:
        note(f"kept your own {', '.join(differing)}; delete a file to get the example again")
    return written


def examples_folder() -> Path:
    """They lie inside an installed package, and beside a checkout."""
    inside = _PACKAGE / "_examples"
    return inside if inside.is_dir() else _PACKAGE.parent / "examples"


def _shipped_examples() -> dict[Path, bytes]:
    root = examples_folder()
    names = (path.relative_to(root) for path in sorted(root.rglob("*")) if path.is_file())
    return {
        name: (root / name).read_bytes()
        for name in names
        if not any(part.startswith((".", "__")) for part in name.parts)
    }
