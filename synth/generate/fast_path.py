"""Skeletons and strings: the generator for sparse structures of class-5 pairs.

docs/generators.md explains the method. This module cuts a case into atoms, prepares its tables and
chooses among the kernel's searches.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from math import comb
from typing import Any, Literal

from synth._base.errors import InputError
from synth._ext.graph import Graph, Label
from synth._ext.skeleton_tree import Roots, SkeletonTree, Visitor
from synth._ext.stage import Stage
from synth._ext.string_tables import StringTables, vector_level
from synth._ext.tally import Need, Tally
from synth.generate.cases import Case
from synth.generate.pipeline import has_sliders, marks_pairs
from synth.generate.profiles import needs_of, tally_for
from synth.structure.fields import FRAMED

VECTORS = {"portable": "strings", "avx2": "strings_avx2", "avx512": "strings_avx512"}
_SKELETON_FIELDS = ("tau", "outputs", "assortment", "planar", "fractionated")
_SKELETON_NEEDS = Need.DEGREES | Need.PLANAR | Need.BLOCKS
# The fields that read no more of the contours than their number and the largest.
_CONTOUR_FIELDS: tuple[str, ...] = ("alpha", "contour", "code")

Option = tuple[int, int, tuple[int, ...], int, int]


def usable_vectors() -> list[str]:
    """The installed builds of the search that this processor runs, the widest last."""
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
    """An atom is a small skeleton with its descendants, or in a deep search a slice of them."""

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
        """Hand the chains of some atoms to a stage."""
        self.runner(stage, None, "ids")(atoms)

    def runner(
        self, stage: Stage, tally: Tally | None, form: str, fields: Sequence[str] = ()
    ) -> Callable[[range], None]:
        """Return a function that runs atoms.

        Given the sink's tally and the `fields` that it files structures under, the function
        bypasses the stages wherever skeletons and strings tell enough.
        """
        case = self.case
        if self.loops == 1:
            ring = [(link, (link + 1) % case.size, Label.LOWER) for link in range(case.size)]
            return lambda atoms: stage.feed(Graph.of(case.size, ring)) if atoms else None
        visitor, needs = self._visitor(stage, tally, form, fields)
        tree = self._tree(self.loops, track_planarity=bool(needs & Need.PLANAR))
        return lambda atoms: tree.run(self.roots, atoms, visitor, self.slices)

    def _visitor(
        self, stage: Stage, tally: Tally | None, form: str, fields: Sequence[str]
    ) -> tuple[Visitor, int]:
        """The quickest search that serves, and the facts that it needs."""
        case, kernel = self.case, _kernel()
        framed, driven = case.kind in FRAMED, case.kind == "drives"

        def search(name: str, skeletons: Tally, *classes: Tally) -> tuple[Visitor, int]:
            visitor = getattr(kernel, name)(self.tables, skeletons, stage, framed, driven, *classes)
            return visitor, (classes[0] if classes else skeletons).needs

        def judge_of(names: Sequence[str]) -> Tally:
            return tally_for(case, tuple(item for item in case.conditions if item[0] in names))

        if tally is not None and form == "tally" and _can_count(case):
            asked = _beyond_skeleton(tally, [*fields, *dict(case.conditions)])
            # With a cut vertex, α depends on more than the degree of the frame.
            if asked is not None and asked <= ({"alpha"} if case.dof < 2 else set()):
                return search("Counter", tally)
            if asked is not None and asked <= {*_CONTOUR_FIELDS, "assur_class"}:
                by_groups = driven and "assur_class" in asked and case.family == 3  # planar
                name = "DriveCounter" if by_groups else "ContourCounter"
                return search(name, judge_of(_SKELETON_FIELDS), tally)
        bare = form == "graph6" and not framed and not marks_pairs(case)
        if tally is not None and bare and not tally.needs & ~_SKELETON_NEEDS:
            return search("Graph6Lister", tally)
        # A scheme's contours are its faces, and a drive's class is not its contour's.
        telling = () if case.kind == "schemes" else _CONTOUR_FIELDS
        telling += ("assur_class",) if case.kind == "groups" else ()
        if any(name in telling for name, _ in case.conditions):
            classes = judge_of(_SKELETON_FIELDS + telling)
            return search("ContourFilter", judge_of(_SKELETON_FIELDS), classes)
        return search("Lister", judge_of(_SKELETON_FIELDS))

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
        kernel, arguments = _kernel(), (self.tables, tally, stage, self.case.kind in FRAMED, False)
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


def _can_count(case: Case) -> bool:
    """Whether a structure is just a chain, a frame, and perhaps one input on the frame."""
    if case.kind != "drives" or case.is_named:
        return not marks_pairs(case)
    return case.dof == 1 and case.allowed("grounded") == frozenset([True]) and not has_sliders(case)


def _beyond_skeleton(tally: Tally, names: Sequence[str]) -> set[str] | None:
    """The fields that a skeleton does not settle; None if the tally needs what no search finds."""
    if tally.needs & ~(_SKELETON_NEEDS | Need.CONTOURS | Need.CLASS):
        return None
    return {name for name in names if needs_of([name]) & tally.needs & ~_SKELETON_NEEDS}


def _slices(loops: int) -> int:
    """In a deep search a few roots bear most of the work. A prime suits any number of shards."""
    return 31 if loops > 8 else 1


def _degree_limits(case: Case) -> list[int]:
    """For each degree, how many links can have that degree or more. Empty for no limits."""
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
    """A string of w links takes max(0, d − 1 − w) from the mobility of a set with its ends."""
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
    # A skeleton has vertices + loops − 1 edges. Those beyond a complete graph's are parallel, and
    # take their links.
    budget = max(
        case.size - vertices - full * max(0, vertices + loops - 1 - comb(vertices, 2)) + truss
        for vertices in range(1, 2 * loops - 1)
    )
    tail_edges = _tail_edges(loops, longest, budget)
    return StringTables(case.size, loops, freedoms, truss, bundles, tail_edges, budget)


def _fillings(edges: int, longest: int, least: int, most: int) -> Iterator[tuple[int, ...]]:
    """The descending lengths of parallel strings that have `least` to `most` links in all."""
    if edges == 0:
        yield ()
        return
    for length in range(max(0, -(-least // edges)), min(longest, most) + 1):
        for rest in _fillings(edges - 1, length, least - length, most - length):
            yield (length, *rest)


def _tail_edges(loops: int, longest: int, budget: int) -> int:
    """As many as pay for their table: 2^edges rows, with a bit for each way to fill them."""
    room = 4 ** (loops + 3) if loops < 6 else 6**9 if loops < 9 else 6**10
    return max(
        edges
        for edges in range(13)
        if min((longest + 1) ** edges, comb(edges + budget, edges)) << edges <= room
    )
