"""The rating of teeth by ISO 6336: of a pair, a planetary set or a whole train."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from synth._base import arguments
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth.api.gears.common import (
    NO_DUTY,
    MaterialName,
    Pictures,
    TrainSource,
    load,
    rules_of,
)
from synth.api.gears.storing import Entries, FileName, attaching
from synth.gears.defaults import TORQUE
from synth.gears.equations import Friction
from synth.gears.rated.loading import (
    CONTACT_SAFETY,
    FRICTION,
    ROOT_SAFETY,
    SERVICE_FACTOR,
    Loading,
    SizingRules,
)
from synth.gears.rated.report import pair_report
from synth.gears.sizing import Material
from synth.model.materials import MATERIAL
from synth.model.train import MOST_PLANETS, Record, planetary, spur_stages
from synth.model.train_design import (
    Design,
    Duty,
    check_cut,
    check_meshes,
    cut_value,
    signed_teeth,
)

Numbers: TypeAlias = float | Iterable[float] | None
_OF_A_TRAIN = ("id", "torque", "efficiency", "contact_safety", "root_safety", "safe", "faults")


def _on_the_train(given: Record, result: Record) -> Entries:
    if given["train"] is not None:
        given["train"] = [
            [row[key] for key in ("teeth", "module", "width")] for row in result["wheels"]
        ]
    return [(result["id"], result)]


@public_call
@attaching("rate", _on_the_train)
def rate(
    train: TrainSource | None = None,
    *,
    teeth: Iterable[int] | None = None,
    module: float | None = None,
    width: Numbers = None,
    shift: Numbers = None,
    helix: float = 0.0,
    centre_distance: float | None = None,
    tips: Numbers = None,
    torque: float | None = None,
    planets: int | None = None,
    material: MaterialName | Sequence[MaterialName] = MATERIAL,
    friction: float = FRICTION,
    service_factor: float | None = None,
    contact_safety: float = CONTACT_SAFETY,
    root_safety: float = ROOT_SAFETY,
    dxf: FileName | None = None,
    svg: FileName | None = None,
    animate: FileName | None = None,
    backlash: float | None = None,
    db: FileName | None = None,
) -> Record:
    """Find the contact and root stresses, safety factors and losses of wheels in mesh.

    Stresses are nominal, with every K factor 1. What is not given is chosen: shifts to balance the
    sliding, and the module and width to meet the safety factors.

    Args:
        train: A train file with an input and an output, or its tables, in place of ``teeth``.
        teeth: The counts of two wheels, or of a sun, a planet and a ring. A ring's is negative.
        module: The normal module in mm.
        width: The face width in mm, of all wheels or of each.
        shift: The profile shifts of the first wheels, or of all. A positive one thickens the
            tooth, of a ring too.
        helix: The helix angle in degrees.
        centre_distance: The working centre distance in mm.
        tips: The tip diameters in mm of the first wheels, or of all. By default the tips are
            shortened to keep the clearance.
        torque: The torque of the first wheel in N·m; for a train, that of its output.
        planets: The number of planets that share the torque of a sun; 1 by default.
        material: The material of all wheels, or of each: a name, or a mapping with the endurance
            limits "contact" and "root" in MPa.
        friction: The coefficient of friction between the teeth.
        service_factor: The product of the K factors in the safeties; 1 by default, and 1.3 for a
            train.
        contact_safety: The least safety factor against pitting.
        root_safety: The least safety factor against breaking a tooth.
        dxf: A DXF file for the outlines of the teeth.
        svg: An SVG file for the same.
        animate: An .html or .gif file that shows the wheels turning.
        backlash: The backlash of those outlines in mm; by default 0.04 modules.
        db: A catalogue in which to attach the result to the train's structure.

    Returns:
        "centre_distance", "working_angle", "contact_ratio", "contact_stress" and "efficiency" of
        the first mesh, and "root_stress", "contact_safety" and "root_safety" of its two wheels.
        "safe" and "faults" are for all wheels. Beyond two wheels, "meshes" has each mesh. A train
        gets its least safety factors, and the tables "wheels" and "meshes".

    Raises:
        InputError: An argument is out of range, or the wheels cannot mesh.

    Example:
        >>> pair = rate(teeth=(19, 17), module=45, width=491, shift=(0.617, 0.802), torque=333217)
        >>> round(pair["contact_stress"], 1), round(pair["efficiency"], 5)
        (759.9, 0.99096)

    References:
        ISO 6336-2 and -3 (2006), method B; ISO 21771; Ohlendorf (1958).
    """
    pictures, helix = Pictures(dxf, svg, animate, backlash), cut_value("helix", helix, "helix")
    materials = [material] if isinstance(material, str | Mapping) else list(material) or [MATERIAL]
    if service_factor is None:
        service_factor = 1.0 if train is None else SERVICE_FACTOR
    rules = rules_of(
        materials[0],
        friction,
        service_factor=service_factor,
        contact_safety=contact_safety,
        root_safety=root_safety,
    )
    cut = {"module": module, "width": width, "shift": shift, "tip": tips}
    if train is not None:
        if materials[1:] or any(
            value is not None for value in (*cut.values(), teeth, centre_distance)
        ):
            raise InputError("a train file has its own teeth and sizes, under [wheels]")
        design = load(train, None, NO_DUTY | {"torque": torque})
        design = design if planets is None else design.with_planets(planets)
        design = replace(design, train=design.train.with_helix(helix))
        result, loading = _whole_train(design, rules)
    elif teeth is None:
        raise InputError("give the teeth of the wheels, as in 19,17, or a train file")
    else:
        design = _wheels(teeth, cut | {"helix": helix, "material": materials}, planets)
        if centre_distance is not None:
            if module is None:
                raise InputError("a centre distance needs a module")
            centre_distance = arguments.positive("centre_distance", centre_distance)
        torque = arguments.positive("torque", TORQUE if torque is None else torque)
        result, loading = pair_report(design, rules, centre_distance, torque)
    pictures.draw(design, loading)
    return result


def _wheels(teeth: Iterable[int], cut: Record, planets: int | None) -> Design:
    """A pair in a frame, or a planetary set whose ring is held."""
    counts = [signed_teeth("a tooth count", count) for count in arguments.several(teeth)]
    rings = [count < 0 for count in counts]
    if len(counts) == 2 and planets is None:
        train, duty = spur_stages(1), Duty((0,), (1,), (2,))
    elif rings == [False, False, True]:
        train, duty = planetary("simple", rings), Duty((1,), (0,), (2,))
    else:
        raise InputError(
            "teeth are the counts of two wheels, as in 19,17 or 17,-56; or, also with planets, "
            "of a sun, a planet and a ring, as in 19,17,-56"
        )
    fields: list[Record] = [{"teeth": abs(count), "internal": count < 0} for count in counts]
    for key, given in cut.items():
        values = [] if given is None else list(arguments.several(given))
        if len(values) == 1 and key not in ("shift", "tip"):
            values *= len(counts)
        if len(values) > len(counts):
            raise InputError(f"{key} has {len(values)} values for {len(counts)} wheels")
        for own, value in zip(fields, values, strict=False):
            own[key] = cut_value(key, value, key)
    wheels = (wheel._replace(**own) for wheel, own in zip(train.wheels, fields, strict=True))
    train = replace(train, wheels=tuple(wheels))
    check_meshes(train)
    check_cut(train)
    return Design(
        train, (1 if planets is None else whole(planets, "planets", 1, MOST_PLANETS),), duty
    )


def _whole_train(design: Design, rules: SizingRules) -> tuple[Record, Loading | None]:
    from synth.gears.analysis import analysis  # SymPy is slow to load
    from synth.gears.shifting.analysis import can_shift

    has_ends = can_shift(design) or (design.duty.inputs and design.duty.outputs)
    if not (design.train.wheels[0].teeth and has_ends):
        raise InputError("to be rated, a train file needs teeth, an input and an output")
    work, loading = analysis(design, "rated", Friction(), Material(), rules, ratios=False)
    if "safe" not in work:
        raise WorkError("the train cannot be rated: its teeth do not mesh, or it is not in balance")
    return {key: work.get(key) for key in (*_OF_A_TRAIN, "wheels", "meshes")}, loading
