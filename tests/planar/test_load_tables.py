"""Loads against any quantity and direction, from tables with titles as people write them."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from fuzzing import EFFORTS, assert_linear, fuzz

import synth
from synth.api.planar.load_tables import with_table

DATA = Path(__file__).with_name("data")
PRESS = synth.Linkage.load(DATA / "press.toml")
BY_ANGLE = (DATA / "load-near-title.csv").read_text()
BY_STROKE = (DATA / "load-by-stroke.csv").read_text()
pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def drive(table, at, linkage=PRESS):
    return synth.analyze(linkage, loads=table.encode(), at=at)["A.drive"][0]


def swapped(table):
    return "\n".join(",".join(line.split(",")[::-1]) for line in table.splitlines())


@pytest.mark.parametrize("title", ["C.x", "c_x", "ram.x", "x C", "C.x (mm)"])
def test_a_load_follows_a_coordinate(title):
    table = BY_STROKE.replace("C.x", title)
    for text in (table, swapped(table)):
        assert [drive(text, 30), drive(text, 90)] == pytest.approx([-101.68, 0], abs=0.01)


def test_a_load_follows_a_travel_or_an_angle():
    assert drive("S.travel,ram.fx\n-100,0\n0,-2000", 30) == pytest.approx(-101.68, abs=0.01)
    motion = synth.analyze(PRESS, loads=b"rod.angle,crank.torque\n340,-20\n380,20", steps=9)
    assert motion["A.drive"] == pytest.approx(-motion["rod.angle"])
    assert drive(BY_ANGLE.replace("angle", "crank.angle"), 420) == pytest.approx(190.50, abs=0.01)


@pytest.mark.parametrize(
    "table",
    [
        "C.x,ram.fx\n300,0\n400,0\n500,-2000\n500,0\n300,0",
        "C.x,ram.fx\n400,0\n500,-2000\n500,0\n300,0\n350,0",
        "C.x,ram.fx rising,ram.fx falling\n300,0,0\n400,0,0\n500,-2000,0",
        "C.x,ram.fx (forward)\n300,0\n400,0\n500,-2000",
        "direction,C.x,ram.fx\nforward,400,0\nforward,500,-2000\nreturn,500,0\nreturn,300,0",
        "C.x,ram.fx,direction\n400,0,+\n500,-2000,+\n500,0,-\n300,0,-",
    ],
)
def test_each_stroke_has_its_own_load(table):
    assert [drive(table, 330), drive(table, 30)] == pytest.approx([101.68, 0], abs=0.01)
    backwards = PRESS.to_dict() | {"inputs": [{"joint": "A", "speed": -1}]}
    assert [drive(table, at, backwards) for at in (330, 30)] == pytest.approx(
        [0, -101.68], abs=0.01
    )


@pytest.mark.parametrize("speed", [10, -10])
def test_a_cutting_force_does_its_work_on_one_stroke(speed):
    load = {"link": "ram", "force": [-1000, 0], "by": "S.travel", "direction": "rising"}
    more = {"loads": [load], "inputs": [{"joint": "A", "speed": speed}]}
    linkage = synth.Linkage.from_dict(PRESS.to_dict() | more)
    assert synth.Linkage.load(linkage.to_toml().encode()) == linkage
    torque = synth.flywheel(linkage, delta=0.1)["drive_torque"]
    assert torque == pytest.approx(np.sign(speed) * 1000 * 0.2 / (2 * np.pi), rel=1e-4)


@pytest.mark.parametrize(
    "title", ["ram_fx", "ram Fx", "Fx", "Fx ram", "RAM.FX", "ram force x", "F_x (N)", "ram force"]
)
def test_a_title_that_can_mean_one_load_is_that_load(title):
    table = BY_ANGLE.replace("ram_fx", title)
    assert [drive(table, 60), drive(swapped(table), 60)] == pytest.approx([190.50] * 2, abs=0.01)


@pytest.mark.parametrize("title", ["rod", "rod force", "piston fx", "load (N)", "cutting force"])
def test_a_force_or_a_link_is_never_the_default_torque(title):
    with pytest.raises(synth.InputError, match="names no load") as error:
        drive(BY_ANGLE.replace("ram_fx", title), 60)
    advice = re.search(r"(?:choose from |did you mean ')([\w.]+)", str(error.value))[1]
    assert np.isfinite(drive(BY_ANGLE.replace("ram_fx", advice), 60))


@pytest.mark.parametrize("title", ["stroke", "Q.x", "C.vx", "time"])
def test_an_unknown_quantity_is_never_the_input(title):
    with pytest.raises(synth.InputError, match=title) as error:
        drive(BY_STROKE.replace("C.x", title), 30)
    advice = re.search(r"(?:one of |choose from |did you mean ')([\w.]+)", str(error.value))[1]
    assert np.isfinite(drive(BY_STROKE.replace("C.x", advice), 30))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ((DATA / "load-blank-cells.csv").read_text(), "line 2: .* column 2 .* is empty"),
        ("angle,ram.fx\n,5\n60,1\n90,2", "line 2: .* column 1 .* is empty"),
        ("angle,ram.fx\nabout 0,5\n60,1\n90,2", "line 2: expected a number, found 'about 0'"),
        ("angle,ram.fx\n0,#N/A\n60,1", "line 2: .* is #N/A"),
        ("angle,ram.fx\n0,1\n60,1\n90,", "line 4: .* is empty"),
    ],
)
def test_an_empty_cell_is_named(table, message):
    with pytest.raises(synth.InputError, match=message):
        drive(table, 60)


def test_a_formula_with_no_value_is_named():
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    for row in (["angle", "ram.fx"], [0, "=A2*2"], [60, 1], [90, 2]):
        book.active.append(row)
    book.save(file)
    with pytest.raises(synth.InputError, match=r"line 2: .* formula with no stored value"):
        synth.analyze(PRESS, loads=file.getvalue())


def read(data):
    return with_table(PRESS, data)


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_bytes_as_a_table(examples):
    loop = "A note\nC.x;ram Fx;direction\nmm;N\n300;1.000,5;+\n500;2;+\n400;0;return\nend"
    fuzz(read, [BY_ANGLE, BY_STROKE, loop, "0 1\n90 2\n", "C.x,Fx\n1,2\n3,4\n2,5"], examples)


def test_a_table_is_read_in_linear_time():
    assert_linear(read, lambda count: "angle,ram.fx\n" + "".join(f"{n},1\n" for n in range(count)))
