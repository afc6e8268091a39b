"""Animations of the linkages that are attached to an entry."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from synth._base.errors import Cancelled, InputError, WorkError
from synth._base.notes import note, withheld
from synth.api.planar.analysis import analyze
from synth.drawing.atlas.contents import Animation
from synth.model.linkage import Linkage

FRAMES = 121
MOST = 3  # linkages of one entry
_LOADS = ("loads", "springs", "gravity")


def _tables(result: Mapping[str, Any]) -> Mapping[str, Any] | None:
    found = result["values"].get("linkage") or result["parameters"].get("linkage")
    return found if isinstance(found, Mapping) and found.get("joints") else None


def has_linkage(results: Sequence[Mapping[str, Any]]) -> bool:
    return any(map(_tables, results))


def animations(results: Sequence[Mapping[str, Any]]) -> list[Animation]:
    """A page for each of the first few linkages in these results that move differently."""
    found: dict[tuple[Any, ...], Animation] = {}
    for result in results:
        if len(found) == MOST or (tables := _tables(result)) is None:
            continue
        mode, at = (result["parameters"].get(key) for key in ("mode", "mode_at"))
        try:
            whole = Linkage.from_dict(tables)
            bare = Linkage.from_dict({k: value for k, value in tables.items() if k not in _LOADS})
            key = (*(joint[:5] for joint in bare.joints), bare.lengths, str(mode))
            key += tuple(drive.links for drive in bare.inputs)
            if key not in found and bare.inputs:
                page = _page(replace(bare, masses=()), mode, at)
                found[key] = Animation(result["analysis"], page, whole.to_toml())
            elif whole.is_loaded and key in found:
                found[key] = found[key]._replace(file=whole.to_toml())
        except Cancelled:
            raise
        except (InputError, WorkError) as error:
            note(f"the linkage of {result['analysis']} of {result['id']} is not played: {error}")
    return list(found.values())


def _page(linkage: Linkage, mode: Any, at: Any) -> str:
    with tempfile.TemporaryDirectory() as folder, withheld():
        path = Path(folder, "motion.html")
        start = at[:1] if isinstance(at, list) else at
        analyze(linkage, steps=FRAMES, mode=mode, from_=start, animate=path)
        return path.read_text("utf-8")
