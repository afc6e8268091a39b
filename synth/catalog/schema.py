"""The catalogue's tables. Those of the kinds follow from the declarations of the fields."""

from dataclasses import dataclass, field

from synth.structure.fields import FIELDS, KINDS, fields_of
from synth.structure.ids import KIND_LETTERS

APPLICATION_ID = 0x4D53594E  # "MSYN"
# A new field, kind or table needs no new format. Raise this only when a stored cell or table
# changes its meaning, and add a step to migrations.py.
FORMAT_VERSION = 2
PARENTS = {"chain": "chains", "mechanism": "mechanisms", "truss": "trusses"}  # field: its kind
SQL_TYPES = {int: "INTEGER", float: "REAL", str: "TEXT", bytes: "BLOB"}

# What every catalogue has had since format 1. A file that lacks one of these is damaged.
FIRST_FIELDS = frozenset(
    """id kind links moving dof family edges pair_types hinges frame inputs embedding p5 p4 p3 p2 p1
    subfamily sliders compound grounded tau outputs alpha contours contour order assur_class formula
    assortment planar fractionated code chain mechanism truss""".split()  # noqa: SIM905
)
# Fields that had one value in all that format 1 could hold: its drives are all Assur drives.
FORMER_CELLS = {"assur": 1}
# Fields that a later release may know better: it may name more structures. Queries find them anew.
REVISABLE = frozenset(["name"])
FIRST_TABLES = frozenset(
    """chains mechanisms drives trusses groups schemes gear_trains others builds members computed
    results""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class TableLayout:
    """The columns of a table, its primary key, its indexed columns and those that refer to ids."""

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


def _kind_table(kind: str) -> TableLayout:
    columns = {name: FIELDS[name].form.column for name in fields_of(kind, every=True)}
    indexes = tuple(name for name in ("links", *parents_of(kind)) if name in columns)
    return TableLayout(columns, ("id",), indexes, parents_of(kind))


KIND_TABLES = {table_of(kind): kind for kind in KINDS}
TABLES = {
    **{table: _kind_table(kind) for table, kind in KIND_TABLES.items()},
    "others": TableLayout(
        {"id": str, "kind": str, "links": int, "dof": int, "family": int, "fault": str}, ("id",)
    ),
    "builds": TableLayout(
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
    "specializations": TableLayout(
        {"named": str, "id": str, "rules": str}, ("named", "id"), ("id",)
    ),
    "members": TableLayout({"named": str, "id": str}, ("named", "id")),
    # A column of type BLOB keeps numbers as numbers and text as text.
    "computed": TableLayout({"field": str, "id": str, "value": bytes}, ("field", "id"), ("id",)),
    "results": TableLayout(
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
    # The columns beyond FIRST_FIELDS that each kind's table has; see columns.py.
    "stored_fields": TableLayout({"kind": str, "field": str, "kept": int}, ("kind", "field")),
    "census": TableLayout(
        {
            "family": int,
            "links": int,
            "dof": int,
            "tau": int,
            "contour": int,
            "count": int,
            "total": int,
            "selection": str,
            "conditions": str,
            "version": str,
            "updated": str,
        },
        ("conditions", "tau", "contour"),
    ),
}

# Whoever deletes rows, with whatever client, the builds that held them stop counting as complete.
_TRIGGER = """CREATE TRIGGER {table}_deleted AFTER DELETE ON {table} BEGIN
   UPDATE builds SET state = replace(state, 'complete', 'altered'), units_done = 0
   WHERE {same};
END"""


def listed(table: str) -> str:
    """The columns of a table that is not a kind's, for SELECT."""
    return ", ".join(f"`{name}`" for name in TABLES[table].columns)


def definition(table: str) -> str:
    """What follows the name in CREATE TABLE."""
    layout = TABLES[table]
    lines = []
    for name, held in layout.columns.items():
        line = f'"{name}" {SQL_TYPES[held]}' + " NOT NULL" * (name in layout.key)
        if name in layout.references:
            line += f' REFERENCES "{layout.references[name]}"("id")'
        lines.append(line)
    lines.append(f"PRIMARY KEY ({', '.join(layout.key)})")
    return "(\n   " + ",\n   ".join(lines) + "\n)"


def indexes(table: str) -> dict[str, str]:
    """The SQL that creates each index of a table, by name."""
    return {
        f"{table}_by_{name}": f'CREATE INDEX "{table}_by_{name}" ON "{table}" (`{name}`)'
        for name in TABLES[table].indexes
    }


def statements() -> dict[str, str]:
    """The SQL that creates each table, index and trigger, by name."""
    found = {}
    for table in TABLES:
        found[table] = f'CREATE TABLE "{table}" {definition(table)}'
        found |= indexes(table)
    for kind in KINDS:
        shared = [name for name in ("links", "family", "dof") if kind in FIELDS[name].kinds]
        same = " AND ".join([f"kind = '{kind}'", *(f"{name} = old.{name}" for name in shared)])
        found[f"{table_of(kind)}_deleted"] = _TRIGGER.format(table=table_of(kind), same=same)
    return found
