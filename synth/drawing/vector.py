"""A figure as SVG or TikZ source."""

import itertools
from html import escape

from synth.drawing.figure import BASELINE, BLACK, UNIT, Disc, Figure, Ink, Path, Shape, Text
from synth.formats.tabular.markup import LATEX_ESCAPES

GRID = 500  # SVG coordinates are whole numbers, this many to a bar
FONTS = "Helvetica,Arial,'Liberation Sans','DejaVu Sans',sans-serif"
TEX = str.maketrans(LATEX_ESCAPES | {'"': r"\texttt{\char34}", "-": "-{}"})


def to_svg(figure: Figure) -> str:
    low, high = figure.bounds()
    size = high - low

    def xy(point: complex) -> tuple[int, int]:
        return round((point.real - low.real) * GRID), round((high.imag - point.imag) * GRID)

    def element(shape: Shape) -> str:
        if isinstance(shape, Path):
            corners = " ".join("{} {}".format(*xy(point)) for point in shape.points)
            return f'<path d="M{corners}{"z" * shape.closed}"/>'
        if isinstance(shape, Disc):
            return '<circle cx="{}" cy="{}" r="{}"/>'.format(
                *xy(shape.centre), round(shape.radius * GRID)
            )
        x, y = xy(shape.centre - 1j * BASELINE * shape.size)
        return f'<text x="{x}" y="{y}">{escape(shape.text)}</text>'

    groups = (
        f"<g {paint}>{''.join(map(element, shapes))}</g>"
        for paint, shapes in itertools.groupby(figure.shapes, _paint)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size.real * UNIT:.1f}pt" '
        f'height="{size.imag * UNIT:.1f}pt" '
        f'viewBox="0 0 {size.real * GRID:.0f} {size.imag * GRID:.0f}" role="img" '
        'style="background:#fff" fill="none" '
        f'stroke-linecap="round" stroke-linejoin="round" font-family="{FONTS}" '
        'text-anchor="middle">'
        f"<title>{escape(figure.title)}</title>{''.join(groups)}</svg>"
    )


def _paint(shape: Shape) -> str:
    if isinstance(shape, Text):
        return f'class="{shape.role}" font-size="{shape.size * GRID:.0f}" fill="{shape.colour}"'
    ink = shape.ink
    paint = f'class="{ink.role}"'
    if ink.stroke:
        paint += f' stroke="{ink.stroke}" stroke-width="{ink.width * GRID:.0f}"'
    if ink.fill:
        paint += f' fill="{ink.fill}"'
    if ink.dashes:
        paint += f' stroke-dasharray="{" ".join(f"{dash * GRID:.0f}" for dash in ink.dashes)}"'
    return paint


def to_tikz(figure: Figure) -> str:
    """A picture to \\input; labels take the document's font."""
    low, _ = figure.bounds()
    colours = {BLACK: "black"}

    def colour(code: str) -> str:
        return colours.setdefault(code, f"synth{code[1:]}")

    def xy(point: complex) -> str:
        return f"({(point - low).real:.3f},{(point - low).imag:.3f})"

    def options(ink: Ink) -> str:
        words = (
            [f"draw={colour(ink.stroke)}, line width={ink.width * UNIT:.2f}pt"]
            if ink.stroke
            else []
        )
        if ink.fill:
            words.append(f"fill={colour(ink.fill)}")
        if ink.dashes:
            steps = zip(itertools.cycle(("on", "off")), ink.dashes)
            words.append(
                "dash pattern=" + " ".join(f"{word} {dash * UNIT:.2f}pt" for word, dash in steps)
            )
        return ", ".join(words)

    def command(shape: Shape) -> str:
        if isinstance(shape, Path):
            line = " -- ".join(map(xy, shape.points)) + " -- cycle" * shape.closed
            return rf"\path[{options(shape.ink)}] {line};"
        if isinstance(shape, Disc):
            circle = f"{xy(shape.centre)} circle[radius={shape.radius:.3f}]"
            return rf"\path[{options(shape.ink)}] {circle};"
        size, foot = f"{{{shape.size * UNIT:.0f}}}", xy(shape.centre - 1j * BASELINE * shape.size)
        style = rf"anchor=base, text={colour(shape.colour)}, font=\fontsize{size}{size}\selectfont"
        return rf"\node[{style}] at {foot} {{{shape.text.translate(TEX)}}};"

    commands = [command(shape) for shape in figure.shapes]
    return "\n".join(
        [
            rf"% {figure.title}. Needs \usepackage{{tikz}}.",
            rf"\begin{{tikzpicture}}[x={UNIT:g}pt, y={UNIT:g}pt, "
            "line cap=round, line join=round, inner sep=0pt]",
            *(
                rf"  \definecolor{{{name}}}{{HTML}}{{{code[1:].upper()}}}"
                for code, name in colours.items()
                if code != BLACK
            ),
            *(f"  {line}" for line in commands),
            "\\end{tikzpicture}\n",
        ]
    )
