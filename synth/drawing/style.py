"""The matplotlib style that all pictures share, and plots written to files."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import note

SANS = (
    "Arial",
    "Liberation Sans",
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
)
# Names are the user's own, so a $ in one is no formula.
PLOT_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def installed_fonts() -> list[str]:
    """The later ones fill the gaps of the first."""
    return [name for name in SANS if name in get_font_names()]


@contextmanager
def house_style() -> Iterator[None]:
    """Ignore the user's matplotlibrc, keep text as text, and say once if a font lacks some letters."""
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        matplotlib.rcdefaults()
        matplotlib.rcParams["pdf.fonttype"] = 42
        yield
    if any("Glyph" in str(warning.message) for warning in caught):
        message = (
            "no installed font has every letter of the link names; an SVG drawing keeps them all"
        )
        note(message)
    for warning in caught:
        if "Glyph" not in str(warning.message):
            warnings.warn(warning.message, stacklevel=3)


@contextmanager
def plot_file(
    path: str | os.PathLike[str], width: float, height: float, title: str
) -> Iterator[Figure]:
    """A figure of that size in inches, written on leaving."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(
            f"cannot plot to {os.fspath(path)}: the name must end in .png, .svg or .pdf"
        )
    style = PLOT_STYLE | {"font.family": ["DejaVu Sans", *installed_fonts()]}
    with house_style(), matplotlib.rc_context(style), replacing(path) as temporary:
        figure = Figure((width, height), layout="constrained")
        figure.suptitle(title, fontsize=12)
        yield figure
        figure.savefig(temporary, dpi=130)
