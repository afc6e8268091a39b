"""Reactions and driving efforts in space by d'Alembert's principle, from the last group back.

A redundant constraint lets the pairs hold forces with no load at all. Each such state of
self-stress is carried along as one more load case, and a reaction that any of them reaches is
indeterminate.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from synth._base.errors import WorkError
from synth._base.notes import note
from synth._base.progress import check_cancelled
from synth.model.inputs import input_labels
from synth.planar.branch import Singularity
from synth.planar.forces import Forces
from synth.spatial import loads
from synth.spatial.branch import SpatialBranch
from synth.spatial.geometry import AT, Array, JointPair, cross, placed, turned, wrenches
from synth.spatial.groups import SpatialGroup
from synth.spatial.loads import wrench_of
from synth.spatial.states import States

BALANCE = 1e-6
AT_CROSSING = 1e-6
BATCH = 1_000_000  # numbers in the matrices of the rows that are solved together
SELF_STRESS = 1e-6  # of a unit state of it, that makes a reaction indeterminate
PARTS = ("mx", "my", "mz", "fx", "fy", "fz")


class SpatialEquilibrium:
    """The equilibrium of some rows, in the solver's units.

    The last axis of a wrench is the load case; case 0 is the real one.

    Attributes:
        reactions: By pair, the couple and the force at its point on its second link.
        drives: By input, its couple or force.
        holding: By link, the couple or force that holds its idle freedom.
    """

    def __init__(self, branch: SpatialBranch, poses: Array, given: Array, singular: Array) -> None:
        self.geometry, self.poses, groups = branch.geometry, poses, branch.assembly.groups
        self.wrenches = np.zeros((*given.shape, 1 + branch.redundant))
        self.wrenches[..., 0], self.cases = given, 1
        self.reactions: dict[int, Array] = {}
        self.drives: dict[int, Array] = {}
        self.holding: dict[int, Array] = {}
        for group in reversed(groups):
            self._solve(group, singular)

    def _constraints(self, pair: JointPair) -> tuple[Array, Array]:
        """A pair's unit wrenches in columns, about its own point and about the origin."""
        on_a, on_b = self.poses[:, pair.a], self.poses[:, pair.b]
        forces, couples = wrenches(self.geometry, pair, on_a, on_b)
        at = placed(on_b, self.geometry.vectors[pair.number, AT])[:, None]
        own = np.concatenate([couples, forces], axis=-1)
        return own.swapaxes(1, 2), wrench_of(at, forces, couples).swapaxes(1, 2)

    def _solve(self, group: SpatialGroup, singular: Array) -> None:
        count, size = len(self.poses), 6 * len(group.links)
        rows = {link: slice(6 * at, 6 * at + 6) for at, link in enumerate(group.links)}
        matrix, used, placing = np.zeros((count, size, size + group.redundant)), 0, []
        for pair in group.pairs:
            own, about_origin = self._constraints(pair)
            columns, used = slice(used, used + own.shape[2]), used + own.shape[2]
            placing.append((pair, own, about_origin, columns))
            for link, sign in ((pair.a, -1), (pair.b, 1)):
                if link in rows:
                    matrix[:, rows[link], columns] = sign * about_origin
        for column, hold in enumerate(group.holds, used):
            (point, axis), pose = hold.placed(self.geometry), self.poses[:, hold.link]
            axis = turned(pose, axis)
            unit = wrench_of(placed(pose, point), axis * (not hold.is_spin), axis * hold.is_spin)
            matrix[:, rows[hold.link], column] = unit
        matrix[singular] = np.eye(*matrix.shape[1:])
        shares = self._shares(matrix, self.wrenches[:, list(group.links)].reshape(count, size, -1))
        shares[singular] = np.nan
        for pair, own, about_origin, columns in placing:
            share, passive = shares[:, columns], slice(-1 if pair.input >= 0 else None)
            passed = about_origin @ share
            self.wrenches[:, pair.a] -= passed
            self.wrenches[:, pair.b] += passed
            self.reactions[pair.number] = own[:, :, passive] @ share[:, passive]
            if pair.input >= 0:
                self.drives[pair.input] = share[:, -1]
        for column, hold in enumerate(group.holds, used):
            self.holding[hold.link] = np.hypot(self.holding.get(hold.link, 0), shares[:, column, 0])

    def _shares(self, matrix: Array, load: Array) -> Array:
        size, redundant = matrix.shape[1], matrix.shape[2] - matrix.shape[1]
        try:
            if not redundant:
                return np.linalg.solve(matrix, -load)
            basis, upper = np.linalg.qr(matrix.swapaxes(1, 2), mode="complete")
            shares = basis[..., :size] @ np.linalg.solve(upper[:, :size].swapaxes(1, 2), -load)
        except np.linalg.LinAlgError:
            raise WorkError("a row is on a dead point, where the reactions have no bound") from None
        shares[..., self.cases : self.cases + redundant] = basis[..., size:]
        self.cases += redundant
        return np.asarray(shares)

    def named(self, unit: float) -> Iterator[tuple[str, Array, float]]:
        """Each column by row and case, with the factor that takes it to newtons and metres."""
        geometry, totals = self.geometry, dict[str, Array]()
        for number, joint, a, b, _ in geometry.pairs:
            if len(joint.links) == 2:
                totals[joint.name] = self.reactions[number]
                continue
            for link, sign in ((a, -1), (b, 1)):
                name = f"{joint.name}.{geometry.names[link]}"
                totals[name] = totals.get(name, 0) + sign * self.reactions[number]
        for name, wrench in totals.items():
            for part in (3, 4, 5, 0, 1, 2):
                yield f"{name}.{PARTS[part]}", wrench[:, part], unit if part < 3 else 1.0
        for at, label in enumerate(input_labels(geometry.linkage)):
            yield f"{label}.drive", self.drives[at], unit if geometry.turning[at] else 1.0


def _on_frame(name: str, given: Array, states: States) -> dict[str, Array]:
    """The resultant of some wrenches, with its moment about the ground's origin."""
    total = given.sum(axis=1)
    total[:, :3] -= cross(states.geometry.inside((0, 0, 0)), total[:, 3:])
    total[:, :3] *= loads.metres(states)
    return {f"{name}.{PARTS[part]}": total[:, part] + 0.0 for part in (3, 4, 5, 0, 1, 2)}


def _batches(branch: SpatialBranch, count: int) -> Iterator[slice]:
    largest = max(6 * len(group.links) + group.redundant for group in branch.assembly.groups)
    numbers = largest**2 + 20 * len(branch.geometry.names) * (1 + branch.redundant)
    size = max(1, BATCH // numbers)
    for at in range(0, count, size):
        check_cancelled()
        yield slice(at, at + size)


def forces(states: States, inputs: Array, crossings: Sequence[Singularity]) -> Forces:
    """`inputs` are the values that loads are scaled by, and `states` have the true rates."""
    branch, goals, unit = states.branch, states.goals, loads.metres(states)
    inertial = loads.inertial(states)
    given = loads.applied(states, inputs) + inertial
    springs = loads.add_springs(states, given)
    singular = np.zeros(len(goals), dtype=bool)
    for at, _ in crossings:  # groups that are alike may cross together, so none is solved there
        singular |= abs(goals - at) < AT_CROSSING * branch.unit
    columns: dict[str, Array] = {}
    indeterminate, holding = set(), dict[int, float]()
    for rows in _batches(branch, len(goals)):
        batch = SpatialEquilibrium(branch, states.poses[rows], given[rows], singular[rows])
        for name, cases, factor in batch.named(unit):
            columns.setdefault(name, np.empty(len(goals)))[rows] = cases[:, 0] * factor + 0.0
            if np.any(abs(cases[:, 1:]) > SELF_STRESS):
                indeterminate.add(name)
        for link, shares in batch.holding.items():
            holding[link] = max(holding.get(link, 0), float(np.nan_to_num(shares).max()))
    power_error = _balance(states, given, columns, indeterminate)
    named = tuple(name for name in columns if name in indeterminate)
    columns = {name: values for name, values in columns.items() if name not in indeterminate}
    held = {link: share for link, share in holding.items() if share > 1e-7 * abs(given).max()}
    _note_gaps(states, named, goals[singular], held)
    columns |= springs | _on_frame("shaking", inertial, states) | _on_frame("ground", given, states)
    return Forces(columns, named, power_error)


def _balance(states: States, given: Array, columns: dict[str, Array], unknown: set[str]) -> float:
    """Check the drives against the balance of power, and fill in those that only it can give.

    Returns:
        The worst relative miss.
    """
    geometry, worst = states.geometry, 0.0
    labels = input_labels(geometry.linkage)
    forces = [abs(values) for name, values in columns.items() if name[-3:-1] == ".f"]
    effort = np.nan_to_num(np.sum(forces, axis=0))
    for at, label in enumerate(labels):
        name = f"{label}.drive"
        if name in unknown and len(labels) > 1:  # inputs that the linkage ties share their load
            continue
        rates = np.zeros((2, len(labels)))
        rates[0, at] = 1 / geometry.input_scales[at]
        twists = States(states.branch, states.goals, rates).twists
        unit = loads.metres(states) if geometry.turning[at] else 1
        balancing = -np.einsum("rlk,rlk->r", given, twists) * unit
        terms = np.einsum("rlk,rlk->r", abs(given), abs(twists)) + effort + 1e-3 * abs(given).max()
        sound = np.isfinite(columns[name])
        errors = abs(columns[name] - balancing)[sound] / (terms[sound] * unit + 1e-300)
        worst = max(worst, float(errors.max(initial=0)))
        columns[name] = np.where(sound, columns[name], balancing)
        unknown.discard(name)
    if worst > BALANCE:
        raise WorkError(
            f"the reactions miss the balance of power by {worst:.1e}; "
            "a pose is too near a dead point"
        )
    return worst


def _note_gaps(
    states: States, indeterminate: Sequence[str], crossings: Array, held: dict[int, float]
) -> None:
    branch, redundant = states.branch, states.branch.redundant
    if indeterminate:
        note(
            f"the linkage has {redundant} redundant constraint{'s' * (redundant > 1)}, so statics "
            f"cannot tell these reactions; they are indeterminate and left out: "
            f"{', '.join(indeterminate)}"
        )
    if len(crossings):
        note(
            f"at input {'; '.join(map(branch.text, crossings[:6]))} branches cross, where statics "
            "cannot tell the reactions, so their cells are empty"
        )
    if held:
        names = ", ".join(states.geometry.names[link] for link in sorted(held)[:12])
        note(
            f"the loads or the inertia would set the idle freedom of {names} going; "
            "the reactions are those with that freedom held from outside"
        )
