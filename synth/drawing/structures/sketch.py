"""The kinematic sketch: links as bars and plates, pairs as their conventional signs, the frame as
supports.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from synth.drawing.figure import (
    MEDIUM,
    THICK,
    WHITE,
    Figure,
    Ink,
    Path,
    Shape,
    Text,
    arc,
    mean,
    placed,
    unit,
)
from synth.drawing.structures import spatial_symbols, symbols
from synth.drawing.structures.bridges import bridges
from synth.drawing.structures.energy import SKETCH
from synth.drawing.structures.labels import Room, Spot, around, beside, write_role
from synth.drawing.structures.look import Look, Palette, hangs_free, pair_roles
from synth.drawing.structures.pieces import Pieces, arrange
from synth.drawing.structures.symbols import BLOCK, LOBE, LOBE_DEPTH, ROD
from synth.structure.joint import Joint
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, NAMED_PAIRS, PAIR_CLASS, SLIDER

SLANT = 0.6  # the sine of the least angle between a guide and a link that leaves its block


class Site(NamedTuple):
    """One point of the sketch: a joint, or a slider block that stands for a whole link with its pin
    and its guide.
    """

    links: tuple[int, ...]
    joint: Joint
    block: int | None = None
    pin: Joint | None = None


def _sites(structure: Structure, blocks: Iterable[int]) -> list[Site]:
    """Those of `blocks` that have just a slider and a hinge shrink to a point, as long as no other
    link must.
    """
    sites = [Site(joint.links, joint) for joint in structure.named_joints]
    for link in blocks:
        own = sorted(
            (site.joint.type, place) for place, site in enumerate(sites) if link in site.links
        )
        if link == structure.frame or [kind for kind, _ in own] != [SLIDER, HINGE]:
            continue
        slider, pin = sites[own[0][1]], sites[own[1][1]]
        guide = sum(slider.links) - link
        pinned = [other for other in pin.links if other != link]
        beside_guide = {other for site in sites if guide in site.links for other in site.links}
        if (
            slider.pin is None
            and (guide == structure.frame or beside_guide.isdisjoint(pinned))
            and guide not in pinned
        ):
            sites[own[0][1]] = Site((guide, *pinned), slider.joint, link, pin.joint)
            del sites[own[1][1]]
    return sites


class Sketch:
    def __init__(self, structure: Structure, look: Look) -> None:
        self.structure, self.look, self.palette = structure, look, Palette(structure, look)
        self.frame, self.group = structure.frame, hangs_free(structure)
        # A scheme keeps every link at full size, so that its contours can be counted.
        blocks = [] if structure.embedding else list(range(structure.size))
        while True:
            self.sites = _sites(structure, blocks)
            self.pieces = self._arrange()
            jammed = {
                site.block
                for point, site in enumerate(self.sites)
                if site.block is not None
                and site.links[0] != self.frame
                and not self.passes(site.links[0], point)
            }
            if not jammed:
                break
            blocks = [link for link in blocks if link not in jammed]

    def _arrange(self) -> Pieces:
        if self.structure.embedding:
            stars = [site.links for site in self.sites]
            return arrange(
                dict(enumerate(self.structure.embedding)), SKETCH, frame=self.frame, around=stars
            )
        bodies: dict[int, list[int]] = {}
        for point, site in enumerate(self.sites):
            for link in site.links:
                bodies.setdefault(link, []).append(point)
        return arrange(bodies, SKETCH, frame=self.frame)

    def rays(self, link: int, point: int) -> list[complex]:
        """The directions in which a link leaves a point; one for a bar or a support, two for a
        plate.
        """
        if link == self.frame:
            return [self.pieces.legs[point]]
        points, piece = (
            self.pieces.points,
            next(piece for piece in self.pieces.of[link] if point in piece),
        )
        place = piece.index(point)
        return [
            unit(points[other] - points[point])
            for other in {piece[place - 1], piece[place + 1 - len(piece)]}
        ]

    def passes(self, link: int, point: int) -> bool:
        """Whether a link is a bar that can run on through a block at this point, clear of the other
        links there.
        """
        along = self.rays(link, point)
        slants = [
            [(ray / along[0]).imag for ray in self.rays(other, point)]
            for other in self.sites[point].links
            if other != link
        ]
        return len(along) == 1 and all(min(rays) > SLANT or max(rays) < -SLANT for rays in slants)

    def paint(self, labels: Sequence[str], spread: float) -> tuple[Figure, int]:
        hinges_only = all(site.joint.type == HINGE for site in self.sites)
        return _SketchPainting(self, spread * (1 if hinges_only else 1.3)).finish(labels)


class _SketchPainting:
    def __init__(self, sketch: Sketch, spread: float) -> None:
        self.sketch, self.structure, self.tints = sketch, sketch.structure, sketch.palette.tints
        self.points = [point * spread for point in sketch.pieces.points]
        self.pieces, self.legs = sketch.pieces.of, sketch.pieces.legs
        # Where a link stops short of a point, to meet its sign.
        self.ends: dict[tuple[int, int], complex] = {}
        # The centre and the axis of each slider block.
        self.guides: dict[int, tuple[complex, complex]] = {}
        self.under: list[Shape] = []
        self.over: list[Shape] = []
        self.spots: dict[int, list[Spot]] = {}
        for point, site in enumerate(sketch.sites):
            if site.joint.type == SLIDER:
                self._slider(point, site)
            elif site.joint.type == HINGE:
                self._support(point)
                self.over += symbols.hinge(self.points[point], len(site.links))
            elif site.joint.type in NAMED_PAIRS:
                self._named_pair(point, site)
            elif self.structure.family == 3:
                self._contact(point, site)
            else:
                self._support(point)
                self.over += symbols.seal(self.points[point], PAIR_CLASS[site.joint.type])

    def _towards(self, link: int, point: int) -> complex:
        return unit(sum(self.sketch.rays(link, point)))

    def _plate(self, link: int, role: str = "link") -> Ink:
        return Ink(role, self.tints[link].line, MEDIUM, self.tints[link].fill)

    def _support(self, point: int) -> None:
        if point in self.legs:
            at, down = self.points[point], self.legs[point]
            self.under += (
                [symbols.outer_stub(at, down)] if self.sketch.group else symbols.pedestal(at, down)
            )
            self._name_frame(at + 0.25 * down, down, 0.2)

    def _name_frame(self, at: complex, down: complex, half: float) -> None:
        if self.sketch.frame is not None and not self.sketch.group:
            # The narrowest sign is a hinge's.
            merit = -0.05 * down.imag - 0.002 * at.real - half / 2
            self.spots.setdefault(self.sketch.frame, []).extend(
                (
                    *(
                        Spot(at + down * (0.02 + side * half), down * side, merit + 0.03)
                        for side in (-1j, 1j)
                    ),
                    Spot(at + 0.08 * down, down, merit),
                )
            )

    def _named_pair(self, point: int, site: Site) -> None:
        """The frame holds the pair, or else the link that has more pairs."""
        sketch, at = self.sketch, self.points[point]
        sign = spatial_symbols.SIGNS[NAMED_PAIRS[site.joint.type].symbol]
        holder, rider = sorted(
            site.links, key=lambda link: (link != sketch.frame, -len(sketch.rays(link, point)))
        )
        leaving = self._towards(rider, point)
        axis = unit(leaving - self._towards(holder, point))
        self._support(point)
        if holder == sketch.frame:  # the sign stands on the support
            axis = -self.legs[point]
            at -= sign.holder_end * axis
        rod_ends = (at + axis * end for end in (sign.rider_end, sign.rider_end.conjugate()))
        self.ends[holder, point] = at + axis * sign.holder_end
        self.ends[rider, point] = max(rod_ends, key=lambda end: (end / leaving).real)
        colours = (self.tints[link].line for link in (holder, rider))
        self.over += spatial_symbols.drawn(sign, at, axis, *colours)

    def _slider(self, point: int, site: Site) -> None:
        at, sketch = self.points[point], self.sketch
        if site.block is not None:
            guide, rider = site.links[0], site.block
        else:
            guide, rider = sorted(
                site.links,
                key=lambda link: (
                    link != sketch.frame,
                    not sketch.passes(link, point),
                    -len(sketch.rays(link, point)),
                ),
            )
        rod = Ink("guide", self.tints[guide].line, THICK)
        if guide == sketch.frame:
            axis, side = self._frame_guide(point), -self.legs[point]
        elif sketch.passes(guide, point):
            self._support(point)
            axis = -self._towards(guide, point)
            side = (
                axis
                * 1j
                * math.copysign(1, (self._towards(sum(site.links[:2]) - guide, point) / axis).imag)
            )
            self.under.append(Path((at, at + 1.2 * ROD * axis), rod))
        else:
            # The guide is a flat face across the end of its link, and the block sits on it.
            side = unit(self._towards(rider, point) - self._towards(guide, point))
            axis, at = side * 1j, at + side * THICK / 2
            self.ends[guide, point] = face = at - side * (BLOCK.imag + THICK / 2)
            self.under.append(Path((face - 0.9 * ROD * axis, face + 0.9 * ROD * axis), rod))
        self.guides[point] = at, axis
        ink = self._plate(rider, "pair")
        self.over.append(symbols.block(at, axis, ink if site.pin else ink._replace(fill=WHITE)))
        if site.pin is None:
            self.ends[rider, point] = at + BLOCK.imag * side
        else:
            # A pinned bar lies over the block, which tells it from the guide under it.
            for link in site.links[1:]:
                if link != sketch.frame and len(rays := sketch.rays(link, point)) == 1:
                    self.over.append(
                        Path((at, at + ROD * rays[0]), Ink("guide", self.tints[link].line, THICK))
                    )
            self.over += (
                disc._replace(radius=0.7 * disc.radius)
                for disc in symbols.hinge(at, len(site.pin.links))
            )
            sides = [side] if guide == sketch.frame else [side, -side]
            self.spots[rider] = [
                Spot(
                    at + axis * along + BLOCK.imag * way,
                    unit(way + slope * along * axis),
                    -abs(along) * slope / 8,
                )
                for along, slope in (
                    (0, 0),
                    *((end * BLOCK.real, slope) for end in (1, -1) for slope in (4, 8, 14)),
                )
                for way in sides
            ] + [spot._replace(merit=-0.6) for spot in around(at, ROD)]

    def _frame_guide(self, point: int) -> complex:
        down = self.legs[point]
        at = self.points[point] + down * (BLOCK.imag + MEDIUM / 2)
        if self.sketch.group:
            at = self.points[point]
            self.under.append(Path(placed(at, down, (-0.36j, 0.36j)), symbols.OUTER))
        else:
            self.under += symbols.ground(at, down, 0.28)
            self._name_frame(at, down, 0.28)
        return down * 1j

    def _contact(self, point: int, site: Site) -> None:
        """A cam or gear pair: two profiles that touch."""
        at = self.points[point]
        first, second = sorted(site.links, key=lambda link: link != self.sketch.frame)
        normal = self._towards(first, point)
        if first != self.sketch.frame:
            normal = unit(normal - self._towards(second, point))
        for link, back in (first, normal), (second, -normal):
            if link != self.sketch.frame:
                self.ends[link, point] = at + LOBE_DEPTH * back
                self.over.append(symbols.lobe(at, back, self._plate(link, "pair")))
            elif self.sketch.group:
                self.under.append(
                    symbols.lobe(at, back, symbols.OUTER._replace(dashes=(0.03, 0.045)))._replace(
                        closed=False
                    )
                )
                self.under.append(symbols.outer_stub(at, back))
            else:
                self.under += (
                    symbols.lobe(at, back, symbols.SUPPORT),
                    *symbols.ground(at + LOBE_DEPTH * back, back, 0.22),
                )
                self._name_frame(at + LOBE_DEPTH * back, back, LOBE + 0.05)

    def _links(self) -> list[Shape]:
        plates, bars, middle = [], [], mean(self.points)
        for link, pieces in self.pieces.items():
            for piece in pieces:
                corners = [self.ends.get((link, point), self.points[point]) for point in piece]
                if len(piece) > 2:
                    plates.append(Path(corners, self._plate(link), closed=True))
                else:
                    bars.append(Path(corners, Ink("link", self.tints[link].line, THICK)))
                self.spots.setdefault(link, beside(corners, middle))
        return bridges(plates + bars)

    def _site_of(self, pair: tuple[int, ...]) -> tuple[int, Site, Joint]:
        return next(
            (point, site, joint)
            for point, site in enumerate(self.sketch.sites)
            for joint in (site.joint, site.pin)
            if joint is not None and set(pair) <= set(joint.links)
        )

    def _arrow(self, pair: tuple[int, ...], room: Room) -> Iterable[Shape]:
        point, site, joint = self._site_of(pair)
        if joint.type == SLIDER:
            at, axis = self.guides[point]
            choices = [
                placed(at, axis, [along + sense * (0.11 * k - 0.22) + across for k in range(5)])
                for across in (
                    (0.16j, 0.26j) if point in self.legs else (0.24j, -0.24j, 0.34j, -0.34j)
                )
                for along, sense in ((0, 1), (0.42, 1), (-0.42, -1))
            ]
        else:
            turning = [
                link for link in pair[::-1] if link in site.links and link != self.sketch.frame
            ]
            rays = self.sketch.rays(turning[0], point) if turning else [-self.legs[point]]
            middle, half = cmath.phase(sum(rays)), abs(cmath.phase(rays[0] / rays[-1])) / 2
            choices = [
                arc(
                    self.points[point],
                    radius,
                    middle - sense * (half + 0.4),
                    middle + sense * (half + 0.85),
                )
                for radius in (0.37, 0.29)
                for sense in (1, -1)
            ]
        return symbols.arrow(
            max(
                choices,
                key=lambda line: round(
                    sum(min(gap, 0.1) for gap in room.clearances(line)) / len(line), 2
                ),
            )
        )

    def finish(self, labels: Sequence[str]) -> tuple[Figure, int]:
        shapes = [*self._links(), *self.under, *self.over]
        room = Room(shapes)
        for pair in self.structure.inputs:
            arrow = list(self._arrow(pair, room))
            shapes += arrow
            room.take(arrow)
        if self.sketch.look.labels:
            for pair, role in pair_roles(self.structure).items():
                shapes += write_role(room, role, self.points[self._site_of(pair)[0]])
            order = sorted(self.spots, key=lambda link: (link == self.sketch.frame, link))
            shapes += [room.write(Text(0, labels[link]), self.spots[link]) for link in order]
        return Figure(shapes), room.crowded
