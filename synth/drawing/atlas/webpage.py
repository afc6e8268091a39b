"""The atlas as one HTML file that needs nothing else."""

import base64
import hashlib
import itertools
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from synth import __version__
from synth.drawing.atlas.contents import Contents, heading, heading_text
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import figure_of, views_of
from synth.drawing.vector import to_svg
from synth.structure import assur
from synth.structure.fields import CYCLE, FIELDS, JSON, NUMBERS
from synth.structure.model import Structure

PARENTS = ("mechanism", "chain", "truss")
FILTERS = (
    *(
        "kind",
        "links",
        "dof",
        "family",
        "tau",
        "contour",
        "alpha",
        "outputs",
        "assur_class",
        "assortment",
    ),
    *("subfamily", "sliders", "compound", "planar", "fractionated"),
)
CAPTIONS = {
    "tau": "τ",
    "contour": "Contour class",
    "alpha": "Contours α",
    "outputs": "Outputs δ",
    "dof": "DOF",
}
MOST_DRIVES = 12


def entry(structure: Structure, view: str | None, look: Look) -> dict[str, Any]:
    """All that the page knows of one structure, as text."""
    figures = {name: figure_of(structure, name, look) for name in _views(structure.kind, view)}
    record = structure.record()
    names = structure.names or [str(link) for link in range(structure.size)]
    fields = {
        name: _text(name, value) for name, value in record.items() if FIELDS[name].form is not JSON
    }
    if structure.frame is not None:
        fields["frame"] = names[structure.frame]
    return {
        "fields": fields,
        "pairs": ", ".join(
            f"{'–'.join(names[link] for link in links)} {kind}" for links, kind in structure.joints
        ),
        "names": " ".join(structure.names or ()),
        "formulas": _formulas(structure, names),
        "views": {name: to_svg(figure) for name, figure in figures.items() if figure},
    }


def _views(kind: str, view: str | None) -> list[str]:
    return list(dict.fromkeys([*([view] if view else []), *views_of(kind)]))


def _formulas(structure: Structure, names: Sequence[str]) -> list[tuple[str, str]]:
    """The inputs and the structural formula of a drive; for a mechanism, those of each way to drive it."""
    drives: Any = [structure] if structure.inputs else []
    if (
        structure.kind in ("mechanisms", "schemes")
        and 0 < structure.dof <= (structure.outputs or 0)
        and structure.size < 40
    ):
        choices = itertools.islice(assur.input_sets(structure), MOST_DRIVES)
        drives = [structure.replace(inputs=inputs, embedding=None) for inputs in choices]
    return [
        (", ".join(f"{names[a]}–{names[b]}" for a, b in drive.inputs), formula)
        for drive in drives
        if (formula := assur.formula(drive))
    ]


def _text(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if name in FIELDS and FIELDS[name].form in (NUMBERS, CYCLE):
        return str(FIELDS[name].cell(value)) or "none"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_text('', item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_text("", item) for item in value) + "]"
    return "none" if value is None else str(value)


def _caption(name: str) -> str:
    return CAPTIONS.get(name, name.replace("_", " ").capitalize())


def _result(result: Mapping[str, Any]) -> dict[str, Any]:
    def rows(part: str) -> list[tuple[str, str]]:
        return [(str(name), _text("", value)) for name, value in result[part].items()]

    return {
        "analysis": result["analysis"],
        "parameters": rows("parameters"),
        "values": rows("values"),
    }


def write(
    contents: Contents, entries: Sequence[dict[str, Any]], view: str | None, path: Path
) -> None:
    counts = contents.counts
    places = {key: place for place, key in enumerate(counts)}
    for structure, one in zip(contents.structures, entries, strict=True):
        one["section"] = places[heading(structure)]
        one["results"] = [_result(result) for result in contents.results.get(structure.id, ())]
    choices = {
        name: {one["fields"][name] for one in entries if name in one["fields"]} for name in FILTERS
    }
    filters = [
        (name, _caption(name), sorted(values, key=lambda value: (len(value), value)))
        for name, values in choices.items()
        if len(values) > 1
    ]
    kinds = dict.fromkeys(structure.kind for structure in contents.structures)
    views = dict.fromkeys(name for kind in kinds for name in _views(kind, view))
    folder = resources.files("synth.drawing.atlas") / "page"
    style, script, template = (
        (folder / f"atlas.{end}").read_text("utf-8") for end in ("css", "js", "html")
    )
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    page = environment.from_string(template).render(
        contents=contents,
        counts=counts,
        places=places,
        heading_text=heading_text,
        filters=filters,
        views=views,
        version=__version__,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data={
            "entries": entries,
            "parents": PARENTS,
            "meanings": {name: (_caption(name), field.meaning) for name, field in FIELDS.items()},
        },
    )
    path.write_bytes(page.encode(errors="replace"))
