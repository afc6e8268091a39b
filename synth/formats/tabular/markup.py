"""Tables for papers: Markdown, and LaTeX with the rules of the booktabs package."""

import re
import unicodedata
from collections.abc import Sequence
from typing import TextIO

from synth.formats.tabular.cells import TOTAL, padded, printable, width_of
from synth.formats.tabular.layout import TableStream

# An underscore between two letters or digits has no meaning in Markdown.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
# What TeX would not print as it stands, in a table or in a drawing.
LATEX_ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
}
_LATEX_COMMANDS = {
    **LATEX_ESCAPES,
    **{char: "{" + char + "}" for char in "[]*"},  # after \\ they would begin its argument
    "'": r"\textquotesingle{}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "→": r"$\rightarrow$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)


def write_markdown(table: TableStream, stream: TextIO, made_by: str | None) -> None:
    def cells(texts: Sequence[str]) -> list[str]:
        return list(map(markdown_text, texts))

    def line(texts: Sequence[str]) -> str:
        return f"| {' | '.join(map(padded, texts, widths, numeric))} |\n"

    numeric = table.numeric
    sample = [cells(table.headings), *(cells(table.texts(row)) for row in table.head)]
    widths = [max(4, *map(width_of, column)) for column in zip(*sample, strict=True)]
    ends = [":" if right else "-" for right in numeric]
    stream.write(line(sample[0]))
    stream.write(line([end.rjust(width, "-") for end, width in zip(ends, widths, strict=True)]))
    stream.writelines(line(cells(table.texts(row))) for row in table.rows)
    if made_by:
        stream.write(f"\n{markdown_text(made_by)}\n")


def latex_text(text: str) -> str:
    """A text that pdfLaTeX prints as it is. Cyrillic needs its font encoding in the document."""
    return re.sub("-(?=-)", "-{}", "".join(map(_latex_char, text)))


def _latex_char(char: str) -> str:
    if char not in _GREEK:
        return _LATEX_COMMANDS.get(char, char)
    name = unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.title() if char.isupper() else name}$"


def write_latex(table: TableStream, stream: TextIO, made_by: str | None) -> None:
    def line(texts: Sequence[str]) -> str:
        cells = [
            re.sub(r"^-(?=\d)", "$-$", latex_text(text)) if right else latex_text(text)
            for text, right in zip(texts, numeric, strict=True)
        ]
        return " & ".join(cells) + " \\\\\n"

    numeric, keys = table.numeric, table.keys
    alignment = "".join("r" if right else "l" for right in numeric)
    stream.write(f"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n")
    values = len(table.columns) - keys - 1
    if table.across is not None and values > 0:
        heading = f"\\multicolumn{{{values}}}{{c}}{{{latex_text(printable(table.across))}}}"
        stream.write(f"{'& ' * keys}{heading} & \\\\\n")
        stream.write(f"\\cmidrule(lr){{{keys + 1}-{keys + values}}}\n")
    stream.write(line(list(map(printable, table.columns))) + "\\midrule\n")
    after_subtotal = False
    for row in table.rows:
        texts = table.texts(row)
        names = texts[:keys] if table.across is not None else []
        if names[:1] == [TOTAL]:
            stream.write("\\midrule\n")
        elif after_subtotal:
            stream.write("\\addlinespace\n")
        stream.write(line(texts))
        after_subtotal = TOTAL in names
    stream.write("\\bottomrule\n\\end{tabular}\n")
    if made_by:
        stream.write(f"\\par\\smallskip{{\\footnotesize {latex_text(made_by)}\\par}}\n")
