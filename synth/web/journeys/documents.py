"""A linkage as the page holds it: the tables of its file, with lists for the tables of names.

JavaScript puts the keys that look like numbers first, and the order of the joints sets each link's
own axes.
"""

from typing import Any

import numpy as np

from synth._base.errors import InputError
from synth.model.linkage import Linkage
from synth.model.spatial_linkage import SpatialLinkage
from synth.planar.geometry import Array
from synth.web.journeys.call import Answer, Call

MOST_JOINTS = 100
FILE = "linkage.toml"  # what the commands call it, and the name of its download


def rounded(values: Array, digits: int = 7) -> Array:
    """Short numbers are quicker to write and to read."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=1e-12)
    return np.round(values, digits - int(np.ceil(np.log10(largest))))


def pairs(points: Any, digits: int = 7) -> Array:
    return rounded(np.stack([np.real(points), np.imag(points)], axis=-1), digits)


def check_size(joints: int) -> None:
    if joints > MOST_JOINTS:
        raise InputError(f"the workbench takes {MOST_JOINTS} joints at most, and this has {joints}")


def to_document(linkage: Linkage) -> Answer:
    check_size(len(linkage.joints))
    tables = linkage.to_dict()
    lists = {
        key: [{"name": name} | table for name, table in tables.get(key, {}).items()]
        for key in ("joints", "links")
    }
    lengths = [list(length) for length in linkage.lengths]
    return {"inputs": [], "loads": []} | tables | lists | {"lengths": lengths}


def offered(linkage: Linkage) -> Answer:
    """A planar linkage to edit, or the text of a spatial one, which the page only shows."""
    if isinstance(linkage, SpatialLinkage):
        return {"spatial": linkage.to_toml()}
    return {"linkage": to_document(linkage)}


def linkage_of(call: Call) -> Linkage:
    if call.has("spatial"):
        linkage = Linkage.load(call.get("spatial", str).encode(errors="replace"))
        check_size(len(linkage.joints))
        return linkage
    tables: dict[str, Any] = dict(call.get("linkage", dict))
    try:
        for key in ("joints", "links"):
            named = [dict(table) for table in tables.get(key, ())]
            tables[key] = {table.pop("name"): table for table in named}
        tables["lengths"] = {f"{a}-{b}": value for a, b, value in tables.get("lengths", ())}
    except (KeyError, TypeError, ValueError):
        raise InputError("the linkage needs lists of named joints, links and lengths") from None
    check_size(len(tables["joints"]))
    return Linkage.from_dict({key: value for key, value in tables.items() if value not in ([], {})})
