"""Families of gearboxes, each spanned by a few whole numbers, its *genes*.

A gearbox is a train with three terminals. Whichever is fixed, input or output, the ideal torques on
them are in the proportion 1 : −basic : basic − 1, where *basic* is the ratio from the first to the
second with the third held. So one row, sized for a largest terminal torque of 1 N·m, serves all six
choices.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from synth.gears.equations import Equations
from synth.gears.geometry import planet_sets, tips_clear
from synth.gears.search.goal import Goal
from synth.gears.search.schemes import Terminals, steps
from synth.gears.sizing import Sizing
from synth.model.train import Array, Teeth, Train, Wheel
from synth.model.train_design import Design, Duty

MOST_GENES = 8
GEARBOX = np.dtype(
    [
        ("family", np.int32),
        ("genes", np.int32, MOST_GENES),
        ("basic", float),
        ("mass", float),
        ("capacity", float),  # N·m within the greatest diameter
        ("efficiency", float),  # an estimate for the greatest reduction
    ]
)
_BATCH = 1 << 16
_TIE = 1e-13


def terminal_torques(basic: Array) -> Array:
    """Their sizes, a row for each terminal."""
    return abs(np.array([np.ones_like(basic), basic, basic - 1]))


class Family(ABC):
    """``sizes`` has the number of values of each gene."""

    sizes: list[int]
    cost: float
    """The work of one evaluation, relative to that of two coupled sets."""

    def __init__(
        self, number: int, scheme: int, train: Train, terminals: Terminals, goal: Goal
    ) -> None:
        self.number, self.scheme, self.train, self.terminals, self.goal = (
            number,
            scheme,
            train,
            terminals,
            goal,
        )

    @abstractmethod
    def evaluate(self, genes: Array) -> Array:
        """A row for each column of genes that meets all conditions."""

    @abstractmethod
    def equations(self, genes: Array) -> Equations: ...

    @abstractmethod
    def design(self, genes: Array) -> Design:
        """The train of one column of genes."""

    @abstractmethod
    def laid_out(self, genes: Array) -> tuple[Train, Teeth]:
        """The train and the teeth of columns of genes that have one layout number."""

    def layout_numbers(self, genes: Array) -> Array:
        """Equal for the columns whose trains differ in nothing but their teeth."""
        return np.zeros(genes.shape[1], dtype=int)

    @property
    def volume(self) -> int:
        return math.prod(self.sizes)

    def genes(self, rows: Array) -> Array:
        return np.asarray(rows["genes"].T[: len(self.sizes)])

    def drawn(self, random: np.random.Generator, count: int) -> Array:
        """Genes to start a search from."""
        return random.integers(self.sizes[0], size=(len(self.sizes), count))

    def everything(self) -> Iterator[Array]:
        """The rows of the whole family, in batches."""
        for start in range(0, self.volume, _BATCH):
            yield self.evaluate(
                np.array(
                    np.unravel_index(np.arange(start, min(start + _BATCH, self.volume)), self.sizes)
                )
            )

    def _load(self, genes: Array) -> tuple[Array, Array, Array]:
        """Rows without their sizes, the forces of the meshes, and which columns of genes they are
        for.
        """
        equations, (first, second, third) = self.equations(genes), self.terminals
        speeds = equations.speeds({third: 0.0, second: 1.0})
        torques = terminal_torques(speeds[first])
        forces = (
            equations.forces(equations.loads([third], first, second))
            * torques[1]
            / torques.max(axis=0)
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            sound = (torques.min(axis=0) > 1e-9 * torques.max(axis=0)) & (abs(forces) > 1e-15).all(
                axis=0
            )
            # The greatest reduction drives the terminal with the least torque; this is the share of
            # its power lost.
            loss = (abs(forces * equations.rolling(speeds)) * (1 - equations.efficiency)).sum(
                axis=0
            )
            loss /= torques.min(axis=0)
        rows = np.zeros(np.count_nonzero(sound), GEARBOX)
        rows["family"], rows["basic"], rows["efficiency"] = (
            self.number,
            speeds[first, sound],
            1 / (1 + loss[sound]),
        )
        rows["genes"][:, : len(genes)] = genes.T[sound]
        return rows, forces[:, sound], sound


class WheelLayout(Family):
    """A train whose wheels are laid out.

    Its genes are the tooth counts that equal centre distances leave free.
    """

    def __init__(
        self, number: int, scheme: int, train: Train, terminals: Terminals, goal: Goal
    ) -> None:
        super().__init__(number, scheme, train, terminals, goal)
        self.sets, self.steps = planet_sets(train), list(steps(train))
        self.cost = 2.0 * len(train.meshes) ** 2 / 4
        # Signed teeth are this matrix times the free counts.
        self.matrix, self.internal = np.diag(train.signs[:, 0]).astype(float), train.signs < 0
        for first, *others in (meshes for one in self.sets for meshes in one.spans.values()):
            for mesh in others:
                excess = self._distance(first) - self._distance(mesh)
                for gene in np.flatnonzero(abs(excess) == 1)[-1:]:
                    solved = self.matrix - np.outer(self.matrix[:, gene], excess / excess[gene])
                    self.matrix = np.delete(solved, gene, axis=1)
                    self.internal = np.delete(self.internal, gene, axis=0)
        self.sizes = [len(goal.teeth)] * self.matrix.shape[1]

    def _distance(self, mesh: int) -> Array:
        wheels = list(self.train.meshes[mesh])
        return np.asarray(self.matrix[wheels].sum(axis=0) * self.train.signs[wheels].prod())

    def teeth(self, genes: Array) -> Teeth:
        return np.asarray((self.matrix @ (genes + float(self.goal.teeth[0]))).astype(np.int64))

    def drawn(self, random: np.random.Generator, count: int) -> Array:
        # Large rings and small pinions are the likeliest to fit together.
        shares = random.random((len(self.sizes), count)) ** 2
        return np.asarray(
            np.rint(np.where(self.internal, 1 - shares, shares * 0.6) * (self.sizes[0] - 1)),
            dtype=int,
        )

    def equations(self, genes: Array) -> Equations:
        return Equations.of(self.train, self.teeth(genes), self.goal.friction.of(self.train))

    def laid_out(self, genes: Array) -> tuple[Train, Teeth]:
        return self.train, self.teeth(genes)

    def in_range(self, teeth: Teeth) -> Array:
        """Which designs have allowed counts, rings clear of pinions, and steps that differ."""
        plain, allowed = teeth * self.train.signs, self.goal.teeth
        good = ((plain >= allowed[0]) & (plain <= allowed[-1])).all(axis=0)
        good &= tips_clear(self.train, teeth)
        for a, b in self.steps:
            good &= teeth[a] != teeth[b]
        return np.asarray(good)

    def evaluate(self, genes: Array) -> Array:
        train, goal, teeth = self.train, self.goal, self.teeth(genes)
        good = self.in_range(teeth)
        (columns,) = np.nonzero(good)
        counts = np.zeros((len(self.sets), len(good)), dtype=int)
        for row, planets in zip(counts, self.sets, strict=True):
            row[columns] = planets.most_planets(teeth[:, columns], goal.planets)
            columns = columns[row[columns] > 0]
        if not len(columns):
            return np.zeros(0, GEARBOX)
        rows, forces, sound = self._load(genes[:, columns])
        columns = columns[sound]
        sizing = Sizing(train, teeth[:, columns], list(counts[:, columns]), forces, goal.material)
        # Trains of the same proportions weigh the same. The fewest teeth must win then, and not the
        # rounding.
        rows["mass"] = sizing.masses.sum(axis=0) * (1 + _TIE * abs(teeth[:, columns]).sum(axis=0))
        rows["capacity"] = (
            np.inf if goal.max_diameter is None else sizing.capacity(goal.max_diameter)
        )
        return rows

    def design(self, genes: Array) -> Design:
        teeth = self.teeth(genes)
        counts = tuple(
            int(planets.most_planets(teeth, self.goal.planets)[0]) for planets in self.sets
        )
        return Design(self.train.with_teeth(teeth[:, 0]), counts, Duty())


class Coupled(Family):
    """Plain sets that share central links.

    Each gene picks a row of a table of such sets, which acts as one mesh.
    """

    cost = 1.0

    def __init__(
        self, number: int, scheme: int, train: Train, terminals: Terminals, goal: Goal
    ) -> None:
        super().__init__(number, scheme, train, terminals, goal)
        self.central = list(train.axes[train.main])
        self.members = []
        for planets in planet_sets(train):
            (meshes,) = planets.spans.values()
            ends = [
                link for mesh in meshes for link in train.paths[mesh][:2] if link in self.central
            ]
            self.members.append([self.central.index(link) for link in (*ends, planets.carrier)])
        self.terminals = tuple(map(self.central.index, terminals))

    def choose_from(self, table: Array, kinds: Sequence[WheelLayout]) -> None:
        """Take sets from these rows of ``kinds``, whose links are two central wheels, the carrier
        and the planet.
        """
        self.table, self.kinds = table, kinds
        self.sizes = [len(table)] * len(self.members)
        self.efficiencies = np.array(
            [math.prod(self.goal.friction.of(kind.train)) for kind in kinds]
        )

    def equations(self, genes: Array) -> Equations:
        basic, efficiency = (
            self.table["basic"][genes],
            self.efficiencies[self.table["family"][genes]],
        )
        return Equations(len(self.central), self.members, np.ones_like(basic), -basic, efficiency)

    def evaluate(self, genes: Array) -> Array:
        rows, forces, sound = self._load(genes)
        genes = genes[:, sound]
        torques = abs(forces) * terminal_torques(self.table["basic"][genes]).max(axis=0)
        rows["mass"] = (torques * self.table["mass"][genes]).sum(axis=0)
        rows["capacity"] = (self.table["capacity"][genes] / torques).min(axis=0)
        return rows

    def layout_numbers(self, genes: Array) -> Array:
        places = len(self.kinds) ** np.arange(len(genes))
        return np.asarray(places @ self.table["family"][genes])

    def laid_out(self, genes: Array) -> tuple[Train, Teeth]:
        teeth = []
        for rows in self.table[genes]:
            kind = self.kinds[rows["family"][0]]
            teeth.append(kind.teeth(kind.genes(rows)))
        return self.design(genes[:, :1]).train, np.vstack(teeth)

    def design(self, genes: Array) -> Design:
        parts = []
        for members, row in zip(self.members, self.table[genes], strict=True):
            kind = self.kinds[row["family"][0]]
            parts.append((kind.design(kind.genes(row)), dict(enumerate(members))))
        return joined(len(self.central), parts)


def joined(central: int, parts: Sequence[tuple[Design, dict[int, int]]]) -> Design:
    """One train of several on a common main axis.

    Each comes with the ``central`` links that some of its own become.
    """
    size, main, axes, meshes = central, [*range(central)], [], []
    wheels: list[Wheel] = []
    counts: dict[int, int] = {}
    for design, shared in parts:
        train = design.train
        own = [link for link in range(len(train.links)) if link not in shared]
        number = shared | {link: size + n for n, link in enumerate(own)}
        size += len(own)
        main += [number[link] for link in train.axes[train.main] if link in own]
        axes += [
            tuple(map(number.__getitem__, links))
            for axis, links in enumerate(train.axes)
            if axis != train.main
        ]
        meshes += [(a + len(wheels), b + len(wheels)) for a, b in train.meshes]
        wheels += [wheel._replace(link=number[wheel.link]) for wheel in train.wheels]
        counts |= {number[link]: count for link, count in design.planets.items()}
    train = Train(tuple(map(str, range(size))), (tuple(main), *axes), tuple(wheels), tuple(meshes))
    return Design(train, tuple(counts[one.own[0]] for one in planet_sets(train)), Duty())
