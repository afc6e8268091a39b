"""Browse: counts, pages of sketches, and single entries."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from synth._base.checks import excerpt
from synth._base.errors import InputError, SynthError
from synth._base.version import VERSION
from synth.api.drawings import svg
from synth.api.identifying import identify
from synth.api.planar.dimensions import dimension
from synth.catalog.catalog import Catalog
from synth.generate.counting import count
from synth.generate.listing import structures
from synth.generate.selection import PART_SELECTORS, SELECTORS
from synth.structure.fields import FIELDS, KINDS
from synth.structure.model import Structure
from synth.web.journeys.call import Answer, Call, command, csv_text, download
from synth.web.journeys.documents import FILE, offered

PAGE, MOST_PAGES = 12, 10_000
MOST_DRIVES = 60


def about(call: Call) -> Answer:
    """What the page needs to lay out its forms."""
    kinds = {
        kind: [name for name in SELECTORS if name not in FIELDS or kind in FIELDS[name].kinds]
        for kind in KINDS
    }
    return {"version": VERSION, "kinds": kinds, "db": call.db}


def _selection(call: Call) -> tuple[str, dict[str, Any], str | None]:
    """The kind, the selectors as text, and the catalogue if the page reads that."""
    selectors = {}
    for name, value in call.get("selectors", dict, {}).items():
        if name not in SELECTORS or not isinstance(value, str):
            raise InputError(f"{excerpt(name)} is no selector with a text for its value")
        if value.strip() and name in PART_SELECTORS:  # any other text could name a file
            selectors[name] = ",".join(Structure.from_id(id).id for id in value.split(","))
        elif value.strip():
            selectors[name] = value.strip()
    return (
        call.choice("kind", KINDS),
        selectors,
        call.db if call.get("stored", bool, False) else None,
    )


def counts(call: Call) -> Answer:
    kind, selectors, db = _selection(call)
    by = [name for name in ("tau", "contour") if kind in FIELDS[name].kinds]
    words = {"by": ",".join(by), "db": db}
    line = command("query" if db else "count", kind, **selectors, **words)
    call.emit(command=line)
    found: Any
    if db:
        with Catalog(db) as catalog:
            found = catalog.count(kind, by=by, progress=call.progress, **selectors)
    else:
        found = count(kind, by=by, progress=call.progress, **selectors)
    rows = [
        # As text, since a JavaScript number would round a count above 2⁵³.
        dict(zip(by, key if isinstance(key, tuple) else (key,), strict=True), count=str(number))
        for key, number in found.items()
    ]
    table = csv_text([row | {"count": int(row["count"])} for row in rows], [*by, "count"])
    return {"by": by, "rows": rows, "csv": download("counts.csv", table, f"{line} --format csv")}


def _sketch(structure: Structure, labels: bool) -> str | None:
    try:
        return svg(structure, labels=labels)
    except SynthError:
        return None


def sketches(call: Call) -> Answer:
    kind, selectors, db = _selection(call)
    first = int(call.number("page", 0, MOST_PAGES)) * PAGE
    found: Iterable[Structure]
    if db:
        with Catalog(db) as catalog:
            found = catalog.query(kind, limit=first + PAGE + 1, **selectors)
    else:
        found = structures(kind, limit=first + PAGE + 1, **selectors)
    page = list(islice(found, first, None))
    cards = [
        {"id": one.id, "name": one.name, "code": one.code, "svg": _sketch(one, labels=False)}
        for one in page[:PAGE]
    ]
    line = command("query" if db else "list", kind, **selectors, limit=first + PAGE, db=db)
    return {"cards": cards, "first": first, "more": len(page) > PAGE, "command": line}


def _drives(structure: Structure, record: Answer) -> list[Answer]:
    """The ways to set a structure in motion, each with its frame and inputs."""
    if structure.kind == "drives":
        found = [{"frame": structure.frame, "inputs": structure.inputs}]
    elif structure.kind == "mechanisms":
        found = record["drives"] or [{"frame": structure.frame, "inputs": ()}]
    else:
        found = (record["drives"] or []) if structure.kind == "chains" else []
    return [
        drive | {"id": structure.replace(frame=drive["frame"], inputs=drive["inputs"]).id}
        for drive in found[:MOST_DRIVES]
    ]


def entry(call: Call) -> Answer:
    structure = call.structure()
    record = next(identify(structure, db=call.db))
    stored = record["catalog"] or {}
    return {
        "record": structure.record() | {"name": structure.name},
        "svg": _sketch(structure, labels=True),
        "drives": _drives(structure, record),
        "results": sorted({result["analysis"] for result in stored.get("results", ())}),
        "command": command("show", structure.id),
        "drawing": command("draw", structure.id, out=f"{structure.id}.svg"),
    }


def dimensions(call: Call) -> Answer:
    structure, seed = call.structure(), int(call.number("seed", 0, 1e6))
    line = command("dimension", structure.id, seed=seed or None)
    return offered(dimension(structure, seed=seed)) | {"command": f"{line} > {FILE}"}
