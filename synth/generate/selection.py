"""A selection: a kind, and conditions on its fields. Selectors mean the same everywhere."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth.generate import named_pairs, values
from synth.generate.values import option
from synth.structure.checks import check_family
from synth.structure.fields import (
    CONTAINS,
    FIELDS,
    FRAMED,
    NAMED_FIELDS,
    NUMBERS,
    check_kind,
    fields_of,
    value_of,
)
from synth.structure.ids import ASSUR_GRAPHS, GENERALISED, NEIGHBOURS, ON_A_BASE
from synth.structure.model import Structure

PART_SELECTORS = ("contains", "without")
_NOT_FIELDS = ("classes", "pairs", "inputs", *PART_SELECTORS, "shard")
SELECTORS = (*(field.name for field in FIELDS.values() if field.selector), *_NOT_FIELDS)
MOST_PARTS = 32
PAIR_FIELDS = ("p5", "p4", "p3", "p2", "p1")
RIGID = ("trusses", "groups", ASSUR_GRAPHS)
_YES, _NO = frozenset([True]), frozenset([False])
# What each word of --inputs asks of a drive's fields.
_INPUTS = {
    "frame": {"grounded": _YES, "assur": _YES},
    "any": {"assur": _YES},
    "wide": {"grounded": _YES, "assur": _NO},
}

Conditions = tuple[tuple[str, frozenset[Any]], ...]  # a field, and the values it may have


@dataclass(frozen=True)
class Selection:
    """The structures of a kind that meet some conditions. Make one with `of`."""

    kind: str
    conditions: Conditions  # with the defaults, sorted by field; `moving` is turned into `links`
    shard: tuple[int, int] | None
    selectors: tuple[tuple[str, str], ...]  # those given, as the command line writes them

    @classmethod
    def of(cls, kind: str, **selectors: Any) -> "Selection":
        """Check the selectors; None stands for one that is not given."""
        kind = check_kind(kind)
        if selectors.pop("loops", None) is not None:
            raise InputError(f"--loops selects skeletons; for {kind} use --alpha")
        read = {
            name: _read(name, value)
            for name, value in selectors.items()
            if value is not None or name not in SELECTORS
        }
        given = named_pairs.resolved(kind, {name: value for name, (value, _) in read.items()})
        _check_meaning(kind, given)
        spelled = tuple((name, read[name][1]) for name in SELECTORS if name in read)
        return cls(
            kind, tuple(sorted(_conditions(kind, given).items())), given.get("shard"), spelled
        )

    def allowed(self, name: str) -> frozenset[Any] | None:
        """The values that a field may have; None for any."""
        return dict(self.conditions).get(name)

    @property
    def fields(self) -> list[str]:
        """The fields of its records."""
        return [*fields_of(self.kind), *(NAMED_FIELDS if self.allowed("pair_set") else ())]

    def replace(self, **selectors: Any) -> "Selection":
        return Selection.of(self.kind, **{**dict(self.selectors), **selectors})

    def __str__(self) -> str:
        """The words that follow a command."""
        words = (word for name, text in self.selectors for word in (option(name), text))
        return shlex.join([self.kind, *words])


def satisfies(structure: object, conditions: Conditions) -> bool:
    """Whether a structure, or a profile, meets all the conditions."""
    return all(value_of(structure, name) in allowed for name, allowed in conditions)


def _read(name: str, value: Any) -> tuple[Any, str]:
    """A selector's value (None for `any`) and its spelling."""
    if name not in SELECTORS:
        hint = did_you_mean(name, SELECTORS) or f"; the selectors are {', '.join(SELECTORS)}"
        raise InputError(f"there is no selector {name!r}{hint}")
    word = value.strip().lower() if isinstance(value, str) else None
    if word == "any" and name in ("sliders", "compound", "grounded"):
        return None, word
    if word == "any" and name == "assur":
        return frozenset([False, True]), word
    if name == "inputs":
        if word not in _INPUTS:
            raise InputError(f"--inputs takes frame, any or wide, not {value!r}")
        return word, word
    if name == "pairs":
        every = word in (named_pairs.ANY, "all")
        letters = named_pairs.ANY if every else named_pairs.read_letters("--pairs", value)
        return letters, letters if every else ",".join(letters)
    if name == "shard":
        shard = values.shard(value)
        return shard, f"{shard[0]}/{shard[1]}"
    if name in PART_SELECTORS:
        ids = values.parts(name, value)
        return ids, ",".join(sorted(ids))
    if name in ("classes", "subfamily"):
        numbers = values.numbers(name, value)
        classes = tuple(sorted(numbers, reverse=True))
        return numbers if name == "classes" else frozenset([classes]), NUMBERS.cell(classes)
    return values.allowed(FIELDS[name], value)


def _named_classes(given: Mapping[str, Any]) -> set[int]:
    """The classes that exact numbers of pairs, or a subfamily, call for."""
    exact = {int(name[1]) for name in PAIR_FIELDS if max(given.get(name, [0])) > 0}
    return exact.union(*given.get("subfamily", ()))


def _conditions(kind: str, given: Mapping[str, Any]) -> dict[str, frozenset[Any]]:
    none = frozenset([0])
    conditions: dict[str, Any] = {
        "family": frozenset([3]),
        "dof": none if kind in RIGID else frozenset([1]),
    }
    if kind != "gear-trains":
        classes = given.get("classes") or {5} | _named_classes(given)
        conditions |= {name: none for name in PAIR_FIELDS if int(name[1]) not in classes}
        conditions |= {"sliders": none, "compound": none}
    if kind in NEIGHBOURS:
        del conditions["dof" if kind == GENERALISED else "compound"]
    if kind == "drives":
        conditions |= _INPUTS[given.get("inputs", "frame")]
    conditions |= {
        name: value for name, value in given.items() if name not in ("moving", *_NOT_FIELDS)
    }
    conditions |= {CONTAINS + id: _YES for id in given.get("contains", ())}
    conditions |= {CONTAINS + id: _NO for id in given.get("without", ())}
    if "moving" in given:
        conditions["links"] = frozenset(
            moving + (kind not in ON_A_BASE) for moving in given["moving"]
        )
    return {name: allowed for name, allowed in conditions.items() if allowed is not None}


def _check_meaning(kind: str, given: Mapping[str, Any]) -> None:
    """Refuse every combination that has no meaning, so that no selector is silently ignored."""
    for name in given:
        if name in FIELDS and kind not in FIELDS[name].kinds:
            raise InputError(
                f"{option(name)} has no meaning for {kind}; "
                f"it applies to {_listed(FIELDS[name].kinds)}"
            )
    if "links" in given and "moving" in given:
        raise InputError("give --links or --moving, not both")
    if kind in RIGID and given.get("dof", {0}) != {0}:
        raise InputError(f"{kind} have mobility 0 by definition; leave --dof out")
    if kind not in (*RIGID, GENERALISED) and 0 in given.get("dof", ()):
        raise InputError(
            f"{kind} have a mobility of 1 or more; for mobility 0 ask for trusses or groups"
        )
    if kind == "drives":
        _check_inputs(given)
    _check_parts(kind, given)
    if kind in NEIGHBOURS:
        _check_neighbours(kind, given)
    if kind == "schemes" and given.get("planar") == {False}:
        raise InputError(
            "--planar no has no meaning for schemes: a scheme is drawn with no crossing"
        )
    families = sorted(map(check_family, given.get("family", [3])))
    if kind == "gear-trains":
        if families != [3]:
            other = min(set(families) - {3})
            raise InputError(f"--family {other} has no meaning for gear trains: they are planar")
        for name in given.keys() & {"classes", "subfamily", "sliders", *PAIR_FIELDS}:
            raise InputError(
                f"{option(name)} has no meaning for gear trains: --links and --dof fix their pairs"
            )
    _check_classes(given, families[-1])
    for family in families:
        _check_planar_only(given, family)


def _check_neighbours(kind: str, given: Mapping[str, Any]) -> None:
    fixed = {"family": 3, "classes": 5, "subfamily": (5,), "sliders": 0}
    fixed |= dict.fromkeys([*PAIR_FIELDS[1:], *["compound"] * (kind == GENERALISED)], 0)
    for name, value in fixed.items():
        if given.get(name, {value}) != {value}:
            joints = "simple hinges" if kind == GENERALISED else "hinges"
            raise InputError(f"{option(name)} has no meaning for {kind}: they have planar {joints}")


def _check_inputs(given: Mapping[str, Any]) -> None:
    word = given.get("inputs")
    if word == "frame" and given.get("grounded", _YES) != _YES:
        raise InputError("--inputs frame means --grounded yes; give one of the two")
    if word == "wide" and given.get("assur", _NO) != _NO:
        raise InputError("--inputs wide means --assur no; give one of the two")
    wide = word == "wide" or False in given.get("assur", ())
    if not wide and (5 not in given.get("classes", [5]) or given.get("p5") == {0}):
        raise InputError(
            "drives have no meaning without class-5 pairs, because only these can be inputs; "
            "--inputs wide drives the others"
        )
    if wide and given.get("family") != {4} and not (given.get("classes") or _named_classes(given)):
        raise InputError("a wide input is a pair below class 5; allow some, as in --classes 5,4")


def _check_parts(kind: str, given: Mapping[str, Any]) -> None:
    for id in given.get("contains", set()) & given.get("without", set()):
        raise InputError(f"--contains and --without both name {id}")
    sought = [(name, id) for name in PART_SELECTORS for id in sorted(given.get(name, ()))]
    if len(sought) > MOST_PARTS:
        raise InputError(f"--contains and --without take {MOST_PARTS} structures at most")
    for name, id in sought:
        part = Structure.from_id(id)
        if part.plain != id:
            what = "roles" if part.roles else "named pairs"
            raise InputError(f"{option(name)} {id}: {what} cannot be sought; give {part.plain}")
        if part.kind == "schemes":
            reason = "a scheme's drawing cannot be sought"
        elif part.inputs and kind != "drives":
            reason = f"it has inputs, and {kind} have none"
        elif part.kind == "mechanisms" and kind not in FRAMED:
            reason = f"it has a frame, and {kind} have none"
        else:
            continue
        plainer = (part.mechanism if kind in FRAMED else part.chain) or "a chain"
        raise InputError(f"{option(name)} {id}: {reason}; give {plainer}")


def _check_classes(given: Mapping[str, Any], family: int) -> None:
    named = _named_classes(given)
    for pair_class in sorted(named | given.get("classes", set())):
        if not 1 <= pair_class <= 5:
            raise InputError(f"there is no pair class {pair_class}: classes run from 1 to 5")
        if pair_class <= family:
            place = "in the plane (family 3)" if family == 3 else f"in family {family}"
            classes = _listed(map(str, range(5, family, -1)))
            raise InputError(
                f"class {pair_class} pairs have no meaning {place}, "
                f"whose pairs are of class {classes}"
            )
    for pair_class in named - given.get("classes", named):
        raise InputError(
            f"pairs of class {pair_class} are asked for, but --classes does not allow them"
        )
    for name in ("sliders", "compound"):
        no_lower_pairs = 5 not in given.get("classes", [5]) or given.get("p5") == {0}
        free = name == "sliders" and "pair_set" in given and given[name] is None
        if no_lower_pairs and not free and given.get(name, {0}) != {0}:
            raise InputError(f"{option(name)} has no meaning without class-5 pairs")


def _check_planar_only(given: Mapping[str, Any], family: int) -> None:
    if family == 4 and "sliders" in given:
        raise InputError("--sliders has no meaning in family 4, where every pair is a slider")
    for name in ("sliders", "compound", "assur_class")["pair_set" in given :]:
        if family != 3 and name in given and (name == "assur_class" or given[name] != {0}):
            raise InputError(
                f"{option(name)} has no meaning in family {family}; it applies in the plane, "
                f"family 3{', and with --pairs' * (name == 'sliders')}"
            )


def _listed(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last
