"""Wheels with their true teeth: as DXF, as SVG, and turning in a page or a GIF."""

import math
import re
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from synth._base.errors import InputError
from synth._base.files import replacing
from synth._base.progress import task
from synth.drawing.gears.plots import FileName
from synth.drawing.structures.look import COLOURS
from synth.gears.rated.outlines import Gearwork, PlacedWheel, WheelOutline

_FRAMES, _FRAMES_A_TOOTH = 96, 6
_GIF_WIDTH = 900


class Panel(NamedTuple):
    """One plane of wheels, with the place of the main axis on the sheet. There y points down."""

    origin: complex
    radius: float
    wheels: list[PlacedWheel]
    caption: str


def check_animation(path: FileName) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm", ".gif"):
        raise InputError(f"cannot animate to {path}: the name must end in .html or .gif")


def write_dxf(work: Gearwork, path: FileName) -> None:
    """Closed polylines in mm about the main axis, with a layer for each wheel."""
    import ezdxf  # slow to load

    document = ezdxf.new("R2010", units=ezdxf.units.MM)  # type: ignore[attr-defined]
    sheet, layers = document.modelspace(), []
    for number, outline in enumerate(work.outlines):
        name = re.sub(r"[^\w -]", "_", outline.name)[:100]
        while name in document.layers:
            name += "_"
        document.layers.add(name, color=1 + number % 6)
        layers.append({"layer": name})
    for one in work.placed:
        points, centre, rim = work.points(one), one.centre(), work.outlines[one.wheel].rim
        line = sheet.add_lwpolyline([], close=True, dxfattribs=layers[one.wheel])
        vertices = np.zeros((len(points), 5))  # x, y, two widths and a bulge
        vertices[:, 0], vertices[:, 1] = points.real.round(6), points.imag.round(6)
        line.lwpoints.set(vertices)
        if rim:
            sheet.add_circle((centre.real, centre.imag), rim, dxfattribs=layers[one.wheel])
    with replacing(path) as temporary:
        document.saveas(temporary)


def write_svg(work: Gearwork, path: FileName, title: str) -> None:
    """At full size, with the planes side by side."""
    with replacing(path) as temporary:
        temporary.write_text(_rendered("wheels.svg.j2", work, title), encoding="utf-8")


def animate(work: Gearwork, path: FileName, title: str) -> None:
    """A page that needs nothing else, or a GIF."""
    check_animation(path)
    with replacing(path) as temporary:
        if temporary.suffix.lower() == ".gif":
            _gif(work, temporary)
        else:
            temporary.write_text(_rendered("turning.html", work, title), encoding="utf-8")


def _reach(outline: WheelOutline) -> float:
    return outline.rim or float(abs(outline.points).max())


def _panels(work: Gearwork) -> tuple[list[Panel], complex]:
    """The planes in rows of three at one scale, and the size of the sheet."""
    contents = [[one for one in work.placed if one.wheel in plane] for plane in work.planes]
    radii = [
        max(sum(abs(arm) for arm, _ in one.arms) + _reach(work.outlines[one.wheel]) for one in own)
        for own in contents
    ]
    cell, columns = 2.2 * max(radii), min(3, len(radii))
    panels = []
    for number, (plane, own, radius) in enumerate(zip(work.planes, contents, radii, strict=True)):
        row, column = divmod(number, columns)
        levels = {one.wheel: (bool(work.outlines[one.wheel].rim), len(one.arms)) for one in own}
        wheels = [work.outlines[wheel] for wheel in sorted(plane, key=levels.__getitem__)]
        teeth = " / ".join(str(one.teeth) for one in wheels)
        origin = complex(column + 0.5, 1.06 * row + 0.5) * cell
        panels.append(Panel(origin, radius, own, f"{teeth} teeth, module {wheels[0].module:g}"))
    return panels, complex(columns, 1.06 * math.ceil(len(radii) / columns)) * cell


def _path(outline: WheelOutline) -> str:
    digits = max(0, 3 - math.floor(math.log10(outline.module)))
    corners = " ".join(f"{z.real:.{digits}f},{-z.imag:.{digits}f}" for z in outline.points.tolist())
    if outline.rim is None:
        return f"M{corners}Z"
    r = round(outline.rim, digits)
    return f"M{corners}Z M{r},0 A{r},{r} 0 1 0 {-r},0 A{r},{r} 0 1 0 {r},0Z"


def _spot(outline: WheelOutline) -> float:
    """The radius of a dot that shows the wheel turning."""
    radii = abs(outline.points)
    return float((outline.rim + radii.max()) / 2 if outline.rim else 0.7 * radii.min())


def _tint(work: Gearwork, wheel: int) -> Any:
    links = list(dict.fromkeys(outline.link for outline in work.outlines))
    return COLOURS[links.index(work.outlines[wheel].link) % len(COLOURS)]


def _rendered(template: str, work: Gearwork, title: str) -> str:
    from jinja2 import Environment, FunctionLoader

    folder = files("synth.drawing.gears")
    loader = FunctionLoader(lambda name: folder.joinpath(name).read_text(encoding="utf-8"))
    panels, size = _panels(work)
    motion = [
        {
            "origin": [panel.origin.real, panel.origin.imag],
            "arms": [[arm.real, arm.imag, speed] for arm, speed in one.arms],
            "turn": [one.phase, work.outlines[one.wheel].speed],
        }
        for panel in panels
        for one in panel.wheels
    ]
    shapes = [
        {"outline": outline, "path": _path(outline), "spot": _spot(outline), "tint": _tint(work, n)}
        for n, outline in enumerate(work.outlines)
    ]
    page = Environment(loader=loader, autoescape=True, trim_blocks=True).get_template(template)
    cell = 2 * panels[0].origin.real
    return page.render(
        title=title, panels=panels, size=size, cell=cell, shapes=shapes, motion=motion, pi=math.pi
    )


def _gif(work: Gearwork, path: Path) -> None:
    from PIL import Image, ImageDraw

    panels, size = _panels(work)
    scale = 2 * min(_GIF_WIDTH, 480 * len(panels)) / size.real  # drawn at twice the size
    images = []
    with task("Animating", total=_FRAMES) as advance:
        for time in np.arange(_FRAMES) / _FRAMES_A_TOOTH:
            image = Image.new("RGB", (int(size.real * scale), int(size.imag * scale)), "white")
            pen = ImageDraw.Draw(image)
            for panel in panels:
                # A ring is a disc with a white hole, so the largest go first.
                for one in sorted(
                    panel.wheels, key=lambda one: -(work.outlines[one.wheel].rim or 0)
                ):
                    rim, tint = work.outlines[one.wheel].rim, _tint(work, one.wheel)
                    centre = (panel.origin + one.centre(time).conjugate()) * scale
                    if rim:
                        corners = centre + rim * scale * np.array([-1 - 1j, 1 + 1j])
                        pen.ellipse(corners.view(float).tolist(), tint.fill, tint.line, 2)
                    points = (panel.origin + work.points(one, time).conjugate()) * scale
                    corners = points.view(float).tolist()
                    pen.polygon(corners, "white" if rim else tint.fill)
                    pen.line(corners + corners[:2], tint.line, 2)
            images.append(image.reduce(2))
            advance(1)
    palette = images[0].quantize(64)
    images = [image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images]
    images[0].save(path, "GIF", save_all=True, append_images=images[1:], duration=60, loop=0)
