"""A train file as a source of structures. An unsound train reads too."""

import re
from collections.abc import Iterator
from contextlib import suppress

from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.structures.draft import Draft, Reading
from synth.formats.text import parse_toml
from synth.model.gearing import BARE
from synth.structure.pair_types import HINGE, MESH


def _line_of(key: str, text: str) -> int | None:
    match = re.search(rf"""^[ \t]*["']?{key}["']?[ \t]*=""", text, re.MULTILINE)
    return None if match is None else text.count("\n", 0, match.start()) + 1


def looks_like(text: str) -> bool:
    return bool(_line_of("axes", text) or _line_of("meshes", text))


def drafts(text: str, reading: Reading) -> Iterator[Draft]:
    """Each axis is a hinge, and each mesh a pair between the links of its wheels."""
    from synth.formats.gears import controls, train_file  # these bring in NumPy
    from synth.model.train_design import gearing_of

    table = whole = parse_toml(text, reading.name)
    lines = {key: _line_of(key, text) or 1 for key in ("axes", "meshes")}
    try:
        if bare := train_file.bare_shafts(whole):
            table = controls.without_shafts(whole, bare)
        links, axes, meshes, owners = train_file.wiring(table)
    except InputError as error:
        reading.fail(lines["axes" if str(error).startswith("axes") else "meshes"], str(error))
    pairs = [(lines["axes"], tuple(axis), HINGE) for axis in axes]
    pairs += [(lines["meshes"], (links[owners[a]], links[owners[b]]), MESH) for a, b in meshes]
    gearing = BARE
    try:
        wheels, duty = train_file.wheels_of(table, owners), train_file.duty_of(table, links)
        design = None
        with suppress(InputError):  # only a sound train shows which of its wheels are bevel
            design = train_file.parse(whole, reading.name)
            wheels = {one.name: one for one in design.train.wheels}
        roles = {"fixed": duty.fixed, "input": duty.inputs, "output": duty.outputs}
        planets = train_file.planets_of(table, links)
        gearing = gearing_of([(wheels[a], wheels[b]) for a, b in meshes], roles, planets)
        if train_file.shifts(whole):
            gearing = gearing._replace(transmission=design or train_file.parse(whole, "the file"))
    except InputError as error:
        note(f"{reading.name}: only the structure was read, because {error}")
    title = str(table.get("name", "")) or None
    yield Draft(1, list(pairs), links=list(links), title=title, gearing=gearing)
