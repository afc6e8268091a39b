"""The drawing of one structure, as text or as a file."""

import os
from pathlib import Path
from typing import TypeAlias

from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import picture
from synth.drawing.vector import to_svg, to_tikz
from synth.formats.structures.reader import Entry, only_entry
from synth.structure.model import Structure, as_structure

DPI = range(30, 2401)
Source: TypeAlias = Structure | str | os.PathLike[str]


def svg(
    structure: Source, *, view: str | None = None, labels: bool = True, colour: bool = True
) -> str:
    """The drawing of a structure, id or file as SVG text. The options are those of `draw`.

    >>> svg(Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=0)).count("<circle")
    4
    """
    entry = _entry(structure)
    return to_svg(picture(entry.structure, view, Look(labels, colour), entry.gearing))


def draw(
    structure: Source,
    out: str | os.PathLike[str],
    *,
    view: str | None = None,
    labels: bool = True,
    colour: bool = True,
    dpi: int = 300,
) -> Path:
    """Draw a structure, id or file into `out`, an .svg, .pdf, .png or TikZ .tex file, and return its path.

    `view` is "sketch", "graph" or, for a gear train, "section". By default a gear train gets its half-section if it has
    one and its graph if not, and anything else its sketch. `colour=False` draws in black and grey.
    A gear train's file is drawn with its own suns, rings and fixed links.
    """
    return draw_entry(_entry(structure), out, view, Look(labels, colour), dpi)


def _entry(source: Source) -> Entry:
    if isinstance(source, os.PathLike) or (
        isinstance(source, str) and (Path(source).suffix or os.path.exists(source))
    ):
        return only_entry(source)
    return Entry(as_structure(source), None, None)


def draw_entry(
    entry: Entry, out: str | os.PathLike[str], view: str | None, look: Look, dpi: int
) -> Path:
    suffix = suffix_of(out, "a drawing", (".svg", ".pdf", ".png", ".tex"))
    if whole(dpi, "dpi") not in DPI:
        raise InputError(f"dpi must be from {DPI[0]} to {DPI[-1]}, not {dpi}")
    with replacing(out) as temporary:
        figure = picture(entry.structure, view, look, entry.gearing)
        if suffix in (".svg", ".tex"):
            temporary.write_bytes(
                (to_svg(figure) + "\n" if suffix == ".svg" else to_tikz(figure)).encode()
            )
        else:
            from synth.drawing import canvas

            canvas.save(figure, temporary, suffix, dpi)
    return Path(out)


def suffix_of(out: str | os.PathLike[str], what: str, known: tuple[str, ...]) -> str:
    suffix = Path(out).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"cannot write {what} as {out}: end the name with {', '.join(known[:-1])} or {known[-1]}"
        )
    return suffix
