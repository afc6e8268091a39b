import itertools
import math
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from PIL import Image
from pytest import approx

from synth import InputError, WorkError, gears
from synth.drawing.gears import wheels
from synth.gears.rated.involute import Flanks
from synth.gears.rated.outlines import outline

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")
EXAMPLES = Path(__file__).parents[2] / "examples" / "gears"
PAIRED = {
    "axes": [["a", "b", "c"], ["c", "p"], ["c", "q"]],
    "meshes": [["a", "p"], ["p", "q"], ["q", "b"]],
    "wheels": {"a": 30, "p": 18, "q": 19, "b": -81},
    "planets": {"p": 3},
}
NESTED = {
    "axes": [["a", "b", "c"], ["c", "p", "d"], ["d", "q"]],
    "meshes": [["a", "p1"], ["p2", "q1"], ["q2", "c1"], ["b", "d"]],
    "wheels": {"a": 40, "b": 38, "d": 22}
    | {"p1": {"link": "p", "teeth": 20}, "p2": {"link": "p", "teeth": 18}}
    | {"q1": {"link": "q", "teeth": 21}, "q2": {"link": "q", "teeth": 19}}
    | {"c1": {"link": "c", "teeth": 20}},
}


@pytest.fixture
def drawn(monkeypatch):
    """The wheels that a call would write."""

    def call(function, *arguments, **options):
        found = []
        monkeypatch.setattr(wheels, "write_dxf", lambda work, _: found.append(work))
        function(*arguments, dxf="unused.dxf", **options)
        return found[0]

    return call


def metal(work, one, time):
    points, rim = work.points(one, time), work.outlines[one.wheel].rim
    polygon = shapely.Polygon(np.c_[points.real, points.imag])
    if rim is None:
        return polygon
    centre = one.centre(time)
    return shapely.Polygon(
        shapely.Point(centre.real, centre.imag).buffer(rim).exterior, [polygon.exterior]
    )


def pairs(work, steps):
    """The metal of every two wheels of a plane, while the slowest mesh moves through a pitch."""
    for plane in work.planes:
        own = [one for one in work.placed if one.wheel in plane]
        moved = max(own, key=lambda one: len(one.arms))
        wheel = work.outlines[moved.wheel]
        pitch = 2 * math.pi / wheel.teeth / abs(wheel.speed - moved.arms[-1][1])
        for time in np.linspace(0, pitch, steps, endpoint=False):
            shapes = [metal(work, one, time) for one in own]
            assert time or all(shape.is_valid for shape in shapes)
            shapely.prepare(shapes)
            yield from itertools.combinations(shapes, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"teeth": (17, 23)},
        {"teeth": (9, 30), "shift": (0, 0)},  # undercut
        {"teeth": (19, 17), "shift": (0.617, 0.802)},
        {"teeth": (14, 33), "helix": 30},
        {"teeth": (18, -72), "shift": (0, 0)},  # the ring's tips are shortened
        {"teeth": (-41, 30), "helix": 15},
        {"teeth": (30, 23, -78), "planets": 4},
    ],
)
def test_wheels_never_overlap_through_a_pitch(drawn, options):
    work = drawn(gears.rate, module=2, backlash=0.004, **options)
    assert not any(a.intersects(b) for a, b in pairs(work, 13))


@pytest.mark.parametrize(
    "train", [EXAMPLES / "bilateral.toml", EXAMPLES / "wind-turbine.toml", PAIRED, NESTED]
)
def test_no_wheels_of_a_train_overlap(drawn, train):
    assert not any(a.intersects(b) for a, b in pairs(drawn(gears.analyze, train), 7))


@pytest.mark.parametrize("teeth", [(17, 23), (20, -45)])
def test_the_gap_is_half_the_backlash_on_each_side(drawn, teeth):
    work = drawn(gears.rate, teeth=teeth, module=2, backlash=0.1)
    assert [a.distance(b) for a, b in pairs(work, 2)] == approx([0.05] * 2, abs=0.003)


@pytest.mark.parametrize(("difference", "collides"), [(3, True), (5, True), (10, False)])
def test_tip_interference_is_reported_when_the_outlines_collide(drawn, difference, collides):
    options = {"teeth": (50, -50 - difference), "shift": (0.5, -0.5), "module": 1}
    work = drawn(gears.rate, backlash=0.004, **options)
    assert any(a.intersects(b) for a, b in pairs(work, 9)) == collides
    assert any("tip interference" in fault for fault in gears.rate(**options)["faults"]) == collides


@pytest.mark.parametrize(("teeth", "shift"), [(8, 0.0), (20, 0.4)])
def test_the_outline_is_what_a_rack_leaves(teeth, shift):
    slope, radius = math.tan(math.radians(20)), teeth / 2
    # A tooth of basic rack A points down, and has its corners rounded by 0.38.
    sharp = [
        (side * (math.pi / 4 + y * slope), y + shift)
        for side, y in ((1, 3), (1, -1.25), (-1, -1.25), (-1, 3))
    ]
    cutter = np.array(shapely.Polygon(sharp).buffer(-0.38).buffer(0.38).exterior.coords)
    blank = shapely.Point(0, 0).buffer(radius + shift + 1, 256)
    cuts = []
    for turn in np.linspace(-8, 8, 321) / radius:
        points = (radius + cutter[:, 1] + 1j * (cutter[:, 0] - radius * turn)) * np.exp(
            1j * (turn + math.pi / teeth)
        )
        cuts.append(shapely.Polygon(np.c_[points.real, points.imag]))
    edge = blank.difference(shapely.union_all(cuts)).boundary
    wheel = Flanks(np.array([float(teeth)]), np.array([shift]), 0.0, False)
    points = outline(wheel, radius + shift + 1, 0)
    points = points[(np.angle(points) > 0) & (np.angle(points) < 2 * math.pi / teeth)]
    assert shapely.distance(edge, shapely.points(points.real, points.imag)).max() < 0.004


def test_the_files(tmp_path):
    train = (EXAMPLES / "simple.toml").read_text().replace("Simple", "<b>Simple & ").encode()
    names = {"dxf": tmp_path / "a.dxf", "svg": tmp_path / "a.svg", "animate": tmp_path / "a.html"}
    roles = {"fixed": "ring", "input": "sun", "output": "carrier"}
    sun = gears.analyze(train, model="rated", **roles, **names)["wheels"][0]
    document = ezdxf.readfile(names["dxf"])
    lines = document.modelspace().query("LWPOLYLINE")
    assert sorted(line.dxf.layer for line in lines) == ["planet"] * 3 + ["ring", "sun"]
    assert document.units == ezdxf.units.MM and all(line.closed for line in lines)
    assert not document.audit().has_errors
    corners = np.array(lines.query('*[layer=="sun"]').first.get_points("xy"))
    assert 2 * np.hypot(*corners.T).max() == approx(sun["tip"])
    assert len(ElementTree.parse(names["svg"]).findall("{*}use")) == 5
    assert "<b>" not in names["animate"].read_text()


def test_a_gif(tmp_path, monkeypatch):
    monkeypatch.setattr(wheels, "_FRAMES", 3)
    gears.rate(teeth=(17, -40), animate=tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as image:
        assert image.n_frames == 3


@pytest.mark.parametrize("id", ["e3n3-mr-p", "e3n4-mmvg-bvbbvg", "e3n5-mn6dw-bvbbbvvg"])
def test_a_catalogued_train_gets_teeth_to_turn_with(drawn, id):
    work = drawn(gears.analyze, id)
    assert not any(a.intersects(b) for a, b in pairs(work, 2))


def test_what_cannot_be_drawn(tmp_path):
    with pytest.raises(InputError, match="bevel"):
        gears.analyze(EXAMPLES / "bevel-differential.toml", svg=tmp_path / "a.svg")
    with pytest.raises(WorkError, match="assembly"):
        gears.analyze(EXAMPLES / "simple.toml", planets=4, svg=tmp_path / "a.svg")
    with pytest.raises(InputError, match=r"\.html or \.gif"):
        gears.rate(teeth=(20, 30), animate=tmp_path / "a.mp4")
    assert not list(tmp_path.iterdir())
