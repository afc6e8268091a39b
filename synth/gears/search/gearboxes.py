"""Tables of light gearboxes: families are enumerated where the effort allows, and bred where it
does not.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from synth._base import progress
from synth.gears.search.families import GEARBOX, Coupled, Family, WheelLayout, terminal_torques
from synth.gears.search.goal import ROUNDING, Goal, bins, lightest_by
from synth.gears.search.schemes import is_coupled, layouts, schemes
from synth.model.train import Array, planet_axes, planetary
from synth.structure.model import Structure

# At an effort of 1: work for enumeration (see Family.cost), rows kept whole, rounds of breeding,
# draws from a family.
_ENUMERATED, _MOST_ROWS, _ROUNDS, _DRAWS = 12e6, 400_000, 24, 2500
_FINE, _COARSE = 0.002, 0.05


def gearboxes(structures: Iterable[Structure], goal: Goal) -> tuple[list[Family], Array]:
    """The families of the structures, and rows of them."""
    lone = 1 in goal.planets
    families: list[Family] = []
    for scheme, (bare, terminals) in enumerate(schemes(structures)):
        if not goal.nested_planets and any(one.centre != bare.main for one in planet_axes(bare)):
            continue
        if is_coupled(bare):
            families.append(Coupled(len(families), scheme, bare, terminals, goal))
        else:
            for train in layouts(bare, stepped=goal.stepped, lone_planets=lone):
                families.append(WheelLayout(len(families), scheme, train, terminals, goal))
    tables = [np.zeros(0, GEARBOX)]
    coupled = [family for family in families if isinstance(family, Coupled)]
    if coupled:
        plain = layouts(planetary("stepped", [False] * 4), stepped=goal.stepped, lone_planets=lone)
        kinds = [
            WheelLayout(number, 0, train, (0, 1, 2), goal) for number, train in enumerate(plain)
        ]
        sets = _plain_sets(kinds, goal)
        for one in coupled:
            # A set alone is the same with its central wheels exchanged.
            one.choose_from(sets if len(one.members) > 1 else sets[abs(sets["basic"]) >= 1], kinds)
            if len(one.members) == 1:
                tables += one.everything()

    waiting = [family for family in families if len(family.train.links) > 4 and family.volume]
    waiting.sort(key=lambda family: family.volume * family.cost)
    listed = int(
        np.searchsorted(
            np.cumsum([float(f.volume) * f.cost for f in waiting]), _ENUMERATED * goal.effort
        )
    )
    pool = Population(families, goal)
    with progress.task("Trying small families", total=listed) as advance:
        for family in waiting[:listed]:
            pool.add(family.everything())
            advance(1)
    if waiting[listed:]:
        sizes = sorted({len(family.train.links) for family in waiting[listed:]})
        goal.gaps.add(
            f"tooth counts of trains with {' and '.join(map(str, sizes))} links were sampled"
        )
        if coupled:
            few = sets[
                goal.front(
                    sets, bins(sets["basic"], _FINE), bins(_spread(sets["basic"]), _FINE / 2)
                )
            ]
            few = few[np.argsort(few["basic"])]
            for one in set(coupled).intersection(waiting[listed:]):
                one.choose_from(few, kinds)
        _breed(pool, waiting[listed:], np.concatenate(tables))
    return families, np.concatenate([*tables, pool.rows])


def _plain_sets(kinds: Sequence[WheelLayout], goal: Goal) -> Array:
    """Every set of one planet, less those that another of the same ratio and efficiency beats."""
    batches = [np.zeros(0, GEARBOX)]
    with progress.task(
        "Trying single planets", total=sum(kind.volume for kind in kinds)
    ) as advance:
        for kind in kinds:
            for rows in kind.everything():
                batches.append(rows)
                advance(min(kind.volume, 1 << 16))
    rows = np.concatenate(batches)
    losses = np.unique(
        [math.prod(goal.friction.of(kind.train)) for kind in kinds], return_inverse=True
    )[1]
    keys = [bins(rows["basic"], ROUNDING), losses[rows["family"]]]
    return np.asarray(
        rows[lightest_by(keys, rows["mass"], rows["capacity"] if goal.max_diameter else None)]
    )


def _spread(basic: Array) -> Array:
    """The middle terminal torque over the least.

    It decides all six ratios: 1 + spread, −spread, and so on.
    """
    torques = terminal_torques(basic)
    return np.asarray(torques.max(axis=0) / torques.min(axis=0) - 1)


class Population:
    """Rows of the larger schemes. It keeps all of them until there are too many."""

    def __init__(self, families: Sequence[Family], goal: Goal) -> None:
        self.families, self.goal = families, goal
        self.schemes = np.array([family.scheme for family in families], dtype=int)
        self.rows = np.zeros(0, GEARBOX)
        self.targets = _spread(np.array(goal.ratios) + ROUNDING)

    def add(self, batches: Iterable[Array]) -> None:
        self.rows = np.concatenate([self.rows, *batches])
        if len(self.rows) > _MOST_ROWS * self.goal.effort:
            self.goal.gaps.add(
                "of gearboxes with nearly the same ratio only the lightest were kept"
            )
            self.thin()

    def thin(self, *, breeding: bool = False) -> Array:
        """Keep the lightest rows of fine bins of ratio, and each scheme's at the wanted ratio.

        The best of each scheme in coarse bins, or for breeding of each family, are kept too, and
        returned.
        """
        rows, goal = self.rows, self.goal
        spread = _spread(rows["basic"])
        fine = bins(spread, _FINE)
        kept = [goal.front(rows, fine)]
        for ratio in (1 + spread, -spread, 1 + 1 / spread):
            (hits,) = np.nonzero(goal.hits(ratio) | goal.hits(1 / ratio))
            kept.append(
                hits[goal.front(rows[hits], self.schemes[rows["family"][hits]], fine[hits])]
            )
        owners = rows["family"] if breeding else self.schemes[rows["family"]]
        coarse = lightest_by([owners, bins(spread, _COARSE)], self.score(rows))
        self.rows = rows[np.unique(np.concatenate([*kept, coarse]))]
        return np.asarray(rows[coarse])

    def score(self, rows: Array) -> Array:
        """The logarithm of the mass, raised for a design that would break a limit."""
        goal = self.goal
        overload = np.log(np.clip(goal.torque / np.maximum(rows["capacity"], 1e-300), 1, None))
        waste = np.log(
            np.clip((1 - rows["efficiency"]) / (1 - goal.min_efficiency + ROUNDING), 1, None)
        )
        return np.asarray(np.log(rows["mass"]) + overload + 2 * waste)

    def handicaps(self, parents: Array, rivals: Array) -> Array:
        """How far each row is behind the best: at giving the wanted ratio alone, and as a stage of
        its own ratio.
        """
        spread, score = _spread(parents["basic"]), self.score(parents)
        miss = np.min([abs(np.log(spread / target)) for target in self.targets], axis=0)
        alone = score + np.maximum(miss - _COARSE, 0) / 3
        alone -= alone.min()
        if self.goal.stages == 1:
            return np.array([alone, alone])
        both = np.concatenate([parents, rivals])
        place = np.unique(bins(_spread(both["basic"]), _COARSE), return_inverse=True)[1]
        envelope = np.full(place.max() + 1, np.inf)
        np.minimum.at(envelope, place, self.score(both))
        beyond = np.maximum(np.log(spread / self.targets.max()), 0)
        return np.array([alone, score - envelope[place[: len(parents)]] + beyond])


def _breed(pool: Population, families: Sequence[Family], rivals: Array) -> None:
    """Sample every family, then mutate the best rows of each ratio (as MAP-Elites does) in ever
    fewer families.
    """
    random = np.random.default_rng(0)
    effort = pool.goal.effort
    rivals = rivals[lightest_by([bins(_spread(rivals["basic"]), _COARSE)], pool.score(rivals))]
    draws = int(_DRAWS * effort**0.5) + 1
    rounds = np.geomspace(
        (len(families) / 12 + 6, 0.1), (6, 0.005), math.ceil(_ROUNDS * effort**0.5)
    )
    rounds[:, 0] = np.ceil(rounds[:, 0] * min(1, effort))
    with progress.task(
        "Sampling larger trains", total=len(families) + rounds[:, 0].sum()
    ) as advance:
        batches = []
        for family in families:
            batches.append(family.evaluate(family.drawn(random, draws)))
            advance(1)
        for survivors, temperature in rounds:
            pool.rows, batches = np.concatenate([pool.rows, *batches]), []
            parents = pool.thin(breeding=True)
            parents = parents[np.isin(parents["family"], [family.number for family in families])]
            if not len(parents):
                return
            handicaps = pool.handicaps(parents, rivals)
            for number in _survivors(parents["family"], handicaps, pool.schemes, int(survivors)):
                family, own = pool.families[number], parents["family"] == number
                chances = np.exp(
                    (handicaps[:, own].min(axis=1, keepdims=True) - handicaps[:, own]) / temperature
                )
                chances = (chances / chances.sum(axis=1, keepdims=True)).mean(axis=0)
                picks = random.choice(len(chances), (3, draws), p=chances)
                batches.append(
                    family.evaluate(
                        mutated(family.genes(parents[own])[:, picks], family.sizes, random)
                    )
                )
            advance(survivors)
        pool.rows = np.concatenate([pool.rows, *batches])
        pool.thin()


def _survivors(families: Array, handicaps: Array, schemes: Array, count: int) -> list[int]:
    """The ``count`` families with the best rows, and the best few of every scheme."""
    overall, alone = (
        np.array([*dict.fromkeys(families[np.argsort(by)].tolist())])
        for by in (handicaps.min(axis=0), handicaps[0])
    )
    chosen = set(overall[:count].tolist())
    for scheme in set(schemes[overall].tolist()):
        chosen.update(
            overall[schemes[overall] == scheme][: count // 6].tolist(),
            alone[schemes[alone] == scheme][:1].tolist(),
        )
    return sorted(chosen)


def mutated(parents: Array, sizes: Sequence[int], random: np.random.Generator) -> Array:
    """Steps of every scale in some genes; now and then also along the difference of two other
    parents.
    """
    genes, one, other = parents.swapaxes(0, 1)
    count, most = genes.shape[1], sizes[0]
    scale = np.exp(random.uniform(0, math.log(max(2, most / 5)), count))
    step = random.uniform(-2, 2, genes.shape) * scale * (random.random(genes.shape) < 0.6)
    drift = (one - other) * random.uniform(0, 0.7, count) * (random.random(count) < 0.3)
    return np.asarray(np.clip(np.rint(genes + step + drift), 0, most - 1).astype(int))
