"""A figure for each definition of docs/theory.md."""

import cmath
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import networkx as nx
from structures import Entry, first, plate

import synth
from synth import Structure
from synth.drawing.figure import Disc, Figure, Ink, Text, mean, unit
from synth.drawing.figure import Path as Outline
from synth.drawing.structures.contracted import skeleton_figure
from synth.drawing.structures.look import COLOURS, Look
from synth.drawing.structures.sketch import Sketch

BLUE, ORANGE = COLOURS[:2]
named = Structure.from_id


def ring(types: str, **marks: object) -> Structure:
    """One loop, with pairs of these types."""
    pairs = [(link, (link + 1) % len(types), kind) for link, kind in enumerate(types)]
    return Structure(pairs, **marks)


def mobility() -> list[Entry]:
    loop = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)]
    degenerate = Structure([*loop, (2, 4)], frame=0, roles={"rigid": [2, 3, 4]})
    return [
        ("W = 3·2 − 2·3 = 0\nrigid", ring("RRR"), None),
        ("W = 3·3 − 2·4 = 1", ring("RRRR", frame=0), None),
        ("W = 3·4 − 2·5 = 2", ring("RRRRR", frame=0), None),
        ("W = 3·5 − 2·7 = 1\nbut degenerate", degenerate, None),
    ]


def families() -> list[Entry]:
    spatial = Structure([(0, 1), (1, 2, "S"), (2, 3, "U"), (3, 0)], frame=0, family=0)
    return [
        ("Family 0: classes 5, 3, 4, 5\nW = 6·3 − 17 = 1", spatial, None),
        ("Family 1: Sarrus's loop\nW = 5·5 − 4·6 = 1", named("sarrus"), None),
        ("Family 3: classes 5, 4, 5\nW = 3·2 − 5 = 1", named("cam-rocker"), None),
        ("Family 4: a wedge\nW = 2·2 − 3 = 1", named("wedge"), None),
    ]


def redundancy() -> list[Entry]:
    pairs = [(0, 1), (1, 2), (2, 3), (3, 0, "P"), (3, 4, "P"), (4, 0, "P")]
    press = Structure(pairs, frame=0)
    return [("W = 0, yet it moves", press, None), ("Its loop 0-3-4 is of family 4", press, "graph")]


def inversions() -> list[Entry]:
    mechanism = named("stephenson-3")
    return [
        ("A chain", named("stephenson"), None),
        ("Its graph", named("stephenson"), "graph"),
        ("One of its 3 mechanisms", mechanism, None),
        ("One of that mechanism's\n2 drives", mechanism.replace(inputs=[(0, 1)]), None),
    ]


def kinds() -> list[Entry]:
    schemes: dict[str, list[Structure]] = {}
    for scheme in synth.schemes(links=8):
        schemes.setdefault(scheme.mechanism, []).append(scheme)
    one, other = next(both for both in schemes.values() if len({s.order for s in both}) == 2)[:2]
    return [
        ("A truss", named("pentad"), None),
        ("A group: that truss\nless a ternary link", named("triad"), None),
        ("A group: that truss\nless a binary link", named("tetrad"), None),
        ("A gear train", named("simple-planetary"), None),
        ("A scheme", one, None),
        ("Another scheme of\nthe same mechanism", other, None),
        ("A fractionated chain", first("chains", links=7, dof=2, fractionated=True), None),
        (
            "A chain that cannot be\ndrawn without a crossing",
            first("chains", links=10, planar=False),
            None,
        ),
    ]


def sliders() -> list[Entry]:
    return [
        ("Kept: one slider", ring("RRRP", frame=0), None),
        ("Kept: two sliders", ring("RPRP", frame=0), None),
        ("Dropped: the hinge\ncannot turn", ring("RPPP", frame=0), None),
        ("Dropped: two freedoms", ring("PPPP", frame=0), None),
    ]


def compound() -> list[Entry]:
    six_bar = Structure([(0, 1), (1, 2, 4), (2, 3), (3, 0), (4, 5), (5, 0)], frame=0)
    return [("Links 1, 2 and 4 on one hinge", six_bar, None), ("Its graph", six_bar, "graph")]


class Annotated:
    """The sketch of a scheme with hinges, and its faces as lists of points."""

    def __init__(self, scheme: Structure) -> None:
        self.scheme, self.sketch = scheme, Sketch(scheme, Look(labels=False))
        self.points = self.sketch.pieces.points
        self.links = [piece for pieces in self.sketch.pieces.of.values() for piece in pieces]
        self.outputs = set(self.sketch.pieces.legs)
        *inner, self.outside = sorted(self._faces(), key=self._area)
        self.contours = [face for face in inner if set(face) not in map(set, self.links)]

    def _faces(self) -> Iterator[list[int]]:
        sides = nx.Graph(side for link in self.links for side in pairwise([*link, link[0]]))
        embedding, seen = nx.PlanarEmbedding(), set()
        embedding.set_data(
            {
                a: sorted(sides[a], key=lambda b, a=a: cmath.phase(self.points[b] - self.points[a]))
                for a in sides
            }
        )
        return (
            embedding.traverse_face(*side, seen) for side in embedding.edges if side not in seen
        )

    def _turning(self, face: list[int]) -> float:
        corners = [self.points[point] for point in [*face, face[0]]]
        return sum((a.conjugate() * b).imag for a, b in pairwise(corners))

    def _area(self, face: list[int]) -> float:
        return abs(self._turning(face))

    def _bare(self) -> Figure:
        return self.sketch.paint([""] * self.scheme.size, 1)[0]

    def with_type(self) -> Figure:
        return self._numbered(max(self.links, key=len), BLUE.line, BLUE.fill)

    def with_outputs(self) -> Figure:
        return self._numbered(sorted(self.outputs, key=lambda p: self.points[p].real), *ORANGE)

    def _numbered(self, joints: list[int], line: str, fill: str) -> Figure:
        figure = self._bare()
        for number, point in enumerate(joints, 1):
            at = self.points[point]
            figure.shapes += Disc(at, 0.15, Ink("mark", line, fill=fill)), Text(at, str(number))
        return figure

    def with_contours(self) -> Figure:
        figure = self._bare()
        for face in self.contours:
            corners = [self.points[point] for point in face]
            figure.shapes.insert(0, Outline(corners, Ink("mark", None, fill=BLUE.fill), True))
            figure.shapes.append(Text(mean(corners), str(len(face)), 0.3))
        return figure

    def with_sides(self) -> Figure:
        figure = self._bare()
        start = next(place for place, point in enumerate(self.outside) if point in self.outputs)
        walk = self.outside[start:] + self.outside[: start + 1]
        outwards = -1j if self._turning(self.outside) > 0 else 1j
        stretch = number = 0
        for a, b in pairwise(walk):
            stretch, number = (stretch + 1, 1) if a in self.outputs else (stretch, number + 1)
            ends = self.points[a], self.points[b]
            at = mean(ends) + 0.16 * outwards * unit(ends[1] - ends[0])
            figure.shapes.append(Text(at, str(number), colour=COLOURS[stretch - 1].line))
        return figure


def classification() -> list[Entry]:
    scheme = first("schemes", links=8, tau=4, outputs=3, contour=5)
    annotated, order = Annotated(scheme), "-".join(map(str, scheme.order))
    return [
        ("Type τ = 4", annotated.with_type(), None),
        ("Outputs δ = 3", annotated.with_outputs(), None),
        ("α = 1 contour, of 5 links", annotated.with_contours(), None),
        (f"Order {order}", annotated.with_sides(), None),
    ]


def assembled(scheme: Structure) -> Structure:
    """Each link named by the pairs that it brings, in an order of assembly that is best."""
    graph = scheme.to_networkx()
    moving = graph.subgraph(set(graph) - {scheme.frame})

    def orders(brought: dict[int, int]) -> Iterator[dict[int, int]]:
        if len(brought) == len(moving):
            yield brought
        for link in sorted(nx.node_boundary(moving, brought)):
            if (new := len(set(graph[link]) - set(brought))) <= scheme.subtype:
                yield from orders(brought | {link: new})

    starts = (link for link in moving if graph.degree[link] == scheme.tau)
    brought = next(order for link in starts for order in orders({link: scheme.tau}))
    names = {link: f"{'abcdefgh'[place]}+{brought[link]}" for place, link in enumerate(brought)}
    return scheme.replace(names=[names.get(link, "0") for link in range(scheme.size)])


def subtypes() -> list[Entry]:
    return [
        (
            f"Subtype {subtype}",
            assembled(first("schemes", links=8, outputs=3, subtype=subtype)),
            None,
        )
        for subtype in (1, 2)
    ]


def inputs() -> list[Entry]:
    boom = ring("RRPR", frame=0, inputs=[(2, 3)])
    wide = first("drives", links=3, classes="5,4", inputs="wide")
    return [
        ("A hinge on the frame", ring("RRRR", frame=0, inputs=[(0, 1)]), None),
        ("Between moving links:\nnot grounded", boom, None),
        ("A frame pair of class 4:\nnon-Assur", wide, None),
    ]


def groups() -> list[Entry]:
    drive = first("drives", links=8, assur_class=3, contour=4, outputs=3)
    return [
        ("Class II: the dyad", named("dyad"), None),
        ("Class III: no contour", named("triad"), None),
        ("Class IV: a contour of 4", named("tetrad"), None),
        ("A drive of class III", drive, None),
    ]


def symmetry() -> list[Entry]:
    shown = named("four-bar"), named("four-bar-mechanism"), named("watt"), named("watt-1")
    return [(f"Symmetry {structure.symmetry}", structure, None) for structure in shown]


def skeletons() -> list[Entry]:
    skeleton = skeleton_figure(synth.Skeleton.from_id("watt"), None, Look(labels=False))
    return [
        ("Watt's chain", named("watt"), "graph"),
        ("Stephenson's chain", named("stephenson"), "graph"),
        ("The skeleton of both", skeleton, None),
    ]


def freedom() -> list[Entry]:
    chains = [
        first("chains", links=7, dof=2, freedom=word)
        for word in ("total", "partial", "fractionated")
    ]
    return [(f"{one.freedom.capitalize()}, variety {one.variety}", one, None) for one in chains]


def main(images: Path) -> None:
    plates = mobility, families, redundancy, inversions, kinds, sliders, compound, classification
    for make in (*plates, subtypes, inputs, groups, symmetry, skeletons, freedom):
        entries = make()
        plate(images / f"theory-{make.__name__}.png", min(len(entries), 4), entries, 44)
