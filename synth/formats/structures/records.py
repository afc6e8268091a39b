"""Our own outputs: ids, and records as JSON, CSV or a table."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.formats import table
from synth.formats.structures import pair_rows, words
from synth.formats.structures.draft import Draft, Name, Pair, Reading
from synth.formats.table import Row
from synth.structure.ids import KIND_LETTERS, NEIGHBOURS, PATTERN
from synth.structure.model import Structure
from synth.structure.names import id_of
from synth.structure.pair_types import HINGE

_WORD = re.compile(r"[\w-]+")
_EDGES_COLUMN = re.compile(r'[,;\t] ?"?edges"?\s*([,;\t]|$)|^"?edges"?[,;\t]', re.IGNORECASE)
_NEIGHBOUR_LETTERS = [KIND_LETTERS[kind] for kind in NEIGHBOURS]
_SQUARE = str.maketrans("()", "[]")
_LISTS = ("edges", "pair_types", "hinges", "inputs", "embedding", "names")


def is_id(text: str) -> bool:
    """Whether the text has the shape of an id."""
    return PATTERN.fullmatch(text.lower()) is not None


def _is_name(text: str) -> bool:
    """With a space in it, such as "slider crank", it would be a pair of links."""
    return len(text) < 80 and len(text.split()) == 1 and id_of(text) is not None


def _first_id(text: str) -> str | None:
    return next(filter(is_id, _WORD.findall(text)), None)


def _is_keyed(line: str) -> bool:
    """A line ``id  c3n4-…`` of a record that is printed a field a line."""
    parts = _WORD.findall(line[:200])
    return len(parts) == 2 and parts[0] == "id" and is_id(parts[1])


def has_ids(lines: Sequence[str]) -> bool:
    """Whether the first lines of a file are ids or records, rather than pairs under a title with an
    id in it.
    """
    if any(
        re.search(r"(link|звено) ?1\W+(link|звено) ?2", line, re.IGNORECASE) for line in lines[:4]
    ):
        return False
    if any(map(_EDGES_COLUMN.search, lines[:4])) and any(
        re.search(r"[\[(] ?[\[(]", line) for line in lines
    ):
        return True
    words_alone = [line.strip() for line in lines if line.strip() and not table.is_comment(line)]
    if words_alone and all(_is_name(word) or is_id(word) for word in words_alone):
        return True
    found = [_first_id(line[:400]) is not None for line in lines]
    return any(found) and (
        any(map(_is_keyed, lines)) or 2 * sum(found) >= len(found) - found.index(True)
    )


def from_id(line: int, text: str, reading: Reading) -> Draft:
    try:
        return Draft(line, [], ready=Structure.from_id(text))
    except InputError as error:
        reading.fail(line, str(error))


def from_lines(lines: Iterator[tuple[int, str]], reading: Reading) -> Iterator[Draft]:
    """The records of text: CSV with its columns, or else the first id of each line."""
    head = list(itertools.islice(lines, 50))
    lines = itertools.chain(head, lines)
    if any(_EDGES_COLUMN.search(line) for _, line in head):
        return from_rows(table.text_rows(lines, reading.name), reading)
    keyed = any(_is_keyed(line) for _, line in head)
    rows = (
        Row(at, [line]) for at, line in lines if line.strip(" \t,;") and not table.is_comment(line)
    )
    return from_rows(
        (row for row in rows if not keyed or re.match(r"\W*id\b", row.cells[0])), reading
    )


def from_rows(rows: Iterable[Row], reading: Reading) -> Iterator[Draft]:
    """A record for each row; where no heading names a column of edges, the row's first id."""
    heading: list[str] = []
    started = False
    for line, cells in rows:
        text = " ".join(cells)
        found = text.strip() if _is_name(text.strip()) else _first_id(text)
        if (
            found is None
            and {"id", "edges"} & set(_WORD.findall(text.lower()))
            and not re.search(r"\dn\d", text)
        ):
            heading = [cell.lower() for cell in cells]
        elif "edges" in heading and cells:
            yield from_record(
                line,
                {key: value for key, value in zip(heading, cells, strict=False) if value},
                reading,
            )
        elif found is not None:
            started = True
            yield from_id(line, found, reading)
        elif cells and (started or re.search(r"\dn\d", text)):
            reading.fail(line, f"expected an id, as on the other lines, found {excerpt(text)}")


def cell(line: int, value: object, reading: Reading) -> str:
    """A plain value of a list as text."""
    if not isinstance(value, str | int | float):
        reading.fail(line, f"expected a link or a pair type, found {excerpt(value)}")
    return str(int(value) if isinstance(value, bool) else value)


def from_record(line: int, record: Mapping[str, Any], reading: Reading) -> Draft:
    """A record's pairs and marks, which keep the links' order and names; its id only if it has no
    pairs.
    """
    lists = {key: _list(line, key, record.get(key), reading) for key in _LISTS}
    code = record.get("id")
    if record.get("typed_id") and record.get("pairs"):
        lists["pair_types"] = _list(line, "pairs", record["pairs"], reading)
    title = next(
        (str(value) for key in ("title", "name", "id") if (value := record.get(key))), None
    )
    if isinstance(code, str) and is_id(code) and ("--" in code or code[0] in _NEIGHBOUR_LETTERS):
        return from_id(line, code, reading)  # only the id keeps roles and a declared kind
    if not lists["edges"]:
        if not isinstance(code, str) or "edges" in record:
            reading.fail(line, "this record has neither edges nor an id")
        return from_id(line, code, reading)
    names = [cell(line, name, reading) for name in lists["names"]]

    def links(values: object, what: str) -> tuple[str, ...]:
        if not isinstance(values, list) or len(values) < 2:
            reading.fail(line, f"each of the {what} is a list of links, not {excerpt(values)}")
        return tuple(_named(value, names, line, reading) for value in values)

    if lists["pair_types"] or lists["hinges"] or names:
        edges = [links(edge, "edges") for edge in lists["edges"]]
        hinges = [links(hinge, "hinges") for hinge in lists["hinges"]]
        draft = Draft(
            line, _pairs(line, edges, lists["pair_types"], hinges, reading), links=names or None
        )
    else:
        draft = pair_rows.from_rows(
            [list_row(line, edge, reading) for edge in lists["edges"]], reading, hinges=True
        )
    if record.get("frame") is not None:
        draft.frame = _named(record["frame"], names, line, reading)
    draft.inputs = [
        (pair[0], pair[-1]) for pair in (links(pair, "inputs") for pair in lists["inputs"])
    ]
    draft.family = reading.family(line, record.get("family"))
    draft.title = None if title is None or is_id(title) else title
    if lists["embedding"]:
        if not all(isinstance(rotation, list) for rotation in lists["embedding"]):
            reading.fail(line, "an embedding has a list of joints for each link")
        draft.embedding = [
            [_index(joint, line, reading) for joint in rotation] for rotation in lists["embedding"]
        ]
    return draft


def list_row(line: int, value: Any, reading: Reading) -> Row:
    """The cells of a pair or matrix row that is given as a list, or as an object with a source and
    a target.
    """
    line = getattr(value, "line", line) or line
    if isinstance(value, dict):
        value = [value.get("source"), value.get("target"), value]
    if not isinstance(value, list):
        if value == "...":
            return Row(line, [value])
        reading.fail(line, f"expected a pair in brackets, found {excerpt(value)}")
    if value and isinstance(value[0], list):  # ((a, b, c), "R")
        value = [*value[0], *value[1:]]
    if value and isinstance(value[-1], dict):
        value = [*value[:-1], *filter(None, [value[-1].get("type")])]
    return Row(line, [cell(line, item, reading) for item in value])


def _list(line: int, key: str, value: object, reading: Reading) -> list[Any]:
    if isinstance(value, str):  # a cell of a table
        try:
            value = json.loads(value if '"' in value else value.translate(_SQUARE))
        except (ValueError, RecursionError):
            reading.fail(line, f"{key} must be a JSON list, not {excerpt(value)}")
    if value is not None and not isinstance(value, list):
        reading.fail(line, f"{key} must be a list, not {excerpt(value)}")
    return value or []


def _index(value: object, line: int, reading: Reading) -> int:
    index = words.whole(cell(line, value, reading))
    if index is None:
        reading.fail(line, f"expected a number, found {excerpt(value)}")
    return index


def _named(value: object, names: Sequence[str], line: int, reading: Reading) -> str:
    """Where a record has names, its links are positions among them."""
    text = cell(line, value, reading)
    index = words.whole(text) if names else None
    if index is not None and index not in range(len(names)):
        reading.fail(
            line, f"there is no link {index}: the record has {len(names)} names, counted from 0"
        )
    return text if index is None else names[index]


def _pairs(
    line: int,
    edges: Sequence[tuple[Name, ...]],
    types: Sequence[object],
    hinges: list[tuple[str, ...]],
    reading: Reading,
) -> list[Pair]:
    """A compound hinge takes the place of the edges from its first link to the others."""
    if types and len(types) != len(edges):
        reading.fail(line, f"the record has {len(edges)} edges, but {len(types)} pair types")
    codes = [cell(line, code, reading) for code in types] or [""] * len(edges)
    kinds = {code: reading.pair_type(line, code, set(codes)) for code in set(codes)}
    pairs: list[Pair] = []
    hinges.reverse()
    at = 0
    while at < len(edges):
        star = [(hinges[-1][0], link) for link in hinges[-1][1:]] if hinges else []
        if (
            star
            and list(edges[at : at + len(star)]) == star
            and all(kinds[code] == HINGE for code in codes[at : at + len(star)])
        ):
            pairs.append((line, hinges.pop(), HINGE))
            at += len(star)
        else:
            pairs.append((line, edges[at], kinds[codes[at]]))
            at += 1
    if hinges:
        reading.fail(
            line, f"the edges of hinge {excerpt('-'.join(hinges[-1]))} are missing or out of order"
        )
    return pairs
