import functools
import itertools
import math
from fractions import Fraction

import literal_gears as literal
import pytest
from pytest import approx

import synth
from synth import InputError, Structure, SynthWarning, WorkError, gears

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
lightest = functools.partial(gears.lightest, model="classic")
ROLES = list(itertools.permutations(("first", "last", "carrier")))


def check(designs, ratio, *, torque=1000, tolerance=0.01, min_teeth=18, max_teeth=180, **options):
    assert [design["mass"] for design in designs] == approx(
        sorted(design["mass"] for design in designs)
    )
    assert len({design["id"] for design in designs}) == len(designs)
    for design in designs:
        train = literal.Gearing(design["train"])
        assert train.ratio() == Fraction(design["exact"])
        assert abs(abs(train.ratio()) / Fraction(str(ratio)) - 1) <= Fraction(str(tolerance))
        assert not train.faults()
        assert all(min_teeth <= abs(z) <= max_teeth for z in train.teeth.values())
        assert design["mass"] == approx(train.mass(torque))
        if len(train.meshes) <= 6:
            assert design["efficiency"] == approx(train.efficiency())
        assert design["efficiency"] >= options.get("min_efficiency", 0)
        assert design["diameter"] <= options.get("max_diameter", math.inf)
        meshes = [(int(train.owner[a]), int(train.owner[b]), "G") for a, b, _ in train.meshes]
        assert (
            Structure([*(tuple(map(int, axis)) for axis in train.axes), *meshes]).id == design["id"]
        )


@functools.cache
def single_planets(low, high, stepped, count=3):
    """The ratio, mass for a unit torque, efficiency and tables of every stage of four links."""
    counts, sets = (
        range(low, high + 1),
        [(s, p, -(s + 2 * p)) for s in range(low, high) for p in range(low, high)],
    )
    for z1, z2, z3 in itertools.product([*counts, *(-z for z in counts)] * stepped, counts, counts):
        sets += [
            (z1, z2, z3, z4)
            for z4 in (abs(z1 + z2) - z3, -abs(z1 + z2) - z3)
            if z2 < z3 and z4 * (z4 + z3) > 0
        ]
    stages = []
    for z in sets:
        rims = (z[0], z[1], z[-2], z[-1])
        if (
            low <= abs(z[-1]) <= high
            and not literal.stepped_faults(*rims, count)
            and (min(z) > 0 or abs(z[0] + z[1]) >= 10)
        ):
            for stage in (literal.stage(z, count, roles) for roles in ROLES):
                if stage.ratio() and stage.efficiency():
                    stages.append((stage.ratio(), stage.mass(1), stage.efficiency(), stage))
    return stages


def brute_force(stages, ratio, tolerance, depth, efficiency=0):
    series, best = [(1, 0, 1)], math.inf
    rows = [(float(stage[0]), *stage[1:3]) for stage in stages]
    for _ in range(depth):
        series = [
            (u * v, mass + more / abs(u), eta * own)
            for u, mass, eta in series
            for v, more, own in rows
        ]
        near = (
            mass
            for u, mass, eta in series
            if abs(abs(u) / ratio - 1) <= tolerance + 1e-12 and eta >= efficiency
        )
        best = min(best, min(near, default=math.inf))
    return 1000 * best


@pytest.mark.parametrize(
    ("ratio", "tolerance", "stages", "efficiency", "teeth", "stepped"),
    [
        (3.3, 0.02, 1, 0, (8, 18), True),
        (0.4, 0.02, 1, 0, (8, 18), True),
        (9, 0.01, 2, 0, (8, 18), True),
        (9, 0.01, 2, 0.9, (8, 18), True),
        (6, 0, 2, 0, (8, 18), True),
        (14, 0.003, 2, 0, (18, 75), False),
        (40, 0.01, 3, 0, (18, 60), False),
        (4.4, 0.01, 3, 0.96, (18, 60), False),
    ],
)
def test_the_best_equals_that_of_brute_force(ratio, tolerance, stages, efficiency, teeth, stepped):
    options = {
        "tolerance": tolerance,
        "min_efficiency": efficiency,
        "min_teeth": teeth[0],
        "max_teeth": teeth[1],
    }
    designs = lightest(ratio, links=4, stages=stages, stepped=stepped, limit=3, **options)
    check(designs, ratio, **options)
    assert designs[0]["exhaustive"]
    assert designs[0]["mass"] == approx(
        brute_force(single_planets(*teeth, stepped), ratio, tolerance, stages, efficiency)
    )


@pytest.mark.parametrize(
    ("ratio", "teeth"), [(4, {18, -54}), (5, {18, 27, -72}), (6, {18, 36, -90})]
)
def test_of_equally_light_trains_the_fewest_teeth_win(ratio, teeth):
    best = lightest(ratio, tolerance=0, links=4, stages=1, stepped=False, direction="same")[0]
    assert set(itertools.chain(*best["teeth"])) == teeth


def test_five_links_equal_brute_force():
    """With so few teeth no ring fits, so the trains are pairs of planets between two suns, or one
    planet on three.
    """
    counts, masses = range(8, 12), []
    frames = [
        ({"p": "c", "q": "c"}, "abc", [("a", "p"), ("p", "q"), ("q", "b")]),
        ({"p": "c"}, "abd", [("a", "p"), ("b", "p"), ("d", "p")]),
    ]
    for (planets, terminals, meshes), z in itertools.product(
        frames, itertools.product(counts, repeat=6)
    ):
        names = [
            [(link, z[2 * n + side]) for side, link in enumerate(mesh)]
            for n, mesh in enumerate(meshes)
        ]
        if "d" in terminals and len({a[1] + b[1] for a, b in names}) > 1:
            continue
        basic = -z[1] * z[3] * z[5] / (z[0] * z[2] * z[4])
        if "d" not in terminals and not any(
            abs(u / 2.9 - 1) <= 0.011 for u in (1 - basic, 1 - 1 / basic, -basic, -1 / basic)
        ):
            continue
        tables = {
            "axes": [sorted({*terminals, "c"}), *(["c", planet] for planet in planets)],
            "meshes": names,
        }
        tables |= {
            "planets": dict.fromkeys(planets, 2),
            "wheels": {w: {"link": w[0], "teeth": w[1]} for mesh in names for w in mesh},
        }
        for roles in itertools.permutations(terminals):
            train = literal.Gearing(
                tables | dict(zip(("fixed", "input", "output"), roles, strict=True))
            )
            if (
                train.ratio()
                and abs(abs(train.ratio()) / 2.9 - 1) <= 0.01
                and not train.faults()
                and train.efficiency()
            ):
                masses.append(train.mass(1000))
    designs = lightest(2.9, links=5, stages=1, planets=2, min_teeth=8, max_teeth=11)
    check(designs, 2.9, min_teeth=8, max_teeth=11)
    assert designs[0]["exhaustive"] and designs[0]["mass"] == approx(min(masses))


def test_a_limit_on_the_diameter_equals_brute_force():
    sized = []
    for ratio, mass, _, stage in single_planets(18, 90, False):
        if abs(abs(ratio) / 3.6 - 1) <= 0.03:
            wheels = {f"z{n}": {"link": stage.owner[n], "teeth": z} for n, z in stage.teeth.items()}
            tables = {
                "axes": stage.axes,
                "meshes": [["z0", "z1"], ["z1", "z2"]],
                "wheels": wheels,
                "planets": stage.counts,
            }
            sized.append(
                (
                    1000 * mass,
                    gears.analyze(
                        tables, fixed=stage.fixed, input=stage.input, output=stage.output
                    )["diameter"],
                )
            )
    tight = min(sized)[1] - 0.1
    (design,) = lightest(
        3.6, tolerance=0.03, links=4, stages=1, stepped=False, max_teeth=90, max_diameter=tight
    )
    assert (
        design["mass"]
        == approx(min(mass for mass, diameter in sized if diameter <= tight))
        != min(sized)[0]
    )


def test_designs_of_six_links_hold_when_checked_apart():
    options = {"torque": 200, "max_teeth": 100, "min_efficiency": 0.5, "max_diameter": 400}
    with pytest.warns(SynthWarning, match="not exhaustive.*sampled"):
        designs = lightest(12, stages=1, planets=[2, 3], effort=0.02, limit=20, **options)
    assert len(designs) >= 8 and not designs[0]["exhaustive"]
    check(designs, 12, **options)
    for design in designs[:4]:
        again = gears.analyze(
            design["id"],
            teeth=design["teeth"],
            planets=design["planets"],
            torque=200,
            **design["roles"],
        )
        assert (again["exact"], again["mass"]) == (design["exact"], approx(design["mass"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ratio", "options"),
    [
        (5, {}),
        (50, {}),
        (500, {}),
        (50, {"tolerance": 0}),
        (200, {"min_efficiency": 0.9, "max_diameter": 120}),
    ],
)
def test_full_searches_hold_and_beat_plain_stages(ratio, options):
    designs = lightest(ratio, torque=200, **options)
    check(designs, ratio, torque=200, **options)
    assert designs[0]["mass"] <= lightest(ratio, torque=200, links=4, stages=2, **options)[0][
        "mass"
    ] * (1 + 1e-9)


PLAIN = {"links": 4, "stepped": False}


def test_direction():
    assert lightest(4, direction="same", stages=1, **PLAIN)[0]["ratio"] > 0
    assert lightest(4, direction="opposite", stages=1, **PLAIN) == lightest(-4, stages=1, **PLAIN)
    assert lightest(-4, stages=1, **PLAIN)[0]["ratio"] < 0


def test_an_unreachable_ratio_gets_the_nearest():
    ratios = sorted({abs(stage[0]) for stage in single_planets(18, 75, False)})
    with pytest.warns(SynthWarning, match="nearest reachable"):
        designs = lightest("3.141", tolerance=0, stages=1, max_teeth=75, **PLAIN)
    assert not any(design["within_tolerance"] for design in designs)
    expected = [max(u for u in ratios if u < 3.141), min(u for u in ratios if u > 3.141)]
    assert sorted(abs(Fraction(design["exact"])) for design in designs) == expected
    (design,) = lightest(1000, stages=2, max_teeth=75, **PLAIN)
    assert Fraction(design["exact"]) == ratios[-1] ** 2


def test_designs_are_attached_and_saved(tmp_path):
    designs = lightest(20, stages=2, db=tmp_path / "c.db", save=tmp_path / "best.toml", **PLAIN)
    with synth.Catalog(tmp_path / "c.db") as catalog:
        ranked = catalog.query("gear-trains", where="lightest.mass > 0", sort="lightest.mass")
        assert [structure.id for structure in ranked] == [design["id"] for design in designs]
    assert gears.analyze(tmp_path / "best.toml")["mass"] == approx(designs[0]["mass"])


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"links": 3}, WorkError),
        ({"min_efficiency": 1}, WorkError),
        ({"max_teeth": 30}, WorkError),
        ({"max_diameter": 1}, WorkError),
        ({"links": 7}, InputError),
        ({"stages": 9}, InputError),
        ({"min_efficiency": 90}, InputError),
        ({"ratio": -5, "direction": "same"}, InputError),
    ],
)
def test_refusals(options, error):
    with pytest.raises(error):
        lightest(**{"ratio": 5} | PLAIN | options)
