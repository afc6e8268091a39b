"""The gears of a transmission, and the search for a transmission."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from synth._base import arguments
from synth._base.arguments import Ratio
from synth._base.calls import public_call
from synth._base.checks import check_jobs, whole
from synth._base.errors import InputError, WorkError
from synth._base.files import replacing
from synth._base.notes import note
from synth._base.progress import Cancel, Progress
from synth.api.gears.common import (
    NO_DUTY,
    MaterialName,
    TrainSource,
    is_structure,
    load,
    model_of,
    rules_of,
)
from synth.api.gears.storing import Entries, FileName, attaching, best_of
from synth.formats.gears import train_file
from synth.formats.toml_writer import toml_text
from synth.gears.defaults import MIN_TEETH, tooth_range
from synth.gears.equations import EXTERNAL_EFFICIENCY, INTERNAL_EFFICIENCY, Friction
from synth.gears.rated.loading import (
    CONTACT_SAFETY,
    FRICTION,
    MIN_MODULE,
    ROOT_SAFETY,
    SERVICE_FACTOR,
)
from synth.model.materials import MATERIAL
from synth.model.train import Record
from synth.model.train_design import Design, cut_value, links_named

MOST_RATIOS = 12
MOST_ELEMENTS = 8
_RATIO_RANGE = 0.05, 100


def _on_the_train(given: Record, rows: list[Record]) -> Entries:
    given["train"] = [[row["engaged"], row["exact"]] for row in rows]
    return [(rows[0]["id"], best_of(rows))]


@public_call
@attaching("shifts", _on_the_train)
def shifts(
    train: TrainSource,
    *,
    input: str | None = None,
    output: str | None = None,
    torque: float = 1.0,
    speed: float = 1.0,
    model: str | None = None,
    friction: float = FRICTION,
    helix: float = 0.0,
    external_efficiency: float = EXTERNAL_EFFICIENCY,
    internal_efficiency: float = INTERNAL_EFFICIENCY,
    plot: FileName | None = None,
    db: FileName | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Record]:
    """List the gears that a train's brakes and clutches give.

    Combinations that give no drive are named in a note.

    Args:
        train: A train file with [brakes] or [clutches], or that file's tables.
        input: The link that drives, in place of the file's.
        output: The link that is driven, in place of the file's.
        torque: The input torque. At 1 the elements' torques are multiples of it.
        speed: The input speed. At 1 all speeds are multiples of it.
        model: "rated" takes the losses from the teeth, and "classic" has a set efficiency for each
            kind of mesh. By default it is rated unless one of those efficiencies is changed.
        friction: The coefficient of friction between the teeth.
        helix: The helix angle in degrees, for wheels that have none of their own.
        external_efficiency: The efficiency of an external mesh, in the classic model.
        internal_efficiency: The efficiency of an internal mesh, in the classic model.
        plot: A .png, .svg or .pdf file for the lever diagram and the shift table.
        db: A catalogue in which to attach the table to the train's structure.
        progress: Called with (description, done, total) as the work goes on.
        cancel: An event that stops the work when it is set.

    Returns:
        A row for each combination that drives, from the highest ratio down to the reverse gears.
        It has "gear", "engaged" (sorted names), "ratio", "exact" and "efficiency"; "step" (the
        ratio of the row before over this one) and "changes" (the elements that this shift
        engages); "circulating" (power, over the input's); "torques" of the engaged elements and
        "slips" of the open ones; "planet_speed" (the fastest planet on its pin), "speeds" of all
        links, and the train's "id". Torques are without losses.

    Raises:
        InputError: The source is no sound train, lacks elements, teeth, an input or an output, or
            no combination drives.

    Example:
        >>> gears = shifts("examples/gears/simpson.toml")
        >>> [(gear["gear"], gear["exact"]) for gear in gears]
        [('1', '27/11'), ('2', '16/11'), ('3', '1'), ('R', '-11/5')]

    References:
        Benford and Leising (1981), The lever analogy, SAE paper 810102.
    """
    from synth.gears.shifting.analysis import drives, mesh_equations  # SymPy is slow to load
    from synth.gears.shifting.shift_table import Transmission

    torque, speed = arguments.positive("torque", torque), arguments.positive("speed", speed)
    losses = Friction(external_efficiency, internal_efficiency)
    model = model_of(
        model,
        external_efficiency=external_efficiency != EXTERNAL_EFFICIENCY,
        internal_efficiency=internal_efficiency != INTERNAL_EFFICIENCY,
    )
    if is_structure(train):
        raise InputError("a structure has no brakes or clutches; give a train file")
    design = _with_ends(load(train, None, NO_DUTY), input=input, output=output)
    design = replace(design, train=design.train.with_helix(cut_value("helix", helix, "helix")))
    found = Transmission.of(design)
    gears = drives(found)
    meshes = mesh_equations(design, model, losses, rules_of(MATERIAL, friction))
    rows = [
        row | {"id": design.train.structure.id} for row in found.rows(gears, meshes, torque, speed)
    ]
    if plot is not None:
        _plot(plot, design, rows)
    return rows


def _with_ends(design: Design, **ends: str | None) -> Design:
    if (controls := design.controls) is None:
        return design
    for role, name in ends.items():
        if name is not None:
            (shaft,) = links_named(role, [name], controls.shafts)
            is_input = role == "input"
            controls = (
                replace(controls, input=shaft) if is_input else replace(controls, output=shaft)
            )
    roles = [shaft for shaft in (controls.input, controls.output) if shaft is not None]
    if len({*roles, *controls.fixed}) < len(roles) + len(controls.fixed):
        raise InputError("the input, the output and the fixed links must all differ")
    return replace(design, controls=controls)


def _plot(path: FileName, design: Design, rows: Sequence[Record]) -> None:
    from synth.drawing.gears.levers import lever_diagram

    lever_diagram(path, design, rows)


def _ratios(ratios: str | Iterable[Ratio]) -> tuple[float, ...]:
    given = re.split(r"[\s,;]+", ratios.strip(" ,;")) if isinstance(ratios, str) else ratios
    found = sorted(float(arguments.exact("a ratio", one)) for one in arguments.several(given))
    if not 2 <= len(found) <= MOST_RATIOS:
        raise InputError(
            f"give from 2 to {MOST_RATIOS} ratios, not {len(found)}; "
            "for one ratio there is gears lightest"
        )
    for ratio in found:
        arguments.number("the size of a ratio", abs(ratio), *_RATIO_RANGE)
        if found.count(ratio) > 1:
            raise InputError(f"the ratio {ratio:g} is given twice")
    return tuple(found[::-1])


def _on_each_design(given: Record, designs: list[Record]) -> Entries:
    """Only the best design of a structure is kept. Equal searches get equal parameters."""
    given["ratios"] = _ratios(given["ratios"])
    for key in ("limit", "jobs", "draw", "pick"):
        del given[key]
    return {one["id"]: one for one in reversed(designs) if one["within_tolerance"]}.items()


@public_call
@attaching("transmission", _on_each_design)
def transmission(
    ratios: str | Iterable[Ratio],
    *,
    tolerance: float = 0.02,
    torque: float = 300.0,
    sets: int | Iterable[int] = (2, 3),
    elements: int | Iterable[int] = (2, 3, 4, 5, 6, 7),
    transverse: bool = False,
    planets: int | Iterable[int] = (3, 4),
    min_teeth: int = MIN_TEETH,
    max_teeth: int = 120,
    material: MaterialName = MATERIAL,
    helix: float = 0.0,
    friction: float = FRICTION,
    service_factor: float = SERVICE_FACTOR,
    contact_safety: float = CONTACT_SAFETY,
    root_safety: float = ROOT_SAFETY,
    min_module: float = MIN_MODULE,
    effort: float = 1.0,
    limit: int = 10,
    pick: int = 1,
    save: FileName | None = None,
    draw: FileName | None = None,
    plot: FileName | None = None,
    db: FileName | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Record]:
    """Find planetary transmissions for a list of ratios: sets, brakes, clutches and teeth.

    Among those within the tolerance it lists the ones with the fewest elements, where a shift that
    changes two elements counts as one element more. Single changes come first, then fewer sets,
    then the least "score": the mass, with surcharges for error, loss, slip and parts. Layouts
    whose shafts would cross are left out, and so are those with excessive speeds, torques or power.

    Args:
        ratios: Input speed over output speed in each gear, negative for a reverse.
        tolerance: The relative error allowed in each ratio.
        torque: The input torque in N·m, for the sizes and the mass.
        sets: The numbers of planetary sets allowed, 3 at most. Ravigneaux's set counts as two.
        elements: The numbers of brakes and clutches allowed, 8 at most.
        transverse: Whether the output leaves through the side of the housing, as by a gear or a
            chain, and not in line with the input.
        planets: The planet counts allowed. Each set takes the most that fit.
        min_teeth: The fewest teeth on a wheel.
        max_teeth: The most teeth on a wheel.
        material: The name of a material, or a mapping with its "contact" and "root" limits.
        helix: The helix angle in degrees.
        friction: The coefficient of friction between the teeth.
        service_factor: The product of the application, dynamic, face and transverse factors.
        contact_safety: The least safety factor against pitting.
        root_safety: The least safety factor against breaking a tooth.
        min_module: The smallest module to choose, in mm.
        effort: The work to spend where the search cannot be exhaustive, from 0.01 to 100.
        limit: How many designs to list.
        pick: The place in the list of the design to save, draw and plot.
        save: A train file for that design.
        draw: An .svg, .png, .pdf or .tex file for its half-section.
        plot: A .png, .svg or .pdf file for its lever diagram and shift table.
        db: A catalogue in which to attach each design to its structure.
        jobs: The number of cores to use; by default all.
        progress: Called with (description, done, total) as the work goes on.
        cancel: An event that stops the work when it is set.

    Returns:
        The designs, best first. Each has the "id" of its train, "ratios", their greatest "error",
        the numbers of "sets" and "elements", "brakes", "clutches", "extra_changes", "teeth",
        "mass", "gears" (rows as of `shifts`) and the tables of its "train" file. If no design is
        within the tolerance, near ones are returned with "within_tolerance" false.

    Raises:
        InputError: An argument is out of range.
        WorkError: No transmission comes near the ratios, or there is no design `pick`.

    Example:
        >>> best = transmission([2.45, 1.45, 1, -2.2], limit=1)[0]
        >>> best["sets"], best["elements"], best["error"] < 0.02
        (2, 4, True)
    """
    from synth.gears.shifting.brief import Brief  # SymPy is slow to load
    from synth.gears.shifting.search import TransmissionSearch

    brief = Brief(
        ratios=_ratios(ratios),
        tolerance=arguments.number("tolerance", float(arguments.relative(tolerance)), 0, 0.3),
        torque=arguments.positive("torque", torque, 1e8),
        sets=tuple(sorted(set(arguments.wholes("sets", sets, 1, 3)))),
        elements=tuple(arguments.wholes("elements", elements, 2, MOST_ELEMENTS)),
        teeth=tooth_range(min_teeth, max_teeth, 200),
        planets=tuple(sorted(set(arguments.wholes("planets", planets, 2, 8)))),
        transverse=bool(transverse),
        helix=cut_value("helix", helix, "helix"),
        rules=rules_of(
            material,
            friction,
            service_factor=service_factor,
            contact_safety=contact_safety,
            root_safety=root_safety,
            min_module=min_module,
        ),
        effort=arguments.number("effort", effort, 0.01, 100),
        limit=whole(limit, "limit", 1, 200),
        jobs=check_jobs(jobs),
    )
    pick = whole(pick, "pick", 1, brief.limit)
    _check_picture("draw", draw, ".svg", ".png", ".pdf", ".tex")
    _check_picture("plot", plot, ".svg", ".png", ".pdf")

    # The file is opened first, so that a wrong name does not cost a search.
    with nullcontext() if save is None else replacing(save) as temporary:
        found = TransmissionSearch(brief).run()
        if not found:
            raise WorkError(
                "no transmission comes near these ratios; allow more sets, elements or teeth"
            )
        if len(found) < pick:
            raise WorkError(f"there is no design {pick}: the search found {len(found)}")
        chosen = found[pick - 1]
        found = [one | {"train": train_file.describe(one["train"])} for one in found]
        if temporary is not None:
            temporary.write_text(toml_text(found[pick - 1]["train"]), encoding="utf-8")
    _make_notes(found, brief.tolerance)
    if draw is not None:
        from synth.api.drawings import save_figure
        from synth.drawing.gears.stations import half_section
        from synth.drawing.structures.look import Look

        if figure := half_section(chosen["train"], Look()):
            with replacing(draw) as picture:
                save_figure(figure, picture, Path(draw).suffix.lower())
    if plot is not None:
        _plot(plot, chosen["train"], chosen["gears"])
    return found


def _check_picture(name: str, path: FileName | None, *suffixes: str) -> None:
    if path is None:
        return
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{name}: {os.fspath(path)} must end in one of {', '.join(suffixes)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"{name}: there is no folder {Path(path).parent}")


def _make_notes(found: Sequence[Record], tolerance: float) -> None:
    if not found[0]["within_tolerance"]:
        note(
            f"no transmission was found within {100 * tolerance:g}% of the ratios; "
            f"the nearest is off by {found[0]['error']:.1%}"
        )
    if not found[0]["exhaustive"]:
        note("the search was cut short; more effort may find a better design")
