"""The record of builds, and what it proves to be complete. Each case of a selection has a row of its own."""

import json
import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from synth.catalog import schema
from synth.catalog.store import Parameters, Store
from synth.generate.cases import Case
from synth.generate.selection import PAIR_FIELDS, Conditions, Selection
from synth.structure.fields import FIELDS, FLAG

Cells = dict[str, frozenset[Any]]  # a column, and the cells it may hold
# Selectors that a structure and its parent satisfy together.
INHERITED = {
    "links",
    "moving",
    "dof",
    "family",
    "classes",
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
    def cells(self) -> Cells:
        return {name: frozenset(cells) for name, cells in json.loads(self.conditions).items()}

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


def cells_of(conditions: Conditions) -> Cells:
    stored = [item for item in conditions if item != ("assur", {True})]  # format 1 holds no others
    return {name: frozenset(map(FIELDS[name].cell, allowed)) for name, allowed in stored}


def conditions_text(case: Case) -> str:
    cells = cells_of(case.all_conditions())
    return json.dumps(
        {name: sorted(allowed) for name, allowed in cells.items()}, separators=(",", ":")
    )


def shard_text(selection: Selection) -> str:
    return dict(selection.selectors).get("shard", "")


def selection_of(words: str) -> Selection:
    """The reverse of str(selection)."""
    kind, *rest = shlex.split(words)
    return Selection.of(
        kind,
        **{name[2:].replace("-", "_"): text for name, text in zip(*[iter(rest)] * 2, strict=True)},
    )


def matching(kind: str, cells: Cells, named: str | None = None) -> str:
    """The SQL condition that picks these rows from their kind's table."""
    table = schema.table_of(kind)
    terms = [
        f"{table}.{schema.quoted(name)} IN ({', '.join(map(schema.literal, sorted(allowed)))})"
        for name, allowed in cells.items()
    ]
    if named:
        terms.append(
            f"EXISTS (SELECT 1 FROM members WHERE named = {schema.literal(named)} AND id = {table}.id)"
        )
    return " AND ".join(terms) or "true"


def stored(store: Store, kind: str, cells: Cells, named: str | None = None) -> int:
    return int(
        store.value(
            f"SELECT count(*) FROM {schema.table_of(kind)} WHERE {matching(kind, cells, named)}"
        )
    )


def wholes(records: Iterable[Build]) -> list[list[Build]]:
    """The sets of builds that each make up a whole case: one without shards, or all the shards of one plan."""
    sets = defaultdict(list)
    for build in records:
        sets[
            build.kind, build.conditions, build.named, build.shard and (build.shards, build.plan)
        ].append(build)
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
        complete[first.links, first.family, first.dof].append(first.cells)
    return [
        case
        for case in wanted
        if conditions_text(case) not in own
        and not _covered(_possible(case), complete[case.links, case.family, case.dof])
    ]


def _possible(case: Case) -> Cells:
    cells = cells_of(case.all_conditions())
    sliders = frozenset(range(case.pairs[0] + 1))
    flags = {name: frozenset([0, 1]) for name, field in FIELDS.items() if field.form is FLAG}
    return flags | cells | {"sliders": cells.get("sliders", sliders) & sliders or cells["sliders"]}


def _covered(wanted: Cells, built: Sequence[Mapping[str, frozenset[Any]]]) -> bool:
    """Whether each combination of wanted cells lies in one build or another. Splits on one column at a time."""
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
