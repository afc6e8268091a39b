"""Draw: what a drawing is, and the files that can be opened."""

from contextlib import suppress
from dataclasses import replace

from synth._base.errors import InputError, SynthError
from synth._base.notes import note, withheld
from synth.api.example_files import examples_folder
from synth.api.identifying import identify
from synth.api.planar.dimensions import dimension
from synth.formats import text
from synth.formats.linkages import linkage_file
from synth.formats.structures.reader import read
from synth.model.linkage import Linkage
from synth.structure.names import name_of
from synth.web.journeys.call import Answer, Call, command
from synth.web.journeys.documents import FILE, linkage_of, offered

EXAMPLES = ("four-bar", "jansen", "press", "triad", "class4-dwell", "cam-roller", "hypocycloid")
_FINDINGS = (
    *("id", "kind", "links", "dof", "mobility", "redundant", "rigid_part", "open_links"),
    *("groups", "assur_class", "code", "name", "fault"),
)


def findings(call: Call) -> Answer:
    linkage = linkage_of(call)
    try:
        structure = linkage.structure
    except InputError:  # half drawn, it has more or fewer inputs than freedoms
        structure = replace(linkage, inputs=()).structure
    record = next(identify(structure))
    found = {key: record.get(key) for key in _FINDINGS}
    parents = (record.get(key) for key in ("mechanism", "chain", "truss"))
    found["name"] = found["name"] or next(filter(None, map(name_of, filter(None, parents))), None)
    return found | {"command": command("identify", FILE)}


def example(call: Call) -> Answer:
    file = examples_folder() / f"{call.choice('name', EXAMPLES)}.toml"
    return offered(Linkage.load(file.read_bytes()))


def opened(call: Call) -> Answer:
    """A dropped file: a linkage, a gear train, or a structure, which gets dimensions if it can."""
    content = call.upload()
    with withheld() as notes:
        try:
            linkage = Linkage.load(content)
        except InputError as error:
            linkage, refusal = None, error
    if linkage is not None:
        for remark in notes:
            note(remark)
        return offered(linkage)
    if linkage_file.looks_like(content.decode(errors="replace")):
        raise refusal
    structures = read(content)
    if (structure := next(structures, None)) is None:
        raise InputError("the file holds no structure")
    if next(structures, None) is not None:
        note("the file holds several structures, and this is the first")
    if structure.kind == "gear-trains":
        with suppress(InputError):
            text.load_toml(content)  # any other format has no teeth
            return {"train": text.read_text(content)}
    elif structure.frame is not None:
        with suppress(SynthError):
            linkage = dimension(structure)
            note("the file has no coordinates, so they were invented as synth dimension does")
            return offered(linkage)
    return {"id": structure.id}
