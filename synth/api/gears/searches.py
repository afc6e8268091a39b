"""The search for the lightest train."""

from collections.abc import Iterable
from contextlib import nullcontext

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.notes import withheld
from synth._base.progress import Cancel, Progress
from synth.api.gears.common import (
    MaterialName,
    Pictures,
    model_of,
    rules_of,
)
from synth.api.gears.storing import Entries, FileName, attaching
from synth.drawing.structures.columns import terminals_reachable
from synth.formats.gears import train_file
from synth.formats.toml_writer import toml_text
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Friction
from synth.gears.rated.loading import (
    CONTACT_SAFETY,
    FRICTION,
    MIN_MODULE,
    ROOT_SAFETY,
    SERVICE_FACTOR,
)
from synth.gears.search.goal import DIRECTIONS, Goal
from synth.gears.search.series import MOST_STAGES
from synth.gears.sizing import DENSITY, LOAD_FACTOR, WIDTH_RATIO, Material
from synth.model.materials import MATERIAL
from synth.model.train import MOST_PLANETS, Record
from synth.model.train_design import (
    Design,
    cut_value,
)

MOST_LINKS = 6
_RATED_ONLY = (
    *("model", "pareto", "nested_planets", "self_locking", "material", "helix", "friction"),
    *("service_factor", "contact_safety", "root_safety", "min_module"),
)


def _on_each_design(given: Record, designs: list[Record]) -> Entries:
    """Only the lightest design of a structure is kept. Equal searches get equal parameters."""
    ratio = arguments.exact("ratio", given["ratio"])
    given["ratio"] = abs(ratio)
    given["direction"] = "opposite" if ratio < 0 else given["direction"].lower()
    given |= {key: sorted(set(arguments.several(given[key]))) for key in ("links", "planets")}
    given["model"] = designs[0].get("model")
    for key in ("limit", *(() if given["model"] else _RATED_ONLY)):
        del given[key]
    return {one["id"]: one for one in reversed(designs) if one["within_tolerance"]}.items()


@public_call
@attaching("lightest", _on_each_design)
def lightest(
    ratio: Ratio,
    *,
    tolerance: float = TOLERANCE,
    torque: float = TORQUE,
    direction: str = "any",
    links: int | Iterable[int] = (3, 4, 5, 6),
    stages: int = 3,
    planets: int | Iterable[int] = 3,
    stepped: bool = True,
    min_efficiency: float = 0.0,
    max_diameter: float | None = None,
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    load_factor: float = LOAD_FACTOR,
    density: float = DENSITY,
    width_ratio: float = WIDTH_RATIO,
    effort: float = 1.0,
    limit: int = 10,
    model: str | None = None,
    pareto: bool = False,
    nested_planets: bool = False,
    self_locking: bool = False,
    material: MaterialName = MATERIAL,
    helix: float = 0.0,
    friction: float = FRICTION,
    service_factor: float = SERVICE_FACTOR,
    contact_safety: float = CONTACT_SAFETY,
    root_safety: float = ROOT_SAFETY,
    min_module: float = MIN_MODULE,
    save: FileName | None = None,
    dxf: FileName | None = None,
    svg: FileName | None = None,
    animate: FileName | None = None,
    backlash: float | None = None,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Record]:
    """Find the lightest train that can be built for a ratio and a torque.

    Args:
        ratio: Input speed over output speed. It is a magnitude unless it is negative or a
            direction is given.
        tolerance: The relative error allowed in the ratio.
        torque: The output torque in N·m.
        direction: How the output turns against the input: "any", "same" or "opposite".
        links: The numbers of links that one stage may have, 6 at most.
        stages: The most stages in series.
        planets: The planet counts allowed. Each set takes the most that fit.
        stepped: Whether planets may have two or more rims.
        min_efficiency: The least efficiency. At 0 the rated model leaves out designs below 0.9
            while there is one above.
        max_diameter: The greatest diameter in mm.
        min_teeth: The fewest teeth on a wheel.
        max_teeth: The most teeth on a wheel.
        external_efficiency: The efficiency of an external mesh, in the classic model.
        internal_efficiency: The efficiency of an internal mesh, in the classic model.
        load_factor: The allowable contact load factor k0 in MPa, in the classic model.
        density: The density in kg/m³.
        width_ratio: The greatest face width over the diameter of the smallest wheel.
        effort: The work to spend where the search cannot be exhaustive, from 0.01 to 20.
        limit: How many designs to list.
        model: "rated" or "classic". By default it is rated unless an option of the classic model
            is changed.
        pareto: Whether to list the designs that none beats in mass, efficiency and diameter at
            once, in place of the lightest of each structure.
        nested_planets: Whether planets may ride on planets. In the classic model they always may.
        self_locking: Whether a train that cannot be driven back will do. In the classic model it
            always does.
        material: The name of a material, or a mapping with its "contact" and "root" limits.
        helix: The helix angle in degrees.
        friction: The coefficient of friction between the teeth.
        service_factor: The product of the application, dynamic, face and transverse factors.
        contact_safety: The least safety factor against pitting.
        root_safety: The least safety factor against breaking a tooth.
        min_module: The smallest module to choose, in mm.
        save: A train file for the first design.
        dxf: A DXF file for the outlines of the teeth.
        svg: An SVG file for the same.
        animate: An .html or .gif file that shows the wheels turning.
        backlash: The backlash of those outlines in mm; by default 0.04 modules.
        db: A catalogue in which to attach each design to its structure.
        progress: Called with (description, done, total) as the work goes on.
        cancel: An event that stops the work when it is set.

    Returns:
        The designs, lightest first, each with "id", "ratio", "mass", "efficiency", "diameter",
        "teeth", "roles" and the tables of its "train" file. Rated ones also have "wheels",
        "meshes" and "parts". If the ratio cannot be reached the nearest designs are returned, with
        "within_tolerance" false.

    Raises:
        InputError: An argument is out of range.
        WorkError: No train meets the limits. The message names them.

    Example:
        >>> best = lightest(5, links=4, stages=1, stepped=False, max_teeth=90, limit=1)[0]
        >>> best["root_safety"] >= 1.4 and best["efficiency"] > 0.98
        True
    """
    from synth.gears.analysis import analysis  # SymPy is slow to load
    from synth.gears.search import rated_trains, results
    from synth.gears.search.rated_stages import Demands

    wanted = arguments.exact("ratio", ratio)
    direction = arguments.choice("direction", direction, DIRECTIONS)
    if wanted < 0:
        if direction == "same":
            raise InputError("a negative ratio turns the output the opposite way, not the same")
        direction = "opposite"
    model = model_of(
        model,
        load_factor=load_factor != LOAD_FACTOR,
        external_efficiency=external_efficiency != EXTERNAL_EFFICIENCY,
        internal_efficiency=internal_efficiency != INTERNAL_EFFICIENCY,
    )
    rated = model == "rated"
    if pareto and not rated:
        raise InputError("pareto needs the rated model")
    sizes = sorted(set(arguments.wholes("links", links, 3, MOST_LINKS)))
    goal = Goal(
        ratios=[sign * float(abs(wanted)) for sign in DIRECTIONS[direction]],
        tolerance=float(arguments.relative(tolerance)),
        torque=arguments.positive("torque", torque),
        stages=whole(stages, "stages", 1, MOST_STAGES),
        teeth=tooth_range(min_teeth, max_teeth, 250),
        planets=sorted(set(arguments.wholes("planets", planets, 1, MOST_PLANETS))),
        stepped=bool(stepped),
        min_efficiency=arguments.number("min_efficiency", min_efficiency, 0, 1),
        max_diameter=None
        if max_diameter is None
        else arguments.positive("max_diameter", max_diameter),
        friction=Friction(external_efficiency, internal_efficiency),
        material=Material(load_factor, density, width_ratio),
        effort=arguments.number("effort", effort, 0.01, 20),
        nested_planets=bool(nested_planets) or not rated,
    )
    limit = whole(limit, "limit", 1, 1000)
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
    demands = Demands(rules, cut_value("helix", helix, "helix"), bool(self_locking), _arrangeable)
    pictures = Pictures(dxf, svg, animate, backlash)

    # The file is opened first, so that a wrong name does not cost a search.
    with nullcontext() if save is None else replacing(save) as temporary:
        if rated:
            found = rated_trains.search(goal, demands, sizes, limit, abs(wanted), pareto=pareto)
        else:
            found = results.classic_search(goal, sizes, limit, abs(wanted))
        best = found[0]["train"]
        found = [one | {"train": train_file.describe(one["train"])} for one in found]
        if temporary is not None:
            temporary.write_text(toml_text(found[0]["train"]), encoding="utf-8")
    results.make_notes(found, goal)
    if pictures.wanted:
        with withheld():
            _, loading = analysis(best, "rated", Friction(), Material(), rules, ratios=False)
        pictures.draw(best, loading)
    return found


def _arrangeable(design: Design) -> bool:
    return terminals_reachable(design.train.structure, design.gearing)
