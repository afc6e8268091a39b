"""Fit: linkages that trace a sketched curve, sent as they improve."""

from collections.abc import Mapping
from typing import Any

from synth._base.errors import InputError
from synth._base.notes import withheld
from synth.api.fitting.searches import fit
from synth.api.planar.analysis import analyze
from synth.formats.targets import read_target
from synth.model.linkage import Linkage, real_number
from synth.web.journeys.call import Answer, Call, command
from synth.web.journeys.documents import pairs, to_document

FILE = "target.csv"
LIMIT, MOST_POINTS, MOST_SECONDS = 6, 1000, 300
REACH = 2  # diagonals of the target: a linkage much larger than its curve is of little use


def _card(design: Mapping[str, Any]) -> Answer:
    linkage = Linkage.from_dict(design["linkage"])
    with withheld():
        motion = analyze(linkage, steps=121)
    return {key: design[key] for key in ("id", "links", "error", "transmission")} | {
        "linkage": to_document(linkage),
        "path": pairs(motion["T.x"] + 1j * motion["T.y"], 4),
    }


def _points(call: Call) -> list[list[float]]:
    points = call.get("points", list)
    if len(points) > MOST_POINTS or not all(isinstance(p, list) and len(p) == 2 for p in points):
        raise InputError(f"points must be a list of up to {MOST_POINTS} pairs of numbers")
    return [[real_number(value, "a coordinate") for value in point] for point in points]


def designs(call: Call) -> Answer:
    shape = call.choice("task", ("curve", "open", "points"))
    task = "points" if shape == "points" else "curve"
    options: dict[str, Any] = {
        "open": shape == "open",
        "links": call.choice("links", ("4", "6", "4-6", "4-8")),
        "seconds": call.number("seconds", 0.1, MOST_SECONDS),
        "min_transmission": call.number("transmission", 0, 89),
        "max_reach": REACH,
        "limit": LIMIT,
    }
    call.emit(command=command("fit", task, FILE, **options))
    best = fit(
        task,
        _points(call),
        found=lambda design: call.emit(design=_card(design)),
        progress=call.progress,
        **options,
    )
    return {"designs": [_card(design) for design in best]}


def target(call: Call) -> Answer:
    """The points of a dropped table, SVG or DXF file, thinned to what the page holds."""
    points = read_target("curve", call.upload(), is_open=True).points
    return {"points": pairs(points[:: 1 + len(points) // MOST_POINTS])}
