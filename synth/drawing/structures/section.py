"""The half-section diagram of an epicyclic train: all that lies above its main axis."""

import itertools
from collections.abc import Iterator, Sequence

from synth.drawing.figure import MEDIUM, THIN, Figure, Ink, Path, Shape, Text
from synth.drawing.structures import symbols
from synth.drawing.structures.columns import DRUM, SHAFT, Column, Stop, TrainLayout
from synth.drawing.structures.labels import Room, Spot
from synth.drawing.structures.look import COLOURS, PLAIN, Look
from synth.model.gearing import Gearing
from synth.structure.model import Structure

PITCH = 0.52  # between columns
RADII = (0.45, 0.3, 0.38)  # of the wheels of a stepped planet
STEP = 0.24  # between nested shafts or drums
TOOTH = 0.11
BACKLASH = 0.032
HUB = 0.14 + 0.06j
LINE = 0.034
CENTRE_LINE = Ink("axis", width=THIN, dashes=(0.26, 0.06, 0.02, 0.06))

Span = tuple[float, float]


def _depths(spans: dict[Stop, Span]) -> dict[Stop, int]:
    """How many nested spans lie round each one."""
    return {
        stop: sum(
            other != stop and start <= low and high <= end for other, (start, end) in spans.items()
        )
        for stop, (low, high) in spans.items()
    }


def _middle(columns: Sequence[Column], links: Sequence[int]) -> int:
    """Twice the place halfway along the columns that meet the links."""
    places = [
        place
        for place, column in enumerate(columns)
        if any(stop.link in links for stop in column.stops)
    ]
    return min(places, default=0) + max(places, default=0)


class Section:
    def __init__(
        self, structure: Structure, look: Look, train: TrainLayout, gearing: Gearing
    ) -> None:
        self.structure, self.look, self.holders, self.rims = (
            structure,
            look,
            train.holders,
            gearing.rims,
        )
        self.fixed = set(gearing.fixed if structure.frame is None else [structure.frame])
        # The input on the left, or else the suns, as is usual.
        lean = sum(
            (2 * place + 1 - len(train.columns)) * column.wheels
            for place, column in enumerate(train.columns)
        )
        self.led_out = set(range(structure.size))
        if "input" in gearing.roles and "output" in gearing.roles:
            self.led_out = gearing.terminals | self.fixed
            lean = _middle(train.columns, gearing.roles["input"]) - _middle(
                train.columns, gearing.roles["output"]
            )
        self.columns = train.columns[::-1] if lean > 0 else train.columns
        central = dict.fromkeys(
            column.stops[0].link for column in self.columns if column.stops[0].level == SHAFT
        )
        central |= dict.fromkeys(
            column.stops[-1].link for column in self.columns if column.stops[-1].level == DRUM
        )
        self.tints = [PLAIN] * structure.size
        for link, tint in zip(central if look.colour else (), itertools.cycle(COLOURS)):
            self.tints[link] = tint

    def paint(self, labels: Sequence[str], spread: float) -> tuple[Figure, int]:
        return _SectionPainting(self, PITCH * spread).finish(labels)


class _SectionPainting:
    def __init__(self, section: Section, pitch: float) -> None:
        self.section, self.pitch = section, pitch
        self.spans: dict[Stop, Span] = {}
        for place, column in enumerate(section.columns):
            for stop in column.stops:
                pin = stop if stop.axis is None else stop._replace(link=section.holders[stop.axis])
                for part in pin, stop:
                    self.spans[part] = self.spans.get(part, (place * pitch,))[0], place * pitch
        self.spots: dict[int, list[Spot]] = {link: [] for link in range(section.structure.size)}
        self.ends = self._lead_out()
        shafts, drums = (
            {s: span for s, span in self.spans.items() if s.level == side} for side in (SHAFT, DRUM)
        )
        self.heights = {stop: 0.13 + STEP * depth for stop, depth in _depths(shafts).items()}
        floor = max(self.heights.values(), default=0) + 0.34 - RADII[0]
        self.heights |= {
            stop: floor + 2 * RADII[0] * stop.level for stop in self.spans if stop.axis is not None
        }
        for drum in sorted(drums, key=lambda stop: drums[stop][1] - drums[stop][0]):
            low, high = drums[drum]
            self.heights[drum] = max(
                self.heights[stop] + (STEP if stop.axis is None else RADII[0] + 0.28)
                for stop, span in self.spans.items()
                if stop in self.heights and span[0] <= high and low <= span[1]
            )
        self.stepped: dict[Stop, int] = {}

    def _lead_out(self) -> dict[Stop, int]:
        """Lengthen each shaft that nothing encloses to the nearer end of the train, under those in
        its way.
        """
        shafts = {stop: span for stop, span in self.spans.items() if stop.level == SHAFT}
        free = sorted(
            (stop for stop, depth in _depths(shafts).items() if not depth), key=shafts.__getitem__
        )
        free = [stop for stop in free if stop.link in self.section.led_out]
        width = self.pitch * (len(self.section.columns) - 1)
        left = sum(sum(shafts[stop]) < width for stop in free[:-1])
        for stop, (low, high) in shafts.items():
            self.spans[stop] = (low, high) if low < high else (low - HUB.real, high + HUB.real)
        for k, stop in enumerate(free[:left]):
            self.spans[stop] = -0.42 - 0.2 * k, shafts[stop][1]
        for k, stop in enumerate(free[left:][::-1]):
            self.spans[stop] = shafts[stop][0], width + 0.42 + 0.2 * k
        return {stop: -1 if k < left else 1 for k, stop in enumerate(free)}

    def _line(self, link: int, *points: complex) -> Path:
        return Path(points, Ink("link", self.section.tints[link].line, LINE))

    def _upright(self, link: int, x: float, low: float, high: float, merit: float) -> Path:
        self.spots[link] += (
            Spot(complex(x, low + (high - low) * share), side, merit - abs(share - 0.5) / 4)
            for share in (0.5, 0.7, 0.3)
            for side in (-1, 1)
        )
        return self._line(link, complex(x, low), complex(x, high))

    def _radius(self, planet: Stop, column: Column) -> float:
        """The rims of a stepped planet differ, in the order of their teeth if known."""
        rims = self.section.rims
        own = rims.get((planet.link, next(stop.link for stop in column.stops if stop != planet)))
        if own is None or not own.teeth:
            return RADII[self.stepped.get(planet, 0) % len(RADII)]
        counts = sorted(
            {rim.teeth for (link, _), rim in rims.items() if link == planet.link}, reverse=True
        )
        return RADII[0] - (RADII[0] - min(RADII)) * counts.index(own.teeth) / max(
            1, len(counts) - 1
        )

    def _wheels(self, x: float, column: Column) -> Iterator[Shape]:
        planets = [stop for stop in column.stops if stop.axis is not None]
        radius = self._radius(planets[0], column) if len(planets) == 1 else RADII[0]
        for stop in planets:
            self.stepped[stop] = self.stepped.get(stop, 0) + 1
            y, reach = self.heights[stop], radius - BACKLASH
            yield self._upright(stop.link, x, y, y + reach, 0.1)
            yield self._upright(stop.link, x, y - reach, y, 0.09)
            for rim in y - reach, y + reach:
                yield self._line(stop.link, complex(x - TOOTH, rim), complex(x + TOOTH, rim))
        sun, ring = column.stops[0], column.stops[-1]
        if sun.level == SHAFT:
            rim = self.heights[planets[0]] - radius - BACKLASH
            yield self._upright(sun.link, x, self.heights[sun], rim, 0)
            yield self._line(sun.link, complex(x - TOOTH, rim), complex(x + TOOTH, rim))
        if ring.level == DRUM:
            at, wide = complex(x, self.heights[planets[-1]] + radius + BACKLASH), TOOTH + 0.06
            yield self._upright(ring.link, x, at.imag, self.heights[ring], -0.1)
            yield self._line(ring.link, at - wide - 0.11j, at - wide, at + wide, at + wide - 0.11j)

    def _support(self, link: int) -> Stop:
        """Where a fixed link is hatched: at the end of its shaft if that is led out, else on its
        drum.
        """
        shaft, drum = Stop(SHAFT, link), Stop(DRUM, link)
        return drum if shaft not in self.ends and drum in self.spans else shaft

    def _lengthwise(self, stop: Stop) -> Iterator[Shape]:
        (low, high), y = self.spans[stop], self.heights[stop] * 1j
        if stop.axis is None or stop.link == self.section.holders[stop.axis]:
            hubs = [
                span
                for part, span in self.spans.items()
                if part != stop and part.axis == stop.axis is not None
            ]
            low = min([low, *(span[0] - HUB.real - 0.07 for span in hubs)])
            high = max([high, *(span[1] + HUB.real + 0.07 for span in hubs)])
            if low < high:
                yield self._line(stop.link, low + y, high + y)
            self.spots[stop.link].append(
                Spot((low + high) / 2 + y, 1j, 0.05 if stop.level == DRUM else -0.1)
            )
            if stop in self.ends:
                side = self.ends[stop]
                end = (high if side > 0 else low) + y
                fixed = stop.link in self.section.fixed
                yield from symbols.ground(end, side, 0.1) if fixed else ()
                self.spots[stop.link].append(Spot(end + 0.08 * side * fixed, side, 1))
            elif stop.link in self.section.fixed and stop == self._support(stop.link):
                middle, side = (low + high) / 2 + y, 1 if stop.level == DRUM else -1
                yield from symbols.ground(middle, side * 1j, 0.14)
                self.spots[stop.link].append(Spot(middle + 0.08j * side, side * 1j, 1))
        else:
            tint = self.section.tints[stop.link]
            corners = (
                low - HUB + y,
                high + HUB.conjugate() + y,
                high + HUB + y,
                low - HUB.conjugate() + y,
            )
            yield Path(corners, Ink("hub", tint.line, MEDIUM, tint.fill), closed=True)

    def finish(self, labels: Sequence[str]) -> tuple[Figure, int]:
        shapes: list[Shape] = []
        for place, column in enumerate(self.section.columns):
            x, low, high = place * self.pitch, column.stops[0], column.stops[-1]
            if column.wheels:
                shapes += self._wheels(x, column)
            else:
                shapes.append(self._upright(low.link, x, self.heights[low], self.heights[high], 0))
        for stop in self.spans:
            shapes += self._lengthwise(stop)
        shapes.sort(key=lambda shape: isinstance(shape, Path) and shape.closed)
        left, right = Figure(shapes).bounds()
        shapes.append(Path((left.real - 0.15, right.real + 0.15), CENTRE_LINE))
        room = Room(shapes)
        if self.section.look.labels:
            shapes += [
                room.write(Text(0, labels[link], 0.2, self.section.tints[link].line), spots)
                for link, spots in self.spots.items()
            ]
        return Figure(shapes), room.crowded
