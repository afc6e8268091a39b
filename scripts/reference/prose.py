"""Turning the plain text of help and docstrings into Markdown."""

import re
from collections.abc import Iterable, Sequence

GENERATED = "<!-- Written by `python scripts/reference`. Edit the {}, not this page. -->"
_CODE = re.compile(r"(`[^`]+`)")
_OPTION = re.compile(r"(?<![\w-])--[a-z][\w-]*")
_MARKUP = re.compile(r"([*\\]|(?<!\w)_|\](?=[(\[]))")


def inline(text: str) -> str:
    """One line of Markdown that reads as `text` does. Backquotes stay, and options gain them."""
    parts = _CODE.split(" ".join(text.split()))
    for place in range(0, len(parts), 2):
        escaped = _MARKUP.sub(r"\\\1", parts[place]).replace("<", "&lt;")
        parts[place] = _OPTION.sub(r"`\g<0>`", escaped)
    return "".join(parts)


def fenced(language: str, code: str) -> str:
    return f"```{language}\n{code}\n```"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *([_cell(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(text: str) -> str:
    """GitHub and MkDocs disagree on a bar between backquotes, and agree on its HTML entity."""

    def in_html(code: re.Match[str]) -> str:
        inside = code[0].strip("`").replace("<", "&lt;")
        return f"<code>{inside}</code>" if "|" in inside else code[0]

    return _CODE.sub(in_html, text).replace("|", "&#124;")
