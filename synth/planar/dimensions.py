"""Dimensions for a structure: a seeded search for a linkage that turns fully, runs smoothly and is easy to read."""

import math
from collections.abc import Sequence
from itertools import combinations, count, islice

import numpy as np

from synth._base.checks import excerpt, whole
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.model.linkage import GROUND, Input, Linkage, LinkageJoint
from synth.planar.branch import Tracers
from synth.planar.geometry import Array, Geometry
from synth.planar.groups import decompose
from synth.planar.plan import Plan
from synth.structure.assur import input_sets
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SLIDER

BAR = 60.0  # the usual distance between two joints of a link
CRANK = 18.0
SAMPLES = 24
TRIES = 150  # changes to a start
STARTS = 12
GOOD = 1.7  # of the 2 points that a linkage can score


def joint_name(number: int) -> str:
    return chr(ord("A") + number % 26) + str(number // 26 or "")


def _link_names(structure: Structure) -> list[str]:
    """The user's own names, but for the frame, which a linkage file calls the ground. Link 2 becomes link2."""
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
    free = (
        name for name in map(joint_name, count()) if name not in names
    )  # B.angle must mean one thing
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
        if any(drive.joint == joint.name for drive in drives):
            raise InputError("two inputs share one compound hinge, which a linkage file cannot say")
        speed = 1.0 if joint.type == HINGE else CRANK / 10
        drives.append(Input(joint.name, tuple(link for link in joint.links if link in ends), speed))
    drives.sort(key=lambda drive: drive.speed)  # a hinge first
    return Linkage(tuple(joints), inputs=tuple(drives), name=structure.id, length_unit="mm")


def check_plane(structure: Structure, work: str) -> None:
    if structure.family != 3 or not set(structure.pair_types) <= {HINGE, SLIDER}:
        raise InputError(
            f"{work} needs a planar structure (family 3) of hinges and sliders, and {structure.id} is not"
        )


class _Search:
    """Every link's axes are the ground's in the drawn pose here, so the kernel takes the drawn points as they are."""

    def __init__(
        self, structure: Structure, inputs: Sequence[tuple[int, int]], random: np.random.Generator
    ) -> None:
        self.structure, self.inputs, self.random, self.count = (
            structure,
            inputs,
            random,
            len(structure.joints),
        )
        linkage = sketched(
            structure, inputs, BAR * self._normal(), random.uniform(0, 180, self.count)
        )
        geometry = Geometry(linkage)
        groups, loose = decompose(geometry, geometry.sketch)
        if loose:
            raise WorkError(
                f"with the inputs of {structure.id} held, the links {geometry.listed(loose)} can still move"
            )
        plan = Plan(geometry, groups)
        number = {joint.name: at for at, joint in enumerate(linkage.joints)}
        self.continuation, self.rows = (
            plan.continuation(),
            [number[pair.joint.name] for pair in plan.pairs.values()],
        )
        self.links = Tracers.of(geometry.marks().values()).links
        self.rest, self.turning = (
            (np.zeros((len(geometry.names), 3)), np.zeros(len(inputs))),
            bool(geometry.turning[0]),
        )
        self.slopes = geometry.pace() * (1 if self.turning else geometry.size)
        self.span = math.tau if self.turning else 2 * BAR / geometry.size
        self.cranks = []  # each is a pivot, and the other joints of the link that turns about it
        for drive in linkage.inputs:
            link = min(
                set(drive.links) - {GROUND},
                key=lambda name: (len(geometry.joints_of[geometry.number[name]]), name),
            )
            others = [
                number[joint.name]
                for joint in geometry.joints_of[geometry.number[link]]
                if joint.name != drive.joint
            ]
            if linkage.joint[drive.joint].type == HINGE:
                self.cranks.append((number[drive.joint], others))
        self.bars = np.array(
            [
                (number[a.name], number[b.name])
                for joints in geometry.joints_of
                for a, b in combinations(joints, 2)
            ],
            int,
        ).reshape(-1, 2)
        short = [{pivot, *others} for pivot, others in self.cranks]
        self.least = np.array(
            [
                CRANK if any({*bar} <= crank for crank in short) else BAR / 2
                for bar in self.bars.tolist()
            ]
        )

    def _normal(self) -> Array:
        return np.array(
            self.random.normal(size=self.count) + 1j * self.random.normal(size=self.count)
        )

    def _start(self, crank: float) -> tuple[Array, Array]:
        """Joints spread out by stress majorisation, so that few links cross, with short cranks."""
        apart = np.where(np.eye(self.count), 0, np.inf)
        apart[self.bars[:, 0], self.bars[:, 1]] = apart[self.bars[:, 1], self.bars[:, 0]] = BAR
        for middle in range(self.count):
            apart = np.minimum(apart, apart[:, middle, None] + apart[middle])
        points = BAR * self._normal()
        for _ in range(15):
            gaps = points[:, None] - points
            points = (apart * gaps / abs(gaps).clip(1e-9)).mean(axis=1)
        points += BAR / 5 * self._normal()
        for pivot, others in self.cranks:
            arms = points[others] - points[pivot]
            points[others] = points[pivot] + crank * arms / abs(arms)
        return points.round(1), self.random.integers(0, 36, self.count) * 5.0

    def score(self, points: Array, axes: Array) -> float:
        """Up to 1 for the share of a full turn, or of a long stroke. If that is whole, up to 1 more for good looks."""
        at, along = points[self.rows], np.exp(1j * np.radians(axes[self.rows]))
        spacing = np.min(
            abs(points[self.bars[:, 0]] - points[self.bars[:, 1]]) / self.least, initial=1
        )
        if spacing < 0.1 or not self.continuation.begin(
            np.column_stack([at, at, along, along]), *self.rest
        ):
            return -1
        goals, path = np.linspace(0, self.span, SAMPLES + 1), np.empty((SAMPLES + 1, self.count, 2))
        rows, reached, _ = self.continuation.run(
            self.slopes, goals, 0, 1, 0.0, self.links, points, path
        )
        if rows <= SAMPLES:
            _, back, _ = self.continuation.run(
                self.slopes, -goals, 0, 1, -0.0, self.links, points, path
            )
            return (
                min((reached - back) / self.span, 0.99)
                * min(1, 0.7 + spacing)
                * (min(reached, -back) > 0.01)
            )
        places = path.view(complex)[:, self.links > 0, 0]
        if not places.size:
            return 2
        if (
            self.turning
            and len(self.cranks) == len(self.inputs)
            and abs(places[-1] - places[0]).max() > 1e-6
        ):
            return 0.995
        merits = np.minimum(
            [
                spacing,
                self.continuation.weakest / 0.4,
                4 * CRANK * math.tau / SAMPLES / (abs(np.diff(places, axis=0)).max() + 1e-9),
                abs(places - places[0]).max(axis=0).min() / (CRANK / 2),
            ],
            1,
        )
        return 1 + float(merits.min() + merits.mean()) / 2

    def climb(self, crank: float) -> tuple[float, Array, Array]:
        starts = [self._start(crank) for _ in range(4)]
        best, points, axes = max(
            ((self.score(*start), *start) for start in starts), key=lambda found: found[0]
        )
        for _ in range(TRIES):
            if best > 1.95:
                break
            moved = self.random.random(self.count) < 2 / self.count
            reach = self.random.choice([BAR / 20, BAR / 6, BAR / 2]) * moved
            trial = (
                (points + reach * self._normal()).round(1),
                (axes + 2 * reach * self._normal().real).round() % 180,
            )
            if (score := self.score(*trial)) > best:
                best, (points, axes) = score, trial
        return best, points, axes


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
            f"{structure.id} is a chain; only a mechanism or drive can move. Give it a --frame{hint}"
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
            f"a linkage file calls its frame {GROUND}, so {frame} takes that name and {GROUND} becomes {moving}"
        )


def find_dimensions(structure: Structure, seed: int) -> Linkage:
    """A linkage that moves. The crank turns fully if the search finds such dimensions."""
    random = np.random.default_rng(whole(seed, "seed", 0))
    check_plane(structure, "dimensioning")
    _check_marks(structure)
    searches = [_Search(structure, inputs, random) for inputs in _choices(structure)]
    best: tuple[float, Linkage | None] = 0.0, None
    for start in range(STARTS if searches else 0):
        search = searches[0 if start < 2 else start % len(searches)]
        # A short enough crank turns fully in any pose that is not singular.
        score, points, axes = search.climb(1.2 * CRANK * 0.8 ** (start if best[0] < 1 else 0))
        if searches[0].turning and not search.turning:
            score /= 2.1  # a slider's stroke is second best to a crank's full turn
        if score > best[0]:
            best = score, sketched(structure, search.inputs, points, axes)
        if best[0] > GOOD or (best[0] > 1 and start >= 2):
            break
    if best[1] is None:
        raise WorkError(
            f"no dimensions were found with which {structure.id} moves under its inputs"
        )
    return best[1]
