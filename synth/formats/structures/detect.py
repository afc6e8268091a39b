"""Tell a file's format from its content, and hand it to the reader of that format."""

import itertools
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

from synth._base.errors import InputError
from synth.formats import table, text
from synth.formats.linkages import joint_table, linkage_file, pyslvs
from synth.formats.linkages import reader as linkage_reader
from synth.formats.structures import (
    coursework,
    dot,
    graph6,
    graphml,
    incidence,
    lists,
    matrix,
    pair_rows,
    pair_table,
    records,
    trains,
)
from synth.formats.structures import dimensioned as linkages
from synth.formats.structures.draft import Draft, Reading
from synth.formats.table import Row

READ_AS = ("edges", "joints", "matrix", "triangle", *incidence.READ_AS, "graph6")
"""What a user can say a file is, where its content leaves a doubt."""

_FOREIGN = {
    b"%PDF": "a PDF document; copy the pairs or the matrix out of it as text",
    b"\x89PNG": "a picture; type its pairs as text, one a line",
    b"\xff\xd8\xff": "a picture; type its pairs as text, one a line",
    b"\x93NUMPY": "a binary NumPy file; save the matrix with numpy.savetxt",
    b"MATLAB 5.0 MAT": "a binary MATLAB file; save the matrix with writematrix",
    b"MATLAB 7.3 MAT": "a binary MATLAB file; save the matrix with writematrix",
    b"SQLite format 3": "a database; read a catalogue with synth query",
    b"{\\rtf": "rich text; save it as plain text",
}
_GZIP = b"\x1f\x8b"
# A bracket that opens a line, or follows a title, "A =" or "np.array", and holds something other
# than plain words.
_BRACKETS = re.compile(
    r"""^[ \t]*([^\[\](){}"\n]*[=:][ \t]*)?([\w.]*\()?[\[({](?![^\W\d][\w ]*[\])}])""", re.MULTILINE
)
_LIST_IN_A_CELL = re.compile(r'"([\[(] ?[\[(].*[\])] ?[\])])"[,;\s]*')
_CODED = re.compile(r"[\[({] ?[\[({]|^M ?\[|^\d+([ ,;-]+\d+){3}|^[01]{3,}$")
_HEAD_LINES = 40


def drafts(
    source: text.Source, reading: Reading, encoding: str | None
) -> Iterator[tuple[Draft, Reading]]:
    """Each structure of a file, and the reading that it came from: a workbook has one for each
    sheet.
    """
    first, chunks = _peek(text.byte_chunks(linkage_reader.inline(source)))
    if first.startswith(_GZIP):
        first, chunks = _peek(_unzipped(chunks, reading.name))
    table.refuse_old_excel(first, reading.name)
    linkage_reader.refuse_binary(first, reading.name)
    for mark, what in _FOREIGN.items():
        if first.startswith(mark):
            raise InputError(f"{reading.name} is {what}")
    if first.startswith(table.ZIP):
        yield from _workbook(text.gather(chunks, reading.name, table.MAX_WORKBOOK), reading)
    else:
        pieces = text.decode(chunks, reading.name, encoding, option=True)
        yield from zip(_text(pieces, reading), itertools.repeat(reading))


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    first = next(chunks, b"")
    return first, itertools.chain([first], chunks)


def _unzipped(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    unpacker, held = zlib.decompressobj(31), b""
    try:
        for chunk in chunks:
            while chunk:
                if unpacker.eof:  # gzip files may be joined end to end
                    unpacker = zlib.decompressobj(31)
                held += unpacker.decompress(chunk, text.CHUNK - len(held))
                chunk = unpacker.unconsumed_tail or unpacker.unused_data
                if len(held) == text.CHUNK:
                    yield held
                    held = b""
        held += unpacker.flush()
    except zlib.error:
        raise InputError(f"{name} is a damaged gzip file") from None
    if not unpacker.eof:
        raise InputError(f"{name} is a gzip file that is cut short")
    yield held


def _workbook(data: bytes, reading: Reading) -> Iterator[tuple[Draft, Reading]]:
    for title, rows in table.sheets(data, reading.name):
        sheet = replace(reading, name=f"{reading.name}, sheet {title}")
        head = list(itertools.islice((row for row in rows if row.cells), 200))
        rest = itertools.chain(head, rows)
        wide = any(sum(map(bool, row.cells)) > 1 for row in head)
        if not _may_hold_structures([cell for row in head for cell in row.cells if cell], wide):
            if head:
                sheet.note(head[0].line, title, "this sheet holds no structure and was passed over")
            continue
        # A sheet of one column is text that was pasted into it.
        found = _table(rest, sheet) if wide else _text(_as_text(rest), sheet)
        for draft in found:
            draft.title = draft.title or title
            yield draft, sheet


def _may_hold_structures(cells: list[str], wide: bool) -> bool:
    """A sheet of remarks has no codes or lists, and no short name that comes twice as a link's
    would.
    """
    if any(_CODED.search(cell) or records.is_id(cell) for cell in cells) or graph6.is_file(cells):
        return True
    names = (
        cells
        if wide
        else [
            word
            for cell in cells
            if len(parts := re.split(r"[\s,;-]+", cell)) < 5
            for word in parts
        ]
    )
    return len(set(names)) < len(names)


def _as_text(rows: Iterable[Row]) -> Iterator[str]:
    line = 1
    for row in rows:
        yield "\n" * (row.line - line) + " ".join(row.cells).strip() + "\n"
        line = row.line + 1


def _text(pieces: Iterator[str], reading: Reading) -> Iterator[Draft]:
    head = ""
    while len(head) < text.CHUNK // 2 and (piece := next(pieces, "")):
        head += piece
    pieces = itertools.chain([head], pieces)
    lines = text.split_lines(pieces, reading.name)
    filled = (
        line.strip() for line in head.split("\n") if line.strip() and not table.is_comment(line)
    )
    top = list(itertools.islice(filled, _HEAD_LINES))
    if reading.read_as == "graph6" or (reading.read_as is None and graph6.is_file(top)):
        return graph6.drafts(lines, reading)
    start = "\n".join(line[:400] for line in top)
    if reading.read_as is None and (read := linkage_reader.foreign_reader(head)):
        return linkages.from_foreign(read, _whole(pieces, reading), reading)
    if graphml.is_xml(start):
        return graphml.drafts(pieces, reading)
    if pyslvs.looks_like(head):
        return linkages.from_pyslvs(_whole(pieces, reading), reading)
    if linkage_file.looks_like(head):
        return linkages.from_toml(_whole(pieces, reading), reading)
    if trains.looks_like(head):
        return trains.drafts(_whole(pieces, reading), reading)
    if pyslvs.find_expression(start):
        return linkages.from_pyslvs(pyslvs.find_expression(_whole(pieces, reading)), reading)
    if dot.START.search(start):
        return dot.drafts(lines, reading)
    if not start.startswith(("{", "[")) and records.has_ids(top):
        return records.from_lines(lines, reading)
    if any(map(_LIST_IN_A_CELL.fullmatch, top)):
        return lists.drafts((_unquoted(line) + "\n" for _, line in lines), reading)
    if _BRACKETS.search(text.narrowed(start)):
        return lists.drafts(map(text.narrowed, pieces), reading)
    return _table(table.text_rows(lines, reading.name), reading)


def _unquoted(line: str) -> str:
    match = _LIST_IN_A_CELL.fullmatch(line)
    return match[1].replace('""', '"') if match else line


def _whole(pieces: Iterable[str], reading: Reading) -> str:
    return text.gather((piece.encode() for piece in pieces), reading.name).decode()


def _table(rows: Iterator[Row], reading: Reading) -> Iterator[Draft]:
    head: list[Row] = []
    filled: list[Row] = []
    while len(filled) < _HEAD_LINES + 10 and (row := next(rows, None)):
        if row.cells or (head and head[-1].cells):
            head.append(row)
            filled += [row] * bool(row.cells)
    rows = itertools.chain(head, rows)
    if records.has_ids(["\t".join(row.cells) for row in filled]):
        return records.from_rows(rows, reading)
    if reading.read_as is None and joint_table.has_points(filled):
        return linkages.from_joint_table(rows, reading)
    if reading.read_as is None and (columns := pair_rows.transposed(filled)):
        return iter([columns])
    if bits := sum(map(_is_bits, filled)) > max(2, len(filled) // 2):
        head, rows = list(map(_with_bits_apart, head)), map(_with_bits_apart, rows)
    in_doubt = reading.read_as is None and not any(map(pair_table.heads_types, filled[:5]))
    if reading.read_as in incidence.READ_AS or (in_doubt and incidence.looks_like(head)):
        return incidence.drafts(rows, reading)
    may_be_pairs = not bits and reading.read_as in (None, "edges", "joints")
    if may_be_pairs and (reshaped := coursework.reshaped(filled, rows, reading)):
        return pair_table.drafts(reshaped, reading)
    if (
        bits
        or reading.read_as in ("matrix", "triangle")
        or (in_doubt and matrix.looks_like(filled))
    ):
        return matrix.drafts(rows, reading)
    return pair_table.drafts(rows, reading)


def _with_bits_apart(row: Row) -> Row:
    return Row(row.line, list(row.cells[0])) if _is_bits(row) else row


def _is_bits(row: Row) -> bool:
    """A row of a matrix with nothing between its entries."""
    return len(row.cells) == 1 and len(row.cells[0]) > 2 and not row.cells[0].strip("01")
