"""The catalogue's tables. Those of the kinds follow from the field declarations."""

from dataclasses import dataclass, field
from functools import cache

from synth.structure.fields import FIELDS, KINDS, fields_of
from synth.structure.ids import KIND_LETTERS

APPLICATION_ID = 0x4D53594E  # "MSYN"
# Raise this with any change of the tables, a new field included, and see migrations.py.
FORMAT_VERSION = 1
PARENTS = {
    "chain": "chains",
    "mechanism": "mechanisms",
    "truss": "trusses",
}  # a field, and the kind it refers to


@dataclass(frozen=True)
class Table:
    columns: dict[str, type]
    key: tuple[str, ...]
    indexes: tuple[str, ...] = ()
    references: dict[str, str] = field(default_factory=dict)


def table_of(kind: str) -> str:
    return kind.replace("-", "_")


def id_pattern(kind: str) -> str:
    """A GLOB pattern for the ids of a kind."""
    return KIND_LETTERS[kind] + "*"


def parents_of(kind: str) -> dict[str, str]:
    return {name: parent for name, parent in PARENTS.items() if kind in FIELDS[name].kinds}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: int | str | None) -> str:
    if value is None:
        return "NULL"
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else str(int(value))


def _kind_table(kind: str) -> Table:
    columns = {name: FIELDS[name].form.column for name in fields_of(kind)}
    return Table(columns, ("id",), ("links", *parents_of(kind)), parents_of(kind))


TABLES = {
    **{table_of(kind): _kind_table(kind) for kind in KINDS},
    "others": Table(
        {"id": str, "kind": str, "links": int, "dof": int, "family": int, "fault": str}, ("id",)
    ),
    "builds": Table(
        {
            "kind": str,
            "links": int,
            "family": int,
            "dof": int,
            "state": str,
            "structures": int,
            "selection": str,
            "conditions": str,
            "shard": str,
            "named": str,
            "definition": str,
            "units": int,
            "units_done": int,
            "plan": int,
            "version": str,
            "updated": str,
        },
        ("kind", "conditions", "shard", "named"),
    ),
    "members": Table({"named": str, "id": str}, ("named", "id")),
    # A column of type BLOB keeps numbers as numbers and text as text.
    "computed": Table({"field": str, "id": str, "value": bytes}, ("field", "id"), ("id",)),
    "results": Table(
        {
            "id": str,
            "analysis": str,
            "parameters": str,
            "result": str,
            "version": str,
            "updated": str,
        },
        ("id", "analysis", "parameters"),
        ("analysis",),
    ),
}

# Whoever deletes rows, with whatever client, the builds that held them stop counting as complete.
_TRIGGER = """CREATE TRIGGER {table}_deleted AFTER DELETE ON {table} BEGIN
   UPDATE builds SET state = replace(state, 'complete', 'altered'), units_done = 0
   WHERE kind = old.kind AND links = old.links AND family = old.family AND dof = old.dof;
END"""


@cache
def statements() -> dict[str, str]:
    """The SQL that creates each table, index and trigger, by name. It is run later, in one transaction."""
    from sqlite_utils import Database

    model = Database(memory=True, execute_plugins=False)
    for name, table in TABLES.items():
        made = model.create_table(
            name,
            table.columns,
            pk=table.key if len(table.key) > 1 else table.key[0],
            not_null=table.key,
            foreign_keys=[(column, parent, "id") for column, parent in table.references.items()],
        )
        for column in table.indexes:
            made.create_index([column], f"{name}_by_{column}")
    for kind in KINDS:
        model.execute(_TRIGGER.format(table=table_of(kind)))
    found = dict(
        model.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid")
    )
    model.close()
    return found


def listed(table: str) -> str:
    return ", ".join(map(quoted, TABLES[table].columns))
