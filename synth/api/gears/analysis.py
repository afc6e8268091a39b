"""The analysis of a train."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from synth._base import arguments
from synth._base.calls import public_call
from synth._base.notes import note
from synth._base.progress import Cancel, Progress
from synth.api.gears.common import (
    MaterialName,
    Pictures,
    TrainSource,
    is_structure,
    load,
    rules_of,
)
from synth.api.gears.entries import some_design
from synth.api.gears.storing import Entries, FileName, attaching
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Friction
from synth.gears.models import MODELS
from synth.gears.rated.loading import (
    CONTACT_SAFETY,
    FRICTION,
    MIN_MODULE,
    ROOT_SAFETY,
    SERVICE_FACTOR,
)
from synth.gears.sizing import DENSITY, LOAD_FACTOR, WIDTH_RATIO, Material
from synth.model.materials import MATERIAL
from synth.model.train import Record
from synth.model.train_design import (
    cut_value,
    mesh_order,
)

Links: TypeAlias = str | int | Iterable[str | int] | None


def _on_the_train(given: Record, result: Record) -> Entries:
    # Designs of one structure differ by their wheels, whatever file they came from.
    given["train"] = [[row["wheel"], row["teeth"], row.get("shift")] for row in result["wheels"]]
    given["roles"] = [row["role"] for row in result["links"]]
    given["torque"] = result.get("torque")
    return [(result["id"], result)]


@public_call
@attaching("analyze", _on_the_train)
def analyze(
    train: TrainSource,
    *,
    teeth: str | Iterable[Sequence[int]] | None = None,
    planets: int | Iterable[int] | None = None,
    fixed: Links = None,
    input: Links = None,
    output: Links = None,
    speeds: Mapping[str, float] | None = None,
    torque: float | None = None,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    width_ratio: float = WIDTH_RATIO,
    model: str | None = None,
    material: MaterialName = MATERIAL,
    helix: float = 0.0,
    friction: float = FRICTION,
    service_factor: float = SERVICE_FACTOR,
    contact_safety: float = CONTACT_SAFETY,
    root_safety: float = ROOT_SAFETY,
    min_module: float = MIN_MODULE,
    dxf: FileName | None = None,
    svg: FileName | None = None,
    animate: FileName | None = None,
    backlash: float | None = None,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Record:
    """Find the ratios, torques, efficiency, strength and mass of a train.

    Args:
        train: A train file, that file's tables, a structure or its id.
        teeth: For a structure, two counts for each mesh, negative if internal. Without teeth the
            ratios are formulas only, but for a picture some teeth are chosen.
        planets: The number of planets in every set, or in each.
        fixed: The links that are held. With none, the train is a differential.
        input: The links that drive.
        output: The links that are driven. The first takes the torque.
        speeds: Known speeds by link, in rev/min.
        torque: The output torque in N·m; by default the file's, else 1000.
        external_efficiency: The efficiency of an external mesh, in the classic model.
        internal_efficiency: The efficiency of an internal mesh, in the classic model.
        load_factor: The allowable contact load factor k0 in MPa, in the classic model.
        density: The density in kg/m³.
        width_ratio: The greatest face width over the diameter of the smallest wheel.
        model: "rated" or "classic". By default a train that gives nothing but its teeth gets the
            classic mass and efficiency, with the rated figures under "rated".
        material: The name of a material, or a mapping with its "contact" and "root" limits.
        helix: The helix angle in degrees.
        friction: The coefficient of friction between the teeth.
        service_factor: The product of the application, dynamic, face and transverse factors.
        contact_safety: The least safety factor against pitting.
        root_safety: The least safety factor against breaking a tooth.
        min_module: The smallest module to choose, in mm.
        dxf: A DXF file for the outlines of the teeth.
        svg: An SVG file for the same.
        animate: An .html or .gif file that shows the wheels turning.
        backlash: The backlash of those outlines in mm; by default 0.04 modules.
        db: A catalogue in which to attach the result to the train's structure.
        progress: Called with (description, done, total) as the work goes on.
        cancel: An event that stops the work when it is set.

    Returns:
        The tables "links", "wheels", "meshes" and "planets", and "ratios" with a row for each
        choice of fixed, input and output links. If inputs and outputs are named, here or in the
        file, also "ratio", "efficiency", "mass" and the other figures of the train at work.
        A train with brakes or clutches has its gears under "ratios", and is sized for the worst of
        them; if links or speeds are named here, all its elements count as open.

    Raises:
        InputError: The source is no sound gear train, or an argument is out of range.
        WorkError: A picture is wanted of wheels that cannot be put together.

    Example:
        >>> roles = {"fixed": "ring", "input": "sun", "output": "carrier"}
        >>> result = analyze("examples/gears/simple.toml", **roles)
        >>> result["exact"], result["rated"]["safe"]
        ('5', True)

    References:
        Willis's equations; ISO 6336 (2006), method B; Ohlendorf (1958) for the losses.
    """
    from synth.gears.analysis import analysis  # SymPy is slow to load

    losses = Friction(external_efficiency, internal_efficiency)
    sizing = Material(load_factor, density, width_ratio)
    rules = rules_of(
        material,
        friction,
        service_factor=service_factor,
        contact_safety=contact_safety,
        root_safety=root_safety,
        min_module=min_module,
        density=density,
        width_ratio=width_ratio,
    )
    model = None if model is None else arguments.choice("model", model, MODELS)
    pictures = Pictures(dxf, svg, animate, backlash)
    duty = {"fixed": fixed, "input": input, "output": output, "speeds": speeds, "torque": torque}
    design = load(train, teeth, duty)
    if is_structure(train) and teeth is None:
        if pictures.wanted:
            design = load(some_design(design.train.structure, rules), None, duty)
        else:
            note(
                "internal teeth count as negative; for figures give the teeth of links "
                + mesh_order(design.train.structure)
            )
    if any(given is not None for given in (fixed, input, output, speeds)):
        design = replace(design, controls=None)
    if planets is not None:
        design = design.with_planets(planets)
    design = replace(design, train=design.train.with_helix(cut_value("helix", helix, "helix")))
    result, loading = analysis(design, model, losses, sizing, rules)
    pictures.draw(design, loading)
    return result
