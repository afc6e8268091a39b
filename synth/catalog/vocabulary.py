"""The names in a user's SQL: fields, fields of their own, and the keys of attached results.

A field that is newer than format 1 yields to a user's field or result key of its name, so that no
query on stored data changes its meaning. `chains.symmetry` always means the field.
"""

import re
from collections import defaultdict
from functools import cached_property, partial
from typing import NamedTuple

from synth._base.errors import InputError
from synth._base.notes import note
from synth.catalog import columns, schema
from synth.catalog.store import Store
from synth.generate import expressions
from synth.generate.expressions import Words, literal, quoted

_DIRECTION = re.compile(r"(?:\s(asc|desc))?(?:\s+nulls\s+(first|last))?$", re.IGNORECASE)


class ResultKey(NamedTuple):
    """A place in the results of an analysis."""

    analysis: str
    column: str  # "result" or "parameters"
    path: tuple[str, ...]


class Vocabulary:
    """Turns a user's SQL on one kind into real SQL, and remembers what it drew on."""

    def __init__(self, store: Store, kind: str) -> None:
        self.store, self.kind, self.table = store, kind, schema.table_of(kind)
        self.declared = list(schema.TABLES[self.table].columns)
        self.fields: list[str] = []
        self.own_fields: list[str] = []
        self.results: dict[str, ResultKey] = {}  # by the name as it was written

    @cached_property
    def computed(self) -> list[str]:
        """The user's fields that some structure of the kind has."""
        following = "SELECT min(field) FROM computed WHERE field > ?"
        used = "SELECT 1 FROM computed WHERE field = ? AND id GLOB ? LIMIT 1"
        found, name = [], ""
        while (name := self.store.value(following, [name])) is not None:
            if self.store.run(used, [name, schema.id_pattern(self.kind)]):
                found.append(name)
        return found

    @cached_property
    def keys(self) -> dict[str, dict[str, str]]:
        """For each analysis its keys, and the column of each. A value hides a parameter."""
        found: dict[str, dict[str, str]] = defaultdict(dict)
        for column in ("result", "parameters"):
            sql = (
                f"SELECT DISTINCT analysis, key FROM results, json_each({column}) "
                "WHERE results.id GLOB ?"
            )
            for analysis, key in self.store.run(sql, [schema.id_pattern(self.kind)]):
                found[analysis].setdefault(key, column)
        return dict(found)

    @property
    def analyses(self) -> list[str]:
        """Those drawn on. The n-th is in the columns `_result{n}` and `_parameters{n}`."""
        return list(dict.fromkeys(key.analysis for key in self.results.values()))

    def translate(self, text: str, option: str) -> str:
        words = {token[0].lower() for token in expressions.tokens(text, option)}
        nested = "select" in words and not words.isdisjoint(schema.KIND_TABLES)
        return expressions.translate(text, option, partial(self.resolve, nested=nested))

    def ordering(self, sort: Words) -> list[str]:
        """Terms of ORDER BY. A leading minus means descending, and what has no value comes last."""
        terms = []
        for text in expressions.split(sort, "--sort"):
            ending = _DIRECTION.search(text, max(0, len(text) - 100))
            assert ending is not None
            text, (direction, nulls) = text[: ending.start()], ending.groups()
            negated = expressions.Term("", text[1:].strip())
            if not direction and text.startswith("-") and negated.is_name:
                text, direction = negated.text, "DESC"
            sql = self.translate(text, "--sort")
            terms.append(f"{sql} {direction or 'ASC'} NULLS {nulls or 'LAST'}")
        return terms

    def draw_on(self, name: str) -> bool:
        """Take a name for display, if it is one. That of an analysis stands for all its values."""
        if name not in self.keys:
            first, *rest = name.split(".")
            return not (rest and first == self.table) and self.resolve([first, *rest]) is not None
        for key, column in self.keys[name].items():
            if column == "result":
                self.results[f"{name}.{key}"] = ResultKey(name, column, (key,))
        return True

    def field_named(self, name: str) -> str | None:
        """The field that a plain name stands for, unless the user's data has taken it."""
        field = name.lower()
        if field in self.declared and (field in schema.FIRST_FIELDS or not self._is_users(name)):
            return field
        return None

    def known(self) -> str:
        """A sentence that lists the names, for an error."""
        fields = ", ".join(dict.fromkeys([*self.declared, *self.computed]))
        results = "; ".join(f"{name} ({', '.join(keys)})" for name, keys in self.keys.items())
        ending = f"Their results, as ANALYSIS.KEY: {results}"
        return f"The fields of {self.kind} are {fields}. " + (
            ending if results else "They have no results attached"
        )

    def resolve(self, parts: list[str], nested: bool = False) -> str | None:
        """The SQL for a dotted name, or None if it is none of ours.

        `nested` says that it may stand in a subquery on a table of structures, whose columns may
        differ from this one's.
        """
        name = ".".join(parts)
        if (field := self.field_named(name)) is not None:
            self.fields.append(field)
            if not nested:
                return columns.sql_of(self.store, self.kind, [field])[0]
            return quoted(field) if field in schema.FIRST_FIELDS else columns.from_id(field, "id")
        if name.lower() in self.declared:
            note(
                f"{name} is your own in {self.store.name}; write {self.table}.{name} for the field"
            )
        if name in self.computed:
            self.own_fields.append(name)
            return self.own_column(name)
        if (key := self._result_key(parts)) is not None:
            self.results[name] = key
            path = "$" + "".join(f'."{step}"' for step in key.path)
            document = f"_{key.column}{self.analyses.index(key.analysis)}"
            return f"json_extract({document}, {literal(path)})"
        if len(parts) == 2 and (qualified := parts[1].lower()) in self.declared:
            if parts[0].lower() == self.table and not nested:
                return columns.sql_of(self.store, self.kind, [qualified])[0]
            if nested and qualified not in schema.FIRST_FIELDS:
                return columns.from_id(qualified, f"{quoted(parts[0])}.id")
        return None

    def own_column(self, name: str) -> str:
        return (
            f"(SELECT value FROM computed WHERE field = {literal(name)} AND id = {self.table}.id)"
        )

    def _is_users(self, name: str) -> bool:
        return name in self.computed or any(name in keys for keys in self.keys.values())

    def _result_key(self, parts: list[str]) -> ResultKey | None:
        first, *rest = parts
        if rest and first in self.keys:
            keys = self.keys[first]
            path = (".".join(rest),) if ".".join(rest) in keys else tuple(rest)
            return ResultKey(first, keys[path[0]], path) if path[0] in keys else None
        name = ".".join(parts)
        for column in ("result", "parameters"):
            holders = [analysis for analysis, keys in self.keys.items() if keys.get(name) == column]
            if len(holders) > 1:
                choices = " or ".join(f"{analysis}.{name}" for analysis in holders)
                raise InputError(f"{name} is ambiguous: write {choices}")
            if holders:
                return ResultKey(holders[0], column, (name,))
        return None
