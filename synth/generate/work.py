"""Work units, and what doing one means.

A unit needs nothing but itself, so any thread or machine can take it.
"""

from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from synth._ext.sink import AllPicked, Graph6Writer, IdPicker, IdWriter, RowWriter, Sink
from synth._ext.stage import StopFlag
from synth._ext.tally import Tally
from synth.generate.cases import Case, cases
from synth.generate.fast_path import FastPath
from synth.generate.pipeline import marks_pairs, stages
from synth.generate.profiles import tally_for
from synth.generate.selection import Selection
from synth.generate.sifting import Sieve, needs_structures
from synth.generate.sources import source_of
from synth.structure.classify import Profile
from synth.structure.fields import FIELDS
from synth.structure.ids import prefix
from synth.structure.joint import pair_type
from synth.structure.model import Structure
from synth.structure.pair_types import LABEL_TYPES

Results = Generator[tuple[int, Any], None, None]
"""Each batch that an executor gives, after the number of its unit."""
# Raise this whenever a case's atoms or units change their meaning: shards and checkpoints of two
# plans do not fit.
PLAN_VERSION = 2

_READ_FROM_ID = ("edges", "pair_types", "hinges", "inputs", "embedding", "formula", "truss")
_ROWS_FROM_IDS = 200  # in a batch; the work can only be stopped between batches

Deliver = Callable[[Any], object]


@dataclass(frozen=True)
class Unit:
    case: Case
    atoms: range
    picks: tuple[int, ...] = ()  # for a sample: the only structures wanted, by ascending place


@dataclass(frozen=True)
class Order:
    """What is wanted from each unit. It comes in batches:

    tally: one Counter of the values of `fields`. graph6, ids: lines, as bytes. rows: lists of the
    cells of `fields`.
    """

    form: Literal["tally", "graph6", "ids", "rows"]
    fields: tuple[str, ...] = ()


def plan(selection: Selection) -> list[Unit]:
    """The units of a selection, in the order of its listing."""
    return [unit for case in cases(selection) for unit in units_of(case, selection.shard)]


def units_of(case: Case, shard: tuple[int, int] | None = None) -> list[Unit]:
    """The units of a case, or of one shard of it: the same on every machine, whatever its cores."""
    source = source_of(case)
    index, count = shard or (0, 1)
    # Atoms are dealt out in turn, because neighbours cost about the same.
    atoms = range(index, source.atoms, count)
    units = min(len(atoms), source.units)
    return [Unit(case, atoms[unit::units]) for unit in range(units)]


class Worker:
    """Does units one after another, and keeps its kernels while the case stays the same."""

    def __init__(self, order: Order, stop: StopFlag, deliver: Deliver) -> None:
        self.order, self.stop, self.deliver = order, stop, deliver
        self._ready: tuple[Case, Callable[[range], None]] | None = None

    def perform(self, unit: Unit) -> None:
        """Deliver the batches of one unit."""
        if unit.picks or needs_structures(unit.case, self.order.form, self.order.fields):
            self._sift(unit)
            return
        if self._ready is None or self._ready[0] != unit.case:
            self._ready = unit.case, self._prepare(unit.case)
        self._ready[1](unit.atoms)

    def _sift(self, unit: Unit) -> None:
        """List ids, and let Python judge each structure and make of it what the order wants."""
        case, (form, fields) = unit.case, (self.order.form, self.order.fields)
        convert = row_of if form == "rows" else values_of
        sieve = Sieve(
            unit.picks, case.late, form, lambda one: convert(one, fields), self.stop, self.deliver
        )
        ids = Worker(Order("ids"), self.stop, sieve.take)
        with suppress(AllPicked):
            if unit.picks and not case.late:
                ids._pick(unit)
            else:
                ids.perform(Unit(replace(case, late=()), unit.atoms))
        sieve.finish()

    def _pick(self, unit: Unit) -> None:
        case, source = unit.case, source_of(unit.case)
        tally = tally_for(case, case.conditions)
        start = prefix(case.kind, case.family, case.size).encode()
        sink = IdPicker(tally, self.stop, self.deliver, start, unit.picks)
        first = stages(case, sink, framed=source.framed, needs=tally.needs)
        try:
            if isinstance(source, FastPath) and not marks_pairs(case):
                source.pick(unit.atoms, first, unit.picks, sink.skip_to)
            else:
                source.run(unit.atoms, first)
        finally:
            sink.flush()

    def _prepare(self, case: Case) -> Callable[[range], None]:
        source = source_of(case)
        tally, sink = self._sink(case)
        first = stages(case, sink, framed=source.framed, needs=tally.needs)
        if isinstance(source, FastPath):
            run = source.runner(first, tally, self.order.form, self.order.fields)
        else:
            run = lambda atoms: source.run(atoms, first)  # noqa: E731

        def perform(atoms: range) -> None:
            run(atoms)
            sink.flush()
            if self.order.form == "tally":
                counts: Counter[object] = Counter()
                for key, count in tally.settle():
                    counts[key] += count
                self.deliver(counts)

        return perform

    def _sink(self, case: Case) -> tuple[Tally, Sink]:
        form, fields = self.order.form, self.order.fields
        start = prefix(case.kind, case.family, case.size).encode()
        if form == "tally":
            tally = tally_for(
                case, case.conditions, fields, lambda profile: values_of(profile, fields)
            )
            return tally, Sink(tally, self.stop)
        if form == "rows":
            return self._row_writer(case, start)
        tally = tally_for(case, case.conditions)
        if form == "ids":
            return tally, IdWriter(tally, self.stop, self.deliver, start)
        return tally, Graph6Writer(tally, self.stop, self.deliver)

    def _row_writer(self, case: Case, start: bytes) -> tuple[Tally, Sink]:
        """The kernel writes the cells that it can, and the others are read from each row's id."""
        wanted = self.order.fields
        plain = case.compound == 0 and case.kind not in ("drives", "schemes")
        late = [
            name
            for name in wanted
            if case.kind in FIELDS[name].kinds
            and ((name in _READ_FROM_ID and not plain) or _only_in_python(name, case.kind))
        ]
        fields = (*wanted, "id") if late and "id" not in wanted else wanted

        def complete(rows: list[tuple[Any, ...]]) -> None:
            at_id, at = fields.index("id"), [fields.index(name) for name in late]
            for first in range(0, len(rows), _ROWS_FROM_IDS):
                batch = [list(row) for row in rows[first : first + _ROWS_FROM_IDS]]
                for row in batch:
                    for place, cell in zip(
                        at, row_of(Structure._listed(row[at_id]), late), strict=True
                    ):
                        row[place] = cell
                self.deliver([tuple(row[: len(wanted)]) for row in batch])

        grouped = case.kind == "groups"
        own = ("id", "edges", "pair_types", "truss" if grouped else "chain", "mechanism")
        written = [
            name
            for name in own
            if name in fields and name not in late and case.kind in FIELDS[name].kinds
        ]
        places = [fields.index(name) if name in written else -1 for name in own]
        kinds = ("trusses" if grouped else "chains", "mechanisms")
        parent, mechanism = (prefix(kind, case.family, case.size).encode() for kind in kinds)
        tally = tally_for(
            case, case.conditions, fields, lambda profile: _shared_cells(case, profile, fields)
        )
        deliver = complete if late else self.deliver
        return tally, RowWriter(
            tally, self.stop, deliver, start, parent, mechanism, places, LABEL_TYPES
        )


def _only_in_python(name: str, kind: str) -> bool:
    return not FIELDS[name].standard and not FIELDS[name].in_kernel(kind)


def values_of(structure: object, fields: Sequence[str]) -> tuple[Any, ...]:
    return tuple([getattr(structure, name) for name in fields])


def row_of(structure: Structure, fields: Sequence[str]) -> tuple[Any, ...]:
    """The cells of a structure; None where a field does not apply."""
    return tuple(
        FIELDS[name].cell(getattr(structure, name))
        if structure.kind in FIELDS[name].kinds
        else None
        for name in fields
    )


def _shared_cells(case: Case, profile: Profile, fields: Sequence[str]) -> tuple[Any, ...]:
    """The cells that all structures of a profile share; the kernel fills in the others."""
    plain = {"frame": 0, "pair_types": [pair_type(0, case.family)] * sum(case.pairs)}
    return tuple(
        field.cell(getattr(profile, field.name) if field.fact else plain.get(field.name))
        if case.kind in field.kinds
        else None
        for field in map(FIELDS.__getitem__, fields)
    )
