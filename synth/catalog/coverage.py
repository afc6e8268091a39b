"""The record of builds, a row for each case, and what it proves to be complete."""

import json
import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from synth.catalog import columns, schema
from synth.catalog.store import FIELD_OF_ID, Parameters, Store
from synth.generate.cases import Case
from synth.generate.expressions import literal
from synth.generate.selection import PAIR_FIELDS, Conditions, Selection
from synth.structure.fields import FIELDS, FLAG, field_of
from synth.structure.pair_names import SPATIAL_FAMILIES

Allowed = dict[str, frozenset[Any]]  # a column, and the cells it may hold
# Selectors that a structure and its parent satisfy together.
INHERITED = {
    "links",
    "moving",
    "dof",
    "family",
    "classes",
    "pairs",
    "pair_set",
    "subfamily",
    "sliders",
    "compound",
    *PAIR_FIELDS,
}
_ANOTHER = object()  # stands for every value that no build names


class Build(NamedTuple):
    """A row of the table `builds`."""

    kind: str
    links: int
    family: int
    dof: int
    state: str  # partial, complete, or altered: complete before rows were deleted
    structures: int  # in the units done
    selection: str
    conditions: str
    shard: str
    named: str
    definition: str
    units: int
    units_done: int
    plan: int
    version: str
    updated: str

    @property
    def cells(self) -> Allowed:
        given = _former_cells(self.kind) | json.loads(self.conditions)
        return {name: frozenset(cells) for name, cells in given.items()}

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.kind, self.conditions, self.shard, self.named

    @property
    def shards(self) -> int:
        return int(self.shard.partition("/")[2] or 1)


KEY = "kind = ? AND conditions = ? AND shard = ? AND named = ?"


def builds(store: Store, where: str = "true", parameters: Parameters = ()) -> list[Build]:
    sql = f"SELECT {', '.join(Build._fields)} FROM builds WHERE {where} ORDER BY rowid"
    return [Build(*row) for row in store.run(sql, parameters)]


def cells_of(conditions: Conditions) -> Allowed:
    return {name: frozenset(map(field_of(name).cell, allowed)) for name, allowed in conditions}


def conditions_text(case: Case) -> str:
    """The key of a case. It leaves out what format 1 took for granted, so old keys still match."""
    cells = {name: sorted(allowed) for name, allowed in cells_of(case.all_conditions()).items()}
    for name, former in _former_cells(case.kind).items():
        if cells.setdefault(name, [0, 1]) == former:
            del cells[name]
    return json.dumps(cells, separators=(",", ":"))


def _former_cells(kind: str) -> dict[str, list[int]]:
    declared = schema.TABLES[schema.table_of(kind)].columns
    return {name: [cell] for name, cell in schema.FORMER_CELLS.items() if name in declared}


def shard_text(selection: Selection) -> str:
    return dict(selection.selectors).get("shard", "")


def selection_of(words: str) -> Selection:
    """The reverse of str(selection)."""
    kind, *rest = shlex.split(words)
    names = [option.removeprefix("--").replace("-", "_") for option in rest[::2]]
    return Selection.of(kind, **dict(zip(names, rest[1::2], strict=True)))


def matching(store: Store, kind: str, cells: Allowed, named: str | None = None) -> str:
    """The SQL condition that picks these rows from their kind's table."""
    terms = [
        f"{column} IN ({', '.join(map(literal, sorted(allowed)))})"
        for column, allowed in zip(columns.sql_of(store, kind, cells), cells.values(), strict=True)
    ]
    if "pair_set" not in cells and not set(SPATIAL_FAMILIES).isdisjoint(cells.get("family", ())):
        terms.append(f"instr({schema.table_of(kind)}.id, '--') = 0")  # pairs known by class
    if named:
        member = f"named = {literal(named)} AND id = {schema.table_of(kind)}.id"
        terms.append(f"EXISTS (SELECT 1 FROM members WHERE {member})")
    # SQLite tests them in this order, so a field is worked out only for rows that pass the rest.
    return " AND ".join(sorted(terms, key=lambda term: FIELD_OF_ID in term)) or "true"


def stored(store: Store, kind: str, cells: Allowed, named: str | None = None) -> int:
    """The number of rows that match."""
    condition = matching(store, kind, cells, named)
    return int(store.value(f"SELECT count(*) FROM {schema.table_of(kind)} WHERE {condition}"))


def wholes(records: Iterable[Build]) -> list[list[Build]]:
    """The sets of builds that each make up a case: one without shards, or all shards of a plan."""
    sets = defaultdict(list)
    for build in records:
        division = (build.shards, build.plan) if build.shard else None
        sets[build.kind, build.conditions, build.named, division].append(build)
    return [parts for parts in sets.values() if len(parts) == parts[0].shards]


def missing(
    store: Store, wanted: Sequence[Case], shard: str = "", named: str | None = None
) -> list[Case]:
    """Those of the cases, all of one kind, that complete builds do not cover."""
    if not wanted:
        return []
    records = builds(
        store, "kind = ? AND named = ? AND state = 'complete'", [wanted[0].kind, named or ""]
    )
    own = {build.conditions for build in records if build.shard == shard}
    complete = defaultdict(list)
    for first, *_ in wholes(records):
        if ("pair_set" in first.cells) == wanted[0].is_named:
            complete[first.links, first.family, first.dof].append(first.cells)
    return [
        case
        for case in wanted
        if conditions_text(case) not in own
        and not _covered(_possible(case), complete[case.links, case.family, case.dof])
    ]


def _possible(case: Case) -> Allowed:
    cells = cells_of(case.all_conditions())
    sliders = frozenset(range(case.pairs[0] + 1))
    flags = {name: frozenset([0, 1]) for name, field in FIELDS.items() if field.form is FLAG}
    return flags | cells | {"sliders": cells.get("sliders", sliders) & sliders or cells["sliders"]}


def _covered(wanted: Allowed, built: Sequence[Mapping[str, frozenset[Any]]]) -> bool:
    """Whether each combination of wanted cells lies in some build. Splits on a column at a time."""
    if not built or not all(built):
        return bool(built)
    name = next(iter(built[0]))
    shares = {
        tuple(
            place for place, cells in enumerate(built) if name not in cells or value in cells[name]
        )
        for value in wanted.get(name, [_ANOTHER])
    }
    rest = [
        {other: allowed for other, allowed in cells.items() if other != name} for cells in built
    ]
    return all(_covered(wanted, [rest[place] for place in share]) for share in shares)
