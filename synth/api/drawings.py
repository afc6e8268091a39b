"""The drawing of one structure, as text or as a file."""

import os
from pathlib import Path
from typing import Any, TypeAlias

from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import note
from synth.drawing.figure import Figure
from synth.drawing.structures.contracted import skeleton_figure
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import picture
from synth.drawing.vector import to_svg, to_tikz
from synth.formats.structures.reader import Entry, only_entry
from synth.structure.model import Structure, as_structure
from synth.structure.skeleton import Skeleton, is_skeleton_id, skeleton_of

DPI = range(30, 2401)
Source: TypeAlias = Structure | Skeleton | str | os.PathLike[str]


@public_call
def svg(
    structure: Source, *, view: str | None = None, labels: bool = True, colour: bool = True
) -> str:
    """Return the drawing of a structure as SVG text.

    Args:
        structure: A structure, an id, a name, or a file that holds one structure.
        view: "sketch", "graph" or "section", as for `draw`.
        labels: Whether to write the links' numbers, names or roles, and the key.
        colour: False draws in black and grey.

    Returns:
        One `<svg>` element, whose shapes have classes to restyle them by.

    Raises:
        InputError: The source cannot be read, is too large, or has no such view.

    Example:
        >>> svg(Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=0)).count("<circle")
        4
    """
    return to_svg(_figure(structure, view, Look(labels, colour), {}))


@public_call
def draw(
    structure: Source,
    out: str | os.PathLike[str],
    *,
    view: str | None = None,
    labels: bool = True,
    colour: bool = True,
    dpi: int = 300,
    **reading: Any,
) -> Path:
    """Draw a structure into a file.

    Isomorphic structures get the same picture. A gear train's file is drawn with its own suns,
    rings and fixed links.

    Args:
        structure: A structure, an id, a name, or a file that holds one structure.
        out: The file to write: .svg, .pdf, .png, or .tex for TikZ.
        view: "sketch", "graph" or, for a gear train, "section". By default a gear train gets its
            half-section if it has one and its graph if not, and anything else its sketch.
        labels: Whether to write the links' numbers, names or roles, and the key.
        colour: False draws in black and grey.
        dpi: The resolution of a PNG.
        **reading: The options of `read`, such as `frame` and `inputs`.

    Returns:
        The path of the file.

    Raises:
        InputError: The source cannot be read, is too large, or has no such view, or the file
            cannot be written.

    Example:
        >>> draw("watt-1", "watt.svg").name
        'watt.svg'

    References:
        W. T. Tutte, How to draw a graph, Proc. London Math. Soc. 13, 1963.
    """
    suffix = suffix_of(out, "a drawing", (".svg", ".pdf", ".png", ".tex"))
    if whole(dpi, "dpi") not in DPI:
        raise InputError(f"dpi must be from {DPI[0]} to {DPI[-1]}, not {dpi}")
    with replacing(out) as temporary:
        save_figure(_figure(structure, view, Look(labels, colour), reading), temporary, suffix, dpi)
    return Path(out)


def save_figure(figure: Figure, path: Path, suffix: str, dpi: int = 300) -> None:
    """Write a figure in the format of a suffix."""
    if suffix == ".svg":
        path.write_bytes(f"{to_svg(figure)}\n".encode())
    elif suffix == ".tex":
        path.write_bytes(to_tikz(figure).encode())
    else:
        from synth.drawing import canvas

        canvas.save(figure, path, suffix, dpi)


def _figure(source: Source, view: str | None, look: Look, reading: dict[str, Any]) -> Figure:
    if isinstance(source, Skeleton) or (isinstance(source, str) and is_skeleton_id(source)):
        if any(value not in (None, ()) and value is not False for value in reading.values()):
            raise InputError("a skeleton takes no frame, inputs or options of reading")
        return skeleton_figure(skeleton_of(source), view, look)
    entry = only_entry(source, **reading) if reading else _entry(source)
    if entry.gearing.transmission and view in (None, "section"):
        from synth.drawing.gears.stations import half_section  # this brings in NumPy

        if figure := half_section(entry.gearing.transmission, look):
            return figure
        note("found no half-section with the brakes and clutches, so they are left out")
    return picture(entry.structure, view, look, entry.gearing)


def _entry(source: Structure | str | os.PathLike[str]) -> Entry:
    if isinstance(source, os.PathLike) or (
        isinstance(source, str) and (Path(source).suffix or os.path.exists(source))
    ):
        return only_entry(source)
    return Entry(as_structure(source), None, None)


def suffix_of(out: str | os.PathLike[str], what: str, known: tuple[str, ...]) -> str:
    suffix = Path(out).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"cannot write {what} as {out}: "
            f"end the name with {', '.join(known[:-1])} or {known[-1]}"
        )
    return suffix
