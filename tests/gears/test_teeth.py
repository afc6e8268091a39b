import functools
import itertools
import random
from fractions import Fraction

import literal_gears as literal
import numpy as np
import pytest

from synth import InputError, SynthWarning, WorkError, gears
from synth.gears.geometry import planet_sets
from synth.model.train import planetary

classic_teeth = functools.partial(gears.teeth, model="classic")
RULES = {"simple": None, "stepped": literal.stepped_faults, "paired": literal.paired_faults}


def failed(form, teeth, count):
    (planets,) = planet_sets(planetary(form, [z < 0 for z in teeth]))
    return {
        name
        for name, met in planets.conditions(np.array(teeth)[:, None], count).items()
        if not met[0]
    }


@pytest.mark.parametrize(
    ("teeth", "count", "faults"),
    [
        ((18, 27, -72), 3, set()),
        ((18, 18, -54), 3, set()),
        ((18, 27, -72), 4, {"assembly"}),
        ((18, 54, -126), 4, {"neighbour"}),
        ((18, 27, -75), 3, {"coaxiality"}),
        ((22, 18, -58), 2, set()),
        ((24, 20, -64), 6, {"neighbour", "assembly"}),  # the tips just touch
    ],
)
def test_conditions_of_a_simple_stage(teeth, count, faults):
    assert (
        failed("simple", teeth, count) == faults == literal.simple_faults(*map(abs, teeth), count)
    )


@pytest.mark.parametrize("form", ["stepped", "paired"])
def test_general_conditions_equal_the_textbook_ones(form):
    draw, seen = random.Random(1), set()
    for _ in range(400):
        z1, z2, z3 = (
            draw.randint(18, 120) * draw.choice((1, -1)),
            draw.randint(18, 50),
            draw.randint(18, 50),
        )
        sign, count = draw.choice((1, -1)), draw.randint(1, 6)
        z4 = sign * max(
            1, abs(z1 + z2) - sign * z3 + (draw.randint(-30, 30) if form == "paired" else 0)
        )
        expected = RULES[form](z1, z2, z3, z4, count)
        found = failed(form, (z1, z2, z3, z4), count)
        assert "coaxiality" in found if "coaxiality" in expected else found == expected
        if "coaxiality" not in expected:
            assert (
                literal.stage((z1, z2, z3, z4), count, paired=form == "paired").faults() == expected
            )
        seen |= {frozenset(expected)}
    assert len(seen) >= 5


def signed(row):
    first, last = (-1 if wheel == "ring" else 1 for wheel in row["central"].split("-"))
    return [first * row["teeth"][0], *row["teeth"][1:-1], last * row["teeth"][-1]]


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize(
    ("ratio", "options"),
    [
        (5, {}),
        ("37/9", {"tolerance": 0, "planets": 2}),
        (3.3, {"planets": [3, 4, 5], "sort": "mass"}),
        (1.4, {"fixed": "first", "input": "last", "sort": "size"}),
        (-3, {"fixed": "carrier"}),
        (13, {"form": "stepped", "max_teeth": 120}),
        (-60, {"form": "stepped", "input": "carrier", "planets": 1, "max_teeth": 70}),
        (-4, {"form": "paired", "max_teeth": 95}),
        (2.6, {"form": "paired", "planets": 4, "max_teeth": 90}),
    ],
)
def test_every_design_holds_when_checked_apart(ratio, options):
    roles = [options.get("fixed", "last"), options.get("input", "first")]
    roles += {"first", "last", "carrier"} - set(roles)
    for row in classic_teeth(ratio, torque=200, **options):
        stage = literal.stage(
            signed(row), row["planets"], roles, paired=options.get("form") == "paired"
        )
        assert stage.ratio() == Fraction(row["exact"])
        assert (
            abs(stage.ratio() / Fraction(str(ratio)) - 1) <= options.get("tolerance", 0.01) + 1e-15
        )
        assert min(row["teeth"]) >= 18 and max(row["teeth"]) <= options.get("max_teeth", 180)
        assert not stage.faults()
        assert row["mass"] == pytest.approx(stage.mass(200))
        assert row["efficiency"] == pytest.approx(stage.efficiency())


@pytest.mark.parametrize(
    ("form", "ratio", "most"), [("simple", 3.5, 60), ("stepped", 4.2, 26), ("paired", 2.4, 15)]
)
def test_the_list_equals_that_of_brute_force(form, ratio, most):
    counts, expected = range(6, most + 1), []
    if form == "simple":
        expected = [(s, p, -r) for s, p, r in itertools.product(counts, repeat=3) if r == s + 2 * p]
        expected = [
            z
            for z in expected
            if not literal.simple_faults(*map(abs, z), 3)
            and abs((1 - z[2] / z[0]) / ratio - 1) <= 0.03
        ]
    else:
        for z1, z4 in itertools.product([*counts, *(-z for z in counts)], repeat=2):
            for z2, z3 in itertools.product(counts, repeat=2):
                reached = 1 + z4 / z1 if form == "paired" else 1 - z2 * z4 / (z1 * z3)
                if (
                    abs(reached / ratio - 1) <= 0.03
                    and (form == "paired" or z2 != z3)
                    and not RULES[form](z1, z2, z3, z4, 3)
                ):
                    expected.append((z1, z2, z3, z4))
    rows = classic_teeth(
        ratio, form=form, tolerance=0.03, min_teeth=6, max_teeth=most, sort="mass", limit=10_000
    )
    assert expected and sorted(tuple(signed(row)) for row in rows) == sorted(expected)
    assert rows[0]["mass"] == pytest.approx(
        min(literal.stage(z, 3, paired=form == "paired").mass(1000) for z in expected)
    )


def test_a_small_difference_of_teeth_is_noted():
    with pytest.warns(SynthWarning, match="tip interference"):
        (row,) = classic_teeth(
            30.25,
            form="stepped",
            central="ring-ring",
            input="carrier",
            planets=1,
            max_teeth=26,
            limit=1,
        )
    assert not row["tips_clear"]


def test_a_short_list_is_the_head_of_the_long_one():
    options = {"form": "paired", "max_teeth": 60, "central": "sun-sun"}
    assert classic_teeth(2.71, limit=3, **options) == classic_teeth(2.71, limit=5000, **options)[:3]


@pytest.mark.parametrize(
    ("ratio", "options", "message"),
    [
        (8, {"planets": 4}, "the neighbour condition fails"),
        (5, {"planets": 4, "max_teeth": 72}, "the assembly condition fails"),
        (20, {}, "comes no nearer than 11"),
        (4, {"max_teeth": 40}, "coaxiality condition cannot be met"),
        (0.0001, {"form": "paired", "max_teeth": 30}, "comes no nearer"),
    ],
)
def test_the_failing_condition_is_named(ratio, options, message):
    with pytest.raises(WorkError, match=message):
        classic_teeth(ratio, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"ratio": 0},
        {"ratio": "five"},
        {"ratio": "1e999999999"},
        {"ratio": float("nan")},
        {"tolerance": 5},
        {"planets": 0},
        {"planets": []},
        {"max_teeth": 10},
        {"max_teeth": 10**6},
        {"fixed": "first"},
        {"central": "sun-sun"},
        {"torque": -1},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(InputError):
        classic_teeth(**{"ratio": 5} | options)


def test_a_ratio_of_the_wrong_sign_is_explained():
    with pytest.raises(WorkError, match="turns the other way"):
        classic_teeth(-3)
    assert classic_teeth(-3, fixed="carrier", tolerance=0)[0]["exact"] == "-3"
