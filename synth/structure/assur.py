"""Drives and their Assur groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from synth._base.errors import InputError
from synth._ext import assur as kernel
from synth._ext.canon import label
from synth._ext.graph import Graph, Label
from synth.structure.joint import Pair, kernel_edges
from synth.structure.pair_types import PAIR_CLASS
from synth.structure.rank import PLANAR_FAMILY, freedoms, locked_graph, mobility
from synth.structure.sparsity import overconstrained_part

if TYPE_CHECKING:
    from synth.structure.model import Structure

INPUT_CLASS = 1
_PASSED_OVER = max(Label) + 1  # marks the pairs that a search for inputs has finished with
_NUMERALS = {1000: "M", 900: "CM", 500: "D", 400: "CD", 100: "C", 90: "XC", 50: "L", 40: "XL"}
_NUMERALS |= {10: "X", 9: "IX", 5: "V", 4: "IV", 1: "I"}


class AssurGroup(NamedTuple):
    """Links whose positions are found together, once those of the links before them are known.

    `inner` and `outer` are indices of joints. `assur_class` is 1 for an input link, and otherwise
    None outside the plane. `base` is empty unless the group forms a rigid body with some links of a
    later group, which it then names: a loop closed by a hydraulic cylinder does that. Two links
    with an input between them count as one for the class.
    """

    links: tuple[int, ...]
    assur_class: int | None
    inner: tuple[int, ...]
    outer: tuple[int, ...]
    base: tuple[int, ...] = ()

    @property
    def outputs(self) -> int:
        """The number of outer pairs: Artobolevsky's order."""
        return len(self.outer)


class _Step(NamedTuple):
    links: tuple[int, ...]
    assur_class: int | None
    driver: int | None = None  # the link that drives an input link
    base: tuple[int, ...] = ()


def is_drive(structure: Structure) -> bool:
    """Whether it has inputs, and locking them makes it rigid with no constraint to spare."""
    return bool(structure.inputs) and _fault(structure) is None


def _steps(structure: Structure) -> list[_Step] | None:
    try:
        layers = kernel.decompose(locked_graph(structure, structure.inputs), freedoms(structure))
    except ValueError as error:
        raise InputError(str(error)) from None
    if layers is None or (structure.sliders and mobility(structure, structure.inputs)):
        return None
    planar = structure.family == PLANAR_FAMILY
    steps = []
    for links, found, driver, inner in layers:
        for riders, own_class, base in inner:
            steps.append(
                _Step(
                    tuple(link for link in riders if link in links),
                    own_class if planar else None,
                    base=base,
                )
            )
            links = tuple(link for link in links if link not in riders)
        steps.append(
            _Step(links, INPUT_CLASS, driver)
            if driver >= 0
            else _Step(links, found if planar else None)
        )
    return steps


def solving_order(structure: Structure) -> tuple[AssurGroup, ...]:
    """The input links and Assur groups, in solving order, of a drive or a rigid structure."""
    steps = _steps(structure)
    if steps is None:
        raise InputError(f"it has no Assur groups: {_fault(structure)}")
    on: list[list[int]] = [[] for _ in range(structure.size)]
    for index, joint in enumerate(structure.joints):
        for link in joint.links:
            on[link].append(index)
    groups = []
    known, used = {structure.frame}, set[int]()
    bodies: list[
        set[int]
    ] = []  # those that groups off the frame have made, and that no group has placed yet
    for step in steps:
        held = set(step.base) or known
        carried = [body for body in bodies if not body.isdisjoint(step.links)]
        moved = set(step.links).union(*carried)
        inner, outer = [], []
        for index in sorted({index for link in moved for index in on[link]}):
            joined = structure.joints[index].links
            if not held.isdisjoint(joined):
                outer.append(index)
            elif len(own := moved.intersection(joined)) > 1 and not (
                index in used and any(map(own.issubset, carried))
            ):
                inner.append(index)
        groups.append(
            AssurGroup(step.links, step.assur_class, tuple(inner), tuple(outer), step.base)
        )
        used.update(inner, outer)
        if step.base:
            bodies.append(moved.union(step.base))
        else:
            known |= moved
            bodies = []
    return tuple(groups)


def decompose(structure: Structure) -> tuple[AssurGroup, ...]:
    """The Assur groups in solving order, without the input links.

    >>> four_bar = synth.Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=0, inputs=[(0, 1)])
    >>> [(group.links, group.assur_class, group.outputs) for group in decompose(four_bar)]
    [((2, 3), 2, 2)]
    """
    return tuple(group for group in solving_order(structure) if group.assur_class != INPUT_CLASS)


def assur_class(structure: Structure) -> int | None:
    """The class of a planar group, or the highest among the groups of a planar drive.

    None for anything else.
    """
    steps = _steps(structure) if structure.family == PLANAR_FAMILY else None
    return max(step.assur_class or 0 for step in steps) if steps else None


def formula(structure: Structure) -> str | None:
    """The structural formula, or None if there are no groups.

    Outside the plane a group is G, as it has no class.

    >>> formula(synth.Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=0, inputs=[(0, 1)]))
    'I(0,1) → II(2,3)'
    """
    terms = []
    for links, found, driver, _ in _steps(structure) or ():
        named = _named(structure, links if driver is None else (driver, *links), ",")
        terms.append(f"{roman(found or 0) or 'G'}({named})")
    return " → ".join(terms) or None


def input_sets(structure: Structure, anywhere: bool = False) -> Iterator[tuple[Pair, ...]]:
    """Each choice of inputs that makes a mechanism a drive, once up to its symmetry.

    A pair names the frame first.
    """
    frame = structure.frame
    if frame is None:
        raise InputError("inputs need a frame")
    if structure.dof < 1 or mobility(structure) != structure.dof:
        return
    candidates = [
        (b, a) if b == frame else (a, b)
        for links, kind in structure.joints
        if PAIR_CLASS[kind] == 5
        for a, b in combinations(links, 2)
        if anywhere or frame in (a, b)
    ]
    seen = set()
    waiting: list[tuple[tuple[Pair, ...], list[Pair]]] = [((), candidates)]
    while waiting:
        chosen, left = waiting.pop()
        if len(chosen) == structure.dof:
            if (id := structure.replace(inputs=chosen, embedding=None).id) not in seen:
                seen.add(id)
                yield chosen
        elif mobility(structure, [*chosen, *left]) == 0:
            if len(chosen) + len(left) == structure.dof:
                waiting.append(((*chosen, *left), []))
                continue
            # Either the next pair is an input, or none that a symmetry maps it to is.
            alike = _orbit(structure, chosen, set(candidates).difference(chosen, left), left[0])
            waiting.append((chosen, [pair for pair in left if frozenset(pair) not in alike]))
            if mobility(structure, [*chosen, left[0]]) < structure.dof - len(chosen):
                waiting.append(((*chosen, left[0]), left[1:]))


def _orbit(
    structure: Structure, chosen: Sequence[Pair], passed: set[Pair], pair: Pair
) -> set[frozenset[int]]:
    assert structure.frame is not None
    edges = kernel_edges(structure.size, structure.joints, structure.family, chosen)
    edges += [(a, b, _PASSED_OVER) for a, b in passed]
    hinges = len(structure.hinges or ())
    generators = label(Graph.of(structure.size + hinges, edges, hinges, structure.frame))[2]
    orbit, waiting = {frozenset(pair)}, [frozenset(pair)]
    while waiting:
        a, b = waiting.pop()
        fresh = {frozenset((image[a], image[b])) for image in generators} - orbit
        orbit |= fresh
        waiting += fresh
    return orbit


def _fault(structure: Structure) -> str | None:
    """Why locking its inputs does not leave it just rigid on a frame."""
    inputs = structure.inputs
    if structure.frame is None:
        return "no link is marked as the frame"
    if part := overconstrained_part(structure):
        return f"the links {_named(structure, part)} have redundant constraints"
    if structure.dof != len(inputs):
        return (
            f"its mobility is {structure.dof}, "
            f"and it has {len(inputs)} input{'s' * (len(inputs) != 1)}"
        )
    if part := overconstrained_part(structure, inputs):
        return f"the links {_named(structure, part)} have more inputs than freedoms"
    if mobility(structure, inputs):
        return "its sliders let it move with every input locked"
    return None


def _named(structure: Structure, links: Iterable[int], separator: str = ", ") -> str:
    return separator.join(structure.names[link] if structure.names else str(link) for link in links)


def roman(number: int) -> str:
    """The number in Roman numerals; 0 is the empty text."""
    text = ""
    for value, numeral in _NUMERALS.items():
        times, number = divmod(number, value)
        text += numeral * times
    return text
