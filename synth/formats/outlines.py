"""The longest line of an SVG or DXF drawing, as a chain of points with y upwards."""

import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.documents import parse_xml
from synth.formats.text import read_text
from synth.model.linkage import is_number

MAX_PIECES = 20_000  # lines, arcs and splines in a drawing
POINTS = 2000  # shared among the curved pieces of a line
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6}
_DXF_UNITS = {1: "in", 4: "mm", 5: "cm", 6: "m"}
_DXF_LINES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_SVG_KEPT = ("svg", "g", "a", "path", "polygon", "polyline", "line", "rect", "circle", "ellipse")
Chain = list[complex]


class Outline(NamedTuple):
    points: Chain
    unit: str


def read_outline(data: bytes, name: str) -> Outline | None:
    """The outline in a drawing; None if the data is no drawing."""
    head = data[:8192].replace(b"\0", b"")
    if re.search(rb"<(\w+:)?svg[\s>]", head):
        kind, read = "SVG", _svg_chains
    elif re.search(rb"0[ \r]*\n *SECTION|^AutoCAD Binary DXF", head):
        kind, read = "DXF", _dxf_chains
    else:
        return None
    try:
        chains, unit = read(data, name)
    except InputError:
        raise
    except Exception:  # a damaged drawing fails in the libraries with an exception of any type
        raise InputError(f"{name} is not a readable {kind} drawing") from None
    if not all(is_number(p.real) and is_number(p.imag) for chain in chains for p in chain):
        raise InputError(f"{name} has a coordinate that is no number, or is too large")
    chains = _joined([chain for chain in chains if len(set(chain)) > 1])
    if not chains:
        raise InputError(f"{name} has no path; convert text, clones and images to paths first")
    if len(chains) > 1:
        note(f"{name} has {len(chains)} separate lines; the longest is the target")
    return Outline(max(chains, key=lambda c: sum(abs(b - a) for a, b in pairwise(c))), unit)


def _check_count(count: int, name: str) -> None:
    if count > MAX_PIECES:
        raise InputError(f"{name} has over {MAX_PIECES:,} lines and arcs, which is the limit")


def _svg_chains(data: bytes, name: str) -> tuple[list[Chain], str]:
    from xml.etree.ElementTree import tostring

    import svgelements as svg

    # Illustrator and others declare a document type, which says nothing about the drawing.
    text = re.sub(r"<!DOCTYPE[^<>\[]*>", "", read_text(data), count=1)
    root = parse_xml(text, name)
    _check_count(sum(1 for _ in root.iter()), name)
    for element in list(root.iter()):
        element.tag = element.tag.removeprefix("svg__")
        element[:] = [child for child in element if child.tag.removeprefix("svg__") in _SVG_KEPT]
    width, _, view = (root.attrib.pop(key, "") for key in ("width", "height", "viewBox"))
    physical = re.fullmatch(r"([\d.]+) ?(mm|cm|in|pt|pc)", width.strip())
    scale = 25.4 / 96 if physical else 1.0
    if physical and view:
        scale = float(physical[1]) * _MILLIMETRES[physical[2]]
        scale /= float(view.replace(",", " ").split()[2])
    drawing = svg.SVG.parse(io.BytesIO(tostring(root)), on_error="raise")
    paths = [abs(svg.Path(part)) for part in drawing.elements() if isinstance(part, svg.Shape)]
    _check_count(sum(map(len, paths)), name)
    chains: list[Chain] = []
    for path in paths:
        steps = max(4, min(POINTS // (len(path) + 1), 50 * POINTS // (len(paths) * len(path) + 1)))
        for piece in path:
            if isinstance(piece, svg.Move):
                chains.append([])
            curved = isinstance(piece, svg.Curve)
            inner = [piece.point(at / steps) for at in range(1, steps)] if curved else []
            chains[-1] += [scale * complex(p.x, -p.y) for p in (*inner, piece.end)]
    return chains, "mm" if physical else ""


def _dxf_lines(entities: Any, depth: int = 0) -> Iterator[Any]:
    """Every entity, with those of the blocks that are inserted."""
    for entity in entities:
        yield entity
        if entity.dxftype() == "INSERT" and depth < 8:
            yield from _dxf_lines(entity.virtual_entities(), depth + 1)


def _dxf_chains(data: bytes, name: str) -> tuple[list[Chain], str]:
    from ezdxf import path
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(b"AutoCAD Binary DXF"):
        drawing = Drawing.load(binary_tags_loader(data))
    else:
        text = data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")  # only numbers matter
        drawing = Drawing.read(io.StringIO(text, newline=None))
    entities = list(islice(_dxf_lines(drawing.modelspace()), MAX_PIECES + 1))
    _check_count(len(entities), name)
    paths = [path.make_path(e, segments=4) for e in entities if e.dxftype() in _DXF_LINES]
    count = sum(map(len, paths))
    _check_count(count, name)
    steps = max(4, min(32, 20 * POINTS // (count + 1)))
    chains = [[complex(p.x, p.y) for p in one.flattening(1e30, steps)] for one in paths]
    return chains, _DXF_UNITS.get(drawing.header.get("$INSUNITS", 0), "")


def _joined(chains: list[Chain]) -> list[Chain]:
    """Chains that meet end to end become one, as the lines and arcs of a CAD sketch do."""
    if not chains:
        return []
    grain = max(abs(p - chains[0][0]) for chain in chains for p in chain) * 1e-5 or 1

    def cell(p: complex) -> complex:
        p = (p - chains[0][0]) / grain
        return complex(round(p.real), round(p.imag))

    ends: dict[complex, list[int]] = {}
    for at, chain in enumerate(chains):
        for p in (chain[0], chain[-1]) if cell(chain[0]) != cell(chain[-1]) else ():
            ends.setdefault(cell(p), []).append(at)
    left = set(range(len(chains)))

    def take_next(p: complex) -> Chain:
        for near in (cell(p) + complex(x, y) for x in (0, -1, 1) for y in (0, -1, 1)):
            while ends.get(near):
                if (at := ends[near].pop()) in left:
                    left.remove(at)
                    found = chains[at]
                    return found if abs(found[0] - p) <= abs(found[-1] - p) else found[::-1]
        return []

    joined = []
    for at, chain in enumerate(chains):
        if at in left:
            left.remove(at)
            line = list(chain)
            for _ in range(2):
                while abs(line[0] - line[-1]) > grain and (more := take_next(line[-1])):
                    line += more[1:]
                line.reverse()
            joined.append(line)
    return joined
