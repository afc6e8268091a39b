"""The selector --pairs: what it means in each family.

It becomes a condition on the field `pair_set`, which may be any set of the pairs allowed.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import Any

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.structure.fields import NAMEABLE
from synth.structure.pair_names import SCHOENFLIES, SPACES, in_order, letters_in
from synth.structure.pair_types import HINGE, NAMED_PAIRS, PAIR_LETTERS, SLIDER

ANY = "any"
_NONE = frozenset([0])
_WITHOUT_SPACE = {
    1: "family 1 has no one space, so its pairs have no general position; give --classes",
    3: "in the plane the pairs are R and P; for others give --family 0 or --family 2",
    4: "every pair of family 4 counts as a slider; for named pairs give --family 0 or --family 2",
}


def read_letters(option: str, value: Any) -> str:
    """The letters of pairs that are given as in "R,S", "RS", "hinge,ball" or "В,С"."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    words = re.split("[,+]", ",".join(map(str, value)) if several else str(value))
    letters: list[str] = []
    for word in filter(None, map(str.strip, words)):
        parts = [word] if word.casefold() in PAIR_LETTERS else word.replace(" ", "")
        if not all(part.casefold() in PAIR_LETTERS for part in parts):
            known = ", ".join(f"{pair.letter} {pair.title}" for pair in NAMED_PAIRS.values())
            raise InputError(f"{option}: there is no pair {excerpt(word)}; the pairs are {known}")
        letters += [PAIR_LETTERS[part.casefold()] for part in parts]
    if not letters:
        raise InputError(f"{option} is empty")
    return in_order(letters)


def resolved(kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The selectors, with `pairs` turned into the classes and sets of pairs that it allows."""
    rest = {name: value for name, value in given.items() if name != "pairs"}
    if not given.keys() & {"pairs", "pair_set"}:
        if "idle" in given:
            raise InputError("--idle needs named pairs, as in --family 0 --pairs R,S")
        return rest
    families = given.get("family", {3})
    letters = given.get("pairs") or in_order("".join(given["pair_set"]))
    alone = not given.keys() & {"pair_set", "idle"} and kind != "gear-trains"
    if alone and families == {3} and letters in (HINGE, HINGE + SLIDER, ANY):
        return {"classes": frozenset([5]), "sliders": _NONE if letters == HINGE else None} | rest
    if alone and families == {4} and letters in (SLIDER, ANY):
        return rest
    _check_meaning(kind, given, families)
    space = letters_in(max(families))
    letters = space if letters == ANY else letters
    for letter in in_order(set(letters) - set(space)):
        raise InputError(
            f"--pairs {letter}: in family {SCHOENFLIES} all axes of turning are parallel, "
            f"so its pairs are {', '.join(space)}"
        )
    classes = {NAMED_PAIRS[letter].pair_class for letter in letters}
    for pair_class in sorted(given.get("classes", set()) - classes):
        raise InputError(f"--classes has {pair_class}, but --pairs names no pair of that class")
    for pair_class in set(range(1, 6)) - classes:
        if max(given.get(f"p{pair_class}", [0])):
            raise InputError(f"--p{pair_class} is given, but --pairs names no pair of that class")
    if SLIDER not in letters and max(given.get("sliders") or [0]):
        raise InputError("--sliders is given, but --pairs does not name P")
    sets = frozenset(
        "".join(some) for size in range(len(letters)) for some in combinations(letters, size + 1)
    )
    for stray in sorted(given.get("pair_set", sets) - sets):
        raise InputError(f"--pair-set {stray} has pairs that --pairs does not allow")
    return {"classes": frozenset(classes), "sliders": None, "pair_set": sets} | rest


def _check_meaning(kind: str, given: Mapping[str, Any], families: Iterable[int]) -> None:
    if kind not in NAMEABLE:
        raise InputError(f"--pairs has no meaning for {kind}; it applies to {', '.join(NAMEABLE)}")
    for family in sorted(set(families) - set(SPACES)):
        raise InputError(f"--pairs: {_WITHOUT_SPACE.get(family, f'there is no family {family}')}")
    if given.get("inputs") == "wide" or False in given.get("assur", ()):
        raise InputError("with --pairs an input is an R, P or H pair; wide inputs need --classes")


def sets_for(sets: Collection[str], pairs: Sequence[int]) -> frozenset[str]:
    """Those sets of named pairs that so many pairs of each class, from 5 down, can have."""
    by_class = []
    for place, count in enumerate(pairs):
        alike = [letter for letter, pair in NAMED_PAIRS.items() if pair.pair_class == 5 - place]
        sizes = range(min(count, 1), min(count, len(alike)) + 1)
        by_class.append(["".join(some) for size in sizes for some in combinations(alike, size)])
    return frozenset(filter(sets.__contains__, map("".join, product(*by_class))))
