"""Dvornikov's universal structural system, solved in whole numbers.

A structure starts from a link with τ pairs; nᵢ of the other links each add i pairs to it,
with 0 < i < τ:

    p = Σ pₖ = τ + Σ i·nᵢ        n = 1 + Σ nᵢ        W = (6 − m)·n − Σ (k − m)·pₖ
"""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

from synth._base.calls import public_call
from synth._base.errors import InputError
from synth._base.notes import note
from synth.generate import values
from synth.generate.listing import check_limit
from synth.generate.selection import PAIR_FIELDS, SELECTORS, Selection
from synth.structure.checks import MAX_LINKS

SYSTEM_SELECTORS = ("links", "moving", "dof", "family", "classes", "subfamily", "tau", *PAIR_FIELDS)
MAX_SOLUTIONS = 100_000

# A pair class, and the numbers of its pairs that are allowed, ascending.
_Choice = tuple[int, Sequence[int]]


@public_call
def system(*, limit: int | None = None, **selectors: Any) -> list[dict[str, Any]]:
    """Solve Dvornikov's universal structural system in whole numbers.

    The solutions bound what can exist; not each of them has a structure.

    Args:
        limit: Stop after so many solutions.
        **selectors: `links` or `moving`, `dof` (which may be 0), `family`, `classes`, `subfamily`,
            `p5` to `p1`, and `tau`.

    Returns:
        A record for each solution. It has those fields, `p` for all pairs, `pairs` for their sum
        in writing, and `n1` to `n{τ − 1}` for the links that add so many pairs each.

    Raises:
        InputError: A selector has no meaning here, or there are more than 100,000 solutions.

    Example:
        >>> [(row["p"], row["tau"], row["n1"], row["n2"]) for row in system(family=4, moving=4)]
        [(7, 3, 2, 1), (7, 4, 3, 0)]

    References:
        Dvornikov and Baklushin (2013); Popugaev and Dvornikov (2013).
    """
    limit = check_limit(limit)
    for name in SELECTORS:
        if name not in SYSTEM_SELECTORS and selectors.get(name) is not None:
            known = ", ".join(map(values.option, SYSTEM_SELECTORS))
            raise InputError(
                f"{values.option(name)} has no meaning in the structural system, "
                f"which takes {known}"
            )
    dof = selectors.pop("dof", None)
    dofs = sorted(values.numbers("dof", 1 if dof is None else dof))
    selection = Selection.of("mechanisms", **selectors)
    cases = product(sorted(selection.allowed("family") or ()), _moving(selection), dofs)
    solutions = (
        row for family, moving, dof in cases for row in _solutions(selection, family, moving, dof)
    )
    found = list(islice(islice(solutions, limit), MAX_SOLUTIONS + 1))
    if len(found) > MAX_SOLUTIONS:
        raise InputError(
            f"the system has over {MAX_SOLUTIONS:,} solutions; narrow it with --tau, "
            "or give --limit"
        )
    if not found and limit != 0:
        only_class_5 = all(selection.allowed(name) == frozenset([0]) for name in PAIR_FIELDS[1:])
        plain = only_class_5 and selection.allowed("family") != frozenset([4])
        hint = " with pairs of class 5 only; --classes admits others" if plain else ""
        if 0 in dofs and selectors.get("links") is not None:
            hint += "; --links counts the frame here, so for a group give --moving"
        note(f"the system has no solution in whole numbers{hint}")
    return found


def _moving(selection: Selection) -> Sequence[int]:
    links = selection.allowed("links")
    if links is None:
        if not all(selection.allowed(name) for name in PAIR_FIELDS):
            raise InputError("say how many links: --links N or --moving n")
        return range(1, MAX_LINKS)
    if not 2 <= min(links) <= max(links) <= MAX_LINKS:
        raise InputError(f"the system is solved for 2 to {MAX_LINKS} links, the frame included")
    return sorted(size - 1 for size in links)


def _solutions(
    selection: Selection, family: int, moving: int, dof: int
) -> Iterator[dict[str, Any]]:
    removed = (6 - family) * moving - dof
    (subfamily,) = selection.allowed("subfamily") or [None]
    choices: list[_Choice] = []
    for pair_class in range(5, family, -1):
        room = range(removed + 1)
        if subfamily is not None:
            room = room[1:] if pair_class in subfamily else room[:1]
        allowed = selection.allowed(f"p{pair_class}")
        numbers = room if allowed is None else sorted(count for count in allowed if count in room)
        choices.append((pair_class, numbers))
    if not all(allowed for _, allowed in choices):
        return
    # The classes with few choices go first, so that the search meets few dead ends.
    choices.sort(key=lambda choice: len(choice[1]))
    taus = selection.allowed("tau")
    weights = [k - family for k, allowed in choices if allowed[-1]] or [1]
    fewest = max(moving, removed // max(weights), sum(allowed[0] for _, allowed in choices))
    most_pairs = min(removed // min(weights), sum(allowed[-1] for _, allowed in choices))
    for pairs in range(fewest, most_pairs + 1):
        # Each further link adds 1 to τ − 1 pairs.
        least, most = -(-(pairs + moving - 1) // moving), pairs - moving + 1
        possible = (
            range(least, most + 1)
            if taus is None
            else sorted(tau for tau in taus if least <= tau <= most)
        )
        for counts in _pair_counts(choices, pairs, removed + family * pairs) if possible else ():
            row = {"family": family, "dof": dof, "links": moving + 1, "moving": moving, "p": pairs}
            written = "+".join(
                f"{counts[k] if counts[k] > 1 else ''}p{k}"
                for k in range(5, family, -1)
                if counts[k]
            )
            by_class = {f"p{k}": counts.get(k, 0) for k in range(5, 0, -1)}
            for tau in possible:
                for added in _additions(moving - 1, pairs - tau, tau - 1):
                    links = {f"n{i}": added.get(i, 0) for i in range(1, tau)}
                    yield {**row, "pairs": written, **by_class, "tau": tau, **links}


def _pair_counts(
    choices: Sequence[_Choice], pairs: int, class_sum: int
) -> Iterator[dict[int, int]]:
    """Each way to have so many pairs whose classes add up to `class_sum`."""
    (pair_class, allowed), *rest = choices
    if not rest:
        if pairs * pair_class == class_sum and pairs in allowed:
            yield {pair_class: pairs}
        return
    lowest, highest = min(k for k, _ in rest), max(k for k, _ in rest)
    for count in reversed(allowed[: pairs + 1]):
        left, left_sum = pairs - count, class_sum - pair_class * count
        if left >= 0 and lowest * left <= left_sum <= highest * left:
            for counts in _pair_counts(rest, left, left_sum):
                yield {pair_class: count, **counts}


def _additions(links: int, pairs: int, most: int) -> Iterator[dict[int, int]]:
    """Each way for so many links to add so many pairs, 1 to `most` each, as how many links add each
    number.
    """
    if not links:
        if not pairs:
            yield {}
        return
    for added in range(min(most, pairs - links + 1), -(-pairs // links) - 1, -1):
        if added == 1:
            yield {1: links}
            return
        # The other links add from 1 to `added` − 1 each.
        fewest, most_links = max(1, pairs - links * (added - 1)), (pairs - links) // (added - 1)
        for count in range(most_links, fewest - 1, -1):
            for rest in _additions(links - count, pairs - added * count, added - 1):
                yield {added: count, **rest}
