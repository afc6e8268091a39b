"""A selection: a kind, and conditions on its fields. Selectors mean the same everywhere."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth.generate import values
from synth.generate.values import option
from synth.structure.checks import check_family
from synth.structure.fields import FIELDS, FLAG, check_kind

SELECTORS = (
    *(field.name for field in FIELDS.values() if field.selector),
    "classes",
    "inputs",
    "shard",
)
PAIR_FIELDS = ("p5", "p4", "p3", "p2", "p1")
RIGID = ("trusses", "groups")

Conditions = tuple[tuple[str, frozenset[Any]], ...]  # a field, and the values it may have


@dataclass(frozen=True)
class Selection:
    kind: str
    conditions: (
        Conditions  # with the defaults filled in, sorted by field; `moving` is turned into `links`
    )
    shard: tuple[int, int] | None
    selectors: tuple[tuple[str, str], ...]  # those given, as the command line writes them

    @classmethod
    def of(cls, kind: str, **selectors: Any) -> "Selection":
        """Check the selectors; None stands for one that is not given."""
        kind = check_kind(kind)
        read = {
            name: _read(name, value)
            for name, value in selectors.items()
            if value is not None or name not in SELECTORS
        }
        given = {name: value for name, (value, _) in read.items()}
        _check_meaning(kind, given)
        spelled = tuple((name, read[name][1]) for name in SELECTORS if name in read)
        return cls(
            kind, tuple(sorted(_conditions(kind, given).items())), given.get("shard"), spelled
        )

    def allowed(self, name: str) -> frozenset[Any] | None:
        """The values that a field may have; None for any."""
        return dict(self.conditions).get(name)

    def replace(self, **selectors: Any) -> "Selection":
        return Selection.of(self.kind, **{**dict(self.selectors), **selectors})

    def __str__(self) -> str:
        """The words that follow a command."""
        return " ".join([self.kind, *(f"{option(name)} {text}" for name, text in self.selectors)])


def satisfies(structure: object, conditions: Conditions) -> bool:
    return all(getattr(structure, name) in allowed for name, allowed in conditions)


def _read(name: str, value: Any) -> tuple[Any, str]:
    """A selector's value (None for `any`) and its spelling."""
    if name not in SELECTORS:
        hint = did_you_mean(name, SELECTORS) or f"; the selectors are {', '.join(SELECTORS)}"
        raise InputError(f"there is no selector {name!r}{hint}")
    word = value.strip().lower() if isinstance(value, str) else None
    if word == "any" and name in ("sliders", "compound", "inputs"):
        return None, word
    if name == "inputs":
        if word != "frame":
            raise InputError(f"--inputs takes frame or any, not {value!r}")
        return frozenset([True]), word
    if name == "shard":
        shard = values.shard(value)
        return shard, f"{shard[0]}/{shard[1]}"
    if name == "assortment":
        counts = values.sequence(name, value)
        while len(counts) > 1 and counts[-1] == 0:
            counts = counts[:-1]
        return frozenset([counts]), FIELDS[name].cell(counts)
    if name in FIELDS and FIELDS[name].form is FLAG:
        flag = values.flag(name, value)
        return frozenset([flag]), "yes" if flag else "no"
    numbers = values.numbers(name, value)
    if name in ("classes", "subfamily"):
        classes = tuple(sorted(numbers, reverse=True))
        return numbers if name == "classes" else frozenset([classes]), FIELDS["subfamily"].cell(
            classes
        )
    return numbers, values.spell(numbers)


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
    if kind == "drives":
        conditions["grounded"] = given.get("inputs", frozenset([True]))
    conditions |= {
        name: value
        for name, value in given.items()
        if name not in ("moving", "classes", "inputs", "shard")
    }
    if "moving" in given:
        conditions["links"] = frozenset(moving + (kind != "groups") for moving in given["moving"])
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
    if kind not in RIGID and 0 in given.get("dof", ()):
        raise InputError(
            f"{kind} have a mobility of 1 or more; for mobility 0 ask for trusses or groups"
        )
    if kind == "drives" and (5 not in given.get("classes", [5]) or given.get("p5") == {0}):
        raise InputError(
            "drives have no meaning without class-5 pairs, because only these can be inputs"
        )
    if kind == "schemes" and given.get("planar") == {False}:
        raise InputError(
            "--planar no has no meaning for schemes: a scheme is drawn with no crossing"
        )
    families = sorted(map(check_family, given.get("family", [3])))
    if kind == "gear-trains":
        if families != [3]:
            raise InputError(
                f"--family {families[0] if families[0] != 3 else 4} has no meaning for gear trains: "
                "they are planar"
            )
        for name in given.keys() & {"classes", "subfamily", "sliders", *PAIR_FIELDS}:
            raise InputError(
                f"{option(name)} has no meaning for gear trains: --links and --dof fix their pairs"
            )
    _check_classes(given, families[-1])
    for family in families:
        _check_planar_only(given, family)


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
        if no_lower_pairs and given.get(name, {0}) != {0}:
            raise InputError(f"{option(name)} has no meaning without class-5 pairs")


def _check_planar_only(given: Mapping[str, Any], family: int) -> None:
    if family == 4 and "sliders" in given:
        raise InputError("--sliders has no meaning in family 4, where every pair is a slider")
    for name in ("sliders", "compound", "assur_class"):
        if family != 3 and name in given and (name == "assur_class" or given[name] != {0}):
            raise InputError(
                f"{option(name)} has no meaning in family {family}; "
                "it applies in the plane, family 3"
            )


def _listed(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last
