"""Published methods of least mass: paired satellites, and spur stages in series."""

import math
from collections.abc import Iterable

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.notes import note
from synth.api.gears.storing import FileName, attaching
from synth.drawing.gears import plots
from synth.gears import spur_train
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.paired_satellites import STRENGTHS, SchemeMass, curves, ranked, weighed
from synth.gears.paired_schemes import SCHEMES
from synth.gears.sizing import DENSITY, cylinder_mass
from synth.model.train import MOST_PLANETS, MOST_TEETH, Record, planetary, spur_stages


@public_call
@attaching("paired", lambda _, result: [(planetary("paired", [False] * 4).structure, result)])
def paired(
    ratio: Ratio | None = None,
    *,
    housing: float,
    scheme: str | None = None,
    planets: int | None = None,
    strength: str = "bending",
    teeth: Iterable[int] | None = None,
    torque: float = TORQUE,
    density: float = DENSITY,
    service_factor: float = 1.5,
    form_factor: float = 4.0,
    bending_stress: float = 300.0,
    contact_stress: float = 900.0,
    modulus: float = 2.1e5,
    pressure_angle: float = 20.0,
    working_angle: float | None = None,
    tolerance: float = TOLERANCE,
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    plot: FileName | None = None,
    db: FileName | None = None,
) -> Record:
    """Find the proportions and teeth of the lightest stage with paired satellites.

    Wheel 1 drives satellite 2, which drives satellite 3, which rolls on the fixed wheel 4. The
    variable y is the diameter of satellite 3 over that of satellite 2.

    Args:
        ratio: The speed of wheel 1 over that of the carrier, with its sign.
        housing: The factor nM that stands for the carrier, housing and fixed wheel.
        scheme: One of A-r, A-c, B-r, B-c, C-r, C-c, D, E and F. Without it all are compared.
        planets: Pairs of satellites: 3 by default, and always 1 for D, E and F.
        strength: "bending" or "contact", whichever sizes the first mesh.
        teeth: The counts z1 to z4 to check and weigh, in place of a ratio.
        torque: The output torque in N·m.
        density: The density in kg/m³.
        service_factor: The product of the dynamic, face-load and load-sharing factors.
        form_factor: The tooth form factor YF.
        bending_stress: The allowable bending stress in MPa.
        contact_stress: The allowable contact stress in MPa.
        modulus: The modulus of elasticity in MPa.
        pressure_angle: The pressure angle of the rack in degrees.
        working_angle: The working pressure angle in degrees; by default that of the rack.
        tolerance: The relative error allowed in the ratio of whole teeth.
        min_teeth: The fewest teeth on a wheel.
        max_teeth: The most teeth on a wheel.
        plot: A .png, .svg or .pdf file for the objective against y.
        db: A catalogue in which to attach the result to the stage's structure.

    Returns:
        "scheme", "y", "objective", "mass" and the lightest "whole" teeth. When schemes are compared
        these are of the best, and "schemes" has a row for each.

    Raises:
        InputError: An argument is out of range.
        WorkError: No scheme reaches the ratio, or the given teeth fail a condition.

    Example:
        >>> round(paired(-4, scheme="B-r", housing=1)["y"], 3)
        1.8

    References:
        Abramov and Dovgopolaya (2002).
    """
    contact = arguments.choice("strength", strength, STRENGTHS) == "contact"
    housing, torque = arguments.number("housing", housing, 0), arguments.positive("torque", torque)
    pairs = 3 if planets is None else whole(planets, "planets", 1, MOST_PLANETS)
    allowed, counts = (
        float(arguments.relative(tolerance)),
        tooth_range(min_teeth, max_teeth),
    )
    working_angle = pressure_angle if working_angle is None else working_angle
    rack = math.radians(arguments.number("pressure_angle", pressure_angle, 1, 89))
    working = math.radians(arguments.number("working_angle", working_angle, 1, 89))
    hertz = (
        0.7
        * arguments.positive("modulus", modulus)
        / arguments.positive("contact_stress", contact_stress) ** 2
    )
    lewis = (
        2
        * arguments.positive("form_factor", form_factor)
        / arguments.positive("bending_stress", bending_stress)
    )
    constant = cylinder_mass(arguments.positive("density", density)) * 1000 * torque
    constant *= arguments.positive("service_factor", service_factor)
    constant *= hertz / (math.cos(rack) ** 2 * math.tan(working)) if contact else lewis

    chosen = (
        list(SCHEMES.values())
        if scheme is None
        else [SCHEMES[arguments.choice("scheme", scheme, SCHEMES)]]
    )
    if scheme is not None and chosen[0].internal and planets not in (None, 1):
        note(f"scheme {chosen[0].name} has room for one pair of satellites only")
    problems = [
        SchemeMass(one, 1 if one.internal else pairs, housing, contact, constant) for one in chosen
    ]
    if teeth is not None:
        if scheme is None or ratio is not None or plot is not None:
            raise InputError(
                "teeth are weighed for one scheme: give the scheme, and no ratio or plot"
            )
        return weighed(problems[0], arguments.wholes("teeth", teeth, 3, MOST_TEETH), torque)
    if ratio is None:
        raise InputError("give a ratio, or a scheme and its teeth")

    wanted = arguments.exact("ratio", ratio)
    rows = ranked(problems, wanted, allowed, counts)
    if plot is not None:
        lines = {one.scheme.name: curves(one, float(wanted)) for one in problems}
        plots.paired(plot, float(wanted), lines, contact=contact)
    best = {key: value for key, value in rows[0].items() if key != "reason"} | {"torque": torque}
    return best if scheme else best | {"schemes": rows}


@public_call
@attaching("spur", lambda _, result: [(spur_stages(result["stages"]).structure, result)])
def spur(
    ratio: Ratio,
    *,
    stages: int | None = None,
    pinion: int = 17,
    tolerance: float | None = None,
    module: float = 1.0,
    width: float = 5.0,
    density: float = DENSITY,
    plot: FileName | None = None,
    db: FileName | None = None,
) -> Record:
    """Find the lightest train of spur stages for a light load, such as in an instrument.

    All pinions are alike and all wheels are solid. Nothing is sized for strength.

    Args:
        ratio: Input speed over output speed, above 1.
        stages: The number of stages; by default the best.
        pinion: The teeth of every pinion.
        tolerance: The relative error within which to choose the lightest wheels. Without it the
            wheels are rounded.
        module: The module in mm.
        width: The face width in mm.
        density: The density in kg/m³.
        plot: A .png, .svg or .pdf file for the mass against the number of stages.
        db: A catalogue in which to attach the result to the train's structure.

    Returns:
        "stages", "stage_ratio", "objective" (the mass in pinions), "mass" in kg, and under "whole"
        the same for whole wheels.

    Raises:
        InputError: An argument is out of range.
        WorkError: No wheels come within the tolerance.

    Example:
        >>> spur(100, tolerance=0.01)["stages"]
        7
    """
    wanted = arguments.exact("ratio", ratio)
    if wanted <= 1:
        raise InputError(f"the ratio of a spur reducer must be above 1, not {ratio}")
    pinion = whole(pinion, "pinion", 3, 1000)
    unit = cylinder_mass(arguments.positive("density", density)) * arguments.positive(
        "width", width
    )
    unit *= (arguments.positive("module", module) * pinion) ** 2

    if stages is not None:
        stages = whole(stages, "stages", 1, spur_train.MOST_STAGES)
    allowed = None if tolerance is None else arguments.relative(tolerance)
    result = spur_train.lightest(wanted, stages, pinion, allowed, unit)
    if plot is not None:
        masses = spur_train.masses_near(wanted, result["best_stages"], result["stages"])
        plots.spur(plot, float(wanted), masses, result["stages"])
    return result
