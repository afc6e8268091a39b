"""The logarithmic basic rack, checked and set against the involute and the conchoidal one."""

import math
from collections.abc import Iterable

import numpy as np

from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import note
from synth.drawing.gears.plots import FileName, panels
from synth.gears import arguments
from synth.gears.arguments import MOST_TEETH, Record
from synth.gears.rack_profiles import Conchoidal, Logarithmic, Rack
from synth.model.train import Array

CRITERIA = ("capacity", "wear1", "wear2", "scuffing", "film", "loss", "work1", "work2")
_HIGHER_IS_BETTER = ("capacity", "film")


def rack(
    *,
    pitch_angle: float = 20.0,
    tip_angle: float = 30.0,
    height: float = 1.0,
    teeth: Iterable[int] = (20, 80),
    at: float | Iterable[float] | None = None,
    friction: float = 4.6,
    module: float = 1.0,
    steps: int = 41,
    points: FileName | None = None,
    plot: FileName | None = None,
) -> Record:
    """The geometry of a logarithmic rack, and its advantage (above 1 is better) over the other two racks.

    Angles are in degrees and ``height`` in modules. The pair with ``teeth`` is compared at the heights ``at`` above the
    pitch line. "profile" has ``steps`` points (x, y) of one flank, in mm from the middle of the tooth at the pitch
    line; ``points`` writes them as CSV.

    >>> rack()["min_teeth"]
    6
    """
    first = math.radians(arguments.number("pitch_angle", pitch_angle, 1, 89))
    last = math.radians(arguments.number("tip_angle", tip_angle, pitch_angle, 89))
    height, module = (
        arguments.number("height", height, 0.01, 10),
        arguments.positive("module", module),
    )
    counts = arguments.wholes("teeth", teeth, 1, MOST_TEETH)
    if len(counts) != 2:
        raise InputError(
            f"teeth must be two counts, the pinion's and the wheel's, not {len(counts)}"
        )
    pair = counts[0], counts[1]
    places = arguments.several([height * part for part in (1, 0.5, -0.5, -1)] if at is None else at)
    heights = [arguments.number("at", f1, -height, height) for f1 in places]
    friction, steps = arguments.positive("friction", friction), whole(steps, "steps", 2, 100_000)

    own, arc = Logarithmic(first, last, height), Conchoidal(first, last, height)
    racks = {"logarithmic": own, "conchoidal": arc, "involute": Logarithmic(first, first, height)}
    if own.half_tip_width() <= 0:
        raise InputError(
            "the rack's teeth come to a point below this height; lower the height or the angles"
        )
    if own.travel(np.linspace(0, height, 1001)).min() <= 0:
        raise InputError(
            f"the path of contact turns back on itself; bring tip_angle nearer to {pitch_angle:g}"
        )
    geometry = {name: _geometry(profile, pair) for name, profile in racks.items()}
    _warn(geometry["logarithmic"], pair)
    contact = {
        name: [_criteria(profile, f1, pair, friction) for f1 in heights]
        for name, profile in racks.items()
    }
    flank = _flank(own, steps) * module
    if plot is not None:
        _plot(plot, racks, module)
    if points is not None:
        with replacing(points) as temporary:
            np.savetxt(temporary, flank.T, fmt="%.9g", delimiter=",", header="x,y", comments="")
    return {
        "k": own.k,
        **geometry["logarithmic"],
        "conchoid_radius": 1 / arc.curvature if arc.curvature else None,
        "conchoid_offset": math.sin(first) / arc.curvature if arc.curvature else None,
        "others": [{"rack": name, **geometry[name]} for name in ("conchoidal", "involute")],
        "contact": [
            {"at": f1} | {key: figures and figures[key] for key in ("curvature", "v1", "v2")}
            for f1, figures in zip(heights, contact["logarithmic"], strict=True)
        ],
        "advantage": [
            {"against": name, "at": f1} | _advantage(ours, theirs)
            for name in ("conchoidal", "involute")
            for f1, ours, theirs in zip(heights, contact["logarithmic"], contact[name], strict=True)
        ],
        "profile": flank.T.tolist(),
    }


def _geometry(profile: Rack, teeth: tuple[int, int]) -> Record:
    limit, place = profile.undercut_limit()
    return {
        "half_tip_width": profile.half_tip_width(),
        "rack_contact_ratio": profile.contact_ratio(),
        "contact_ratio": profile.contact_ratio(teeth),
        "undercut_limit": limit,
        "undercut_at": place,
        "min_teeth": math.ceil(limit - 1e-9),
    }


def _warn(geometry: Record, teeth: tuple[int, int]) -> None:
    if min(teeth) < geometry["min_teeth"]:
        message = (
            f"a wheel of {min(teeth)} teeth is undercut; this rack needs {geometry['min_teeth']}"
        )
        note(message)
    if geometry["contact_ratio"] < 1:
        note("the contact ratio is below 1, so the pair does not run smoothly")


def _criteria(
    profile: Rack, f1: float, teeth: tuple[int, int], friction: float
) -> dict[str, float] | None:
    figures = profile.criteria(f1, teeth, friction)
    if figures is not None and figures["friction"] <= 0:
        raise InputError(
            f"with friction = {friction:g} the coefficient of friction is not positive; raise it"
        )
    return figures


def _advantage(ours: dict[str, float] | None, theirs: dict[str, float] | None) -> Record:
    if ours is None or theirs is None:
        return dict.fromkeys(CRITERIA)
    return {
        name: (ours[name] / theirs[name]) ** (1 if name in _HIGHER_IS_BETTER else -1)
        for name in CRITERIA
    }


def _flank(profile: Rack, steps: int) -> Array:
    """From root to tip."""
    y = np.linspace(-profile.height, profile.height, steps)
    return np.array([math.pi / 4 - np.sign(y) * profile.offset(abs(y)), y])


def _plot(path: FileName, racks: dict[str, Rack], module: float) -> None:
    with panels(path, "Basic racks", 2) as (outline, undercut):
        for (name, profile), style in zip(racks.items(), ("-", "--", ":"), strict=True):
            x, y = _flank(profile, 201) * module
            edge = module * math.pi / 2
            outline.plot(
                [-edge, *-x, *x[::-1], edge], [y[0], *y, *y[::-1], y[0]], style, label=name
            )
            g = np.linspace(0, profile.height, 201)
            undercut.plot(g, profile.cusp_teeth(g), style, label=name)
        outline.set(xlabel="x, mm", ylabel="y, mm", aspect="equal")
        undercut.set(
            xlabel="depth below the pitch line, modules", ylabel="fewest teeth without undercut"
        )
