"""The graph of a structure: links as vertices, pairs as edges, a hinge or axis of three or more
links as a polygon.
"""

import itertools
import string
from collections.abc import Iterable, Sequence

from synth.drawing.figure import (
    MEDIUM,
    THIN,
    WHITE,
    Disc,
    Figure,
    Ink,
    Path,
    Shape,
    Text,
    mean,
    placed,
    unit,
)
from synth.drawing.structures import symbols
from synth.drawing.structures.bridges import bridges
from synth.drawing.structures.energy import GRAPH
from synth.drawing.structures.labels import Room, around, beside
from synth.drawing.structures.look import PLAIN, Look, Palette, hangs_free, pair_roles
from synth.drawing.structures.pieces import arrange
from synth.structure.assur import roman
from synth.structure.joint import WEDGE_FAMILY, Joint
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, MESH, PAIR_CLASS, SLIDER

VERTEX, DOT, RING = 0.175, 0.08, 0.05
NOTE = 0.19
EDGE = Ink("pair")
MESH_LINE = Ink("mesh", width=0.04, dashes=(0.07, 0.1))
HINGE_DOT = Ink("pair", fill="#cfcfcf")


def axis_names(structure: Structure) -> dict[int, str]:
    """Letters for the axes of a gear train, by joint."""
    letters = (
        "".join(word)
        for size in (1, 2)
        for word in itertools.product(string.ascii_lowercase, repeat=size)
    )
    return {
        index: next(letters) for index, joint in enumerate(structure.joints) if joint.type == HINGE
    }


class GraphView:
    def __init__(self, structure: Structure, look: Look) -> None:
        self.structure, self.look, self.palette = structure, look, Palette(structure, look)
        # A group has no frame of its own: each outer pair is an edge with a loose end.
        self.absent = structure.frame if hangs_free(structure) else None
        self.links = [link for link in range(structure.size) if link != self.absent]
        if structure.frame is not None and structure.embedding is None:
            # All inversions of a chain share its layout, which makes them easy to compare.
            chain = structure.replace(frame=None, inputs=(), roles=None)
            self.links.sort(key=chain._numbering.__getitem__)
        points = {link: point for point, link in enumerate(self.links)}
        loose = itertools.count(len(points))
        bodies = {
            index: [next(loose) if link == self.absent else points[link] for link in joint.links]
            for index, joint in enumerate(structure.joints)
        }
        if structure.embedding is None:
            ordered = sorted((sorted(corners), index) for index, corners in bodies.items())
            self.pieces = arrange({index: corners for corners, index in ordered}, GRAPH)
        else:
            self.pieces = arrange(
                bodies, GRAPH, around=structure.embedding, outside=structure.frame
            )
        self.axes = axis_names(structure) if structure.kind == "gear-trains" else {}

    def _note(self, index: int, joint: Joint) -> str:
        """What is written beside a joint: its type or axis, and its roles."""
        roles = pair_roles(self.structure) if self.look.labels else {}
        own = [role for pair, role in roles.items() if set(pair) <= set(joint.links)]
        return ", ".join(filter(None, [self._mark(index, joint), *own]))

    def _mark(self, index: int, joint: Joint) -> str:
        if (letter := self.structure.named_joints[index].type) != joint.type:
            return letter
        if joint.type in (HINGE, MESH) or self.structure.family == WEDGE_FAMILY:
            return self.axes.get(index, "")
        return SLIDER if joint.type == SLIDER else roman(PAIR_CLASS[joint.type])

    def _ink(self, joint: Joint) -> Ink:
        if self.absent in joint.links:
            return symbols.OUTER
        return MESH_LINE if joint.type == MESH else EDGE

    def paint(self, labels: Sequence[str], spread: float) -> tuple[Figure, int]:
        structure = self.structure
        points = [point * spread * (1.45 if self.axes else 1.1) for point in self.pieces.points]
        inside = self.look.labels and all(Text(0, label).half.real < VERTEX for label in labels)
        radius = VERTEX if inside else DOT
        edges, notes, middle = [], [], mean(points)
        for index, pieces in self.pieces.of.items():
            joint = structure.joints[index]
            for piece in pieces:
                corners = [points[point] for point in piece]
                edges.append(
                    Path(corners, HINGE_DOT, True)
                    if len(piece) > 2
                    else Path(corners, self._ink(joint))
                )
            if note := self._note(index, joint):
                notes.append(
                    (
                        Text(0, note, NOTE, role="note"),
                        beside([points[point] for point in pieces[0]], middle),
                    )
                )
        shapes = bridges(sorted(edges, key=lambda edge: not edge.closed))
        for pair in structure.inputs:
            if self.absent not in pair:
                shapes += _arrowhead(*(points[self.links.index(link)] for link in pair))
        for link, at in zip(self.links, points, strict=False):
            tint = self.palette.tints[link]
            if link == structure.frame:
                shapes.append(Disc(at, radius + RING, Ink("frame", width=THIN * 1.4, fill=WHITE)))
            fill = tint.fill if tint != PLAIN else WHITE if inside else tint.line
            shapes.append(Disc(at, radius, Ink("link", tint.line, MEDIUM, fill)))
        room = Room(shapes)
        for link, at in zip(self.links, points, strict=False) if self.look.labels else ():
            label = Text(at, labels[link], 0.2)
            shapes.append(
                label
                if inside
                else room.write(label, around(at, radius + RING * (link == structure.frame)))
            )
        shapes += [room.write(note, spots) for note, spots in notes]
        return Figure(shapes), room.crowded


def _arrowhead(start: complex, end: complex) -> Iterable[Shape]:
    corners = placed((start + end) / 2, unit(end - start), (0.13, -0.08 + 0.075j, -0.08 - 0.075j))
    yield Path(corners, symbols.ARROWHEAD, closed=True)
