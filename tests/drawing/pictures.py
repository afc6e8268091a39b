"""Measures a drawing from its SVG text alone, in lengths of a bar, with none of the package's
geometry.
"""

import cmath
import itertools
import math
from typing import NamedTuple
from xml.etree import ElementTree

from matplotlib.font_manager import findfont
from PIL import ImageFont

from synth.drawing.vector import GRID

NAMESPACE = "{http://www.w3.org/2000/svg}"
WIDEST_FONT = ImageFont.truetype(findfont("DejaVu Sans"), 100)  # of those that a drawing names


class Label(NamedTuple):
    text: str
    centre: complex
    half: complex

    @property
    def sides(self):
        corners = (self.half, -self.half.conjugate(), -self.half, self.half.conjugate())
        return sides([self.centre + corner for corner in corners])


class Picture:
    def __init__(self, svg):
        self.paths, self.discs, self.labels = {}, {}, {}
        for group in ElementTree.fromstring(svg).iter(f"{NAMESPACE}g"):
            role = group.get("class")
            for shape in group:
                if shape.tag == f"{NAMESPACE}path":
                    numbers = [int(word) / GRID for word in shape.get("d").strip("Mz").split()]
                    points = [
                        complex(x, -y) for x, y in zip(numbers[::2], numbers[1::2], strict=True)
                    ]
                    self.paths.setdefault(role, []).append(
                        (points, shape.get("d").endswith("z"), group.attrib)
                    )
                elif shape.tag == f"{NAMESPACE}circle":
                    x, y, radius = (int(shape.get(name)) / GRID for name in ("cx", "cy", "r"))
                    self.discs.setdefault(role, []).append((complex(x, -y), radius))
                else:
                    size = int(group.get("font-size")) / GRID
                    centre = complex(
                        int(shape.get("x")) / GRID, 0.36 * size - int(shape.get("y")) / GRID
                    )
                    half = complex(WIDEST_FONT.getlength(shape.text) / 200, 0.36) * size
                    self.labels.setdefault(role, []).append(Label(shape.text, centre, half))

    def shapes(self, *roles):
        return [points for role in roles for points, _, _ in self.paths.get(role, ())]

    def lines(self, *roles):
        return [
            line
            for role in roles
            for points, closed, _ in self.paths.get(role, ())
            for line in (sides(points) if closed else itertools.pairwise(points))
        ]

    def centres(self, role):
        return list(dict.fromkeys(centre for centre, _ in self.discs.get(role, ())))

    def texts(self, role="label"):
        return [label.text for label in self.labels.get(role, ())]


def sides(points):
    return list(itertools.pairwise([*points, points[0]] if len(points) > 2 else points))


def cross(a, b, c):
    return ((b - a).conjugate() * (c - a)).imag


def crosses(line, other):
    (a, b), (c, d) = line, other
    return cross(a, b, c) * cross(a, b, d) < -1e-12 and cross(c, d, a) * cross(c, d, b) < -1e-12


def crossings(lines):
    return sum(crosses(line, other) for line, other in itertools.combinations(lines, 2))


def distance(point, line):
    a, b = line
    return abs(point - a - (b - a) * min(1, max(0, ((point - a) / (b - a)).real)))


def gap(line, other):
    if crosses(line, other):
        return 0
    return min(
        *(distance(point, other) for point in line), *(distance(point, line) for point in other)
    )


def inside(point, polygon):
    return len(polygon) > 2 and all(cross(a, b, point) > 1e-9 for a, b in sides(polygon))


def angles(polygon):
    """In degrees; one over 180 or a clockwise polygon shows as negative."""
    return [
        math.degrees(cmath.phase((polygon[k - 2] - polygon[k - 1]) / (polygon[k] - polygon[k - 1])))
        for k in range(len(polygon))
    ]


def touches(label, line):
    offset = line[0] - label.centre
    within = abs(offset.real) < label.half.real and abs(offset.imag) < label.half.imag
    reach = abs(label.half) + 0.03
    return within or (
        distance(label.centre, line) < reach and any(gap(side, line) < 0.02 for side in label.sides)
    )


def owner(label, links):
    """The link that a reader takes a label to name."""
    return min(
        links,
        key=lambda link: (
            0
            if inside(label.centre, link)
            else min(distance(label.centre, side) for side in sides(link))
        ),
    )


def assert_labels_clear(picture):
    labels = [label for role in ("label", "note", "key") for label in picture.labels.get(role, ())]
    lines = picture.lines("link", "frame", "pair", "guide", "outer", "input", "hub", "key")
    for label in labels:
        in_vertex = any(
            abs(label.centre - centre) + abs(label.half) < radius
            for centre, radius in picture.discs.get("link", ())
        )
        assert in_vertex or not any(touches(label, line) for line in lines if line[0] != line[1]), (
            f"{label.text} touches a line"
        )
        for centre, radius in picture.discs.get("pair", ()):
            assert all(distance(centre, side) > radius for side in label.sides), (
                f"{label.text} touches a hinge"
            )
    for one, other in itertools.combinations(labels, 2):
        apart, both = one.centre - other.centre, one.half + other.half
        assert abs(apart.real) > both.real or abs(apart.imag) > both.imag, (
            f"{one.text} touches {other.text}"
        )
