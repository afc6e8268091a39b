"""Reading targets."""

import io

import ezdxf
import numpy as np
import pytest
from fuzzing import EFFORTS, assert_linear, fuzz

import synth
from synth._base.notes import withheld
from synth.fitting.jobs import Limits, ScaledJob
from synth.formats.targets import read_target

SVG = b"""<?xml version="1.0"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">
<svg xmlns="http://www.w3.org/2000/svg" width="10cm" height="10cm" viewBox="0 0 50 50">
<defs><rect width="900" height="900"/></defs><text>cam</text><circle r="1"/>
<g transform="translate(5 0)"><path d="M0 10 h20 A10 10 0 0 1 0 10 z"/></g></svg>"""


def slot_dxf():
    """Two lines and two arcs in no order, as CAD programs save a sketch."""
    drawing, text = ezdxf.new(units=4), io.StringIO()
    drawing.modelspace().add_line((0, 5), (20, 5))
    drawing.modelspace().add_line((0, -5), (20, -5))
    drawing.modelspace().add_arc((20, 0), 5, -90, 90)
    drawing.modelspace().add_arc((0, 0), 5, 90, 270)
    drawing.write(text)
    return text.getvalue().encode()


@pytest.mark.parametrize(
    "text",
    [
        "x,y,input\n1,2,0\n3,4.5,90\n5,1,180\n",
        "1 2 0\n3 4.5 90\n5 1 180",
        "Path of the cutter\n\nX (mm);Y (mm);Input (°)\n1;2;0\n3;4,5;90\n3;4,5;90\n5;1;180\n",
        "n\tinput [rad]\ty [cm]\tx [mm]\n1\t0\t.2\t1\n2\t1.570796\t.45\t3\n3\t3.14159265\t.1\t5",
        "x,y,input\n-,-,-\n1,2,0\n3,4.5,90\n5,1,180\n",
    ],
)
def test_one_table_in_many_forms(text):
    target = read_target("points", text.encode())
    assert target.points == pytest.approx([1 + 2j, 3 + 4.5j, 5 + 1j])
    assert target.inputs == pytest.approx([0, 90, 180])


def test_each_row_keeps_its_input():
    rows = [(0, 0), (2, 1), (2, 1), (1, 3), (0, 0)]
    with withheld():
        at = synth.fit("points", rows, links=4, effort=0.03)[0]["at"]
    assert at[1] == at[2] and abs(at[4] - at[0]) == pytest.approx(360)


def test_svg():
    with withheld() as notes:
        target = read_target("curve", SVG)
    points = np.array(target.points)
    assert target.unit == "mm" and "2 separate lines" in notes[0]
    assert abs(points - (30 - 20j)) == pytest.approx(20) and points.imag.max() == pytest.approx(-20)


def test_dxf():
    target = read_target("curve", slot_dxf())
    points = np.array(target.points)
    assert abs(points - np.roll(points, 1)).sum() == pytest.approx(40 + 10 * np.pi, 1e-3)
    assert target.unit == "mm"
    assert read_target("curve", slot_dxf().replace(b"\n", b"\r\n")) == target
    with pytest.raises(synth.InputError, match="not a readable DXF"):
        read_target("curve", slot_dxf().replace(b"\n-5.0\n", b"\n-5,x\n"))


@pytest.mark.parametrize(
    ("task", "target", "message"),
    [
        ("points", b"x,y\n1,2\n1,2\n3,4", "2 different rows, but points needs at least 3"),
        ("points", [(at, at % 7) for at in range(501)], "limit for points is 500"),
        ("poses", b"x,y\n1,2\n3,4", "needs the columns x, y, angle"),
        ("function", b"in,out\n0,1\n5,2\n0,3", "line 4: the input 0 has another target at line 2"),
        ("function", [(0, 1), (200, 2), (400, 3)], "one turn"),
        ("function", [(0, 1), (20, 1), (40, 1)], "never moves"),
        ("points", b"x (N),y\n1,2\n3,4\n5,7", "must be a length"),
        ("points", [(0, 1), (2, float("nan")), (4, 1)], "row 2"),
        ("poses", [(1, 1, 0), (1, 1, 20)], "one hinge there"),
        ("points", 5, "must be a file"),
        ("points", SVG, "only `fit curve`"),
        ("curve", b"<svg><text>a</text></svg>", "no path"),
    ],
)
def test_faults(task, target, message):
    with pytest.raises(synth.InputError, match=message), withheld():
        read_target(task, target)


@pytest.mark.parametrize("examples", EFFORTS)
def test_any_bytes(examples):
    def read(data):
        task = ("points", "curve", "poses", "function")[len(data) % 4]
        job = ScaledJob(read_target("curve" if len(data) > 120 else task, data), Limits())
        assert np.isfinite([*job.points, *job.values, *job.shares, job.lever]).all()

    dxf = b"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n100\nAcDbEntity\n100\nAcDbPolyline\n90\n3\n"
    dxf += b"70\n1\n10\n0\n20\n0\n42\n0.5\n10\n4\n20\n0\n10\n2\n20\n3\n0\nENDSEC\n0\nEOF\n"
    seeds = ["x (mm),y,angle\n1,2,0\n3,4,10\n5,1,30\n", "input;output\n0;1\n5;2,5\n9;3\n", SVG, dxf]
    fuzz(read, seeds, examples // 5)


def test_long_curves_take_linear_time():
    def lines(count):
        parts = (f'<line x1="{at}" x2="{at + 1}" y1="{at % 2}" y2="{1 - at % 2}"/>' for at in count)
        return f"<svg>{''.join(parts)}</svg>"

    assert_linear(lambda data: read_target("curve", data), lambda n: lines(range(n)), 50)
    assert_linear(
        lambda data: read_target("points", data),
        lambda n: "".join(f"{at},{at % 3},{at}\n" for at in range(n)),
    )
