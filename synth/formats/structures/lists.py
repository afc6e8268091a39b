"""What nested lists and objects mean: edge lists, matrices, adjacency lists, and records such as
ours.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from synth._base.checks import excerpt
from synth.formats.structures import incidence, matrix, pair_rows, records, words
from synth.formats.structures.brackets import Found, Parser
from synth.formats.structures.draft import Draft, Reading
from synth.formats.structures.entries import without_gaps
from synth.formats.structures.records import list_row
from synth.formats.table import Row
from synth.structure.pair_types import HINGE


def drafts(pieces: Iterable[str], reading: Reading) -> Iterator[Draft]:
    """Each list of pairs, matrix or record.

    Bare pairs, as in ``(1, 2), (2, 3)``, make one structure together.
    """
    loose: list[Row] = []
    for found in Parser(pieces, reading).values():
        line, value, title = found
        if isinstance(value, str) and records.is_id(value):
            yield records.from_id(line, value, reading)
            continue
        if _is_pair(value) and not _is_codes(value):
            if value == []:
                reading.fail(line, "this structure has no pairs")
            row = list_row(line, value, reading)
            if whole := pair_rows.dashed(row):
                yield whole
            else:
                loose.append(row)
                reading.check_size(line, pairs=len(loose) // 2)
            continue
        if len(loose) > 1:
            yield _from_rows(loose, reading)
        elif loose and len(loose[0].cells) > 1 and None not in map(words.whole, loose[0].cells):
            reading.fail(loose[0].line, "expected a list of pairs, found a plain list of numbers")
        # Any other lone bracket is part of a title.
        loose = []
        for draft in _interpret(found, reading):
            draft.title = draft.title or title
            yield draft
    if len(loose) == 1 and len(loose[0].cells) != 2:
        reading.fail(
            loose[0].line, f"expected a list of pairs, found {excerpt(', '.join(loose[0].cells))}"
        )
    if loose:
        yield _from_rows(loose, reading)


def _is_pair(value: Any) -> bool:
    if isinstance(value, dict):
        return {"source", "target"} <= value.keys()
    return not isinstance(value, list) or not value or not isinstance(value[-1], list)


def _is_codes(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(v, str) and records.is_id(v) for v in value)
    )


def _interpret(found: Found, reading: Reading) -> Iterator[Draft]:
    line, value, _ = found
    if _is_codes(value):
        yield from (records.from_id(line, text, reading) for text in value)
    elif (
        isinstance(value, list)
        and all(type(pair) is list and len(pair) == 2 for pair in value)
        and _plain(value)
    ):
        yield Draft(line, [(line, tuple(pair), HINGE) for pair in value])
    elif isinstance(value, list):
        yield _from_rows([list_row(line, item, reading) for item in value], reading)
    elif (
        "edges" not in value
        and not records.is_id(str(value.get("id")))
        and (pairs := value.get("pairs", value.get("joints"))) is not None
    ):
        yield records.from_record(line, value | {"edges": pairs}, reading)
    elif "nodes" in value:
        yield _node_link(line, value, reading)
    elif "edges" in value or "id" in value:
        yield records.from_record(line, value, reading)
    elif value and all(isinstance(item, list) and _is_pair(item) for item in value.values()):
        rows = [list_row(line, [link, *others], reading) for link, others in value.items()]
        yield pair_rows.from_lists(rows, reading)
    elif value and all(
        isinstance(item, list | dict) and item and not _is_pair(item) for item in value.values()
    ):
        for title, item in value.items():
            many = isinstance(item, list) and isinstance(item[0], dict)
            for part in item if many else [item]:
                if _is_pair(part):
                    reading.fail(line, f"expected structures under {excerpt(title)}")
                for draft in _interpret(Found(getattr(part, "line", line), part, None), reading):
                    draft.title = draft.title or (None if many else title)
                    yield draft
    else:
        reading.fail(line, "this object is no structure: it has neither 'edges' nor 'id'")


def _plain(pairs: list[Any]) -> bool:
    return len(pairs) > 2 and all(type(a) is int and type(b) is int for a, b in pairs)


def _from_rows(rows: list[Row], reading: Reading) -> Draft:
    if any("..." in row.cells for row in rows):
        reading.fail(rows[0].line, "the list was printed with '...' for part of it; save all of it")
    if reading.read_as is None and (
        found := pair_rows.transposed(rows) or pair_rows.from_neighbours(rows)
    ):
        return found
    in_doubt = reading.read_as is None
    if reading.read_as in incidence.READ_AS or (in_doubt and incidence.looks_like(rows[:50])):
        return incidence.draft(rows, reading)
    if reading.read_as in ("matrix", "triangle") or (in_doubt and matrix.looks_like(rows[:50])):
        return matrix.draft(list(without_gaps(rows, reading)), reading)
    return pair_rows.from_rows(rows, reading, hinges=True)


def _node_link(line: int, value: dict[str, Any], reading: Reading) -> Draft:
    """The node-link JSON of networkx and D3."""
    nodes, edges = value["nodes"], value.get("edges", value.get("links"))
    if not isinstance(nodes, list) or not isinstance(edges, list) or not edges:
        reading.fail(line, "a graph needs a list of 'nodes' and a list of 'edges'")
    draft = pair_rows.from_rows(
        [list_row(line, edge, reading) for edge in edges], reading, hinges=True
    )
    draft.links = [
        records.cell(line, node.get("id") if isinstance(node, dict) else node, reading)
        for node in nodes
    ]
    return draft
