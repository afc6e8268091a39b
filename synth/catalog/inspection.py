"""The checks of `verify` that look at one row at a time.

Most rows are of plain structures: simple graphs whose pairs are all alike. For those, what follows
from a few facts is worked out once for each set of facts, and the definition is tested once for
all mechanisms of a chain. That route can only accept a row. Any row that it doubts takes the
general one, which alone finds and describes faults.
"""

import signal
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

from synth._base.errors import InputError
from synth._ext.contours import contour_sizes
from synth._ext.graph import Graph
from synth._ext.identifier import decode, encode
from synth._ext.planarity import blocks_and_planarity
from synth.catalog.isomorphism import certificate, inversions, plain_certificate, plain_inversions
from synth.catalog.soundness import fault, plain_is_sound
from synth.catalog.store import Cells
from synth.generate.work import row_of
from synth.structure import ids
from synth.structure.fields import FIELDS
from synth.structure.model import Structure

_PLAIN_KINDS = {"chains": -1, "trusses": -1, "mechanisms": 0, "groups": 0}  # and their frames
_SHARED_FACTS = {"pairs", "degrees", "contours", "planar", "blocks"}
_SHARED_FIELDS = {"pair_types", "hinges", "frame"}  # of plain structures with as many pairs
_MOST_PLAIN_LINKS = 16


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
    findings.forms.append((id, certificate(structure), frames))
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
        self.kind, self.frame = kind, _PLAIN_KINDS.get(kind)
        self.place = {name: place for place, name in enumerate(names)}
        self.shared = [
            name for name in names if FIELDS[name].fact in _SHARED_FACTS or name in _SHARED_FIELDS
        ]
        self.others = [name for name in names if name not in (*self.shared, "id", "edges", "chain")]
        self.shared_places = [self.place[name] for name in self.shared]
        self.other_places = [self.place[name] for name in self.others]
        self.by_facts: dict[tuple[Any, ...], list[Any] | None] = {}
        self.sound_chains: set[str] = set()

    def accepted(self, row: Cells) -> Cells | None:
        """The row's entry for `RowFindings.forms`, if all is right with it."""
        id, kind, frame = row[0], self.kind, self.frame
        match = ids.PATTERN.fullmatch(id) if isinstance(id, str) else None
        if frame is None or match is None or id.count("-") != 1:
            return None
        family, spelling = int(match[2]), match[3][1:]
        try:
            size, edges = decode(spelling.encode(), b"")
        except ValueError:
            return None
        pairs = [(a, b) for a, b, _ in edges if a < b]
        if not 2 < size <= _MOST_PLAIN_LINKS or len(set(pairs)) != len(edges):
            return None
        graph = Graph.of(size, edges, 0, frame)
        if id != ids.prefix(kind, family, size) + encode(graph)[0]:
            return None
        chain = None
        if kind == "mechanisms":
            chain = ids.prefix("chains", family, size) + encode(Graph.of(size, edges, 0, -1))[0]
        if chain not in self.sound_chains and not plain_is_sound(size, pairs, family):
            return None
        if chain is not None:
            self.sound_chains.add(chain)
        if self._shared_cells(id, graph, size, pairs) != [row[at] for at in self.shared_places]:
            return None
        own = {"edges": f"[{','.join([f'[{a},{b}]' for a, b in pairs])}]", "chain": chain}
        if any(row[self.place[name]] != cell for name, cell in own.items() if name in self.place):
            return None
        stored = tuple([row[at] for at in self.other_places])
        if stored and stored != row_of(Structure._listed(id), self.others):
            return None
        frames = plain_inversions(size, pairs) if kind == "chains" else None
        return id, plain_certificate(size, pairs, family, None if frame < 0 else frame), frames

    def _shared_cells(
        self, id: str, graph: Graph, size: int, pairs: Sequence[tuple[int, int]]
    ) -> list[Any] | None:
        """Those of the first structure with the same facts; None if that one was unsound."""
        degrees = [0] * size
        for a, b in pairs:
            degrees[a] += 1
            degrees[b] += 1
        outputs = degrees.pop(0) if self.frame == 0 else None
        shape = (id[:2], outputs, *sorted(degrees))
        facts = shape, contour_sizes(graph), blocks_and_planarity(graph)
        if facts not in self.by_facts:
            self.by_facts[facts] = None
            structure = Structure._listed(id).replace()  # its kind now follows from its mobility
            closed = min(degrees) >= 2 and outputs != 1
            if structure.kind == self.kind and structure.dof >= 0 and closed:
                self.by_facts[facts] = list(row_of(structure, self.shared))
        return self.by_facts[facts]
