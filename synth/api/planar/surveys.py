"""Analysing a whole selection of the catalogue."""

import hashlib
import os
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from synth._base import arguments
from synth._base.calls import public_call
from synth._base.checks import check_jobs
from synth._base.errors import Cancelled, InputError, WorkError
from synth._base.notes import note, withheld
from synth._base.pool import each
from synth._base.progress import Cancel, Progress
from synth.api.planar import attachments
from synth.api.planar.analysis import Motion
from synth.api.planar.attachments import Result
from synth.api.planar.load_tables import with_table
from synth.api.planar.source import dimensioned, marked
from synth.api.spatial.solvers import branch_for, on_duty, output_link
from synth.catalog import attached
from synth.catalog.catalog import Catalog
from synth.formats.text import Source, byte_chunks, gather, source_name
from synth.gears.defaults import TOLERANCE, TORQUE
from synth.generate.selection import Selection
from synth.model.linkage import Linkage
from synth.planar.branch import Branch
from synth.planar.dimensioning.choices import Choices, ContactNames
from synth.planar.dimensioning.duties import LinkageDuty
from synth.planar.mode_counts import count_modes, has_modes
from synth.planar.peaks import working_range
from synth.planar.runs import plan_run
from synth.structure.fields import FRAMED
from synth.structure.ids import ON_A_BASE
from synth.structure.model import Structure

TRUSSES, TRAINS = "trusses", "gear-trains"
FAILURE, OUTPUT = "failure", "output"
# Parameters that a run adds to those that were asked for.
_FOUND = ("linkage", "from", "to", "steps")


class _Request(NamedTuple):
    """What a survey does with each structure."""

    choices: Choices
    duty: LinkageDuty
    frame: str | None
    loads: Source | None
    parameters: dict[str, Any]
    gearing: dict[str, float]  # the arguments of a train's design; none if no ratio is stated

    @property
    def has_forces(self) -> bool:
        return self.duty.has_forces or self.loads is not None

    def analyses(self, structure: Structure) -> list[tuple[str, dict[str, Any]]]:
        """The name and the parameters of each result that a structure is to get."""
        moving = [("motion", self.parameters), *[("forces", self.parameters)] * self.has_forces]
        if structure.kind == TRAINS:
            return [("ratios", {}), *moving, *[("design", self.gearing)] * bool(self.gearing)]
        if structure.kind == TRUSSES:
            return [("modes", {})]
        if structure.kind in ON_A_BASE and has_modes(structure):
            return [("modes", {}), *moving * (self.frame is not None or self.has_forces)]
        return moving


class _WrongTable(InputError):
    """The fault is the caller's, and not the structure's."""


def _with_table(branch: Branch, linkage: Linkage, table: Source) -> Linkage:
    """Links differ from one structure to the next, so the table calls the last one `output`."""
    name = output_link(branch)
    tables = replace(linkage, loads=(), masses=()).to_dict()
    for entry in (*tables["joints"].values(), *tables["inputs"]):
        if "links" in entry:
            entry["links"] = [OUTPUT if link == name else link for link in entry["links"]]
    try:
        loads = with_table(Linkage.from_dict(tables), table).loads
    except InputError as error:
        raise _WrongTable(f"{error}. In a survey, the link to load is called {OUTPUT}") from None
    named = (
        load._replace(link=load.link.replace(OUTPUT, name), by=load.by.replace(OUTPUT, name))
        for load in loads
    )
    return replace(linkage, loads=(*linkage.loads, *named))


def _moved(structure: Structure, request: _Request) -> Branch:
    """The structure with dimensions, on its duty. A group gets a crank at its first outer pair."""
    if structure.kind in ON_A_BASE:
        outer = next(links for links, _ in structure.joints if structure.frame in links)
        other = next(link for link in outer if link != structure.frame)
        structure = structure.replace(inputs=[(structure.frame, other)])
    elif structure.frame is None:
        structure = marked(structure, request.frame, ())
    branch = dimensioned(structure, request.choices)
    if not request.duty.parameters() and request.loads is None:
        return branch
    linkage = on_duty(branch, request.duty)
    if request.loads is not None:
        linkage = _with_table(branch, linkage, request.loads)
    return branch_for(linkage, None)


def _of_train(structure: Structure, analysis: str, gearing: dict[str, Any]) -> dict[str, Any]:
    from synth.api.gears.analysis import analyze  # slow to load
    from synth.api.gears.entries import design

    if analysis == "ratios":
        return {"formulas": analyze(structure)["ratios"]}
    return {name: value for name, value in design(structure, **gearing).items() if name != "id"}


def _result(
    structure: Structure, analysis: str, parameters: dict[str, Any], branch: Branch | None
) -> Result:
    if analysis == "modes":
        return analysis, parameters, {"complex": count_modes(structure)}
    if branch is None:
        return analysis, parameters, _of_train(structure, analysis, parameters)
    if analysis == "motion":
        return attachments.of_cycle(branch, parameters)
    start, end = (np.array([side]) for side in working_range(branch))
    return attachments.of_forces(Motion(*plan_run(branch, start, end, None)), parameters)


def _analysed(structure: Structure, request: _Request) -> list[Result]:
    """The results for a structure. One that could not be had gives way to the reason."""
    results: list[Result] = []
    branch = None
    for analysis, parameters in request.analyses(structure):
        if analysis == "forces" and branch is None:
            continue
        try:
            with withheld() as notes:
                if analysis == "motion":
                    branch = _moved(structure, request)
                moves = analysis in ("motion", "forces")
                _, used, values = _result(
                    structure, analysis, parameters, branch if moves else None
                )
        except (Cancelled, _WrongTable):
            raise
        except (InputError, WorkError) as error:
            results.append((FAILURE, parameters | {"of": analysis}, {"reason": str(error)}))
        else:
            results.append(
                (analysis, used, values | {"notes": notes} if notes and moves else values)
            )
    return results


def _request(
    choices: Choices,
    duty: LinkageDuty,
    frame: object,
    loads: Source | None,
    gearing: dict[str, float],
) -> _Request:
    parameters = choices.parameters() | duty.parameters()
    if frame is not None:
        parameters["frame"] = frame = str(frame)
    if loads is not None:
        content = gather(byte_chunks(loads), source_name(loads))
        parameters["loads"] = hashlib.sha256(content).hexdigest()[:16]
        # A file keeps its name, for messages.
        loads = loads if isinstance(loads, str | os.PathLike) and loads != "-" else content
    return _Request(choices, duty, frame, loads, parameters, gearing)


def _waiting(catalog: Catalog, selected: list[Structure], request: _Request) -> list[Structure]:
    """The structures that lack one of their results."""
    wanted = {structure.id: request.analyses(structure) for structure in selected}
    for analysis in {name for analyses in wanted.values() for name, _ in analyses}:
        for result in catalog.results(None, analysis):
            asked = {n: value for n, value in result["parameters"].items() if n not in _FOUND}
            if (analysis, asked) in wanted.get(result["id"], ()):
                wanted[result["id"]].remove((analysis, asked))
    return [structure for structure in selected if wanted[structure.id]]


@public_call
def survey(
    kind: str,
    *,
    db: str | os.PathLike[str] | None = None,
    where: str | None = None,
    seed: int = 0,
    frame: int | str | None = None,
    contacts: ContactNames | None = None,
    space: str | None = None,
    force: float | None = None,
    torque: float | None = None,
    loads: Source | None = None,
    mass: float | None = None,
    gravity: float | None = None,
    rpm: float | None = None,
    speed: float | None = None,
    friction: float | None = None,
    ratio: arguments.Ratio | None = None,
    tolerance: float = TOLERANCE,
    effort: float = 1.0,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> dict[str, int]:
    """Analyse a whole selection, and attach the results in the catalogue.

    The selection is built if need be. Whatever can move is dimensioned and gets `motion`, and with
    a load or masses also `forces`. Trusses and groups get `modes`. Gear trains also get `ratios`,
    and with a ratio their lightest `design`. Where a result cannot be had, `failure` says why.
    A structure that has its results is passed over, so a survey that was stopped resumes.

    Args:
        kind: The kind of structure. Chains need a frame.
        db: The catalogue; `$SYNTH_DB` or catalog.db by default.
        where: A condition in SQL, as `query` takes it.
        seed: Picks the dimensions.
        frame: The link to hold in each chain or gear train. With frame 0 a group moves too, by a
            crank at its first outer pair.
        contacts: "slot", "cam", "gear" or "rack": how pairs of class 4 are built.
        space: "wedges" or "screws", for family 4.
        force: The force in N that resists an output that slides.
        torque: The torque in N·m that resists an output that turns. If only one of the two is
            given, the other follows from an arm of 60 mm.
        loads: A table of more loads, in which the loaded link is called `output`.
        mass: The mass of each moving link in kg.
        gravity: Its acceleration downwards, in m/s².
        rpm: The speed of an input that turns; 1 rad/s by default.
        speed: The speed of an input that slides, in mm/s.
        friction: The coefficient of friction in every pair.
        ratio: For gear trains: the input's speed over the output's, which carries `torque`.
        tolerance: The relative error allowed in that ratio.
        effort: The work to spend on each train's design, from 0.01 to 20.
        jobs: The number of cores; all by default.
        progress: A function that is called with (description, done, total).
        cancel: An object such as a threading.Event, which stops the work once it is set.
        **selectors: The selection, such as `links=8`.

    Returns:
        How many structures were `selected`, were `done_before`, were `analysed` now, and `failed`.

    Raises:
        InputError: The selection, a choice or the duty is wrong.

    Example:
        >>> import synth
        >>> synth.survey("drives", links=4, torque=10, db="survey.db")["selected"]
        1
    """
    kind, cores = Selection.of(kind, **selectors).kind, check_jobs(jobs)
    duty = LinkageDuty.of(
        force=force,
        torque=torque,
        mass=mass,
        gravity=gravity,
        rpm=rpm,
        speed=speed,
        friction=friction,
    )
    gearing = {}
    if ratio is not None:
        if kind != TRAINS:
            raise InputError(f"a ratio is the duty of gear-trains, not of {kind}")
        gearing = {
            "ratio": arguments.positive("ratio", float(abs(arguments.exact("ratio", ratio)))),
            "torque": arguments.positive("torque", TORQUE if torque is None else torque),
            "tolerance": float(arguments.relative(tolerance)),
            "effort": arguments.number("effort", effort, 0.01, 20),
        }
        duty = duty._replace(torque=None)
    request = _request(Choices.of(seed, contacts, space), duty, frame, loads, gearing)
    _check(kind, request)
    with Catalog(db) as catalog:
        if not catalog.is_complete(kind, **selectors):
            catalog.build(kind, jobs=jobs, **selectors)
        selected = catalog.query(kind, where=where, **selectors)
        for structure in selected if request.choices.space else ():
            request.choices.check(structure)
        waiting, failures = _waiting(catalog, selected, request), []
        found = each(partial(_analysed, request=request), waiting, cores, "Analysing", 4)
        store = catalog._store
        with store.long_write() if waiting else nullcontext(), attached.batches(store) as attach:
            for structure, results in zip(waiting, found, strict=True):
                attach(attached.result_row(structure.id, *result) for result in results)
                failures += [values["reason"] for name, _, values in results if name == FAILURE][:1]
    if failures:
        note(
            f"{len(failures)} got no result, or not every one; the first: {failures[0]}. "
            "`synth query` gives each reason as failure.reason"
        )
    return {
        "selected": len(selected),
        "done_before": len(selected) - len(waiting),
        "analysed": len(waiting) - len(failures),
        "failed": len(failures),
    }


def _check(kind: str, request: _Request) -> None:
    if kind not in (*FRAMED, TRUSSES, TRAINS) and request.frame is None:
        raise InputError(
            f"a survey is of what has a frame, and not of {kind} as they are; "
            "survey their mechanisms, or hold one link of each with --frame 0"
        )
    if kind == TRUSSES and (request.frame is not None or request.has_forces):
        raise InputError("trusses cannot move, so they take no frame and no loads")
    if kind in FRAMED and request.frame not in (None, "0"):
        raise InputError(f"{kind} have their frame already: it is link 0")
    if any(pair for pair, _ in request.choices.contacts):
        raise InputError("contacts: pairs differ from one structure to the next; name one type")
    if request.duty.friction and not request.has_forces:
        raise InputError("friction needs a load; give --force, --torque, --loads or --mass too")
