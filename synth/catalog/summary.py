"""What a catalogue holds."""

import json
from typing import Any

from synth.catalog import coverage, schema, specializations
from synth.catalog.store import Store
from synth.generate.cases import cases
from synth.generate.selection import Selection
from synth.generate.values import spell
from synth.structure.fields import KINDS


def built(store: Store, selection: Selection, named: str = "") -> tuple[int, bool]:
    """How many structures of a selection are stored, and whether that is all."""
    wanted, shard = cases(selection), coverage.shard_text(selection)
    complete = not coverage.missing(store, wanted, shard, named)
    texts = set(map(coverage.conditions_text, wanted))
    own = "kind = ? AND shard = ? AND named = ?"
    records = [
        record
        for record in coverage.builds(store, own, [selection.kind, shard, named])
        if record.conditions in texts
    ]
    finished = len(records) == len(texts) and {one.state for one in records} == {"complete"}
    if shard or (finished and not named):
        return sum(record.structures for record in records), complete
    cells = coverage.cells_of(selection.conditions)
    return coverage.stored(store, selection.kind, cells, named), complete


def summary(store: Store) -> list[dict[str, Any]]:
    """A row for each selection, class, kind, field of the user, analysis, and the census."""
    rows = _selections(store)
    for kind in (*KINDS, "others"):
        if total := store.value(f"SELECT count(*) FROM {schema.table_of(kind)}"):
            rows["total", kind] = total, None
    for name, total in specializations.totals(store):
        rows["specializations", name] = total, None
    for part, table, column in (("field", "computed", "field"), ("results", "results", "analysis")):
        for name, total in store.run(f"SELECT {column}, count(*) FROM {table} GROUP BY {column}"):
            rows[part, name] = total, None
    sizes = "SELECT selection, json_group_array(DISTINCT links), sum(count) FROM census"
    for selection, links, total in store.run(f"{sizes} GROUP BY selection"):
        rows["census", f"{selection} --links {spell(json.loads(links))}"] = total, None
    return [
        {"part": part, "name": name, "count": total, "complete": done}
        for (part, name), (total, done) in rows.items()
    ]


def _selections(store: Store) -> dict[tuple[str, str], tuple[int, bool | None]]:
    rows: dict[tuple[str, str], tuple[int, bool | None]] = {}
    records = [record for record in coverage.builds(store) if record.kind in KINDS]
    for record in sorted(records, key=lambda record: (record.named, KINDS.index(record.kind))):
        selection = coverage.selection_of(record.selection)
        # Shards that make up a whole are shown as the whole.
        for shown in (selection.replace(shard=None), selection):
            key = ("selection", str(shown))
            if record.named:
                key = ("class", f"{shown} --named {record.named}")
            state = rows.get(key) or built(store, shown, record.named)
            if state[1] or shown == selection:
                rows[key] = state
                break
    return rows
