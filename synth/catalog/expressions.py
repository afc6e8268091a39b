"""The names in a user's SQL: fields, fields of their own, and the keys of attached results."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from synth._base.errors import InputError
from synth.catalog import schema
from synth.catalog.store import Store
from synth.structure.fields import FIELDS, FLAG, fields_of

KEYWORDS = frozenset(
    """all and as asc between by case cast collate desc distinct else end escape exists false first from glob group
    having in is join last like limit not null nulls on or select then true union when where with""".split()  # noqa: SIM905
)
_PART = r'[^\W\d]\w*|"(?:[^"]|"")*"'
_TOKEN = re.compile(
    rf"(?P<comment>--[^\n]*|/\*.*?(?:\*/|\Z))|'(?:[^']|'')*'|(?P<name>(?:{_PART})(?:\.(?:{_PART}))*)|\d[\w.]*|[<>!=]+|\S",
    re.DOTALL,
)
_DIRECTION = re.compile(
    r"(.*?)(?:\s+(asc|desc))?(?:\s+nulls\s+(first|last))?", re.IGNORECASE | re.DOTALL
)
_FLAGS = {"yes": "1", "no": "0"}


class ResultKey(NamedTuple):
    """A place in the results of an analysis."""

    analysis: str
    column: str  # "result" or "parameters"
    path: tuple[str, ...]


class Names:
    """Turns a user's SQL on one kind into real SQL, and remembers what it drew on."""

    def __init__(self, store: Store, kind: str) -> None:
        self.store, self.kind, self.table = store, kind, schema.table_of(kind)
        self.fields: list[str] = []
        self.own_fields: list[str] = []
        self.results: dict[str, ResultKey] = {}  # by the name as it was written

    @cached_property
    def computed(self) -> list[str]:
        """The user's fields that some structure of the kind has."""
        found: list[str] = []
        name = ""
        while (
            name := self.store.value("SELECT min(field) FROM computed WHERE field > ?", [name])
        ) is not None:
            sql = "SELECT 1 FROM computed WHERE field = ? AND id GLOB ? LIMIT 1"
            found += [name] * len(self.store.run(sql, [name, schema.id_pattern(self.kind)]))
        return found

    @cached_property
    def keys(self) -> dict[str, dict[str, str]]:
        """For each analysis its keys, and the column that holds each; a value hides a parameter of its name."""
        found: dict[str, dict[str, str]] = defaultdict(dict)
        for column in ("result", "parameters"):
            sql = f"SELECT DISTINCT analysis, key FROM results, json_each({column}) WHERE results.id GLOB ?"
            for analysis, key in self.store.run(sql, [schema.id_pattern(self.kind)]):
                found[analysis].setdefault(key, column)
        return dict(found)

    @property
    def analyses(self) -> list[str]:
        """Those drawn on. The result of the n-th is in the columns `_result{n}` and `_parameters{n}`."""
        return list(dict.fromkeys(key.analysis for key in self.results.values()))

    def condition(self, text: str, option: str) -> str:
        tokens = self._tokens(text, option)
        depth, pieces = 0, []
        for place, token in enumerate(tokens):
            word, following = (
                token[0],
                tokens[place + 1][0].lower() if place + 1 < len(tokens) else "",
            )
            depth += (word == "(") - (word == ")")
            if word == ";" or depth < 0:
                raise InputError(f"{option} takes one SQL expression, and {word!r} would end it")
            flag = (
                place >= 2
                and getattr(FIELDS.get(tokens[place - 2][0].lower()), "form", None) is FLAG
            )
            if word.lower() in _FLAGS or (flag and word.lower().strip("'\"") in _FLAGS):
                word = _FLAGS[word.lower().strip("'\"")]
            elif token["name"] and following not in ("(", "by") and word.lower() not in KEYWORDS:
                word = self.column(word) or word
            pieces.append(text[tokens[place - 1].end() if place else 0 : token.start()] + word)
        if depth or not tokens:
            raise InputError(f"{option} {'has a ( that is never closed' if tokens else 'is empty'}")
        return f"({''.join(pieces)})"

    def ordering(self, sort: str | Sequence[str]) -> list[str]:
        """Terms of ORDER BY. A leading minus means descending, and what has no value comes last."""
        terms = []
        for term in self._terms(sort if isinstance(sort, str) else ",".join(sort)):
            match = _DIRECTION.fullmatch(term.strip())
            assert match is not None
            expression, direction, nulls = match.groups()
            if not direction and re.fullmatch(rf"-\s*(?:{_PART})(?:\.(?:{_PART}))*", expression):
                expression, direction = expression[1:], "DESC"
            terms.append(
                f"{self.condition(expression, '--sort')} {direction or 'ASC'} NULLS {nulls or 'LAST'}"
            )
        return terms

    def show(self, name: str) -> None:
        """Draw on a name for display alone. That of an analysis stands for all its values."""
        if name in self.keys:
            for key, column in self.keys[name].items():
                if column == "result":
                    self.results[f"{name}.{key}"] = ResultKey(name, column, (key,))
        elif self._resolve(name.split(".")) is None:
            raise InputError(f"--show: there is no {name!r}. {self.known()}")

    def column(self, name: str) -> str | None:
        """The SQL for a name, or None if it is none of ours."""
        return self._resolve(
            [
                part[1:-1].replace('""', '"') if part[0] == '"' else part
                for part in re.findall(_PART, name)
            ]
        )

    def known(self) -> str:
        text = f"The fields of {self.kind} are {', '.join([*fields_of(self.kind), *self.computed])}"
        results = "; ".join(
            f"{analysis} ({', '.join(keys)})" for analysis, keys in self.keys.items()
        )
        return f"{text}. " + (
            f"Their results, as ANALYSIS.KEY: {results}"
            if results
            else "They have no results attached"
        )

    def _resolve(self, parts: list[str]) -> str | None:
        name = ".".join(parts)
        if name.lower() in fields_of(self.kind):
            self.fields.append(name.lower())
            return schema.quoted(name.lower())
        if name in self.computed:
            self.own_fields.append(name)
            return self.own_column(name)
        key = self._result_key(parts)
        if key is None:
            return None
        self.results[name] = key
        path = "$" + "".join(f'."{step}"' for step in key.path)
        return f"json_extract(_{key.column}{self.analyses.index(key.analysis)}, {schema.literal(path)})"

    def own_column(self, name: str) -> str:
        return f"(SELECT value FROM computed WHERE field = {schema.literal(name)} AND id = {self.table}.id)"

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
                raise InputError(
                    f"{name} is ambiguous: write {' or '.join(f'{one}.{name}' for one in holders)}"
                )
            if holders:
                return ResultKey(holders[0], column, (name,))
        return None

    @staticmethod
    def _tokens(text: str, option: str) -> list[re.Match[str]]:
        if (
            not isinstance(text, str)
            or "\0" in text
            or text != text.encode(errors="replace").decode()
        ):
            raise InputError(f"{option} takes SQL as text, not {text!r}")
        return [token for token in _TOKEN.finditer(text) if not token["comment"]]

    def _terms(self, text: str) -> list[str]:
        """Split at the commas outside brackets and quotes."""
        terms, depth, start = [], 0, 0
        for token in self._tokens(text, "--sort"):
            depth += (token[0] == "(") - (token[0] == ")")
            if token[0] == "," and depth == 0:
                terms.append(text[start : token.start()])
                start = token.end()
        return [*terms, text[start:]]
