"""What is known of one catalogued train: its ratios, and a light design for a duty."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.errors import WorkError
from synth._base.files import replacing
from synth._base.notes import note
from synth._base.progress import Cancel, Progress
from synth.api.gears.common import (
    NO_DUTY,
    MaterialName,
    load,
)
from synth.api.gears.storing import FileName, attaching
from synth.formats.gears import train_file
from synth.formats.toml_writer import toml_text
from synth.gears.defaults import MAX_TEETH, MIN_TEETH, TOLERANCE, TORQUE, tooth_range
from synth.gears.equations import Friction
from synth.gears.rated.loading import (
    SizingRules,
)
from synth.gears.search.goal import Goal
from synth.gears.sizing import Material
from synth.model.materials import MATERIAL, material_of
from synth.model.train import MOST_PLANETS, Record
from synth.structure.model import Structure, as_structure

_PICTURED_TEETH = range(17, 101)


def _goal(
    ratio: float,
    tolerance: float,
    torque: float,
    teeth: range,
    planets: Sequence[int],
    effort: float,
) -> Goal:
    return Goal(
        ratios=[ratio, -ratio],
        tolerance=tolerance,
        torque=torque,
        stages=1,
        teeth=teeth,
        planets=planets,
        stepped=True,
        min_efficiency=0,
        max_diameter=None,
        friction=Friction(0.99, 0.996),
        material=Material(),
        effort=effort,
        gaps={"tooth counts were sampled"},
    )


def some_design(structure: Structure, rules: SizingRules) -> Record:
    """The tables of a train file in which the structure reduces speed, with few enough teeth to
    see.
    """
    from synth.gears.search.one_structure import light_design

    for teeth, effort in ((_PICTURED_TEETH, 0.5), (range(17, MAX_TEETH + 1), 3)):
        goal = _goal(4, 0.5, TORQUE, teeth, (1, 2, 3), effort)
        if found := light_design(structure, goal, rules, Fraction(4)):
            note("the teeth and roles were chosen for the picture; give teeth to see your own")
            return train_file.describe(found["train"]) | {"name": structure.id}
    raise WorkError("no teeth were found with which this train can be built and turns; give some")


@public_call
@attaching("design", lambda _, result: [(result["id"], result)])
def design(
    train: Structure | str,
    ratio: Ratio,
    *,
    tolerance: float = TOLERANCE,
    torque: float = TORQUE,
    planets: int | Iterable[int] = (1, 2, 3),
    min_teeth: int = MIN_TEETH,
    max_teeth: int = MAX_TEETH,
    material: MaterialName = MATERIAL,
    effort: float = 1.0,
    save: FileName | None = None,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Record:
    """Give one structure the formulas of its ratios, and the lightest design found for a duty.

    Roles, rings and teeth are sampled with a fixed seed, and the best are rated. The structure may
    have any number of freedoms, and need not have its input and output on one axis.

    Args:
        train: A structure or its id.
        ratio: The magnitude of input speed over output speed.
        tolerance: The relative error allowed in the ratio.
        torque: The output torque in N·m.
        planets: The planet counts allowed. Each set takes the most that fit.
        min_teeth: The fewest teeth on a wheel.
        max_teeth: The most teeth on a wheel.
        material: The name of a material, or a mapping with its "contact" and "root" limits.
        effort: The work to spend, from 0.01 to 20.
        save: A train file for the design.
        db: A catalogue in which to attach the result to the structure.
        progress: Called with (description, done, total) as the work goes on.
        cancel: An event that stops the work when it is set.

    Returns:
        "id", and "formulas" with a row for each choice of fixed, input and output links, in which
        internal teeth count as negative. If a design was found, the keys of one from `lightest`.
        Otherwise "mass" is None, and "reason" says why.

    Raises:
        InputError: The structure is no gear train, or an argument is out of range.

    Example:
        >>> found = design("e3n4-mmvg-bvbbvg", 4, torque=200, effort=0.4)
        >>> len(found["formulas"]), found["within_tolerance"]
        (6, True)
    """
    from synth.gears.analysis import analysis  # SymPy is slow to load
    from synth.gears.search.one_structure import light_design

    wanted, rules = abs(arguments.exact("ratio", ratio)), SizingRules(material_of(material))
    goal = _goal(
        float(wanted),
        float(arguments.relative(tolerance)),
        arguments.positive("torque", torque),
        tooth_range(min_teeth, max_teeth),
        sorted(set(arguments.wholes("planets", planets, 1, MOST_PLANETS))),
        arguments.number("effort", effort, 0.01, 20),
    )
    structure = as_structure(train)
    bare, _ = analysis(load(structure, None, NO_DUTY), None, Friction(), Material(), rules)
    result = {"id": bare["id"], "mass": None, "reason": None, "formulas": bare["ratios"]}
    if not result["formulas"]:
        return result | {
            "reason": "no choice of fixed links leaves an input and an output on fixed axes"
        }
    found = light_design(structure, goal, rules, wanted)
    if found is None:
        return result | {"reason": "no teeth were found with which it can be built and turns"}
    if not found["within_tolerance"]:
        return result | {"reason": f"the nearest ratio found is {found['ratio']:.6g}"}
    found["train"] = train_file.describe(found["train"])
    if save is not None:
        with replacing(save) as temporary:
            temporary.write_text(toml_text(found["train"]), encoding="utf-8")
    return result | found
