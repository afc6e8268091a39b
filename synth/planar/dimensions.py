"""Dimensions with which a structure of family 3 or 4 moves."""

from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from synth._base.checks import excerpt
from synth._base.errors import InputError, WorkError
from synth._base.notes import note
from synth.model.linkage import GROUND
from synth.planar.branch import Branch, branch_of
from synth.planar.dimensioning import schemes, trains, wedges
from synth.planar.dimensioning.choices import SCREWS, Choices
from synth.planar.dimensioning.contacts import construction
from synth.planar.dimensioning.search import HillClimb, ScoredSketch, best_sketch
from synth.planar.dimensioning.sketches import link_names, pair_text
from synth.structure.assur import input_sets
from synth.structure.joint import WEDGE_FAMILY, Joint, Pair
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SLIDER
from synth.structure.rank import PLANAR_FAMILY, mobility

FAMILIES = (PLANAR_FAMILY, WEDGE_FAMILY)
MOST_INPUT_SETS = 4


def input_choices(structure: Structure) -> list[tuple[Pair, ...]]:
    """The sets of inputs to try: hinges before sliders, and simple cranks first."""
    if structure.inputs:
        return [structure.inputs]
    sets = list(islice(input_sets(structure), 20)) or list(
        islice(input_sets(structure, anywhere=True), 20)
    )
    if not sets:  # it has too few pairs of class 5, or more freedoms than the formula gives
        pairs = [(joint.links[0], joint.links[1]) for joint in structure.joints]
        pairs.sort(key=lambda pair: structure.frame not in pair)
        return list(islice(combinations(pairs, mobility(structure)), 20))

    def cost(pair: Pair) -> int:
        moving = set(pair) - {structure.frame}
        joints = [joint for joint in structure.joints if moving.intersection(joint.links)]
        slides = any(set(pair) <= set(joint.links) and joint.type == SLIDER for joint in joints)
        return 100 * slides + len(joints)

    return sorted(sets, key=lambda inputs: sum(map(cost, inputs)))


def _with_cranks(group: Structure) -> Structure:
    """An Assur group, with a crank between the frame and each outer pair that is an input."""
    frame, joints, inputs = group.frame, list(group.named_joints), []
    assert frame is not None
    names = list(group.names or map(str, range(group.size)))
    for pair in group.inputs:
        if frame not in pair:
            raise InputError(
                f"{pair_text(group, pair)} is an inner pair; a crank drives a group at an outer one"
            )
        at = next(at for at, joint in enumerate(joints) if set(pair) <= set(joint.links))
        crank = len(names)
        names.append(f"crank{crank}" if group.names else str(crank))
        links = tuple(crank if link == frame else link for link in joints[at].links)
        joints[at] = Joint(links, joints[at].type)
        joints.append(Joint((frame, crank), HINGE))
        inputs.append((frame, crank))
    return Structure(joints, family=group.family, frame=frame, inputs=inputs, names=names)


def movable(structure: Structure) -> Structure:
    """The mechanism that a structure stands for; or else an error that says what it lacks."""
    is_train = trains.is_train(structure)
    if structure.frame is None and is_train:
        return trains.with_frame(structure)
    is_rigid = structure.dof < 1 and not is_train and not mobility(structure)
    if structure.frame is None:
        if is_rigid:
            raise InputError(
                f"{structure.id} is rigid, as a truss is; only a mechanism or drive can move"
            )
        names = structure.names or [str(link) for link in range(structure.size)]
        raise InputError(
            f"{structure.id} is a chain; only a mechanism or drive can move. "
            f"Give it a --frame, one of {', '.join(map(excerpt, names[:12]))}"
        )
    if is_rigid and not structure.inputs:
        outer = [links[:2] for links, _ in structure.joints if structure.frame in links[:2]]
        listed = ", ".join(dict.fromkeys(pair_text(structure, pair) for pair in outer))
        raise InputError(
            f"{structure.id} is rigid on its frame, as a group is; only a mechanism or drive can "
            f"move. Put a crank under one of its outer pairs with --input, one of {listed}"
        )
    if structure.names and GROUND in structure.names:
        frame, own = structure.names[structure.frame], structure.names.index(GROUND)
        if frame != GROUND:
            note(
                f"a linkage file calls its frame {GROUND}, "
                f"so {frame} takes that name and {GROUND} becomes {link_names(structure)[own]}"
            )
    if is_rigid:
        structure = _with_cranks(structure)
        if not mobility(structure):
            raise WorkError("it has redundant constraints, so not even a crank can move it")
    return structure


def _searches(
    structure: Structure, choices: Choices, random: np.random.Generator, embedded: bool
) -> list[HillClimb]:
    searches, failure = list[HillClimb](), WorkError(f"{structure.id} has no pair to drive")
    for inputs in input_choices(structure):
        built = construction(structure, inputs, choices)
        try:
            searches.append(HillClimb(built, random, embedded and not built.toothed))
        except WorkError as error:
            failure = error
        if len(searches) == MOST_INPUT_SETS:
            break
    if not searches:
        raise failure
    return searches


def _sketch(structure: Structure, choices: Choices, random: np.random.Generator) -> ScoredSketch:
    embedded = schemes.has_embedding(structure)
    searches = _searches(structure, choices, random, embedded)
    best = best_sketch(searches)
    if best is None and embedded:
        best = best_sketch(searches := _searches(structure, choices, random, False))
    if searches[0].built.contacts and (best is None or best.score < 1):
        first = searches[0]
        others = [
            HillClimb(first.built.turned_about(random), random, first.embedded) for _ in "123"
        ]
        found = [sketch for sketch in (best, best_sketch(others)) if sketch]
        best = max(found, key=lambda sketch: sketch.score, default=None)
    if best is None:
        raise WorkError(
            f"no dimensions were found with which {structure.id} moves under its inputs"
        )
    remarks: Sequence[str] = best.search.built.remarks
    if embedded and not best.search.embedded:
        cause = "wheels overlap" if best.search.built.toothed else "no such sketch moved"
        remarks = [*remarks, f"{structure.id} is not drawn in its own embedding, as {cause}"]
    for remark in remarks:
        note(remark)
    return best


def find_dimensions(structure: Structure, choices: Choices | int = 0) -> Branch:
    """A linkage that moves. The crank turns fully if the search finds such dimensions.

    A number for `choices` is the seed.
    """
    choices = choices if isinstance(choices, Choices) else Choices.of(choices)
    if structure.family not in FAMILIES:
        raise InputError(f"{structure.id} is of family {structure.family}, and so not planar")
    structure, random = movable(structure), np.random.default_rng(choices.seed)
    if set(structure.pair_types) == {SLIDER} and (
        structure.family == WEDGE_FAMILY or structure.size > 2
    ):
        inputs = input_choices(structure)[0]
        construction(structure, inputs, choices)  # refuses contacts that it does not have
        build = wedges.screws if choices.space == SCREWS else wedges.wedges
        return branch_of(build(structure, inputs, random))
    if not choices.contacts and trains.is_train(structure):
        return branch_of(trains.train(structure, random))
    return _sketch(structure, choices, random).branch()
