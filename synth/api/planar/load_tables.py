"""Loads from a table: what its titles mean for a linkage."""

import cmath
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, NoReturn

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.load_table import (
    DIRECTION_WORDS,
    NumberTable,
    check_unit,
    read_numbers,
    rising,
    unit_of,
)
from synth.formats.text import Source, source_name
from synth.model.linkage import DIRECTIONS, GROUND, GUIDES, Linkage, Load, quantity_names
from synth.planar.geometry import Geometry
from synth.structure.pair_types import SLIDER

# The parts of a load, each with its spellings without blanks and signs. `force` is along a guide.
_SPELLINGS = {
    "fx": "fx forcex xforce px силаx",
    "fy": "fy forcey yforce py силаy",
    "torque": "torque moment m mz t tz момент м",
    "force": "force f thrust сила усилие",
}
_PARTS = {word: part for part, words in _SPELLINGS.items() for word in words.split()}
_FORCE_UNITS = {"N", "daN", "kN", "MN", "kgf", "lbf"}
_NAMES_A_FORCE = {"fx", "fy", "fz", "force", "forces", "thrust", "pressure", "сила", "давление"}
_NAMES_A_LENGTH = {"stroke", "travel", "displacement", "ход", "перемещение"}
_NAMES_THE_INPUT = {"input", "angle", "phi", "theta", "φ", "θ", "deg", "угол", "winkel"}
_RATES = ("vx", "vy", "ax", "ay", "omega", "alpha")
_DIRECTION_NAMES = {sign: name for name, sign in DIRECTIONS.items()}


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", title.casefold())


def _key(title: str) -> str:
    return "".join(_words(title))


class _LoadColumn(NamedTuple):
    place: str  # a link or a joint
    part: str
    sign: int  # of the direction in which it acts; 0 for both


class _Titles:
    """What the title of a column can mean for one linkage."""

    def __init__(self, linkage: Linkage, name: str) -> None:
        self.linkage, self.name, geometry = linkage, name, Geometry(linkage)
        marks = {joint: mark for joint, mark in geometry.marks().items() if mark[0]}
        self.places = marks | {link: (at, 0j) for at, link in enumerate(linkage.links) if at}
        self.loads = [f"{place}.{part}" for place in self.places for part in ("fx", "fy", "torque")]
        self.loads.sort(key=lambda load: load.rpartition(".")[0] not in linkage.links)
        self.rams = {  # the links that slide on the ground, with their guides
            link: joint
            for joint in linkage.joints
            if joint.type == SLIDER and GROUND in joint.links
            for link in joint.links
            if link != GROUND
        }
        self.quantities = {name: name for name in quantity_names(linkage.joints, linkage.links[1:])}
        for link in linkage.links[1:]:  # a link stands for its origin
            points = geometry.shapes[geometry.number[link]].points
            for origin in [name for name, at in points.items() if not at][:1]:
                for part in "xy":
                    self.quantities.setdefault(f"{link}.{part}", f"{origin}.{part}")
        for link, guide in self.rams.items():
            self.quantities.setdefault(f"{link}.travel", f"{guide.name}.travel")
        drive = linkage.inputs[0]
        self.turning = bool(geometry.turning[0])
        self.input = {f"{drive.joint}.angle" if self.turning else f"{drive.joint}.travel"}
        if self.turning and drive.links[0] == GROUND:
            self.input.add(f"{drive.links[1]}.angle")

    def fail(self, title: str, problem: str) -> NoReturn:
        raise InputError(f"{self.name}: the column {excerpt(title)} {problem}")

    def quantity(self, title: str) -> str | None:
        """The coordinate, angle or travel that a title names; "" if that is the input."""
        words = _words(title)
        keys = {"".join(words), "".join(words[1:] + words[:1])}
        found = {meant for name, meant in self.quantities.items() if _key(name) in keys}
        if title in self.quantities:
            found = {self.quantities[title]}
        return None if len(found) != 1 else "" if found <= self.input else found.pop()

    def load(self, title: str, unit: str) -> _LoadColumn | None:
        """The one load that a title can mean, if it names a link or a joint."""
        words, sign = self.without_direction(title, unit)
        place, _, part = title.rpartition(".")
        if place in self.places and _PARTS.get(part.casefold()) in ("fx", "fy", "torque"):
            return _LoadColumn(place, _PARTS[part.casefold()], sign)
        key, found = "".join(words), set()
        for place in self.places:
            own = _key(place)
            rests = {key.removeprefix(own), key.removesuffix(own)} - {key}
            # One letter is a part only as a word of its own: `ram` is not the moment on `ra`.
            found |= {
                (place, _PARTS[rest])
                for rest in rests & _PARTS.keys()
                if len(rest) > 1 or rest in words
            }
        if len(found) != 1:
            return None
        place, part = found.pop()
        is_ram = self.linkage.links[self.places[place][0]] in self.rams
        return _LoadColumn(place, part, sign) if part != "force" or is_ram else None

    @staticmethod
    def without_direction(title: str, unit: str) -> tuple[list[str], int]:
        words = _words(title)
        marks = [*words, *_words(unit), title[-1:]]
        sign = next((DIRECTION_WORDS[mark] for mark in marks if mark in DIRECTION_WORDS), 0)
        if (
            sign
            and len(words) > 1
            and (words[-1] in DIRECTION_WORDS or words[0] in DIRECTION_WORDS)
        ):
            words = [word for word in words if word not in DIRECTION_WORDS]
        return words, sign

    def guessed_load(self, title: str, unit: str, alone: bool) -> _LoadColumn:
        """The load of a title that names no place. `alone` if it is the table's only load."""
        words, sign = self.without_direction(title, unit)
        key = "".join(words)
        part = _PARTS.get(key)
        if len(self.rams) == 1:
            (ram,) = self.rams
            if part in ("fx", "fy", "force"):
                return _LoadColumn(ram, part, sign)
            if key == _key(ram):
                return _LoadColumn(ram, "force", sign)
        first, second = self.linkage.inputs[0].links
        driven = first if second == GROUND else second
        others = [link for link in self.linkage.links[1:] if link != driven or key == _key(link)]
        spaced = f" {' '.join(words)} "
        names_more = (
            part in ("fx", "fy", "force")
            or not _NAMES_A_FORCE.isdisjoint(words)
            or key.endswith(("fx", "fy"))
            or unit_of(unit) in _FORCE_UNITS
            or re.search(r"\.[^\W\d]", title)
            or any(len(link) > 1 and f" {' '.join(_words(link))} " in spaced for link in others)
        )
        if names_more or not (alone or part == "torque"):
            fitting = [load for load in self.loads if key in (_key(load.rpartition(".")[0]), "")]
            fitting = fitting or [load for load in self.loads if load.endswith(f".{part}")]
            hint = f"; choose from {', '.join(fitting[:12])}" if fitting else ""
            hint = hint or did_you_mean(title, self.loads, listing="choose from")
            self.fail(title, f"names no load on a moving link or its point{hint}")
        return _LoadColumn(driven, "torque", sign)

    def abscissa(self, title: str) -> str:
        """What the loads depend on. A title that names nothing else stands for the input."""
        quantity = self.quantity(title)
        if quantity is not None:
            return quantity
        words = _words(title)
        names_a_length = self.turning and not _NAMES_A_LENGTH.isdisjoint(words)
        if names_a_length and _NAMES_THE_INPUT.isdisjoint(words):
            guides = [joint.name for joint in self.linkage.joints if joint.type in GUIDES]
            choices = [f"{guide}.travel" for guide in guides]
            choices += [name for name in self.moving_quantities() if name.endswith((".x", ".y"))]
            self.fail(
                title,
                f"does not say where it is measured; call it one of {', '.join(choices[:12])}",
            )
        dotted = title.rpartition(".")[2].casefold() if "." in title else ""
        if dotted in ("x", "y", "travel", "angle", *_RATES) or words[:1] in (["time"], ["время"]):
            hint = did_you_mean(title, ["input", *self.quantities], listing="choose from")
            self.fail(title, f"is not the input, nor a coordinate, angle or travel{hint}")
        return ""

    def moving_quantities(self) -> list[str]:
        """The quantities of the joints that move."""
        return [
            name
            for name in dict.fromkeys(self.quantities.values())
            if name.rpartition(".")[0] in self.places
        ]

    def unit_load(self, column: _LoadColumn) -> Load:
        link, at = self.places[column.place]
        name = self.linkage.links[link]
        if column.part == "torque":
            return Load(name, at, torque=1.0)
        if column.part == "force":
            return Load(name, at, cmath.rect(1, math.radians(self.rams[name].axis)))
        return Load(name, at, 1j if column.part == "fy" else 1 + 0j)


def with_table(linkage: Linkage, source: Source) -> Linkage:
    """The linkage with the loads of a table as well.

    One column is the input, or a coordinate, angle or travel. The others are loads, such as
    `ram.fx` or `rocker.torque`, or the `direction` in which a row holds.
    """
    name, table = source_name(source), read_numbers(source)
    if not linkage.inputs:
        raise InputError(f"{name} gives loads against the input, but the linkage has none")
    titles, width = _Titles(linkage, name), len(table.rows[0])
    if width < 2 or (not table.header and width > 2):
        raise InputError(
            f"{name} needs a row of titles over two or more columns, "
            f"such as: input, {titles.loads[0]}, {titles.loads[2]}"
        )
    header = table.header or ["", ""]
    units = [*table.units, *[""] * width]
    signs = next((at for at, title in enumerate(header) if _key(title) == "direction"), None)
    named = {at: titles.load(title, units[at]) for at, title in enumerate(header) if at != signs}
    abscissa = _abscissa_column(titles, header, units, [at for at in named if not named[at]])
    by = titles.abscissa(header[abscissa])
    is_angle = by.endswith(".angle") if by else titles.turning
    check_unit(name, units, abscissa, "deg" if is_angle else linkage.length_unit)
    strokes = _strokes(table, name, abscissa, signs, bool(by) or not titles.turning)
    del named[abscissa]
    if not named:
        raise InputError(f"{name} has no column of loads, such as {titles.loads[0]}")
    loads = []
    for at, column in named.items():
        column = column or titles.guessed_load(header[at], units[at], len(named) == 1)
        wanted = "N·m" if column.part == "torque" else "N"
        check_unit(name, units, at, linkage.length_unit and wanted)
        if not named[at] or column.part == "force":
            which = "the second column" if at == 1 else f"column {at + 1}"
            along = f"a force on {column.place} in the direction of its guide"
            meant = along if column.part == "force" else f"{column.place}.{column.part}"
            note(f"{which} of {name} is taken as {meant}")
        for sign, rows in strokes.items():
            if sign * column.sign >= 0:
                scale = tuple((row[abscissa], row[at]) for row in rows)
                direction = _DIRECTION_NAMES.get(sign or column.sign, "")
                loads.append(
                    titles.unit_load(column)._replace(scale=scale, by=by, direction=direction)
                )
    return replace(linkage, loads=(*linkage.loads, *loads))


def _abscissa_column(
    titles: _Titles, header: Sequence[str], units: Sequence[str], others: Sequence[int]
) -> int:
    """Of the columns that name no load, the one that the loads depend on."""
    if not others:
        raise InputError(
            f"{titles.name} has only loads; add a column that they depend on, titled input"
        )

    def likelihood(at: int) -> tuple[bool, bool, bool]:
        words = _words(header[at])
        is_input = not _NAMES_THE_INPUT.isdisjoint(words) or unit_of(units[at]) == "deg"
        is_load = len(_key(header[at])) > 1 and _key(header[at]) in _PARTS
        return titles.quantity(header[at]) is not None, is_input, not is_load

    return max(others, key=likelihood)


def _strokes(
    table: NumberTable, name: str, column: int, signs: int | None, may_loop: bool
) -> dict[int, list[list[float]]]:
    """The rising rows for each direction; those for 0 hold both ways.

    A column that goes out and comes back, as in an indicator diagram, gives both directions.
    """
    rows, lines = table.rows, table.lines
    if signs is not None:
        strokes = {}
        for sign in dict.fromkeys((row[signs] > 0) - (row[signs] < 0) for row in rows):
            own = [at for at, row in enumerate(rows) if (row[signs] > 0) - (row[signs] < 0) == sign]
            strokes[sign] = rising(
                [rows[at] for at in own], [lines[at] for at in own], name, column
            )
        return strokes
    steps = [(b[column] > a[column]) - (b[column] < a[column]) for a, b in pairwise(rows)]
    moves = [(at, step) for at, step in enumerate(steps) if step]
    turns = [(at, after) for (at, before), (after, step) in pairwise(moves) if step != before]
    if not may_loop or not turns:
        return {0: rising(rows, lines, name, column)}
    if len(turns) > 2:
        raise InputError(
            f"{name}, line {lines[turns[2][1]]}: column {column + 1} turns back for the third "
            "time; give one stroke each way"
        )
    sign = moves[0][1]
    out, back = rows[: turns[0][0] + 2], rows[turns[0][1] :]
    if len(turns) == 2:  # the loop starts in mid-stroke
        back, rest = rows[turns[0][1] : turns[1][0] + 2], rows[turns[1][1] :]
        out = sorted([*rest, *out], key=lambda row: sign * row[column])
    note(f"column {column + 1} of {name} goes out and back, so each stroke has its own loads")
    return {sign: out[::sign], -sign: back[::-sign]}
