"""Skeletons and strings: the generator for sparse structures of class-5 pairs. docs/generators.md explains it."""

import os
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from math import comb
from typing import Any, Literal

from synth._base.errors import InputError
from synth._ext.graph import Graph, Label
from synth._ext.skeleton_tree import Roots, SkeletonTree
from synth._ext.stage import Stage
from synth._ext.string_tables import StringTables, vector_level
from synth._ext.tally import Need, Tally
from synth.generate.cases import Case
from synth.generate.profiles import tally_for
from synth.structure.fields import FRAMED

VECTORS = {"portable": "strings", "avx2": "strings_avx2", "avx512": "strings_avx512"}
_SKELETON_FIELDS = ("tau", "outputs", "assortment", "planar", "fractionated")
_SKELETON_NEEDS = Need.DEGREES | Need.PLANAR | Need.BLOCKS

Option = tuple[int, int, tuple[int, ...], int, int]


def usable_vectors() -> list[str]:
    """The builds of the search that are installed and that this processor runs, the widest last."""
    from importlib.util import find_spec

    return [
        name
        for name in list(VECTORS)[: vector_level() + 1]
        if find_spec(f"synth._ext.{VECTORS[name]}")
    ]


def _kernel() -> Any:
    usable = usable_vectors()
    name = os.environ.get("SYNTH_VECTORS") or usable[-1]
    if name not in usable:
        raise InputError(f"SYNTH_VECTORS is {name!r}; this machine can use {', '.join(usable)}")
    return import_module(f"synth._ext.{VECTORS[name]}")


class FastPath:
    """An atom is a skeleton of a few loops with all that descend from it, or in a deep search a slice of them."""

    framed = False

    def __init__(self, case: Case) -> None:
        self.case, self.loops = case, case.pairs[0] - case.size + 1
        self.atoms = self.units = 1
        if self.loops > 1:
            level = min(self.loops, 7 if self.loops > 7 and case.dof < 2 else 6)
            self.roots = Roots(self._tree(level, track_planarity=True))
            self.tables = _tables(case, self.loops)
            self.slices = _slices(self.loops)
            self.atoms = self.roots.count * self.slices
            self.units = {5: 8, 6: 64, 7: 256, 8: 1024}.get(
                self.loops + (case.dof > 2), 1 if self.loops < 5 else 20_000
            )

    def run(self, atoms: range, stage: Stage) -> None:
        self.runner(stage, None, "ids")(atoms)

    def runner(self, stage: Stage, tally: Tally | None, form: str) -> Callable[[range], None]:
        """A function that runs atoms. Given the sink's tally, it takes a short cut wherever skeletons tell enough."""
        case = self.case
        if self.loops == 1:
            ring = [(link, (link + 1) % case.size, Label.LOWER) for link in range(case.size)]
            return lambda atoms: stage.feed(Graph.of(case.size, ring)) if atoms else None
        kernel, framed = _kernel(), case.kind in FRAMED
        search = kernel.Lister
        if tally is not None and not tally.needs & ~_SKELETON_NEEDS:
            if form == "tally":
                search = kernel.Counter
            elif form == "graph6" and not framed:
                search = kernel.Graph6Lister
        if tally is None or search is kernel.Lister:
            tally = tally_for(
                case, tuple(item for item in case.conditions if item[0] in _SKELETON_FIELDS)
            )
        visitor = search(self.tables, tally, stage, framed)
        tree = self._tree(self.loops, track_planarity=bool(tally.needs & Need.PLANAR))
        return lambda atoms: tree.run(self.roots, atoms, visitor, self.slices)

    def pick(
        self, atoms: range, stage: Stage, picks: Sequence[int], skip_to: Callable[[int], object]
    ) -> None:
        """Run atoms for a sample, listing only the skeletons that hold one of the places `picks`.

        The stages must mark no pairs. `skip_to` is told the place at which each listing starts.
        """
        from synth._ext.skipping import Skipper

        tally = tally_for(self.case, self.case.conditions)
        if self.loops == 1 or tally.needs & ~_SKELETON_NEEDS:
            self.run(atoms, stage)
            return
        kernel, arguments = _kernel(), (self.tables, tally, stage, self.case.kind in FRAMED)
        skipper = Skipper(
            kernel.Counter(*arguments), tally, kernel.Lister(*arguments), picks, skip_to
        )
        tree = self._tree(self.loops, track_planarity=bool(tally.needs & Need.PLANAR))
        tree.run(self.roots, atoms, skipper, self.slices)

    def _tree(self, loops: int, *, track_planarity: bool) -> SkeletonTree:
        case = self.case
        # Each block of a chain adds at least one freedom.
        blocks = 1 if case.allowed("fractionated") == frozenset([False]) else max(case.dof, 1)
        planar: Literal["any", "track", "only"] = "track" if track_planarity else "any"
        if case.allowed("planar") == frozenset([True]) or case.kind == "schemes":
            planar = "only"
        return SkeletonTree(loops, blocks, _degree_limits(case), planar)


def _slices(loops: int) -> int:
    """In a deep search a few roots bear most of the work. A prime number of slices suits any number of shards."""
    return 31 if loops > 8 else 1


def _degree_limits(case: Case) -> list[int]:
    """For each degree, how many links of a selected structure can have that degree or more. Empty for no limits."""
    taus, assortments = case.allowed("tau"), case.allowed("assortment")
    if taus is None and assortments is None:
        return []
    limits = []
    for degree in range(32):
        limit = case.size if degree <= case.max_degree() else 0
        if taus is not None and degree > max(taus):
            limit = min(limit, 1)  # the frame
        if assortments is not None:
            limit = min(
                limit,
                max(sum(counts[max(degree - 2, 0) :]) for counts in assortments)
                + (case.kind == "groups"),
            )
        limits.append(limit)
    return limits


def _tables(case: Case, loops: int) -> StringTables:
    """A string of w links takes max(0, d − 1 − w) from the mobility of a set that holds its ends."""
    freedoms, truss = 6 - case.family, case.dof == 0
    full = freedoms - 1
    spare = max(case.dof - 1, 0)  # the links in all that make a string longer than it need be
    longest = full - 1 if truss else full + spare

    def options(edges: int) -> tuple[int, list[Option]]:
        # The bundle's two ends may not be rigid, unless they are the whole of a truss.
        least = (edges - 1) * full - (truss and edges == loops + 1)
        found = []
        for filling in _fillings(edges, longest, least, min(edges * full + spare, case.size - 2)):
            gain, spend = sum(min(length, full) for length in filling) - least, sum(filling) - least
            if gain >= 0 and spend - gain <= spare:
                found.append(
                    (
                        gain,
                        spend,
                        filling,
                        sum(set(filling)),
                        sum(length % 2 for length in set(filling)),
                    )
                )
        return least, sorted(found)

    def loop_options(edges: int) -> tuple[int, list[Option]]:
        found = []
        for extras in _fillings(edges, spare, 0, spare):
            filling = tuple(freedoms + extra for extra in extras)
            orbits = sum((length + 1) // 2 for length in set(filling))
            found.append((0, sum(extras), filling, orbits, orbits))
        return edges * freedoms, sorted(found)

    bundles = {(False, edges): options(edges) for edges in range(1, loops + 2)}
    bundles |= {(True, edges): loop_options(edges) for edges in range(1, min(loops, case.dof) + 1)}
    # A skeleton has vertices + loops − 1 edges; those beyond a complete graph's are parallel, and take their links.
    budget = max(
        case.size - vertices - full * max(0, vertices + loops - 1 - comb(vertices, 2)) + truss
        for vertices in range(1, 2 * loops - 1)
    )
    return StringTables(
        case.size, freedoms, truss, bundles, _tail_edges(loops, longest, budget), budget
    )


def _fillings(edges: int, longest: int, least: int, most: int) -> Iterator[tuple[int, ...]]:
    """The descending lengths of parallel strings that have `least` to `most` links in all."""
    if edges == 0:
        yield ()
        return
    for length in range(max(0, -(-least // edges)), min(longest, most) + 1):
        for rest in _fillings(edges - 1, length, least - length, most - length):
            yield (length, *rest)


def _tail_edges(loops: int, longest: int, budget: int) -> int:
    """As many as pay for their table, which has 2^edges rows of a bit for each way to fill them."""
    room = 4 ** (loops + 3) if loops < 6 else 6**9 if loops < 9 else 6**10
    return max(
        edges
        for edges in range(13)
        if min((longest + 1) ** edges, comb(edges + budget, edges)) << edges <= room
    )
