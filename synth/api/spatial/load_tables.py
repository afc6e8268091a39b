"""Loads on a spatial linkage from a table."""

from dataclasses import replace

import numpy as np

from synth._base.checks import did_you_mean, excerpt
from synth._base.errors import InputError
from synth.formats.linkages.load_table import check_unit, read_numbers, rising
from synth.formats.text import Source, source_name
from synth.model.spatial_linkage import ZERO, SpatialLinkage, SpatialLoad, spatial_quantities
from synth.spatial.geometry import SpatialGeometry


def _unit_loads(linkage: SpatialLinkage) -> dict[str, SpatialLoad]:
    """The load that each title stands for: on a link at its origin, or at a joint or point."""
    geometry, loads = SpatialGeometry(linkage), {}
    places = {link: (link, ZERO) for link in linkage.links[1:]}
    for name, (link, point) in geometry.marks().items():
        axes = geometry.own_axes(link)
        at = axes[:, :3].T @ (point - axes[:, 3]) * geometry.size
        if link:
            places.setdefault(name, (geometry.names[link], tuple(at.tolist())))
    for place, (link_name, local) in places.items():
        for axis, unit in zip("xyz", map(tuple, np.eye(3).tolist()), strict=True):
            loads[f"{place}.f{axis}"] = SpatialLoad._make(
                (link_name, local, unit, ZERO, (), "", "")
            )
            loads[f"{place}.m{axis}"] = SpatialLoad._make(
                (link_name, local, ZERO, unit, (), "", "")
            )
    return loads


def with_table(linkage: SpatialLinkage, source: Source) -> SpatialLinkage:
    """The linkage with the loads of a table as well.

    The first column is the input, or a coordinate, angle or travel. The others are components of
    forces and torques, such as `rocker.mx` or `C.fz`.
    """
    name, table, known = source_name(source), read_numbers(source), _unit_loads(linkage)
    if len(table.header or ()) < 2 or not linkage.inputs:
        raise InputError(
            f"{name} needs a linkage with an input, and a row of titles over two or more columns, "
            f"such as: input, {', '.join(list(known)[:2])}"
        )
    first, *titles = table.header
    by = first if first in spatial_quantities(linkage.joints) else ""
    if "." in first and not by:
        hint = did_you_mean(first, ["input", *spatial_quantities(linkage.joints)])
        raise InputError(
            f"{name}: the first column, {excerpt(first)}, is not the input, nor a coordinate, "
            f"angle or travel{hint}"
        )
    measure = by or linkage.joint[linkage.inputs[0].joint].measures[:1] or ("angle",)
    units = [*table.units, *[""] * len(table.header)]
    check_unit(name, units, 0, "deg" if "angle" in measure else linkage.length_unit)
    rows, loads = rising(table.rows, table.lines, name, 0), []
    for at, title in enumerate(titles, 1):
        if title not in known:
            hint = did_you_mean(title, known, listing="choose from")
            raise InputError(f"{name}: the column {excerpt(title)} names no load in space{hint}")
        check_unit(name, units, at, linkage.length_unit and ("N·m" if title[-2] == "m" else "N"))
        loads.append(known[title]._replace(scale=tuple((r[0], r[at]) for r in rows), by=by))
    return replace(linkage, loads=(*linkage.loads, *loads))
