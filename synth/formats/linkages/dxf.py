"""A linkage as a DXF drawing: flat parts to cut, the assembly, and the paths of its points.

A part is the convex hull of its holes and slots, widened by half the width of a bar. A slider's
block runs in its slot on two pins. The parts lie in rows below the assembly, each on a layer with
its link's name that holds nothing but closed contours.
"""

import cmath
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.draft import DraftJoint, LinkageDraft, listed, safe_names, unused_name
from synth.model.linkage import GEAR, GROUND, GUIDES
from synth.structure.pair_types import SLIDER

ASSEMBLY, PATHS, LABELS = "ASSEMBLY", "PATHS", "LABELS"
_UNITS = {None: 0, "mm": 4, "cm": 5, "m": 6}
_SIZES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_COLOURS = (5, 1, 94, 6, 30, 134, 34, 192)


class Traces(NamedTuple):
    """What the motion adds to the drawing."""

    paths: Mapping[str, Sequence[complex]]
    travels: Mapping[str, tuple[float, float]]
    """How far each pin or block runs back and forth along its guide, from the drawn pose."""


@dataclass
class Part:
    """A link's holes and slots, where they are in the assembly."""

    holes: list[complex] = field(default_factory=list)
    slots: list[tuple[complex, complex]] = field(default_factory=list)
    labels: dict[complex, str] = field(default_factory=dict)

    @property
    def points(self) -> list[complex]:
        return [*self.holes, *(end for slot in self.slots for end in slot)]

    def moved(self, turn: complex, shift: complex = 0j) -> "Part":
        return Part(
            [hole * turn + shift for hole in self.holes],
            [(start * turn + shift, end * turn + shift) for start, end in self.slots],
            {at * turn + shift: label for at, label in self.labels.items()},
        )


def _round_down(value: float) -> float:
    """The nearest size below that a workshop would have."""
    decade = 10.0 ** math.floor(math.log10(value))
    return round(decade * max(size for size in _SIZES if size <= value / decade + 1e-9), 15)


def _hull(points: Iterable[complex]) -> list[complex]:
    """The corners of the convex hull, anticlockwise (Andrew's monotone chain)."""
    ordered = sorted(set(points), key=lambda point: (point.real, point.imag))
    corners: list[complex] = []
    for run in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for point in run:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 1e-9:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return corners or ordered


def _turn(first: complex, second: complex, third: complex) -> float:
    """The sine of the turn to the left at the second point."""
    ratio = (third - second) / (second - first)
    return ratio.imag / abs(ratio)


def _box(points: Sequence[complex]) -> tuple[complex, complex]:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def _distance(point: complex, start: complex, end: complex) -> float:
    share = min(1.0, max(0.0, ((point - start) / (end - start)).real)) if end != start else 0.0
    return abs(start + share * (end - start) - point)


def _default_width(draft: LinkageDraft) -> float:
    gaps = [
        abs(first.at - second.at)
        for joints in draft.joints_by_link().values()
        for first, second in combinations(joints, 2)
    ]
    size = draft.size
    return _round_down(min([size / 8, *(gap for gap in gaps if gap > size / 50)]))


def _part(link: str, joints: list[DraftJoint], traces: Traces, width: float, size: float) -> Part:
    part = Part()
    for joint in joints:
        pins = [joint.at]
        if joint.type == SLIDER:
            pins = [joint.at + side * 0.6 * width * joint.direction for side in (-1, 1)]
        # Either link of a slider can hold the slot, and the ground has more room for it.
        swapped = joint.type == SLIDER and joint.links[1] == GROUND
        if joint.type in GUIDES and link == joint.links[swapped]:
            back, forth = traces.travels.get(joint.name, (-size / 4, size / 4))
            back, forth = (-forth, -back) if swapped else (back, forth)
            part.slots.append(
                (pins[0] + back * joint.direction, pins[-1] + forth * joint.direction)
            )
        else:
            part.holes += [
                pin for pin in pins if all(abs(pin - h) > 1e-6 * size for h in part.holes)
            ]
        part.labels[joint.at] = f"{part.labels.get(joint.at, '')} {joint.name}".strip()
    return part


def _runs_together(part: Part, hole: float) -> bool:
    """Whether a hole meets another hole or a slot."""
    gaps = [abs(first - second) for first, second in combinations(part.holes, 2)]
    gaps += [_distance(centre, *slot) for centre in part.holes for slot in part.slots]
    return min(gaps, default=math.inf) <= hole


def _laid_out(
    parts: Mapping[str, Part], corner: complex, row: float, width: float
) -> dict[str, Part]:
    """The parts with their longest sides level, in rows that start below a corner."""
    placed, at, tallest = {}, 0j, 0.0
    for link, part in parts.items():
        corners = _hull(part.points)
        side = max(
            (b - a for a, b in zip(corners, corners[1:] + corners[:1], strict=True)), key=abs
        )
        level = part.moved(abs(side) / side if side else 1)
        low, high = _box(level.points)
        if at.real and at.real + (high - low).real > row:
            at, tallest = complex(0, at.imag - tallest - 2.5 * width), 0.0
        placed[link] = level.moved(1, corner + at - complex(low.real, high.imag))
        at, tallest = at + (high - low).real + 2 * width, max(tallest, (high - low).imag)
    return placed


class _Sheet:
    """The model space of a drawing, with the sizes of its parts."""

    def __init__(self, space: Any, width: float, hole: float) -> None:
        self.space, self.width, self.hole = space, width, hole

    def contour(self, points: Iterable[complex], radius: float, **style: Any) -> None:
        """The closed line at a distance round the hull of some points, in lines and true arcs."""
        corners = _hull(points)
        if len(corners) == 1:
            self.space.add_circle((corners[0].real, corners[0].imag), radius, dxfattribs=style)
            return
        vertices = []
        for number, corner in enumerate(corners):
            sides = corner - corners[number - 1], corners[(number + 1) % len(corners)] - corner
            start, end = (corner - 1j * radius * side / abs(side) for side in sides)
            bulge = math.tan(abs(cmath.phase(sides[1] / sides[0])) / 4)
            vertices += [(start.real, start.imag, bulge), (end.real, end.imag, 0)]
        self.space.add_lwpolyline(vertices, format="xyb", close=True, dxfattribs=style)

    def part(self, part: Part, **style: Any) -> None:
        self.contour(part.points, self.width / 2, **style)
        for cut in [*([hole] for hole in part.holes), *part.slots]:
            self.contour(cut, self.hole / 2, **style)

    def label(self, text: str, at: complex) -> None:
        style = {"layer": LABELS, "insert": (at.real, at.imag)}
        self.space.add_text(text, height=0.3 * self.width, dxfattribs=style)


def _layers(links: Iterable[str]) -> dict[str, str]:
    """A layer for each link. DXF does not tell capitals from small letters."""
    taken = {"0", "defpoints", *(layer.casefold() for layer in (ASSEMBLY, PATHS, LABELS))}
    layers = {}
    for link, name in safe_names(links, r'[<>/\\":;?*|=`,\x00-\x1f]', "dxf").items():
        free = unused_name(name.casefold(), taken)
        layers[link] = name + free[len(name.casefold()) :]
        taken.add(free)
    return layers


def _pitch_circles(sheet: _Sheet, draft: LinkageDraft) -> None:
    for mesh in (joint for joint in draft.joints.values() if joint.type == GEAR):
        centres = [draft.joints[centre].at for centre in mesh.centres]
        for centre, teeth in zip(centres, mesh.teeth, strict=True):
            radius = abs((centres[1] - centres[0]) * teeth / sum(mesh.teeth))
            sheet.contour([centre], radius, layer=ASSEMBLY)
        note(f"the teeth of {mesh.name} are not drawn; the assembly shows its pitch circles")


def write(draft: LinkageDraft, traces: Traces, width: float | None, hole: float | None) -> str:
    """The text of a DXF R2010 file. `width` is that of a bar, and `hole` the diameter of a pin."""
    import ezdxf
    from ezdxf import zoom

    both_given = width and hole
    width = width or (2.5 * hole if hole else _default_width(draft))
    hole = hole or _round_down(0.4 * width)
    if hole >= width:
        raise InputError(f"a hole of {hole:g} does not fit in a bar of width {width:g}")
    on_link, size = draft.joints_by_link(), draft.size
    parts = {
        link: _part(link, joints, traces, width, size) for link, joints in on_link.items() if joints
    }
    document = ezdxf.new("R2010", units=_UNITS[draft.unit])  # type: ignore[attr-defined]
    sheet = _Sheet(document.modelspace(), width, hole)
    for layer, colour in ((ASSEMBLY, 8), (PATHS, 8), (LABELS, 7)):
        document.layers.add(layer, color=colour)
    drawn = [*parts.values(), Part([point for path in traces.paths.values() for point in path])]
    low, high = _box([point for part in drawn for point in part.points])
    flat = _laid_out(parts, low - 3j * width, max((high - low).real, 2 * size), width)
    for number, (link, layer) in enumerate(_layers(parts).items()):
        colour = _COLOURS[number % len(_COLOURS)]
        document.layers.add(layer, color=colour)
        sheet.part(parts[link], layer=ASSEMBLY, color=colour)
        sheet.part(flat[link], layer=layer)
        sheet.label(link, _box(flat[link].points)[0] - width * (0.5 + 1j))
        for at, label in flat[link].labels.items():
            sheet.label(label, at + width * (-0.15 + 0.6j))
    for path in traces.paths.values():
        points = [(point.real, point.imag) for point in path]
        sheet.space.add_lwpolyline(points, dxfattribs={"layer": PATHS})
    _pitch_circles(sheet, draft)
    zoom.extents(sheet.space, 1.1)
    if not both_given:
        note(
            f"the parts are {width:g} wide with holes of {hole:g}; "
            "set these with --width and --hole"
        )
    if crowded := [link for link, part in parts.items() if _runs_together(part, hole)]:
        note(
            f"holes or slots run into each other in {listed(crowded)}; "
            "a smaller --hole, or a range for the input, may part them"
        )
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()
