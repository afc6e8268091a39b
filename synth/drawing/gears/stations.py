"""The half-section of a transmission, with its clutches and brakes."""

import itertools
import operator
from collections.abc import Iterator

from synth.drawing.figure import BLACK, MEDIUM, Figure, Ink, Path, Shape, Text, printable
from synth.drawing.structures import symbols
from synth.drawing.structures.labels import Room, Spot
from synth.drawing.structures.look import COLOURS, PLAIN, Look
from synth.drawing.structures.section import BACKLASH, CENTRE_LINE, HUB, LINE, STEP, TOOTH
from synth.gears.shifting.arrangement import AxialRow, Sleeve, Station, arrange
from synth.model.controls import Controls
from synth.model.train import planet_axes
from synth.model.train_design import Design

_ROOM = {"wheels": 0.62, "clutch": 0.55, "brake": 0.4, "fixed": 0.4, "output": 0.7}
_GEARS = 2.0  # the height between the shafts and the drums
_PLATE = 0.07
_OVERHANG = HUB.real + 0.07


def _caption(text: str, colour: str = BLACK) -> Text:
    return Text(0, printable(text)[:30], 0.17, colour)


def half_section(design: Design, look: Look) -> Figure | None:
    """With the output in line if it can be, else through the side. None if shafts would cross."""
    arrangement = arrange(design) or arrange(design, transverse=True)
    if arrangement is None or design.controls is None:
        return None
    figure = _TransmissionPainting(design, design.controls, arrangement, look).finish()
    figure.title = f"Section of {design.train.structure.id}"
    return figure


class _TransmissionPainting:
    def __init__(
        self, design: Design, controls: Controls, arrangement: AxialRow, look: Look
    ) -> None:
        self.train, self.controls, self.look = design.train, controls, look
        self.stations, self.runs = arrangement
        rooms = [_ROOM.get(station.kind, 0.3) for station in self.stations]
        names = [2 * _caption(station.name).half.real for station in self.stations]
        starts = itertools.accumulate(map(operator.add, rooms, names), initial=0.0)
        self.xs = [start + room / 2 for start, room in zip(starts, rooms, strict=False)]
        self.xs.append(-0.5)  # where the input starts
        depths = [arrangement.depth(run) for run in self.runs]
        deepest = {
            side: max(
                (d for d, run in zip(depths, self.runs, strict=True) if run.is_drum == side),
                default=0,
            )
            for side in (False, True)
        }
        self.floor = 0.13 + STEP * deepest[False]
        self.ceiling = self.floor + _GEARS
        self.housing = self.ceiling + STEP * deepest[True] + 0.6
        self.heights = [
            self.ceiling + STEP * depth if run.is_drum else self._shaft_height(run)
            for run, depth in zip(self.runs, depths, strict=True)
        ]
        turning = dict.fromkeys(run.link for run in self.runs if run.link not in controls.fixed)
        self.tints = dict(zip(turning if look.colour else (), itertools.cycle(COLOURS)))
        self.captions: list[tuple[str, str, list[Spot]]] = []
        self.pins: dict[int, float] = {}  # the height of each planet
        self.radii: dict[int, float] = {}
        for planets in planet_axes(self.train):
            wheels = self.train.wheels
            outer = {
                wheels[row[-2]].link
                for row in (station.wheels for station in self.stations if station.wheels)
                if wheels[row[-1]].internal
            }
            own = sorted(planets.own, key=outer.__contains__)
            radius = 0.45 if len(own) == 1 else 0.32
            for level, link in enumerate(own):
                self.radii[link] = radius
                self.pins[link] = self.floor + _GEARS / 2 + radius * (2 * level + 1 - len(own))

    def _shaft_height(self, run: Sleeve) -> float:
        under = sum(
            not other.is_drum and other.first < run.first <= run.last < other.last
            for other in self.runs
        )
        return 0.13 + STEP * under

    def _height(self, link: int, place: int, *, drum: bool) -> float:
        return next(
            height
            for run, height in zip(self.runs, self.heights, strict=True)
            if (run.link, run.is_drum) == (link, drum) and run.first <= place <= run.last
        )

    def _colour(self, link: int | None) -> str:
        return BLACK if link is None else self.tints.get(link, PLAIN).line

    def _line(self, link: int | None, *points: complex) -> Path:
        return Path(points, Ink("link", self._colour(link), LINE))

    def _wheels(self, station: Station, x: float, low: float, high: float) -> Iterator[Shape]:
        links = [self.train.wheels[wheel].link for wheel in station.wheels]
        planets = [link for link in links if link in self.pins]
        for link in planets:
            centre, reach = complex(x, self.pins[link]), (self.radii[link] - BACKLASH) * 1j
            yield self._line(link, centre - reach, centre + reach)
            for rim in centre - reach, centre + reach:
                yield self._line(link, rim - TOOTH, rim + TOOTH)
        middles = [self.pins[link] + self.radii[link] / 2 for link in planets]
        if station.shaft is not None:
            rim = complex(x, self.pins[planets[0]] - self.radii[planets[0]] - BACKLASH)
            yield self._line(station.shaft, complex(x, low), rim)
            yield self._line(station.shaft, rim - TOOTH, rim + TOOTH)
            middles.insert(0, rim.imag - 0.15)
        if station.drum is not None:
            at = complex(x, self.pins[planets[-1]] + self.radii[planets[-1]] + BACKLASH)
            wide = TOOTH + 0.06
            yield self._line(station.drum, at, complex(x, high))
            yield self._line(
                station.drum, at - wide - 0.11j, at - wide, at + wide, at + wide - 0.11j
            )
            middles.append(at.imag + 0.15)
        for wheel, link, y in zip(station.wheels, links, middles, strict=True):
            if teeth := self.train.wheels[wheel].teeth:
                spots = [Spot(complex(x, y), side) for side in (1, -1)]
                self.captions.append((str(teeth), self._colour(link), spots))

    def _plates(
        self,
        name: str,
        at: complex,
        inner: tuple[int | None, float],
        outer: tuple[int | None, float],
    ) -> Iterator[Shape]:
        """A plate on the inner link, in a fork on the outer one."""
        top, half = at + 0.2j, 0.14j
        yield self._line(inner[0], complex(at.real, inner[1]), at + half - 0.02j)
        yield self._line(outer[0], top, complex(at.real, outer[1]))
        yield self._line(
            outer[0], at - _PLATE - half, top - _PLATE, top + _PLATE, at + _PLATE - half
        )
        self.captions.append((name, BLACK, [Spot(at + _PLATE * side, side) for side in (1, -1)]))

    def _station(self, place: int, station: Station) -> Iterator[Shape]:
        x, kind, shaft, drum = self.xs[place], station.kind, station.shaft, station.drum
        low = 0.0 if shaft is None else self._height(shaft, place, drum=False)
        high = 0.0 if drum is None else self._height(drum, place, drum=True)
        if kind == "wheels":
            yield from self._wheels(station, x, low, high)
        elif kind == "arm":
            planets = planet_axes(self.train)[station.planets]
            held = [link for link in planets.own if x in self._places(station.planets, link)[1]]
            ys = [*(self.pins[link] for link in held), *filter(None, (low, high))]
            yield self._line(planets.carrier, complex(x, min(ys)), complex(x, max(ys)))
        elif kind == "web":
            yield self._line(shaft, complex(x, low), complex(x, high))
        elif kind == "clutch":
            at = complex(x, self.floor + _GEARS / 2)
            yield from self._plates(station.name, at, (shaft, low), (drum, high))
        elif kind == "brake":
            at = complex(x, self.housing - 0.32)
            yield from self._plates(station.name, at, (drum, high), (None, self.housing))
        elif kind != "output":
            end = complex(x, self.housing + 0.2 * (kind == "takeoff"))
            yield self._line(drum, complex(x, high), end)
        if kind in ("brake", "fixed"):
            yield from symbols.ground(complex(x, self.housing), 1j, 0.16)

    def _places(self, number: int, link: int) -> tuple[list[float], list[float]]:
        """Where a planet of a set has its wheels, and the arms that its pin can reach.

        The short planet of Ravigneaux's set cannot reach past the large sun.
        """
        own = [
            (x, one)
            for x, one in zip(self.xs, self.stations, strict=False)
            if one.planets == number
        ]
        rims, suns = [], []
        for x, station in own:
            links = [self.train.wheels[wheel].link for wheel in station.wheels]
            if link in links:
                rims.append(x)
            elif links and station.shaft is not None and self.pins[links[1]] > self.pins[link]:
                suns.append(x)
        arms = [x for x, station in own if station.kind == "arm"]
        return rims, [x for x in arms if not any((x < sun) == (sun < rims[0]) for sun in suns)]

    def _pins(self) -> Iterator[Shape]:
        """Each carrier's pins between its arms, and the planets' hubs on them."""
        for number, planets in enumerate(planet_axes(self.train)):
            places = {link: self._places(number, link) for link in planets.own}
            cheeks = []
            for rims, arms in places.values():
                if not arms:  # a cheek at the open end joins this pin to the other
                    is_left = any(x > rims[0] for _, own in places.values() for x in own)
                    cheeks.append(rims[0] - _OVERHANG if is_left else rims[-1] + _OVERHANG)
            for x in cheeks:
                yield self._line(planets.carrier, *(complex(x, self.pins[link]) for link in places))
            for link, (rims, arms) in places.items():
                y, ends = self.pins[link] * 1j, [*arms, rims[0] - _OVERHANG, rims[-1] + _OVERHANG]
                yield self._line(planets.carrier, min(ends) + y, max(ends) + y)
                left, right = rims[0] + y, rims[-1] + y
                corners = left - HUB, right + HUB.conjugate(), right + HUB, left - HUB.conjugate()
                yield Path(corners, Ink("hub", PLAIN.line, MEDIUM, PLAIN.fill), closed=True)

    def _name_spots(self, link: int) -> Iterator[Spot]:
        for run, height in zip(self.runs, self.heights, strict=True):
            if run.link != link:
                continue
            first, last = (complex(self.xs[place], height) for place in (run.first, run.last))
            if run.first < 0:
                yield Spot(first, -1, 3)
            kinds = [station.kind for station in self.stations]
            if link == self.controls.output and "takeoff" in kinds:
                yield Spot(complex(self.xs[kinds.index("takeoff")], self.housing + 0.2), 1j, 3)
            elif kinds[run.last] == "output":
                yield Spot(last, 1, 3)
            for share in (0.5, 0.25, 0.75):
                yield Spot(first + (last - first) * share, 1j, 0.1 * run.is_drum)
            yield Spot(first, -1, -0.1)
            yield Spot(last, 1, -0.1)

    def finish(self) -> Figure:
        shapes: list[Shape] = []
        for place, station in enumerate(self.stations):
            shapes += self._station(place, station)
        for run, height in zip(self.runs, self.heights, strict=True):
            if run.first < run.last:
                ends = (complex(self.xs[place], height) for place in (run.first, run.last))
                shapes.append(self._line(run.link, *ends))
        shapes += self._pins()
        shapes.append(Path((self.xs[-1] - 0.15, max(self.xs) + 0.3), CENTRE_LINE))
        if self.look.labels:
            room = Room(shapes)
            for link in dict.fromkeys(run.link for run in self.runs):
                name = self.controls.shafts[link]
                self.captions.append((name, self._colour(link), list(self._name_spots(link))))
            shapes += [
                room.write(_caption(text, colour), spots) for text, colour, spots in self.captions
            ]
        return Figure(shapes)
