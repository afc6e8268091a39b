"""Checks of single parts: a basic rack, a hollow roller and a worm pair."""

import math
from collections.abc import Iterable

import numpy as np

from synth._base import arguments
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth.api.gears.storing import FileName, attaching, on_one_mesh
from synth.drawing.gears import plots
from synth.gears import basic_rack, worm_pair
from synth.gears.hollow_roller import METHODS, pinched
from synth.model.train import MOST_TEETH, Record


@public_call
@attaching("rack", on_one_mesh)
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
    db: FileName | None = None,
) -> Record:
    """Check a logarithmic basic rack, and compare it with the conchoidal and the involute rack.

    Args:
        pitch_angle: The profile angle at the pitch line, in degrees.
        tip_angle: The profile angle at the tip, in degrees.
        height: The addendum in modules.
        teeth: The teeth of the pinion and of the wheel.
        at: The heights above the pitch line at which to compare, in modules.
        friction: The constant A of the friction law.
        module: The module in mm.
        steps: The number of points on the flank.
        points: A CSV file for the flank.
        plot: A .png, .svg or .pdf file for the profiles.
        db: A catalogue in which to attach the result to the train of one mesh.

    Returns:
        The tip width, contact ratios and undercut limit; "advantage", where above 1 favours the
        logarithmic rack; and "profile", points (x, y) of one flank in mm from the middle of the
        tooth at the pitch line.

    Raises:
        InputError: An argument is out of range, or no such rack can cut a wheel.

    Example:
        >>> rack()["min_teeth"]
        6

    References:
        Shishov, Nosko and Mukhovaty (2011).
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

    racks = basic_rack.racks(first, last, height)
    result = basic_rack.compared(racks, pair, heights, friction, steps, module)
    if plot is not None:
        lines = {name: basic_rack.curves(profile, module) for name, profile in racks.items()}
        plots.racks(plot, lines, module)
    if points is not None:
        with replacing(points) as temporary:
            flank = result["profile"]
            np.savetxt(temporary, flank, fmt="%.9g", delimiter=",", header="x,y", comments="")
    return result


@public_call
@attaching("roller", on_one_mesh)
def roller(
    *,
    radius: float,
    wall: float,
    stress: float,
    modulus: float = 2.1e5,
    poisson: float = 0.3,
    length: float | None = None,
    load: float | None = None,
    short: bool = False,
    method: str = "ring",
    db: FileName | None = None,
) -> Record:
    """Find how far one side of a thin tube may move inward between two line loads.

    Args:
        radius: The radius at the middle of the wall, in mm.
        wall: The thickness of the wall in mm.
        stress: The allowable hoop stress in MPa.
        modulus: The modulus of elasticity in MPa.
        poisson: Poisson's ratio.
        length: The length in mm, which gives the allowable load.
        load: A load in N to check.
        short: Whether the roller is a short ring, free to contract along its axis.
        method: "ring" for the coefficient of ring theory, or "paper" for the printed 0.38.
        db: A catalogue in which to attach the result to the train of one mesh.

    Returns:
        "deformation" in mm and the figures behind it; with a length, "stiffness" and
        "allowable_load"; with a load, its stress and "safety".

    Raises:
        InputError: An argument is out of range, or the wall leaves no bore.

    Example:
        >>> round(roller(radius=7, wall=1.5, stress=200)["deformation"], 6)
        0.013233

    References:
        Strelnikov (2008).
    """
    a, h = arguments.positive("radius", radius), arguments.positive("wall", wall)
    stress, modulus = arguments.positive("stress", stress), arguments.positive("modulus", modulus)
    poisson = arguments.number("poisson", poisson, 0, 0.5)
    coefficient = METHODS[arguments.choice("method", method, METHODS)]
    if h >= 2 * a:
        raise InputError(f"a wall of {h:g} mm leaves no bore at a mid-wall radius of {a:g} mm")
    if load is not None and length is None:
        raise InputError("a load needs the length of the roller")
    length = None if length is None else arguments.positive("length", length)
    load = None if load is None else arguments.positive("load", load)
    return pinched(a, h, stress, modulus, poisson, coefficient, length, load, short=short)


@public_call
@attaching("worm", on_one_mesh)
def worm(
    *,
    module: float = 10.0,
    quotient: float = 14.0,
    starts: int = 2,
    teeth: int = 66,
    pressure_angle: float = 20.0,
    at: float | Iterable[float] = worm_pair.STUDIED_HEIGHTS,
    pair: str | None = None,
    worm_radius: float | None = None,
    wheel_radius: float | None = None,
    concave: bool = False,
    db: FileName | None = None,
) -> list[Record]:
    """Rank worm pairs by the reduced curvature of their profiles, closest contact first.

    The involute worm ZJ and its wheel GJ are computed for any gear set. The other types are known
    for the default set only.

    Args:
        module: The module in mm.
        quotient: The diameter quotient q of the worm.
        starts: The threads of the worm.
        teeth: The teeth of the wheel.
        pressure_angle: The axial pressure angle in degrees.
        at: Heights above the worm's pitch cylinder, in modules.
        pair: One pair, such as "ZK2+GJ".
        worm_radius: The radius of your own worm profile, in mm.
        wheel_radius: The radius of your own wheel profile, in mm.
        concave: Whether your own worm profile is concave.
        db: A catalogue in which to attach the result to the train of one mesh.

    Returns:
        A row for each pair and height, with both radii in mm and the "curvature" in 1/mm.

    Raises:
        InputError: An argument is out of range, or the profiles cut into each other.

    Example:
        >>> round(1e4 * worm(pair="ZK2+GJ", at=0)[0]["curvature"], 2)
        81.04
    """
    if worm_radius is not None or wheel_radius is not None or concave:
        if worm_radius is None or wheel_radius is None or pair is not None:
            raise InputError(
                "for your own profiles give both worm_radius and wheel_radius, and no pair"
            )
        radii = (
            arguments.positive("worm_radius", worm_radius),
            arguments.positive("wheel_radius", wheel_radius),
        )
        return [worm_pair.contact(*radii, concave)]
    gear_set = (
        arguments.positive("module", module),
        arguments.positive("quotient", quotient),
        whole(starts, "starts", 1, 100),
        whole(teeth, "teeth", 1, MOST_TEETH),
        arguments.number("pressure_angle", pressure_angle, 1, 89),
    )
    heights = [arguments.number("at", height, -3, 3) for height in arguments.several(at)]
    name = None if pair is None else arguments.choice("pair", pair, worm_pair.PAIRS)
    return worm_pair.ranked(gear_set, heights, name)
