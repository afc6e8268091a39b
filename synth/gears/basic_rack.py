"""The logarithmic basic rack, checked and set against the involute and the conchoidal one."""

import math
from typing import cast

import numpy as np

from synth._base.errors import InputError
from synth._base.notes import note
from synth.gears.rack_profiles import Conchoidal, Logarithmic, Rack
from synth.model.train import Array, Record

CRITERIA = ("capacity", "wear1", "wear2", "scuffing", "film", "loss", "work1", "work2")
_HIGHER_IS_BETTER = ("capacity", "film")


def racks(first: float, last: float, height: float) -> dict[str, Rack]:
    """The three racks with these profile angles at the pitch line and the tip, in radians."""
    own, arc = Logarithmic(first, last, height), Conchoidal(first, last, height)
    found: dict[str, Rack] = {
        "logarithmic": own,
        "conchoidal": arc,
        "involute": Logarithmic(first, first, height),
    }
    if own.half_tip_width() <= 0:
        raise InputError(
            "the rack's teeth come to a point below this height; lower the height or the angles"
        )
    if own.travel(np.linspace(0, height, 1001)).min() <= 0:
        raise InputError(
            f"the path of contact turns back on itself; "
            f"bring tip_angle nearer to {math.degrees(first):g}"
        )
    return found


def compared(
    racks: dict[str, Rack],
    pair: tuple[int, int],
    heights: list[float],
    friction: float,
    steps: int,
    module: float,
) -> Record:
    """The geometry of the logarithmic rack, and its advantage over the others at the heights."""
    own, arc = cast(Logarithmic, racks["logarithmic"]), cast(Conchoidal, racks["conchoidal"])
    sine = math.sin(arc.pitch_angle)
    geometry = {name: _geometry(profile, pair) for name, profile in racks.items()}
    _warn(geometry["logarithmic"], pair)
    contact = {
        name: [_criteria(profile, f1, pair, friction) for f1 in heights]
        for name, profile in racks.items()
    }
    flank = _flank(own, steps) * module
    return {
        "k": own.k,
        **geometry["logarithmic"],
        "conchoid_radius": 1 / arc.curvature if arc.curvature else None,
        "conchoid_offset": sine / arc.curvature if arc.curvature else None,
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


def curves(profile: Rack, module: float) -> tuple[Array, Array]:
    """Rows x and y of a flank in mm; and rows of depths and the fewest teeth without undercut."""
    depth = np.linspace(0, profile.height, 201)
    return _flank(profile, 201) * module, np.array([depth, profile.cusp_teeth(depth)])
