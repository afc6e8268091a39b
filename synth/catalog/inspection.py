"""The checks of `verify` that look at one row at a time.

Most rows are of plain structures: simple graphs whose pairs are all alike. For those, what follows
from a few facts is worked out once for each set of facts, and the definition is tested once for
all mechanisms of a chain. That route can only accept a row. Any row that it doubts takes the
general one, which alone finds and describes faults.
"""

import signal
import threading
from collections.abc import Callable, Sequence
from itertools import combinations
from operator import itemgetter
from typing import Any, NamedTuple

from synth._base.errors import InputError
from synth._ext.contours import contour_sizes
from synth._ext.graph import Graph
from synth._ext.identifier import decode, encode
from synth._ext.planarity import blocks_and_planarity
from synth.catalog import schema
from synth.catalog.isomorphism import certificate, inversions, plain_certificate, plain_inversions
from synth.catalog.soundness import fault, plain_is_sound
from synth.catalog.store import Cells
from synth.generate.work import row_of
from synth.structure import ids
from synth.structure.fields import FIELDS
from synth.structure.ids import NEIGHBOURS
from synth.structure.model import Structure

# The frame of each kind, and the field that names its unframed parent.
_PLAIN_KINDS: dict[str, tuple[int | None, str | None]] = {
    "chains": (-1, None),
    "trusses": (-1, None),
    "mechanisms": (0, "chain"),
    "groups": (0, "truss"),
}
_SHAPE_FACTS = {"degrees", "contours", "planar", "blocks"}
_ALIKE = {"pair_types", "hinges", "frame"}  # in plain structures with as many pairs
_MOST_PLAIN_LINKS = 16
_EDGE_TEXTS = {(a, b, 0): f"[{a},{b}]" for a, b in combinations(range(_MOST_PLAIN_LINKS), 2)}
_ENDS = itemgetter(0, 1)


class RowBatch(NamedTuple):
    """Rows of one kind, which hold the cells of `names`, the id first."""

    kind: str
    names: Sequence[str]
    rows: list[Cells]


class RowFindings(NamedTuple):
    faults: list[tuple[str, str]]  # the check, and what it found
    forms: list[Cells]  # each id with its certificate and, for a chain, its number of inversions
    checked: int


def inspect(batch: RowBatch) -> RowFindings:
    """Ctrl-C is put off to the end of a row, since igraph may crash if it is raised in BLISS."""
    pressed, handler = threading.Event(), signal.getsignal(signal.SIGINT)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or handler is not signal.default_int_handler:
        return _inspect(batch, pressed)
    signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        findings = _inspect(batch, pressed)
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed.is_set():
        raise KeyboardInterrupt
    return findings


def _inspect(batch: RowBatch, stop: threading.Event) -> RowFindings:
    findings = RowFindings([], [], len(batch.rows))
    plain = _PlainRows(batch.kind, batch.names)
    for row in batch.rows:
        if stop.is_set():
            break
        if (form := plain.accepted(row)) is not None:
            findings.forms.append(form)
        else:
            _inspect_row(batch, row, findings)
    return findings


def _inspect_row(batch: RowBatch, row: Cells, findings: RowFindings) -> None:
    kind, names = batch.kind, batch.names
    try:
        structure = Structure.from_id(row[0])
        if (structure.id, structure.kind) != (row[0], kind):
            raise InputError(f"{row[0]!r} is not an id of {kind}")
    except InputError as error:
        findings.faults.append(("ids", str(error)))
        return
    id, frames = structure.id, inversions(structure) if kind == "chains" else None
    form = certificate(structure)
    if kind in NEIGHBOURS:  # each may well be one of our own chains or groups too
        form = kind.encode() + form
    findings.forms.append((id, form, frames))
    if reason := fault(structure):
        findings.faults.append(("definitions", f"{id} does not belong among the {kind}: {reason}"))
    elif (right := row_of(structure, names)) != row:
        wrong = [
            f"{name} is {stored!r} and should be {found!r}"
            for name, stored, found in zip(names, row, right, strict=True)
            if stored != found
        ]
        findings.faults.append(("fields", f"{id}: {'; '.join(wrong)}"))


class _PlainRows:
    """The quick route, for the rows of one batch."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind = kind
        self.frame, self.parent = _PLAIN_KINDS.get(kind, (None, None))
        of_pairs = [name for name in names if FIELDS[name].fact == "pairs" or name in _ALIKE]
        of_shape = [name for name in names if FIELDS[name].fact in _SHAPE_FACTS]
        spelled = ["id", "edges", *filter(None, [self.parent])]
        others = [name for name in names if name not in (*of_pairs, *of_shape, *spelled)]
        self.of_pairs, self.of_shape, self.spelled, self.others = (
            _FieldGroup.of(group, names) for group in (of_pairs, of_shape, spelled, others)
        )
        self.remembered: dict[tuple[Any, ...], Cells] = {}
        self.sound: dict[str, tuple[int, bool]] = {}  # blocks and planarity, by unframed id

    def accepted(self, row: Cells) -> Cells | None:
        """The row's entry for `RowFindings.forms`, if all is right with it."""
        id, frame = row[0], self.frame
        if frame is None or (plain := _decoded(id)) is None:
            return None
        family, size, edges = plain
        graph = Graph.of(size, edges, 0, frame)
        spelled = [
            ids.prefix(self.kind, family, size) + encode(graph)[0],
            f"[{','.join(map(_EDGE_TEXTS.__getitem__, edges))}]",
        ]
        if self.parent is not None:
            start = ids.prefix(schema.PARENTS[self.parent], family, size)
            spelled.append(start + encode(Graph.of(size, edges, 0, -1))[0])
        if tuple(spelled) != self.spelled.cells(row):
            return None
        pairs, degrees = list(map(_ENDS, edges)), [0] * size
        for a, b in pairs:
            degrees[a] += 1
            degrees[b] += 1
        unframed = spelled[-1] if self.parent else id
        if unframed not in self.sound:
            if min(degrees) < 2 or not plain_is_sound(self.kind, size, pairs, family):
                return None
            self.sound[unframed] = blocks_and_planarity(graph)
        numbers, outputs = (family, size, len(pairs)), degrees[0] if frame == 0 else None
        degrees.sort()
        shape = (contour_sizes(graph), *self.sound[unframed], numbers, outputs, *degrees)
        if not self._fields_agree(row, numbers, shape):
            return None
        frames = plain_inversions(size, pairs) if self.kind == "chains" else None
        return id, plain_certificate(size, pairs, family, None if frame < 0 else frame), frames

    def _fields_agree(self, row: Cells, numbers: tuple[int, ...], shape: tuple[Any, ...]) -> bool:
        """`numbers` fix the fields of the pairs, and `shape` those of degrees and contours."""
        remembered, others = self.remembered, self.others
        if others.names or shape not in remembered:
            contours, blocks, planar = shape[:3]
            known = {"contours": contours, "planar": planar, "fractionated": blocks > 1}
            structure = Structure._listed(row[0], known)
            for group, key in ((self.of_pairs, numbers), (self.of_shape, shape)):
                if key not in remembered:
                    remembered[key] = row_of(structure, group.names)
            if row_of(structure, others.names) != others.cells(row):
                return False
        stored = self.of_pairs.cells(row), self.of_shape.cells(row)
        return stored == (remembered[numbers], remembered[shape])


class _FieldGroup(NamedTuple):
    """Some fields, and the function that takes their cells from a row."""

    names: list[str]
    cells: Callable[[Cells], Cells]

    @classmethod
    def of(cls, group: Sequence[str], names: Sequence[str]) -> "_FieldGroup":
        present = [name for name in group if name in names]
        places = [names.index(name) for name in present]
        if len(places) > 1:
            return cls(present, itemgetter(*places))
        return cls(present, lambda row: tuple([row[place] for place in places]))


def _decoded(id: object) -> tuple[int, int, list[tuple[int, int, int]]] | None:
    """The family, size and edges that an id spells, if they may be those of a plain structure."""
    match = ids.PATTERN.fullmatch(id) if isinstance(id, str) and id.count("-") == 1 else None
    if match is None:
        return None
    try:
        size, edges = decode(match[3][1:].encode(), b"")
    except ValueError:
        return None
    simple = len(_EDGE_TEXTS.keys() & edges) == len(edges)
    connected = len(set(map(itemgetter(1), edges))) == size - 1  # each link to an earlier one
    return (int(match[2]), size, edges) if simple and connected and size > 2 else None
