"""Mechanisms of the LINKS data set, as JSON: adjacency of joints, positions, and fixed joints.

The data set keeps a mechanism as the list `[A, x0, node_types]`. That list, an object with those
keys, or a list of either is read. The motor turns the bar between joints 0 and 1, unless one is
named.
"""

import re

from synth.formats.linkages.documents import DocumentValue, parse_json
from synth.formats.linkages.draft import LinkageDraft
from synth.formats.linkages.frameworks import Framework
from synth.model.linkage import GROUND

_MATRIX = ("A", "C", "adjacency", "adjacency_matrix", "adj", "edges")
_POSITIONS = ("x0", "X0", "positions", "pos", "coordinates", "coords", "x")
_FIXED = (
    "node_types",
    "node_type",
    "fixed_nodes",
    "fixed_joints",
    "fixed",
    "fixed_flags",
    "ground",
)
_NUMBER = r"[-+.\deE]++"
# A matrix of bits, a list of points and a list of flags, which no list of graphs looks like.
_AS_LIST = re.compile(
    rf"\[?\[\[(?:\[[01.,]++\],?)++\],\[(?:\[{_NUMBER},{_NUMBER}\],?)++\],"
    r"\[(?:(?:\[?(?:[\d.]++|true|false)\]?),?)++\]\]"
)


def looks_like(head: str, keys: set[str]) -> bool:
    """`keys` are all the keys in the head of a JSON text."""
    named = all(not keys.isdisjoint(names) for names in (_MATRIX, _POSITIONS[:-1], _FIXED))
    return named or _AS_LIST.match("".join(head.split())) is not None


def read(text: str, name: str) -> list[LinkageDraft]:
    document = parse_json(text, name)
    several = isinstance(document.value, list) and _depth(document.value) != 3
    return [_mechanism(entry) for entry in (document if several else [document])]


def _depth(value: object) -> int:
    """How deep the first number lies."""
    return 1 + _depth(value[0]) if isinstance(value, list) and value else 0


def _mechanism(entry: DocumentValue) -> LinkageDraft:
    if isinstance(entry.value, list) and len(entry.value) == 3:
        matrix, positions, fixed = entry
        motor = DocumentValue(None, entry.source)
    else:
        matrix, positions, fixed = (entry.first_of(*keys) for keys in (_MATRIX, _POSITIONS, _FIXED))
        motor = entry["motor"]
    points = [point.point() for point in positions]
    count = len(points)
    draft = LinkageDraft(entry.source)
    framework = Framework(draft)
    grounded = _fixed(fixed, count)
    for at, point in enumerate(points):
        framework.add_node(f"P{at}", point, at in grounded)
    bars = {
        (a, b): framework.add_part(f"L{a}_{b}", [f"P{a}", f"P{b}"]) for a, b in _bars(matrix, count)
    }
    framework.weld_rigid()
    framework.finish()
    ends = sorted(end.index(count) for end in motor.two()) if motor else [0, 1]
    pivots = [end for end in ends if end in grounded]
    if len(pivots) == 1 and (crank := bars.get((ends[0], ends[1]))):
        framework.drive_hinge(f"P{pivots[0]}", crank, GROUND)
    elif motor:
        motor.expected("a bar between a fixed and a moving joint")
    return draft


def _fixed(fixed: DocumentValue, count: int) -> set[int]:
    """The fixed joints, from a flag for each joint or from their numbers."""
    cells = [next(iter(cell), cell) if isinstance(cell.value, list) else cell for cell in fixed]
    if len(cells) == count and all(cell.value in (0, 1) for cell in cells):
        return {at for at, cell in enumerate(cells) if cell}
    return {cell.index(count) for cell in cells}


def _bars(matrix: DocumentValue, count: int) -> list[tuple[int, int]]:
    if matrix.path.endswith("edges"):
        pairs = [[end.index(count) for end in edge.two()] for edge in matrix]
    else:
        rows = [
            [cell.value is True or bool(cell and cell.number()) for cell in row] for row in matrix
        ]
        if len(rows) != count or any(len(row) != count for row in rows):
            matrix.fail(f"expected {count} rows of {count} entries, as there are {count} positions")
        pairs = [[a, b] for a, row in enumerate(rows) for b, joined in enumerate(row) if joined]
    return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})
