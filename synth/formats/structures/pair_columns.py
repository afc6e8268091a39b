"""A table of pairs under a heading: what each column holds, and the structure of its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from synth._base.checks import excerpt
from synth.formats.structures import words
from synth.formats.structures.draft import Draft, Pair, Reading
from synth.formats.table import Row, cell_fault
from synth.structure.link_names import shown_name
from synth.structure.pair_types import CLASS_OF, CLASS_TYPES, HINGE


@dataclass
class Columns:
    """The places of the columns that a table has."""

    links: list[int]
    type: int | None = None
    pair_class: int | None = None
    freedoms: int | None = None
    axis: int | None = None
    structure: int | None = None
    frame: int | None = None
    input: int | None = None
    family: int | None = None


def find(heading: Row, sample: Sequence[Row], reading: Reading) -> Columns | None:
    """What each column holds; None if the heading tells nothing that the rows do not."""
    roles: dict[str | None, list[int]] = {}
    for at, cell in enumerate(heading.cells):
        if cell:
            roles.setdefault(words.column_role(cell), []).append(at)
    links = roles.get("link", [])
    if len(links) < 2:
        links = sorted(links + roles.pop(None, []))
    spaced = max(len(row.cells) for row in sample) > len(heading.cells)
    if len(links) < 2 or (spaced and len(roles) == 1):
        return None
    first = {role: places[0] for role, places in roles.items()}.get
    kind = _type_column(roles, links, sample, reading)
    columns = Columns(
        [link for link in links if link != kind],
        type=kind,
        pair_class=first("class"),
        freedoms=first("freedoms"),
        axis=first("axis"),
        structure=first("structure"),
        frame=first("frame"),
        input=first("input"),
        family=first("family"),
    )
    if len(columns.links) > 2 and len(roles.get("link", [])) < 2 and reading.read_as != "joints":
        reading.fail(
            heading.line,
            "cannot tell which columns hold the links; head them link1 and link2, "
            "or use --read-as joints if all of them do",
        )
    return columns


def _type_column(
    roles: Mapping[str | None, list[int]], links: list[int], sample: Sequence[Row], reading: Reading
) -> int | None:
    """The column that names the types best. Coursework has several that describe the pair."""
    unnamed = roles.get(None, []) + [at for at in links[2:] if at not in roles.get("link", [])]
    candidates = {
        "type": roles.get("type", []),
        "pair": roles.get("pair", []),
        "other": unnamed + roles.get("other", []),
    }
    typed_in: dict[int, int] = {}
    role_of = {column: role for role, columns in candidates.items() for column in columns}
    for column, role in role_of.items():
        cells = [cell for row in sample if (cell := row.cell(column))]
        typed = [c for c in cells if words.pair_type(c) or words.plain(c) in reading.pair_codes]
        if cells and _holds_types(role, cells, typed, "axis" in roles):
            if role == "type" and typed == cells:
                return column
            typed_in[column] = len(typed)
    if not typed_in:
        _note_stray_types(roles.get("pair", []) + roles.get("other", []), sample, reading)
    return max(typed_in, key=typed_in.__getitem__, default=None)


def _holds_types(role: str, cells: list[str], typed: list[str], has_axes: bool) -> bool:
    """Whether a column holds types, given those of its cells that can be read as one."""
    if role == "type":
        return bool(typed) or not any(map(words.is_vague, cells))
    if 2 * sum(map(_is_spelled_out, typed)) > len(cells):
        return True
    repeated = len(set(cells)) < len(cells)
    if role == "other":
        return repeated and typed == cells
    # Under "pair" stands either its type or its name, and a name may be a letter such as C or P.
    few = 2 * len(set(cells)) <= len(cells)
    likely = has_axes or few or 2 * len(typed) > len(cells)
    return (repeated and likely) or len(typed) == len(cells) < 3


def _is_spelled_out(kind: str) -> bool:
    return len(kind) > 3


def _note_stray_types(columns: list[int], sample: Sequence[Row], reading: Reading) -> None:
    for row in sample:
        for cell in filter(_is_spelled_out, map(row.cell, columns)):
            if words.pair_type(cell) not in (None, HINGE):
                reading.note(
                    row.line,
                    "stray type",
                    f"{excerpt(cell)} was not taken for a type; if it is one, head its column type",
                )


def draft(rows: Sequence[Row], columns: Columns, reading: Reading) -> Draft:
    """The structure of the rows. Hinges on one axis make a compound hinge."""
    codes = {row.cell(columns.type) for row in rows}
    classes = {row.cell(columns.pair_class) for row in rows}
    pairs: list[Pair] = []
    axes: dict[str, int] = {}
    inputs = []
    for row in rows:
        links = tuple(cell for column in columns.links if (cell := row.cell(column)))
        if len(links) < 2:
            reading.fail(
                row.line, f"a pair needs two links, but this row has {excerpt(' '.join(row.cells))}"
            )
        kind = _pair_type(row, columns, codes if columns.type is not None else classes, reading)
        if words.is_set(driven := row.cell(columns.input)):
            inputs.append((words.whole(driven) or 0, (links[0], links[1])))
        axis = row.cell(columns.axis) if kind == HINGE else ""
        if axis in axes:
            line, earlier, _ = pairs[axes[axis]]
            if len(set(links)) < len(links):
                reading.fail(row.line, f"link {shown_name(links[0])} is paired with itself")
            pairs[axes[axis]] = (line, tuple(dict.fromkeys(earlier + links)), HINGE)
            continue
        if axis:
            axes[axis] = len(pairs)
        pairs.append((row.line, links, kind))
    frame, family = (_only(rows, column, reading) for column in (columns.frame, columns.family))
    return Draft(
        rows[0].line,
        pairs,
        frame=frame,
        inputs=[pair for _, pair in sorted(inputs, key=lambda entry: entry[0])],
        family=reading.family(rows[0].line, family),
    )


def _pair_type(row: Row, columns: Columns, codes: set[str], reading: Reading) -> str:
    """The type that a row names, or else the plainest of its class. A hinge if it says nothing."""
    code, written = row.cell(columns.type), row.cell(columns.pair_class)
    if code and (fault := cell_fault(code)):
        reading.fail(row.line, f"the type of this pair {fault}")
    pair_class = words.pair_class(written)
    if not written and (freedoms := words.whole(row.cell(columns.freedoms))):
        pair_class = 6 - freedoms
    if not code or words.is_vague(code):
        if pair_class in CLASS_TYPES:
            return CLASS_TYPES[pair_class]
        return reading.pair_type(row.line, written, codes)
    kind = reading.pair_type(row.line, code, codes)
    if pair_class not in (None, CLASS_OF[kind]):
        reading.note(
            row.line,
            "class",
            f"{excerpt(code)} is of class {CLASS_OF[kind]}, not {pair_class}; the type was taken",
        )
    return kind


def _only(rows: Sequence[Row], column: int | None, reading: Reading) -> str | None:
    """The one value that a column has for the whole structure."""
    found = None
    for row in rows:
        cell = row.cell(column)
        if cell and found not in (None, cell):
            reading.fail(
                row.line,
                f"a structure has one frame and one family, but {excerpt(cell)} differs from above",
            )
        found = cell or found
    return found
