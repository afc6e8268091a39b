"""The look that all plots share, and their way into files.

Nothing here changes matplotlib's global settings or uses pyplot. The style is put on each
figure's own artists, so several threads may plot at once, beside a user's own plots.
"""

import importlib.util
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font, get_font_names
from matplotlib.text import Text

from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import collectors, note

SANS = (
    "Arial",
    "Liberation Sans",
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
)
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
PLOT_DPI = 130
TEXT_SCALE = 0.9  # makes matplotlib's 10 pt the 9 pt of our drawings
MISSING_LETTERS = (
    "no installed font has every letter of the link names; an SVG drawing keeps them all"
)
_LOADING = threading.Lock()


@cache
def installed_fonts() -> tuple[str, ...]:
    """The later ones fill the gaps of the first."""
    return tuple(name for name in SANS if name in get_font_names())


@cache
def _letters_of(family: str) -> frozenset[int]:
    return frozenset(get_font(findfont(FontProperties(family=[family]))).get_charmap())


def drawable(text: str, families: tuple[str, ...]) -> str:
    """The text with a sign in place of each letter that none of the fonts has, and then a note."""
    if text.isascii():
        return text
    shown = "".join(
        letter
        if letter == "\n" or any(ord(letter) in _letters_of(family) for family in families)
        else "\ufffd"
        for letter in text
    )
    if shown != text and not any(MISSING_LETTERS in made for made in collectors.get()[-1:]):
        note(MISSING_LETTERS)
    return shown


def pdf_backend() -> Any:
    """Our own instance of matplotlib's PDF module, which embeds TrueType fonts.

    Publishers refuse the default Type 3 fonts, and matplotlib takes the choice only from its
    global settings. This instance is given settings of its own.
    """
    with _LOADING:
        return _load_pdf_backend()


@cache
def _load_pdf_backend() -> Any:
    from matplotlib.backends import backend_pdf

    name = f"{backend_pdf.__name__}_for_synth"
    spec = importlib.util.spec_from_file_location(name, backend_pdf.__file__)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    settings = dict(dict.items(matplotlib.rcParamsDefault))
    settings |= {"pdf.fonttype": 42, "ps.fonttype": 42}
    vars(module)["mpl"] = SimpleNamespace(
        **{**vars(matplotlib), "__version__": matplotlib.__version__, "rcParams": settings}
    )
    return module


def write_figure(figure: Figure, target: Any, suffix: str, metadata: Mapping[str, Any]) -> None:
    """Write a figure at its own size and dpi, whatever the user has set for `savefig`."""
    if suffix == ".pdf":
        pdf_backend().FigureCanvasPdf(figure).print_pdf(target, metadata=metadata)
    elif suffix == ".svg":
        from matplotlib.backends.backend_svg import FigureCanvasSVG

        vector: Any = FigureCanvasSVG(figure)
        vector.print_svg(target, metadata=metadata)
    else:
        raster: Any = FigureCanvasAgg(figure)
        raster.print_png(target, metadata=metadata)


def apply_style(figure: Figure) -> None:
    """Style a finished figure. Call it once, before the figure is first drawn."""
    families = ("DejaVu Sans", *installed_fonts())
    for axes in figure.axes:
        if "right" in axes.spines:
            axes.spines["top"].set_visible(axes.xaxis.get_label_position() == "top")
            axes.spines["right"].set_visible(str(axes.yaxis.get_label_position()) == "right")
    # Ticks that are made later copy the first one's style.
    for text in set(figure.findobj(Text)):
        text.set(
            text=drawable(text.get_text(), families),
            fontfamily=list(families),
            fontsize=TEXT_SCALE * float(text.get_fontsize()),
            parse_math="$" not in text.get_text(),  # a $ in a user's name is no formula
            usetex=False,
        )


@contextmanager
def plot_file(
    path: str | os.PathLike[str], width: float, height: float, title: str
) -> Iterator[Figure]:
    """A figure of that size in inches, styled and written on leaving."""
    suffix = Path(path).suffix.lower()
    if suffix not in PLOT_SUFFIXES:
        raise InputError(
            f"cannot plot to {os.fspath(path)}: the name must end in .png, .svg or .pdf"
        )
    with replacing(path) as temporary:
        figure = Figure((width, height), dpi=PLOT_DPI, layout="constrained")
        figure.suptitle(title, fontsize=12 / TEXT_SCALE)
        yield figure
        apply_style(figure)
        write_figure(figure, temporary, suffix, {})
