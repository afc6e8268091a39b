"""Dimensions for a structure: a seeded search for a linkage that turns fully, runs smoothly and is
easy to read.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, count, islice

import numpy as np

from synth._base.checks import excerpt, whole
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth._base.progress import check_cancelled
from synth._ext.designs import SketchSearch
from synth.model.linkage import GROUND, Input, Linkage, LinkageJoint
from synth.planar.assembly import Assembly
from synth.planar.branch import Branch, Tracers
from synth.planar.geometry import Array, Geometry, LinkPair
from synth.planar.groups import Group, decompose, groups_of_parts
from synth.planar.plan import Plan
from synth.structure.assur import input_sets, solving_order
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SLIDER

BAR = 60.0  # the usual distance between two joints of a link
CRANK = 18.0
TRIES = 150  # changes to a start
STARTS = 12
REACHES = BAR / np.array([20, 6, 2])  # of a change
GOOD, BEST = 1.7, 1.95  # of the 2 points that a linkage can score


def joint_name(number: int) -> str:
    return chr(ord("A") + number % 26) + str(number // 26 or "")


def _link_names(structure: Structure) -> list[str]:
    """The user's own names, but for the frame, which a linkage file calls the ground.

    Link 2 becomes link2.
    """
    names = [name.strip() for name in structure.names or map(str, range(structure.size))]
    if all(name.isdigit() for name in names):
        names = [f"link{name}" for name in names]
    spare = next(name for name in (f"{GROUND}{number}" for number in count(1)) if name not in names)
    return [
        GROUND if link == structure.frame else spare if name == GROUND else name
        for link, name in enumerate(names)
    ]


def sketched(
    structure: Structure, inputs: Sequence[tuple[int, int]], points: Array, axes: Array
) -> Linkage:
    """The linkage of a structure with a frame, drawn with these points and guides."""
    names, joints = _link_names(structure), []
    # B.angle must mean one thing, so no joint has the name of a link.
    free = (name for name in map(joint_name, count()) if name not in names)
    for at, (links, kind) in enumerate(structure.joints):
        ordered = tuple(
            names[link] for link in sorted(links, key=lambda link: (link != structure.frame, link))
        )
        joints.append(
            LinkageJoint(
                next(free), ordered, kind, complex(points[at]), float(axes[at]) * (kind == SLIDER)
            )
        )
    drives: list[Input] = []
    for pair in inputs:
        ends = {names[link] for link in pair}
        joint = next(joint for joint in joints if ends <= set(joint.links))
        speed = 1.0 if joint.type == HINGE else CRANK / 10
        drives.append(Input(joint.name, tuple(link for link in joint.links if link in ends), speed))
    drives.sort(key=lambda drive: drive.speed)  # a hinge first
    return Linkage(tuple(joints), inputs=tuple(drives), name=structure.id, length_unit="mm")


def check_plane(structure: Structure, work: str) -> None:
    if structure.family != 3 or not set(structure.pair_types) <= {HINGE, SLIDER}:
        raise InputError(
            f"{work} needs a planar structure (family 3) of hinges and sliders, "
            f"and {structure.id} is not"
        )


class _Search:
    """The search for a sketch of a structure with one choice of inputs."""

    def __init__(
        self, structure: Structure, inputs: Sequence[tuple[int, int]], random: np.random.Generator
    ) -> None:
        self.structure, self.inputs, self.random = structure, inputs, random
        self.count = len(structure.joints)
        axes = random.uniform(0, 180, self.count)
        linkage = sketched(structure, inputs, BAR * self._normal(), axes)
        geometry = Geometry(linkage)
        self.groups, self.turning = self._groups(geometry), bool(geometry.turning[0])
        plan = Plan(geometry, self.groups)
        number = {joint.name: at for at, joint in enumerate(linkage.joints)}
        joints_of = [[number[joint.name] for joint in joints] for joints in geometry.joints_of]
        self.cranks = []  # each is a pivot, and the other joints of the link that turns about it
        for drive in linkage.inputs:
            if linkage.joint[drive.joint].type == HINGE:
                ends = (joints_of[geometry.number[n]] for n in sorted(set(drive.links) - {GROUND}))
                pivot = number[drive.joint]
                self.cranks.append((pivot, [at for at in min(ends, key=len) if at != pivot]))
        bars = [bar for joints in joints_of for bar in combinations(joints, 2)]
        short = [{pivot, *others} for pivot, others in self.cranks]
        least = [CRANK if any({*bar} <= crank for crank in short) else BAR / 2 for bar in bars]
        self.bars = np.array(bars, np.intc).reshape(-1, 2)
        self.kernel = SketchSearch(
            plan.continuation(),
            np.array([number[pair.joint.name] for pair in plan.pairs.values()], np.intc),
            Tracers.of(geometry.marks().values()).links,
            self.bars,
            np.array(least, float),
            geometry.pace() * (1 if self.turning else geometry.size),
            math.tau if self.turning else 2 * BAR / geometry.size,
            CRANK,
            self.turning and len(self.cranks) == len(inputs),
        )

    def _groups(self, geometry: Geometry) -> list[Group]:
        structure = self.structure
        is_simple = not structure.sliders and all(len(j.links) == 2 for j in structure.joints)
        if is_simple and structure.inputs and all(structure.frame in p for p in structure.inputs):
            with suppress(InputError):  # the Jacobian tells what is wrong
                number = [geometry.number[name] for name in _link_names(structure)]
                parts = [[number[link] for link in part.links] for part in solving_order(structure)]
                return groups_of_parts(geometry, parts)
        groups, loose = decompose(geometry, geometry.sketch)
        if loose:
            raise WorkError(
                f"with the inputs of {structure.id} held, "
                f"the links {geometry.listed(loose)} can still move"
            )
        return groups

    def _normal(self, *shape: int) -> Array:
        """Random points, one for each joint along the last axis."""
        return self.random.normal(size=(*shape, 2 * self.count)).view(complex)

    def _starts(self, crank: float, number: int) -> tuple[Array, Array]:
        """Joints spread out by stress majorisation, so that few links cross, with short cranks."""
        apart = np.where(np.eye(self.count), 0, np.inf)
        apart[self.bars[:, 0], self.bars[:, 1]] = apart[self.bars[:, 1], self.bars[:, 0]] = BAR
        for middle in range(self.count):
            np.minimum(apart, apart[:, middle, None] + apart[middle], out=apart)
        points, weights = BAR * self._normal(number), apart / self.count
        for _ in range(15):
            gaps = points[:, :, None] - points[:, None]
            points = (gaps * (weights / (abs(gaps) + 1e-9))).sum(axis=2)
        points += BAR / 5 * self._normal(number)
        for pivot, others in self.cranks:
            arms = points[:, others] - points[:, pivot, None]
            points[:, others] = points[:, pivot, None] + crank * arms / abs(arms)
        return points.round(1), self.random.integers(0, 36, points.shape) * 5.0

    def climb(self, crank: float) -> tuple[float, Array, Array]:
        """The best of a few starts after random changes: its score, its points and its guides."""
        points, axes = self._starts(crank, 4)
        scores = self.kernel.scores(points, axes)
        best = scores.index(max(scores))
        moved = self.random.random((TRIES, self.count)) < 2 / self.count
        reach = (REACHES[self.random.integers(0, 3, (TRIES, 1))] * moved)[moved.any(axis=1)]
        turns = (
            2 * reach * self.random.normal(size=reach.shape)
            if self.structure.sliders
            else 0 * reach
        )
        moves = reach * self._normal(len(reach))
        score = self.kernel.climb(points[best], axes[best], moves, turns, BEST)
        return score, points[best], axes[best]

    def branch(self, points: Array, axes: Array) -> Branch:
        """The linkage of a sketch. It is closed as it is drawn, and has the groups of any other."""
        geometry = Geometry(sketched(self.structure, self.inputs, points, axes))
        joints = geometry.linkage.joint
        groups = [
            Group(links, tuple(LinkPair(joints[joint.name], *ends) for joint, *ends in pairs))
            for links, pairs in self.groups
        ]
        inputs = geometry.input_values(geometry.sketch)
        return Branch(geometry, Assembly(geometry.sketch, inputs, groups))


def _choices(structure: Structure) -> list[tuple[tuple[int, int], ...]]:
    """The sets of inputs to try: hinges before sliders, and simple cranks first."""
    if structure.inputs:
        return [structure.inputs]
    sets = list(islice(input_sets(structure), 20)) or list(
        islice(input_sets(structure, anywhere=True), 20)
    )

    def cost(pair: tuple[int, int]) -> int:
        joints = [
            joint for joint in structure.joints if set(pair) & set(joint.links) - {structure.frame}
        ]
        slides = any(set(pair) <= set(joint.links) and joint.type == SLIDER for joint in joints)
        return 100 * slides + len(joints)

    return sorted(sets, key=lambda inputs: sum(map(cost, inputs)))[:4]


def _check_marks(structure: Structure) -> None:
    if structure.kind == "chains":
        listed = " in `synth dimension`, or take an id from `synth list mechanisms`"
        hint = (
            f", one of {', '.join(map(excerpt, structure.names[:12]))}"
            if structure.names
            else listed
        )
        raise InputError(
            f"{structure.id} is a chain; only a mechanism or drive can move. "
            f"Give it a --frame{hint}"
        )
    if structure.frame is None or structure.kind == "groups":
        raise InputError(
            f"{structure.id} is one of the {structure.kind}; only a mechanism or drive can move"
        )
    if (
        structure.names
        and (frame := structure.names[structure.frame]) != GROUND
        and GROUND in structure.names
    ):
        moving = _link_names(structure)[structure.names.index(GROUND)]
        note(
            f"a linkage file calls its frame {GROUND}, "
            f"so {frame} takes that name and {GROUND} becomes {moving}"
        )


def find_dimensions(structure: Structure, seed: int) -> Branch:
    """A linkage that moves. The crank turns fully if the search finds such dimensions."""
    random = np.random.default_rng(whole(seed, "seed", 0))
    check_plane(structure, "dimensioning")
    _check_marks(structure)
    searches = [_Search(structure, inputs, random) for inputs in _choices(structure)]
    best: tuple[float, Callable[[], Branch] | None] = 0.0, None
    for start in range(STARTS if searches else 0):
        check_cancelled()
        search = searches[0 if start < 2 else start % len(searches)]
        # A short enough crank turns fully in any pose that is not singular.
        score, points, axes = search.climb(1.2 * CRANK * 0.8 ** (start if best[0] < 1 else 0))
        if searches[0].turning and not search.turning:
            score /= 2.1  # a slider's stroke is second best to a crank's full turn
        if score > best[0]:
            best = score, partial(search.branch, points, axes)
        if best[0] > GOOD or (best[0] > 1 and start >= 2):
            break
    if best[1] is None:
        raise WorkError(
            f"no dimensions were found with which {structure.id} moves under its inputs"
        )
    return best[1]()
