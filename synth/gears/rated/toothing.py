"""The shifts, tips and working centre distances of a whole train.

Meshes between the same two axes share a centre distance, which fixes the sum of each one's shifts.
What that and the given shifts leave free is chosen to balance the sliding at the roots, to stay
near the standard distances, and above all to keep clear of every fault.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.gears.rated import involute
from synth.gears.rated.involute import CLEARANCE, Engagement, Flanks
from synth.model.train import Array, Teeth, Train, components, planet_axes

# The margin that chosen shifts aim at, and the least with which a search accepts them.
AIMS = {
    "undercut": (0.05, 0.0),
    "pointed tip": (0.2, 0.1),
    "contact ratio": (0.25, 0.15),
    "involute interference": (0.3, 0.05),
    "tip interference": (0.15, 0.05),
}
CLOSURE = 0.01
"""How far given shifts, which are rounded, may miss the sum that their centre distance needs."""
_ROUNDING = 0.005
_MOST_SHIFT = 1.3
_ROUNDS = 30

Span = frozenset[int]
Residuals = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Toothing:
    """Wheels and meshes by their numbers in the train, each in its own module."""

    flanks: dict[int, Flanks]
    tips: dict[int, Array]
    meshes: dict[int, Engagement]
    involute_margins: dict[int, Array]
    """As they were before any tip was shortened for a fillet."""

    @cached_property
    def misfits(self) -> dict[int, Array]:
        """By how much each mesh's shifts exceed those that its centre distance has room for."""
        found = {}
        for number, mesh in self.meshes.items():
            a, b = mesh.wheels
            room = involute.shifts_for(a.teeth + b.teeth, mesh.distance, a.helix)
            found[number] = a.shift + b.shift - room
        return found

    @cached_property
    def wheel_margins(self) -> dict[int, dict[str, Array]]:
        return {wheel: one.margins(self.tips[wheel]) for wheel, one in self.flanks.items()}

    @cached_property
    def mesh_margins(self) -> dict[int, dict[str, Array]]:
        found = {}
        for number, mesh in self.meshes.items():
            found[number] = {
                "contact ratio": mesh.contact_ratio - 1,
                "involute interference": self.involute_margins[number],
            }
            if any(wheel.internal for wheel in mesh.wheels):
                found[number]["tip interference"] = mesh.tip_margin()
        return found

    def margins(self) -> Iterator[tuple[str, Array]]:
        for margins in (*self.wheel_margins.values(), *self.mesh_margins.values()):
            yield from margins.items()

    def closes(self, mesh: int) -> Array:
        return np.asarray(abs(self.misfits[mesh]) <= CLOSURE)

    @property
    def sound(self) -> Array:
        """Which designs close, and are well clear of every fault."""
        met = [margin >= AIMS[name][1] for name, margin in self.margins()]
        met += [abs(wheel.shift) <= _MOST_SHIFT for wheel in self.flanks.values()]
        return np.asarray(np.all([*met, *map(self.closes, self.meshes)], axis=0))

    @property
    def meshing(self) -> Array:
        """Which designs have teeth that meet at all, so that they can be rated."""
        met = [(mesh.contact_ratio > 0.5) & (mesh.loss_factor > 0) for mesh in self.meshes.values()]
        met += [mesh.contact_ratio < 3 for mesh in self.meshes.values()]
        met += [abs(self.tips[n] - wheel.root - 2) < 1.5 for n, wheel in self.flanks.items()]
        met += [mesh.angle > math.radians(3) for mesh in self.meshes.values()]
        met += [abs(wheel.shift) <= 3 for wheel in self.flanks.values()]
        met += [wheel.root > 0 for wheel in self.flanks.values() if not wheel.internal]
        return np.asarray(np.all(met, axis=0))

    def cleared_tips(self, train: Train) -> dict[int, Array]:
        """The tips, all of them short enough to stay out of their mates' fillets."""
        return _out_of_fillets(train, self.meshes, self.tips, list(self.tips))

    def wheel_faults(self, wheel: int) -> list[str]:
        """Of the first design."""
        return _faults(self.wheel_margins[wheel])

    def mesh_faults(self, mesh: int) -> list[str]:
        """Of the first design."""
        faults = _faults(self.mesh_margins[mesh])
        if "involute interference" not in faults:
            faults += _faults({"fillet interference": self.meshes[mesh].fillet_margin()})
        faults += _faults({"clearance": self.meshes[mesh].clearance() - 0.1})
        return faults + ["centre distance"] * (not self.closes(mesh)[0])


def _faults(margins: Mapping[str, Array]) -> list[str]:
    return [name for name, margin in margins.items() if not margin[0] >= -_ROUNDING]


def span_of(train: Train, mesh: int) -> Span:
    return frozenset(train.paths[mesh][3:])


def module_groups(train: Train) -> list[list[int]]:
    """Sets of meshes that a wheel, a centre distance or a loop of them ties to one module."""
    meshes = range(len(train.meshes))
    joins = [[mesh for mesh in meshes if train.meshes[mesh][0] in plane] for plane in train.planes]
    for planets in planet_axes(train):
        joins += planets.spans.values()
        if len(planets.spans) > len(planets.axes):
            joins.append([mesh for span in planets.spans.values() for mesh in span])
    return components(meshes, joins)


def wheels_in(train: Train, meshes: Sequence[int]) -> list[int]:
    return sorted({wheel for mesh in meshes for wheel in train.meshes[mesh]})


def given_modules(train: Train, meshes: Sequence[int]) -> dict[int, float]:
    """The modules of a group's wheels; none if none is given. The first fills any gaps."""
    given = {wheel: train.in_plane(wheel, "module") for wheel in wheels_in(train, meshes)}
    first = next(filter(None, given.values()), None)
    return {} if first is None else {wheel: own or first for wheel, own in given.items()}


def toothing(train: Train, teeth: Teeth, *, distance: float | None = None) -> Toothing:
    """Complete the geometry of each design.

    ``distance`` fixes the first mesh's centre distance in mm. The tips of wheels whose shifts are
    chosen here are kept out of their mates' fillets.
    """
    z = _spur_teeth(train, teeth)
    whole = Toothing({}, {}, {}, {})
    with np.errstate(all="ignore"):  # a trial without a line of action is NaN, and is rejected
        for meshes in module_groups(train):
            group = _Group(train, meshes, distance if 0 in meshes else None)
            part = group.built(group.solved(z), z)
            whole.flanks.update(part.flanks)
            whole.tips.update(part.tips)
            whole.meshes.update(part.meshes)
            whole.involute_margins.update(part.involute_margins)
    return whole


def _spur_teeth(train: Train, teeth: Teeth) -> Array:
    """Bevel wheels at right angles mesh as the spur wheels on their back cones do (Tredgold)."""
    z = teeth.astype(float)
    virtual = z.copy()
    for a, b in train.meshes:
        if train.wheels[a].bevel:
            slant = np.hypot(z[a], z[b])
            virtual[a], virtual[b] = z[a] * slant / z[b], z[b] * slant / z[a]
    return virtual


def _out_of_fillets(
    train: Train, meshes: Mapping[int, Engagement], tips: Mapping[int, Array], wheels: Sequence[int]
) -> dict[int, Array]:
    """The tips, with those of some wheels shortened so that they touch only involutes."""
    found = dict(tips)
    for number, mesh in meshes.items():
        for side, wheel in enumerate(train.meshes[number]):
            own, mate = mesh.wheels[side], mesh.wheels[1 - side]
            if wheel in wheels and not mate.internal:
                # A ring's corner sweeps deeper than it touches, most of all near the base circle.
                depth = (
                    np.maximum(mate.form, 0.6) + 0.2 if own.internal else np.maximum(mate.form, 0)
                )
                roll = mesh.line - depth
                roll = np.minimum(roll, 0) if own.internal else np.maximum(roll, 0)
                found[wheel] = np.minimum(found[wheel], own.sign * np.hypot(own.base, roll))
    return found


class _Group:
    """Meshes whose shifts depend on one another."""

    def __init__(self, train: Train, meshes: Sequence[int], distance: float | None) -> None:
        self.train, self.meshes = train, meshes
        self.wheels = wheels_in(train, meshes)
        self.modules = given_modules(train, meshes) or dict.fromkeys(self.wheels, 1.0)
        self.helices = {
            wheel: math.radians(train.in_plane(wheel, "helix") or 0) for wheel in self.wheels
        }
        self.given = {
            wheel: shift
            for wheel in self.wheels
            if (shift := train.wheels[wheel].shift) is not None
        }
        self.distances = {} if distance is None else {span_of(train, 0): distance}
        self.steps = list(self._steps())

    def _steps(self) -> Iterator[tuple[str, int]]:
        """An order in which each distance and shift follows from earlier ones, or is free."""
        known: set[int | Span] = {*self.given, *self.distances}
        while True:
            unknown = {
                mesh: [
                    item
                    for item in (span_of(self.train, mesh), *self.train.meshes[mesh])
                    if item not in known
                ]
                for mesh in self.meshes
            }
            waiting = [mesh for mesh in self.meshes if unknown[mesh]]
            if not waiting:
                return
            mesh = min(waiting, key=lambda mesh: len(unknown[mesh]))
            item, free = unknown[mesh][0], len(unknown[mesh]) > 1
            known.add(item)
            if isinstance(item, int):
                yield ("free shift", item) if free else ("shift", mesh)
            elif free and self.train.wheels[self.train.meshes[mesh][0]].bevel:
                yield "standard distance", mesh
            else:
                yield "free distance" if free else "distance", mesh

    def _standard(self, mesh: int, z: Array) -> Array:
        """The centre distance without shifts, in the unit of the modules."""
        a, b = self.train.meshes[mesh]
        return np.asarray(abs(z[a] + z[b]) * self.modules[a] / (2 * math.cos(self.helices[a])))

    def _resolved(self, free: Array, z: Array) -> tuple[dict[int, Array], dict[int, Array]]:
        """The shift of each wheel and the distance of each mesh, from the free values."""
        train, values = self.train, iter(free)
        ones = np.ones(free.shape[1:])
        shifts = {wheel: shift * ones for wheel, shift in self.given.items()}
        spans = {span: distance * ones for span, distance in self.distances.items()}

        def signed(mesh: int) -> Array:
            a, b = train.meshes[mesh]
            return np.asarray(spans[span_of(train, mesh)] / self.modules[a] * np.sign(z[a] * z[b]))

        for step, number in self.steps:
            if step == "free shift":
                shifts[number] = next(values)
                continue
            (a, b), span = train.meshes[number], span_of(train, number)
            if step == "shift":
                known, other = (a, b) if a in shifts else (b, a)
                room = involute.shifts_for(z[a] + z[b], signed(number), self.helices[a])
                shifts[other] = room - shifts[known]
            elif step == "distance":
                apart = involute.distance_for(z[a] + z[b], shifts[a] + shifts[b], self.helices[a])
                spans[span] = abs(apart) * self.modules[a]
            elif step == "standard distance":
                spans[span] = self._standard(number, z) * ones
            else:
                # Teeth take a distance above the standard one better than one below it.
                own = [self._standard(one, z) for one in self.meshes if span_of(train, one) == span]
                start = (np.mean(own, axis=0) + np.max(own, axis=0)) / 2
                spans[span] = start + next(values) * self.modules[a]
        return shifts, {mesh: signed(mesh) for mesh in self.meshes}

    def built(self, free: Array, z: Array) -> Toothing:
        """The geometry that the free values give."""
        train, (shifts, distances) = self.train, self._resolved(free, z)
        flanks = {
            wheel: Flanks(
                z[wheel], shifts[wheel], self.helices[wheel], train.wheels[wheel].internal
            )
            for wheel in self.wheels
        }
        ends = [
            (mesh, wheel, mate)
            for mesh in self.meshes
            for wheel, mate in (train.meshes[mesh], train.meshes[mesh][::-1])
        ]
        tips = {wheel: one.radius + one.shift + 1 for wheel, one in flanks.items()}
        for mesh, wheel, mate in ends:
            tips[wheel] = np.minimum(tips[wheel], distances[mesh] - flanks[mate].root - CLEARANCE)
        fixed = {wheel: tip for wheel in self.wheels if (tip := train.wheels[wheel].tip)}
        for wheel, tip in fixed.items():
            tips[wheel] = np.full_like(
                tips[wheel], flanks[wheel].sign * tip / 2 / self.modules[wheel]
            )

        def engaged() -> dict[int, Engagement]:
            pairs = {mesh: train.meshes[mesh] for mesh in self.meshes}
            return {
                mesh: Engagement((flanks[a], flanks[b]), (tips[a], tips[b]), distances[mesh])
                for mesh, (a, b) in pairs.items()
            }

        full = engaged()
        chosen = [wheel for wheel in self.wheels if wheel not in {*self.given, *fixed}]
        tips = _out_of_fillets(train, full, tips, chosen if len(free) else ())
        margins = {mesh: one.involute_margin() for mesh, one in full.items()}
        return Toothing(flanks, tips, engaged(), margins)

    def solved(self, z: Array) -> Array:
        """The best free values of each design."""

        def residuals(free: Array, columns: Array) -> Array:
            return _residuals(self.built(free, z[:, columns]))

        count = sum(step.startswith("free") for step, _ in self.steps)
        start = np.zeros((count, z.shape[1]))
        return _least_squares(residuals, start) if count else start


def _residuals(trial: Toothing) -> Array:
    """What the choice of shifts brings near zero, each with its weight."""

    def shortfall(amount: Array) -> Array:
        return np.asarray(np.logaddexp(0, 60 * amount) / 6)  # a smooth 10·max(amount, 0)

    rows = [shortfall(AIMS[name][0] - margin) for name, margin in trial.margins()]
    for wheel in trial.flanks.values():
        rows += [0.003 * wheel.shift, shortfall(abs(wheel.shift) - 1) / 4]
    for number, mesh in trial.meshes.items():
        a, b = mesh.wheels
        weight = 0.4 if a.internal or b.internal else 3  # a ring slides far less
        balance = weight * np.arctan(mesh.root_speeds[0] - mesh.root_speeds[1])
        rows += [balance, 0.3 * (a.shift + b.shift), 100 * trial.misfits[number]]
    return np.asarray(np.nan_to_num(rows, nan=1e3, posinf=1e3, neginf=1e3))


def _least_squares(residuals: Residuals, start: Array) -> Array:
    """Gauss–Newton on every column at once. A step that fails is tried again shorter."""
    count, designs = start.shape
    probes = np.hstack([np.zeros((count, 1)), 1e-6 * np.eye(count)])[..., None]
    best, step = start.copy(), np.zeros_like(start)
    least, active = np.full(designs, np.inf), np.arange(designs)
    for _ in range(_ROUNDS):
        trial = best[:, active] + step[:, active]
        values = residuals(trial[:, None] + probes, active)
        cost = (values[:, 0] ** 2).sum(axis=0)
        better = cost < least[active]
        step[:, active[~better]] *= 0.35
        moved, values = active[better], values[..., better]
        best[:, moved], least[moved] = trial[:, better], cost[better]
        slopes = np.clip((values[:, 1:] - values[:, :1]) / 1e-6, -1e3, 1e3)
        normal = np.einsum("rin,rjn->nij", slopes, slopes) + 1e-4 * np.eye(count)
        downhill = -np.einsum("rin,rn->ni", slopes, values[:, 0])
        newton = np.linalg.solve(normal, downhill[..., None])[..., 0].T
        step[:, moved] = newton / np.maximum(1, abs(newton).max(axis=0) / 0.4)
        active = active[abs(step[:, active]).max(axis=0) > 2e-4]
        if not len(active):
            break
    return best
