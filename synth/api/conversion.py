"""`convert`: a file in another format."""

import io
import os
import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from synth._base.calls import public_call
from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import note
from synth.formats.linkages import writer as linkage_writer
from synth.formats.linkages.reader import LinkageText
from synth.formats.linkages.writer import DXF, TOML
from synth.formats.structures import writer as structure_writer
from synth.formats.structures.reader import read
from synth.model.linkage import Linkage, real_number
from synth.model.spatial_linkage import SpatialLinkage

if TYPE_CHECKING:
    from synth._base.progress import Cancel, Progress

FORMATS = (*structure_writer.FORMATS, *linkage_writer.FORMATS)
Target = str | os.PathLike[str] | IO[str]


@public_call
def convert(
    source: Any,
    out: Target | None = None,
    *,
    format: str | None = None,
    canonical: bool = False,
    unique: bool = False,
    width: float | None = None,
    hole: float | None = None,
    progress: "Progress | None" = None,
    cancel: "Cancel | None" = None,
    **reading: Any,
) -> str | None:
    """Write a linkage, or the structures of a file, in another format.

    Other programs' formats get the linkage in its assembled pose. What a format leaves out is
    named in a note, and what it cannot move is refused.

    Args:
        source: A file of any format that `Linkage.load` or `read` takes, a Linkage, or an id. An
            id is dimensioned first if the format is one of linkages.
        out: A path, "-" for standard output, or an open text file. By default the text is returned.
        format: For a linkage toml, pyslvs, pyslvs-project, pmks, pmks-json, pylinkage, mjcf, sdf
            or dxf; for structures one that `write` takes. By default the suffix of `out` tells,
            and without one it is edges.
        canonical: Number a structure's links as its id does.
        unique: Leave out a structure that is isomorphic to an earlier one.
        width: For dxf, the width of a bar in the linkage's unit. By default it suits the size.
        hole: For dxf, the diameter of the holes and the width of the slots.
        progress: Called with a description, the work done and the total.
        cancel: An event that stops the work when it is set.
        **reading: The options of `read`. A linkage takes `inputs`, `encoding` and, for a table of
            joints, `frame`.

    Returns:
        The text if `out` is None, and otherwise None.

    Raises:
        InputError: The source cannot be read, or the format cannot hold it.
        WorkError: The linkage cannot be assembled, or the file cannot be written.

    Example:
        >>> import synth
        >>> print(synth.convert("examples/slider-crank.pyslvs.txt", format="pmks").split()[0])
        ground,crank,R,0,0,0,tfff
    """
    format = _chosen(format, out)
    sizes = {name: value for name, value in (("width", width), ("hole", hole)) if value is not None}
    if sizes and format != DXF:
        raise InputError(f"{next(iter(sizes))} goes with the format dxf only")
    if format in structure_writer.FORMATS:
        target = io.StringIO() if out is None else out
        structures = read(source.structure if isinstance(source, Linkage) else source, **reading)
        structure_writer.write(
            structures, target, format=format, canonical=canonical, unique=unique
        )
        return target.getvalue() if out is None and isinstance(target, io.StringIO) else None
    given = {
        key: value for key, value in reading.items() if value is not None and value is not False
    }
    given |= {key: True for key, value in (("canonical", canonical), ("unique", unique)) if value}
    if extra := [key for key in given if key not in ("inputs", "encoding", "frame")]:
        raise InputError(
            f"{extra[0]} goes with a format of structures, but {format} holds a linkage"
        )
    text = _linkage_text(_linkage(source, **given), format, sizes)
    if out is None:
        return text
    _put(text, sys.stdout if out == "-" else out)
    return None


def _chosen(format: str | None, out: Target | None) -> str:
    if format is not None:
        if str(format).lower() not in FORMATS:
            hint = did_you_mean(format, FORMATS) or f"; the formats are {', '.join(FORMATS)}"
            raise InputError(f"there is no format {excerpt(format)}{hint}")
        return format.lower()
    if out == "-" or not isinstance(out, str | os.PathLike):
        return "edges"
    suffixes = {each.suffix: name for name, each in linkage_writer.FORMATS.items()}
    for name, each in structure_writer.FORMATS.items():
        suffixes |= dict.fromkeys(each.suffixes, name)
    if (suffix := Path(out).suffix.lower()) not in suffixes:
        raise InputError(
            f"cannot tell the format from the name {os.fspath(out)}; "
            f"give --format, one of {', '.join(FORMATS)}"
        )
    return suffixes[suffix]


def _linkage(
    source: Any, inputs: Any = (), encoding: str | None = None, frame: str | None = None
) -> Linkage:
    # The solver needs NumPy, which converting structures should not wait for.
    from synth.api.planar.source import named_structure, resolve

    if isinstance(source, dict):
        source = Linkage.from_dict(source)
    if structure := named_structure(source):
        note(f"{structure.id} has no dimensions, so they were invented as synth dimension does")
        return resolve(next(read(structure, frame=frame, inputs=inputs))).linkage
    if not isinstance(source, Linkage):
        source = LinkageText(source, encoding).linkage(frame)
    return resolve(source, input=inputs).linkage if inputs else source


def _linkage_text(linkage: Linkage, format: str, sizes: dict[str, float]) -> str:
    if format == TOML:
        return linkage.to_toml()
    if isinstance(linkage, SpatialLinkage):
        from synth.api.spatial.export import foreign_text

        return foreign_text(linkage, format)
    linkage_writer.check_pairs(linkage, format)
    from synth.api.planar.poses import posed, traces
    from synth.api.planar.source import resolve
    from synth.formats.linkages import dxf

    if format == "pylinkage":  # it has no default input of its own
        linkage = resolve(linkage).linkage
    if format != DXF:
        return linkage_writer.foreign_text(linkage, posed(linkage), format)
    sizes = {name: real_number(value, name) for name, value in sizes.items()}
    if wrong := [name for name, value in sizes.items() if value < 1e-12]:
        raise InputError(f"{wrong[0]} must be above zero, not {sizes[wrong[0]]:g}")
    draft = posed(linkage)
    return dxf.write(draft, traces(linkage, draft), sizes.get("width"), sizes.get("hole"))


def _put(text: str, out: Target) -> None:
    if isinstance(out, str | os.PathLike):
        with replacing(out) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="\n")
    else:
        out.write(text)
