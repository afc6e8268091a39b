"""The rules of a rules file, and the structures that obey them. docs/research.md has the format."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from synth._base.checks import did_you_mean, excerpt, shown_value, whole
from synth._base.errors import InputError
from synth.generate import values
from synth.generate.roles import FRAME, INPUT, Roles, Rule, assign_roles, links_of
from synth.structure.fields import FIELDS, FLAG, NUMBER
from synth.structure.joint import Joint
from synth.structure.model import Structure
from synth.structure.pair_types import PAIR_CLASS
from synth.structure.tags import MAX_BEARERS, role_name

_TOP_KEYS = ("name", "shared", "select", "links", "pairs", "result")
# Each key that names other roles is short for a distance to them.
_DISTANCES = {
    "links": {"paired_with": "1", "not_paired_with": "0,2+"},
    "pairs": {"on": "0", "not_on": "1+"},
}
_KEYS = {
    "links": ("count", "joints", "connected", "has", "lacks", *_DISTANCES["links"], "distance"),
    "pairs": ("count", "type", *_DISTANCES["pairs"], "distance"),
}


@dataclass(frozen=True)
class RoleRules:
    """What a rules file asks for. It can be sent to another process."""

    name: str
    digest: str  # changes whenever the rules do
    select: Mapping[str, Any]  # the kind and selectors to use by default
    links: Mapping[str, int]
    pairs: Mapping[str, int]
    rules: tuple[Rule, ...]
    shared: bool
    result: Mapping[str, frozenset[Any]]  # a field, and the cells that it may have

    def apply(self, structure: Structure) -> list[str]:
        """The ids of all the results of one structure, sorted."""
        links, pairs = (
            {role: count for role, count in wanted.items() if role not in structure.roles}
            for wanted in (self.links, self.pairs)
        )
        if structure.frame is not None:
            links.pop(FRAME, None)
        elif FRAME not in links and self._mentions_frame():
            raise InputError(
                f"the rules speak of the frame, and {structure.kind} have none; "
                "add the table [links.frame]"
            )
        if structure.inputs and INPUT in (*links, *self.pairs):
            raise InputError("drives have their inputs already; apply these rules to mechanisms")
        if not (links or pairs):
            raise InputError("the structures have all the roles of these rules already")
        rules = list(self.rules)
        if INPUT in (*links, *self.pairs) and (FRAME in links or structure.frame is not None):
            rules.append(_can_be_driven)
        found = assign_roles(structure, links=links, pairs=pairs, rules=rules, shared=self.shared)
        return sorted(one.id for one in map(Roles.specialized, found) if self._keeps(one))

    def _mentions_frame(self) -> bool:
        return any(FRAME in getattr(rule, "args", ()) for rule in self.rules)

    def _keeps(self, result: Structure) -> bool:
        for name, allowed in self.result.items():
            field = FIELDS[name]
            if result.kind not in field.kinds:
                raise InputError(f"[result] {name}: the results are {result.kind}, which lack it")
            if field.cell(getattr(result, name)) not in allowed:
                return False
        return True


def rules_from(tables: Mapping[str, Any], name: str) -> RoleRules:
    """Check the tables of a rules file. `name` serves if they give none."""
    _check_keys(tables, _TOP_KEYS, "")
    counts: dict[str, dict[str, int]] = {"links": {}, "pairs": {}}
    given = []
    for part, wanted in counts.items():
        for spelled, table in _table(tables.get(part, {}), f"[{part}]").items():
            role = role_name(spelled)
            where = f"[{part}.{role}] "
            if any(role in earlier for earlier in counts.values()):
                raise InputError(f"the role {role!r} is named twice")
            _check_keys(_table(table, where.strip()), _KEYS[part], where)
            count = table.get("count", 1)
            if isinstance(count, str) and re.fullmatch("[0-9]{1,9}", count.strip()):
                count = int(count)
            wanted[role] = whole(count, f"{where}count", 1, MAX_BEARERS)
            given.append((part, role, table))
    if not given:
        raise InputError("there is no role; name one in a table such as [links.frame]")
    if FRAME in counts["pairs"] or counts["links"].get(FRAME, 1) != 1:
        raise InputError("the role 'frame' goes to exactly one link")
    known = list(dict.fromkeys([FRAME, *counts["links"], *counts["pairs"]]))
    if not isinstance(name := tables.get("name", name), str) or not name.strip():
        raise InputError(f"name must be text, not {shown_value(name)}")
    return RoleRules(
        name=name.strip(),
        select=_table(tables.get("select", {}), "[select]"),
        links=counts["links"],
        pairs=counts["pairs"],
        rules=tuple(rule for one in given for rule in _rules_of(*one, known)),
        shared=_flag(tables.get("shared", False), "shared"),
        result=dict(_result(_table(tables.get("result", {}), "[result]"))),
        digest=_digest(tables),  # last, when all else has been checked
    )


def _digest(tables: Mapping[str, Any]) -> str:
    rules = {key: value for key, value in tables.items() if key not in ("name", "select")}
    return hashlib.sha256(json.dumps(rules, sort_keys=True, default=repr).encode()).hexdigest()[:16]


def _rules_of(part: str, role: str, table: Mapping[str, Any], known: list[str]) -> Iterator[Rule]:
    for key, value in table.items():
        where = f"[{part}.{role}] {key}"
        if key == "joints":
            yield partial(_has_joints, role, _numbers(value, where))
        elif key == "connected":
            yield partial(_is_connected, role, _flag(value, where))
        elif key == "type":
            yield partial(_is_of_type, role, _pair_types(value, where))
        elif key in ("has", "lacks"):
            for kind in sorted(_pair_types(value, where)):
                yield partial(_has_pair, role, kind, key == "has")
        elif key != "count":
            distances = (
                _table(value, where)
                if key == "distance"
                else dict.fromkeys(_words(value, where), _DISTANCES[part][key])
            )
            for spelled, allowed in distances.items():
                other = role_name(spelled)
                if other not in known:
                    hint = did_you_mean(other, known, listing="the roles are")
                    raise InputError(f"{where}: there is no role {excerpt(spelled)}{hint}")
                if other == role:
                    raise InputError(f"{where} names the role itself; `connected` ties its links")
                yield partial(_is_at, role, other, _numbers(allowed, where))


def _result(table: Mapping[str, Any]) -> Iterator[tuple[str, frozenset[Any]]]:
    _check_keys(table, tuple(FIELDS), "[result] ")
    for name, value in table.items():
        field, where = FIELDS[name], f"[result] {name}"
        if field.form is NUMBER:
            yield name, _numbers(value, where)
        elif field.form is FLAG:
            yield name, frozenset([_flag(value, where)])
        else:
            yield name, frozenset(_words(value, where))


def _has_joints(role: str, allowed: frozenset[int], roles: Roles) -> bool:
    return all(roles._subject.degrees[link] in allowed for link in roles.links(role))


def _is_connected(role: str, wanted: bool, roles: Roles) -> bool:
    left = roles.links(role)
    reached = [left.pop()]
    for link in reached:
        reached += roles._subject.neighbours[link] & left
        left.difference_update(reached)
    return (not left) == wanted


def _is_of_type(role: str, allowed: frozenset[str], roles: Roles) -> bool:
    return all(isinstance(pair, Joint) and pair.type in allowed for pair in roles._bearers(role))


def _has_pair(role: str, kind: str, wanted: bool, roles: Roles) -> bool:
    having = {link for links, own in roles.structure.joints if own == kind for link in links}
    return all((link in having) == wanted for link in roles.links(role))


def _is_at(role: str, other: str, allowed: frozenset[int], roles: Roles) -> bool:
    """Whether each bearer of a role is at an allowed distance from the nearest of another."""
    goal, distance = roles.links(other), roles._subject.distance
    return all(distance(links_of(bearer), goal) in allowed for bearer in roles._bearers(role))


def _can_be_driven(roles: Roles) -> bool:
    lower = [set(links) for links, kind in roles.structure.joints if PAIR_CLASS[kind] == 5]
    return all(
        PAIR_CLASS[bearer.type] == 5
        if isinstance(bearer, Joint)
        else bearer != roles[FRAME] and any({bearer, roles[FRAME]} <= links for links in lower)
        for bearer in roles._bearers(INPUT)
    )


def _check_keys(table: Mapping[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in known:
            hint = did_you_mean(key, known, listing="the keys are")
            raise InputError(f"{where}there is no key {excerpt(key)}{hint}")


def _table(value: object, where: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table, not {shown_value(value)}")
    return value


def _flag(value: object, where: str) -> bool:
    flag: bool = _as_selector(values.flag, value, where, "true or false")
    return flag


def _numbers(value: object, where: str) -> frozenset[int]:
    """As a selector takes them, and "3+" for 3 or more."""
    if isinstance(value, str):
        value = re.sub(r"(?<=[0-9])\+", f"-{values.LARGEST}", value)
    forms = 'whole numbers from 0, such as 2, [2, 3], "2-4" or "3+"'
    return frozenset(_as_selector(values.numbers, value, where, forms))


def _as_selector(read: Callable[[str, Any], Any], value: object, where: str, forms: str) -> Any:
    try:
        return read(where, value)
    except (InputError, RecursionError):
        raise InputError(f"{where} takes {forms}, not {shown_value(value)}") from None


def _words(value: object, where: str) -> list[str]:
    words = value if isinstance(value, list | tuple) else [value]
    if not (words and all(isinstance(word, str) for word in words)):
        raise InputError(f"{where} takes text in quotes or a list of it, not {shown_value(value)}")
    return [str(word) for word in words]


def _pair_types(value: object, where: str) -> frozenset[str]:
    known = {kind.lower(): kind for kind in PAIR_CLASS}
    for word in _words(value, where):
        if word.lower() not in known:
            types = ", ".join(PAIR_CLASS)
            raise InputError(f"{where}: {excerpt(word)} is no pair type; the types are {types}")
    return frozenset(known[word.lower()] for word in _words(value, where))
