"""What a catalogue holds."""

from typing import Any

from synth.catalog import coverage, schema
from synth.catalog.store import Store
from synth.generate.cases import cases
from synth.generate.selection import Selection
from synth.structure.fields import KINDS


def built(store: Store, selection: Selection, named: str = "") -> tuple[int, bool]:
    """How many structures of a selection are stored, and whether that is all."""
    wanted, shard = cases(selection), coverage.shard_text(selection)
    complete = not coverage.missing(store, wanted, shard, named)
    if not shard:
        return coverage.stored(
            store, selection.kind, coverage.cells_of(selection.conditions), named
        ), complete
    texts = set(map(coverage.conditions_text, wanted))
    records = coverage.builds(
        store, "kind = ? AND shard = ? AND named = ?", [selection.kind, shard, named]
    )
    return sum(record.structures for record in records if record.conditions in texts), complete


def summary(store: Store) -> list[dict[str, Any]]:
    rows: dict[tuple[str, str], tuple[int, bool | None]] = {}
    for record in sorted(
        coverage.builds(store), key=lambda record: (record.named, KINDS.index(record.kind))
    ):
        selection = coverage.selection_of(record.selection)
        # Shards that make up a whole are shown as the whole.
        for shown in (selection.replace(shard=None), selection):
            key = (
                ("class", f"{shown} --named {record.named}")
                if record.named
                else ("selection", str(shown))
            )
            state = rows.get(key) or built(store, shown, record.named)
            if state[1] or shown == selection:
                rows[key] = state
                break
    for kind in (*KINDS, "others"):
        if total := store.value(f"SELECT count(*) FROM {schema.table_of(kind)}"):
            rows["total", kind] = total, None
    for part, table, column in (("field", "computed", "field"), ("results", "results", "analysis")):
        for name, total in store.run(f"SELECT {column}, count(*) FROM {table} GROUP BY {column}"):
            rows[part, name] = total, None
    return [
        {"part": part, "name": name, "count": total, "complete": done}
        for (part, name), (total, done) in rows.items()
    ]
