"""Loads from a table."""

from dataclasses import replace

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth._base.notes import note
from synth.formats.linkages.load_table import check_unit, read_numbers
from synth.formats.text import Source, source_name
from synth.model.linkage import GROUND, Linkage, Load
from synth.planar.geometry import Geometry

_PARTS = {"fx": {"force": 1 + 0j}, "fy": {"force": 1j}, "torque": {"torque": 1.0}}


def with_table(linkage: Linkage, source: Source) -> Linkage:
    """The linkage with the loads of a table as well: the input, then columns such as `ram.fx` or `rocker.torque`."""
    name, (header, units, rows) = source_name(source), read_numbers(source)
    if not linkage.inputs:
        raise InputError(f"{name} gives loads against the input, but the linkage has none")
    if len(rows[0]) == 2 and "." not in "".join(header[1:]):
        first, second = linkage.inputs[0].links
        header = ["", f"{first if second == GROUND else second}.torque"]
        note(f"the second column of {name} is taken as {header[1]}")
    geometry = Geometry(linkage)
    places = {link: (at, 0j) for at, link in enumerate(linkage.links)} | {
        joint: mark for joint, mark in geometry.marks().items() if joint not in linkage.links
    }
    known = [f"{place}.{part}" for place, (link, _) in places.items() if link for part in _PARTS]
    if not header:
        raise InputError(f"{name} needs a row of titles, such as: input, {known[0]}, {known[2]}")
    check_unit(name, units, 0, "deg" if geometry.turning[0] else linkage.length_unit)
    loads = []
    for column, title in enumerate(header[1:], 1):
        place, _, part = title.rpartition(".")
        alike = [other for other in places if other.casefold() == place.casefold()]
        place, part = alike[0] if len(alike) == 1 else place, part.lower()
        if f"{place}.{part}" not in known:
            hint = did_you_mean(title, known, listing="choose from")
            raise InputError(
                f"{name}: the column {excerpt(title)} names no load on a moving link or its point{hint}"
            )
        check_unit(
            name, units, column, linkage.length_unit and ("N·m" if part == "torque" else "N")
        )
        link, at = places[place]
        scale = tuple((row[0], row[column]) for row in rows)
        loads.append(Load(linkage.links[link], at, scale=scale)._replace(**_PARTS[part]))  # type: ignore[arg-type]
    return replace(linkage, loads=(*linkage.loads, *loads))
