import itertools
import random
import threading
import tomllib
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

import synth
from synth import gears
from synth._ext import gearshift
from synth.cli.gears.transmission import command
from synth.drawing import figure
from synth.drawing.gears.stations import half_section
from synth.drawing.structures.look import Look
from synth.formats.gears import train_file
from synth.gears.shifting.arrangement import arrange
from synth.gears.shifting.planet_sets import LEVER_RANGE
from synth.gears.shifting.schemes import combinations, schemes, shaft_count

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")

EXAMPLES = Path(__file__).parents[2] / "examples" / "gears"
THREE = [2.45, 1.45, 1, -2.2]
SIX = [4.17, 2.34, 1.52, 1.14, 0.87, 0.69, -3.40]


def example(name):
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))


def id_of(name):
    return train_file.parse(example(name), name).train.structure.id


@pytest.fixture(scope="module")
def three_speeds():
    return gears.transmission(THREE, limit=4)


@pytest.fixture(scope="module")
def six_speeds():
    return gears.transmission(SIX, limit=3)


def test_three_speeds_are_simpsons(three_speeds):
    best = three_speeds[0]
    assert (best["id"], best["elements"], best["extra_changes"]) == (id_of("simpson"), 4, 0)
    assert best["ratios"] == approx(THREE, rel=0.005) and best["exhaustive"]


def test_six_speeds_are_lepelletiers(six_speeds):
    best = six_speeds[0]
    assert (best["id"], best["elements"], best["extra_changes"]) == (id_of("lepelletier"), 5, 0)
    assert best["ratios"] == approx(SIX, rel=0.005) and best["exhaustive"]
    assert [one["score"] for one in six_speeds] == sorted(one["score"] for one in six_speeds)


def crossings(shapes):
    """The places at which a level line of one link passes through an upright one of another."""
    lines = [
        (shape.ink.stroke, a, b)
        for shape in shapes
        if isinstance(shape, figure.Path) and shape.ink.role == "link"
        for a, b in itertools.pairwise(shape.points)
    ]
    return [
        complex(c.real, a.imag)
        for (one, a, b), (other, c, d) in itertools.permutations(lines, 2)
        if one != other
        and figure.BLACK not in (one, other)  # a planet is on its pin
        and a.imag == b.imag
        and c.real == d.real
        and (a.real - c.real) * (b.real - c.real) <= 0
        and (c.imag - a.imag) * (d.imag - a.imag) <= 0
    ]


def test_every_design_can_be_built(three_speeds, six_speeds):
    for design in three_speeds + six_speeds:
        given = {tuple(row["engaged"]): row for row in gears.shifts(design["train"])}
        for gear in design["gears"]:
            own = given[tuple(gear["engaged"])]
            assert (own["exact"], own["torques"]) == (gear["exact"], gear["torques"])
            assert own["efficiency"] == approx(gear["efficiency"], abs=1e-5)
        result = gears.analyze(design["train"])
        assert result["safe"] and not result["faults"] and result["id"] == design["id"]
        for row in result["planets"]:
            assert row["coaxiality"] and row["assembly"] and row["neighbour"] and row["count"] > 2
        assert design["slip"] < 5 and design["circulating"] <= 1 and design["efficiency"] > 0.93
        parsed = train_file.parse(design["train"], "design")
        assert arrange(parsed) and not crossings(half_section(parsed, Look()).shapes)


def test_shafts_that_must_cross_are_refused():
    """With the housing, four shafts that all join one another make the complete graph on five."""
    train = example("simpson")
    shafts = ["sun", "ring", "out", "carrier"]
    train["brakes"] = {f"B{shaft}": shaft for shaft in shafts}
    train["clutches"] |= {a + b: [a, b] for a, b in itertools.combinations(shafts, 2)}
    design = train_file.parse(train, "tangle")
    assert arrange(design) is None and arrange(design, transverse=True) is None


def literal_ratio(levers, places, pairs):
    unit = np.eye(shaft_count(len(levers), len(pairs)))
    rows = [unit[0], unit[1], *(unit[a] - unit[b] for a, b in pairs)]
    rows += [
        t * unit[a] + (1 - t) * unit[b] - unit[m]
        for (m, a, b), t in zip(levers, places, strict=True)
    ]
    if abs(np.linalg.det(rows)) < 0.05:
        return None
    output = np.linalg.inv(rows)[2, 1]
    return 1 / output if 0.15 < abs(output) < 2.5 else None


@pytest.mark.parametrize(("sets", "engaged"), [(2, 2), (2, 3), (3, 2), (3, 3)])
def test_the_kernel_finds_a_planted_transmission(sets, engaged):
    """Random schemes and elements give ratios, which the search must trace back to them."""
    draw, ways, planted = random.Random(sets + 10 * engaged), combinations(sets, engaged), 0
    while planted < 25:
        levers = draw.choice(schemes(sets, engaged))
        places = [draw.uniform(*LEVER_RANGE) for _ in levers]
        found = {}
        for chosen in itertools.combinations(draw.sample(range(len(ways.pairs)), 5), engaged):
            if ratio := literal_ratio(levers, places, [ways.pairs[bit] for bit in chosen]):
                found[round(ratio, 6)] = frozenset(chosen)
        targets = sorted(found, reverse=True)
        used = frozenset().union(*found.values())
        forward = [found[ratio] for ratio in targets if ratio > 0]
        extra = sum(len(b - a) - 1 for a, b in itertools.pairwise(forward))
        if len(targets) < 4 or extra > 2:
            continue
        results, work = gearshift.schedules(
            np.array(levers, dtype=np.intc), *ways[1:], np.array(targets), 0.005,
            LEVER_RANGE, len(used) + extra, 2, 10**7,
        )  # fmt: skip
        if work > 10**7:  # it says that it was cut short: few ratios have thousands of answers
            continue
        planted += 1
        masks = [np.bitwise_or.reduce(schedule) for schedule, _, _ in results]
        assert sum(1 << bit for bit in used) in masks


def test_the_schemes_are_those_of_a_literal_enumeration():
    def canonical(levers):
        return min(
            tuple(sorted((new[m], *sorted((new[a], new[b]))) for m, a, b in levers))
            for new in ((0, 1, 2, *rest) for rest in itertools.permutations(range(3, 6)))
        )

    every = [(m, a, b) for m, a, b in itertools.permutations(range(6), 3) if a < b]
    literal = {
        canonical(pair)
        for pair in itertools.combinations(every, 2)
        if {*pair[0], *pair[1]} >= {2, 3, 4, 5} and {0, 1, 2} not in map(set, pair)
    }
    assert sorted(map(canonical, schemes(2, 2))) == sorted(literal)


def test_a_design_is_saved_drawn_and_attached(tmp_path):
    files = {"save": "box.toml", "draw": "box.svg", "plot": "levers.png", "db": "trains.db"}
    files = {key: tmp_path / name for key, name in files.items()}
    steps = []
    found = gears.transmission(
        "-2.2, 1, 1.45, 2.45", limit=2, pick=2, progress=lambda *step: steps.append(step), **files
    )
    assert steps and all(path.stat().st_size for path in files.values())
    assert {row["ratio"] for row in gears.shifts(files["save"])} >= set(found[1]["ratios"])
    with synth.Catalog(files["db"]) as catalog:
        assert len(catalog.results(found[0]["id"], "transmission")) == 1


def test_ratios_out_of_reach_give_near_designs_and_exit_1():
    words = ["--ratios", "4.5,2.9,1.2,-3", "--sets", "2", "--elements", "4", "--limit", "1"]
    result = CliRunner().invoke(command, [*words, "--tolerance", "0.001"])
    assert isinstance(result.exception, synth.WorkError) and "simple" in result.stdout


def test_the_search_can_be_cancelled():
    stop = threading.Event()
    with pytest.raises(synth.Cancelled):
        gears.transmission(SIX, progress=lambda *_: stop.set(), cancel=stop)


@pytest.mark.parametrize(
    ("ratios", "options", "words"),
    [
        ("3", {}, "from 2 to 12 ratios"),
        ("3,0,1", {}, "non-zero"),
        ("3,x", {}, "non-zero number"),
        ("3,3,1", {}, "given twice"),
        ("3000,1", {}, "size of a ratio"),
        (THREE, {"sets": 4}, "sets"),
        (THREE, {"draw": "box.doc"}, "must end in"),
    ],
)
def test_bad_requests_are_refused(ratios, options, words):
    with pytest.raises(synth.InputError, match=words):
        gears.transmission(ratios, **options)
