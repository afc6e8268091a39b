"""The atlas as one HTML file that needs nothing else."""

import base64
import hashlib
import itertools
import re
import zlib
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from synth._base.version import VERSION
from synth.drawing.atlas.contents import Animation, Contents
from synth.drawing.atlas.headings import PARENTS, ROLE_FIELDS, caption_of, text_of
from synth.drawing.structures.look import Look
from synth.drawing.structures.views import figure_of, views_of
from synth.drawing.vector import to_svg
from synth.structure import assur
from synth.structure.fields import FIELDS, JSON, fields_of
from synth.structure.model import Structure
from synth.structure.skeleton import OWN_FIELDS, SKELETONS
from synth.structure.tags import roles_in_words

FILTERS = (
    "kind", "links", "dof", "family", "tau", "contour", "alpha", "outputs", "assur_class",
    "assortment", "subfamily", "sliders", "compound", "planar", "fractionated",
)  # fmt: skip
MOST_DRIVES = 12
MOST_ROWS, LONGEST_CELL = 60, 400  # of a table in an attached result
LARGE = 40  # links; from here on an entry has only the fields that are quick to find
_SCRIPT = re.compile(r"<script[^>]*>(.*?)</script>", re.DOTALL)


def entry(structure: Structure, view: str | None, look: Look) -> dict[str, Any]:
    """All that the page knows of one structure, as text."""
    figures = {name: figure_of(structure, name, look) for name in _views(structure.kind, view)}
    names = structure.names or [str(link) for link in range(structure.size)]
    pairs = (f"{_joined(links, names)} {kind}" for links, kind in structure.joints)
    return {
        "fields": _fields(structure, names),
        "pairs": ", ".join(pairs),
        "names": " ".join(structure.names or ()),
        "formulas": _formulas(structure, names),
        "views": {name: to_svg(figure) for name, figure in figures.items() if figure},
    }


def _joined(links: Sequence[int], names: Sequence[str]) -> str:
    return "–".join(names[link] for link in links)


def _fields(structure: Structure, names: Sequence[str]) -> dict[str, str]:
    fields = {
        name: text_of(name, value)
        for name in fields_of(structure.kind, every=structure.size < LARGE)
        if FIELDS[name].form is not JSON and (value := getattr(structure, name)) is not None
    }
    if structure.frame is not None:
        fields["frame"] = names[structure.frame]
    if structure.roles:
        fields |= {"roles": roles_in_words(structure.roles, names), "plain": structure.plain}
    return fields


def _views(kind: str, view: str | None) -> list[str]:
    return list(dict.fromkeys([*([view] if view else []), *views_of(kind)]))


def _formulas(structure: Structure, names: Sequence[str]) -> list[tuple[str, str]]:
    """The inputs and structural formula of a drive, or of each way to drive a mechanism."""
    drives = [structure] if structure.inputs else []
    can_be_driven = 0 < structure.dof <= (structure.outputs or 0)
    if structure.kind in ("mechanisms", "schemes") and can_be_driven and structure.size < LARGE:
        choices = itertools.islice(assur.input_sets(structure), MOST_DRIVES)
        drives = [structure.replace(inputs=inputs, embedding=None) for inputs in choices]
    return [
        (", ".join(_joined(pair, names) for pair in drive.inputs), formula)
        for drive in drives
        if (formula := assur.formula(drive))
    ]


def _result(result: Mapping[str, Any]) -> dict[str, Any]:
    """Plain figures apart from lists and tables, which the page folds away."""
    values = {str(name): value for name, value in result["values"].items() if name != "linkage"}
    nested = {name: v for name, v in values.items() if isinstance(v, Mapping | list) and v}
    parameters = ((n, value) for n, value in result["parameters"].items() if n != "linkage")
    return {
        "analysis": result["analysis"],
        "parameters": [(str(name), _cut(value)) for name, value in parameters],
        "values": [(name, _cut(value)) for name, value in values.items() if name not in nested],
        "tables": [(name, _table(value)) for name, value in nested.items()],
    }


def _cut(value: object) -> str:
    text = "none" if value == [] else text_of("", value)
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"


def _table(value: Mapping[str, Any] | list[Any]) -> list[list[str]]:
    """The first row holds the headings, if there are any."""
    rows: list[Sequence[Any]]
    if isinstance(value, Mapping):
        rows = [[], *value.items()]
    elif all(isinstance(row, Mapping) for row in value):
        names = list(dict.fromkeys(name for row in value for name in row))
        rows = [names, *([row.get(name) for name in names] for row in value)]
    else:
        rows = [[], *([item] for item in value)]
    left_out = [[f"and {len(rows) - 1 - MOST_ROWS:,} more"]] * (len(rows) > MOST_ROWS + 1)
    return [[*map(_cut, row)] for row in rows[: MOST_ROWS + 1]] + left_out


def _script_hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _packed(animation: Animation) -> dict[str, str]:
    """Compressed, an animation is a fifth of the size; the browser unpacks it when it is opened."""
    page = base64.b64encode(zlib.compress(animation.page.encode(errors="replace"))).decode()
    return {"analysis": animation.analysis, "page": page, "file": animation.file}


def write(
    contents: Contents, entries: Sequence[dict[str, Any]], view: str | None, path: Path
) -> None:
    for place, section in enumerate(contents.sections):
        for number in section.entries:
            structure = contents.structures[number]
            entries[number].update(
                section=place,
                label=contents.arrangement.label(structure),
                results=[_result(result) for result in contents.results.get(structure.id, ())],
                animations=[*map(_packed, contents.animations.get(structure.id, ()))],
            )
    kinds = dict.fromkeys(structure.kind for structure in contents.structures)
    meanings = {name: field.meaning for name, field in FIELDS.items()} | ROLE_FIELDS
    meanings |= OWN_FIELDS if SKELETONS in kinds else {}
    folder = resources.files("synth.drawing.atlas") / "page"
    style, script, template = (
        (folder / f"atlas.{end}").read_text("utf-8") for end in ("css", "js", "html")
    )
    # A frame runs under the policy of its page, which names each script that may run.
    pages = (one.page for animations in contents.animations.values() for one in animations)
    scripts = [script, *(found for page in pages for found in _SCRIPT.findall(page))]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    page = environment.from_string(template).render(
        contents=contents,
        grouping=contents.arrangement.description(),
        filters=_filters(contents, entries),
        views=dict.fromkeys(name for kind in kinds for name in _views(kind, view)),
        version=VERSION,
        style=style,
        script=script,
        script_hashes=" ".join(dict.fromkeys(map(_script_hash, scripts))),
        data={
            "entries": entries,
            "parents": PARENTS,
            "meanings": {name: (caption_of(name), text) for name, text in meanings.items()},
        },
    )
    path.write_bytes(page.encode(errors="replace"))


def _filters(
    contents: Contents, entries: Sequence[dict[str, Any]]
) -> list[tuple[str, str, list[str]]]:
    """The name, caption and values of each usual field, and each heading, that varies."""
    headings = [] if contents.arrangement.as_paper else contents.arrangement.headings
    filters = []
    for name in dict.fromkeys([*FILTERS, *(heading.name for heading in headings)]):
        values = {one["fields"][name] for one in entries if name in one["fields"]}
        if len(values) > 1:
            in_order = sorted(values, key=lambda value: (len(value), value))
            filters.append((name, caption_of(name), in_order))
    return filters
