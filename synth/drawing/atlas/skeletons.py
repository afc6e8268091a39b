"""How an atlas of skeletons is arranged. They have fields of their own, and no code."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from synth._base.errors import InputError
from synth.drawing.atlas.headings import AtlasOrder, Heading, Key, caption_of, text_of
from synth.drawing.structures.contracted import skeleton_figure
from synth.drawing.structures.look import Look
from synth.drawing.vector import to_svg
from synth.generate.listing import checked_field
from synth.structure.skeleton import SKELETON_FIELDS, SKELETONS, Skeleton

USUAL = ("loops", "vertices")


class SkeletonArrangement(AtlasOrder):
    def label(self, structure: Any) -> str:
        return f"assortment {text_of('assortment', structure.assortment)}"

    def rank(self, structure: Any) -> tuple[Any, ...]:
        return structure.loops, structure.vertices, structure.assortment, structure.id


def skeleton_arrangement(by: Key | Iterable[Key] | None) -> AtlasOrder:
    """Headings by fields of skeletons, or by functions of one."""
    given = [by] if isinstance(by, str) or callable(by) else USUAL if by is None else by
    headings = []
    for key in given:
        if callable(key):
            headings.append(Heading("value", "Value", key))
            continue
        names = [checked_field(name, SKELETONS, "--by") for name in key.split(",")]
        headings += [Heading(name, caption_of(name), attrgetter(name)) for name in names]
    if not headings:
        raise InputError("--by names no field")
    return SkeletonArrangement(tuple(headings))


def skeleton_entry(skeleton: Skeleton, view: str | None, look: Look) -> dict[str, Any]:
    """All that the web page knows of one skeleton, as text."""
    names = (name for name in SKELETON_FIELDS if name != "edges")
    return {
        "fields": {name: text_of(name, getattr(skeleton, name)) for name in names},
        "pairs": ", ".join(f"{a}–{b}" for a, b in skeleton.edges),
        "names": "",
        "formulas": [],
        "views": {"graph": to_svg(skeleton_figure(skeleton, view, look))},
    }
