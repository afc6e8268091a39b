"""Gears: the lightest trains for a duty, and one of them turning."""

from typing import Any

from synth.api.gears.analysis import analyze
from synth.api.gears.searches import lightest
from synth.formats.toml_writer import toml_text
from synth.web.journeys.call import Answer, Call, command, csv_text, download, written

FILE = "train.toml"
LIMIT = 8
_FIGURES = (
    *("id", "ratio", "mass", "efficiency", "diameter", "stages", "links"),
    *("contact_safety", "root_safety", "within_tolerance"),
)


def designs(call: Call) -> Answer:
    options: dict[str, Any] = {
        "ratio": call.number("ratio", -1e6, 1e6),
        "torque": call.number("torque", 1e-3, 1e9),
        "tolerance": call.number("tolerance", 0, 50) / 100,
        "links": call.choice("links", ("3-4", "3-5", "3-6")),
        "stages": int(call.number("stages", 1, 4)),
        "limit": LIMIT,
    }
    most = int(options["links"][-1])
    call.emit(command=command("gears", "lightest", **options, no_stepped=most == 4))
    options |= {"links": range(3, most + 1), "stepped": most > 4}
    return {
        "designs": [
            {key: design.get(key) for key in (*_FIGURES, "teeth")}
            | {"train": toml_text(design["train"])}
            for design in lightest(**options, progress=call.progress)
        ]
    }


def _train(call: Call) -> tuple[Any, str]:
    """The source, and what a command calls it."""
    if call.has("id"):
        return (structure := call.structure()), structure.id
    return call.get("train", str).encode(errors="replace"), FILE


def turning(call: Call) -> Answer:
    train, word = _train(call)
    page = written("train.html", lambda path: analyze(train, animate=path))
    return {"page": page, "command": command("gears", "analyze", word, animate="train.html")}


def exported(call: Call) -> Answer:
    format = call.choice("format", ("toml", "svg", "dxf", "csv"))
    if format == "csv":
        given = [row for row in call.get("designs", list) if isinstance(row, dict)]
        rows = [{key: row.get(key) for key in _FIGURES} for row in given]
        return download("designs.csv", csv_text(rows, _FIGURES), "")
    (train, word), name = _train(call), f"train.{format}"
    if format == "toml":
        return download(name, call.get("train", str), command("gears", "analyze", word))
    text = written(name, lambda path: analyze(train, **{format: path}))  # type: ignore[arg-type]
    return download(name, text, command("gears", "analyze", word, **{format: name}))
