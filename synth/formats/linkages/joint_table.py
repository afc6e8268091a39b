"""A table of joints with coordinates, as typed into a spreadsheet: `joint,link1,link2,type,x,y`."""

import math
import re
import shlex
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NoReturn

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.formats.linkages.draft import (
    FRAME_NAMES,
    DraftJoint,
    LinkageDraft,
)
from synth.formats.linkages.linkage_file import MAX_JOINTS
from synth.formats.table import Row, number
from synth.model.linkage import GROUND, GUIDES, METRES, SLOT, is_number
from synth.structure.pair_types import HINGE, PAIR_TYPES, SLIDER

_HEAD_ROWS = 12
_UNITS = {"мм": "mm", "см": "cm", "м": "m"} | {unit: unit for unit in METRES}
_COORDINATE = re.compile(
    r"(?:(?:pos|position|coord|coordinate|координата) ?)?([xyzху])0?"
    r"(?: ?(?:pos|position|coord|coordinate))?(?: (\w+))?"
)
_HEADINGS = {
    "type": r"(joint |pair )?(type|kind)|(тип|вид)( пары)?",
    "axis": r"((guide|slider?|slot) )?(axis|angle|direction)( \w+)?|угол( \w+)?",
    "input": r"input|driven?|driver|motor|вход|привод",
    "link": r"((first|second|первое|второе) )?(links?|body|bodies|звено|звенья) ?(\d+|[a-cij])?"
    r"|parent|child|from|to",
    "joint": r"(joint|pair|point)( name| id)?|name|label|id|шарнир|пара|точка|обозначение",
}
_TYPES = {
    word.casefold(): kind
    for kind in (HINGE, SLIDER)
    for word in (kind, PAIR_TYPES[kind].russian, *PAIR_TYPES[kind].words.split())
} | {"": HINGE, "point": HINGE, "tracer": HINGE, "rp": SLOT, SLOT: SLOT}
_SECOND = re.compile("second|второе|child|^to$")
_NO = ("", "0", "-", "no", "false", "нет", "ложь")


def _link_rank(heading: str) -> tuple[bool, int, str]:
    text = heading.casefold()
    return _SECOND.search(text) is not None, len(text), text


class _Columns:
    """What each column holds, by its heading."""

    def __init__(self, header: Row) -> None:
        self.line = header.line
        self.places: dict[str, list[int]] = {}
        self.units: set[str] = set()
        self.unused: list[str] = []
        for at, cell in enumerate(header.cells):
            words = " ".join(re.findall(r"[^\W_]+", cell[:60].casefold()))
            role = next((key for key, form in _HEADINGS.items() if re.fullmatch(form, words)), None)
            if match := _COORDINATE.fullmatch(words):
                role = match[1].translate(str.maketrans("ху", "xy"))
                self.units.update([match[2]] if match[2] else [])
            if role:
                self.places.setdefault(role, []).append(at)
            elif cell:
                self.unused.append(f"the column {excerpt(cell)}")
        # The first link carries a guide, wherever its column stands.
        self.places.get("link", []).sort(key=lambda at: _link_rank(header.cells[at]))
        self.in_radians = any(
            re.search("rad|рад", header.cells[at].casefold()) for at in self.places.get("axis", ())
        )

    def cells(self, row: Row, role: str) -> list[str]:
        return [row.cells[at] for at in self.places.get(role, ()) if at < len(row.cells)]

    def cell(self, row: Row, role: str) -> str:
        return next(iter(self.cells(row, role)), "")

    def links(self, row: Row) -> list[str]:
        cells = self.cells(row, "link")
        if len(self.places["link"]) == 1 and cells:  # all in one cell
            parted = re.search("[,;/+|]", cells[0])
            cells = re.split("[,;/+|]" if parted else r"[\s–—-]+", cells[0])
        return [cell.strip() for cell in cells if cell.strip(" -–—")]


def _columns(rows: Iterable[Row]) -> _Columns | None:
    filled = (row for row in rows if row.cells)
    headers = (_Columns(row) for row in islice(filled, _HEAD_ROWS) if len(row.cells) < 200)
    return next((found for found in headers if found.places.keys() >= {"x", "y", "link"}), None)


def may_be_in(head: str) -> bool:
    """Whether a text is worth cutting into rows: it has the letters of both coordinates."""
    return all(
        re.search(f"(?i)(?<![^\\W_])[{letters}](?![^\\W\\d_])", head) for letters in ("xх", "yу")
    )


def looks_like(rows: Sequence[Row]) -> bool:
    """Whether one of the first rows heads columns of links, x and y."""
    return _columns(rows) is not None


def has_points(rows: Sequence[Row]) -> bool:
    """Whether it is such a table with a tracer point, which a table of pairs cannot have."""
    columns = _columns(rows)
    return columns is not None and any(
        len(columns.links(row)) < 2 and number(columns.cell(row, "x")) is not None
        for row in rows
        if row.line > columns.line
    )


def read(table: Iterable[Row], name: str, frame: str | None = None) -> LinkageDraft:
    """The linkage of a table. Without `frame`, a link with a name such as ground is the frame."""
    rows = list(islice((row for row in table if row.cells), _HEAD_ROWS + MAX_JOINTS + 1))
    columns = _columns(rows)
    if columns is None:
        raise InputError(f"{name} has no row that heads columns of links, x and y")
    draft = LinkageDraft(name)
    body = [row for row in rows if row.line > columns.line and any(row.cells[1:])]
    marks = {columns.cell(row, axis).strip("[]()") for row in body[:1] for axis in "xy"}
    if marks and marks <= {*_UNITS, "-"}:  # a row of units below the headings
        columns.units, body = columns.units | (marks - {"-"}), body[1:]
    if not body:
        draft.fail("the table has headings but no joints")
    if len(columns.units) > 1:
        draft.fail(f"x and y must have one unit, not {' and '.join(sorted(columns.units))}")
    draft.unit = _UNITS.get(next(iter(columns.units), ""))
    links = dict.fromkeys(link for row in body for link in columns.links(row))
    folded = {link.casefold(): link for link in reversed(links)}
    frame = frame or next((folded[word] for word in FRAME_NAMES if word in folded), None)
    if frame not in links:
        draft.cannot_move(
            f"no link is called {GROUND}; call the frame so, or name it with: "
            f"synth dimension {shlex.quote(name)} --frame LINK"
        )
    names = {link: folded[link.casefold()] for link in links}
    names = {link: f"link{same}" if same.isdigit() else same for link, same in names.items()}
    names |= {link: f"{link}1" for link in links if link == GROUND}
    names |= {link: GROUND for link in links if frame and link.casefold() == frame.casefold()}
    draft.renamed = names
    for at, row in enumerate(body):
        _add_joint(draft, columns, row, [names[link] for link in columns.links(row)], f"P{at}")
    unknown = [f"the unit {unit}" for unit in columns.units if unit not in _UNITS]
    draft.note_unused(columns.unused + unknown)
    return draft


def _add_joint(
    draft: LinkageDraft, columns: _Columns, row: Row, links: list[str], default: str
) -> None:
    def fail(cause: str) -> NoReturn:
        raise InputError(f"{draft.source}, line {row.line}: {cause}")

    def value(role: str) -> float:
        cell = columns.cell(row, role)
        found = number(cell.removesuffix("°"))
        if found is None or not is_number(found):
            fail(
                f"expected a number for {role}, found {excerpt(cell) if cell else 'an empty cell'}"
            )
        return found

    name, word = columns.cell(row, "joint") or default, columns.cell(row, "type")
    kind = _TYPES.get(word.casefold()) or fail(
        f"expected the type R, P or slot, not {excerpt(word)}"
    )
    at = complex(value("x"), value("y"))
    if columns.cell(row, "z") and value("z"):
        draft.cannot_move(f"joint {excerpt(name)} has a z other than 0, so it is not planar")
    if kind not in GUIDES:
        joint = draft.add(DraftJoint(name, sorted(links, key=lambda link: link != GROUND), at))
    elif columns.cell(row, "axis"):
        axis = math.degrees(value("axis")) if columns.in_radians else value("axis")
        joint = draft.add_guide(name, links, at, kind, axis)
    else:
        draft.cannot_move(
            f"the guide {excerpt(name)} has no direction; "
            "give it in degrees, in a column called axis"
        )
        joint = draft.add_guide(name, links, at, kind, 0.0)
    if joint and columns.cell(row, "input").casefold() not in _NO:
        draft.drive(joint)
