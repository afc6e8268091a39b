"""From the tables of a linkage file to a linkage, planar or spatial."""

from collections.abc import Mapping
from pathlib import Path

from synth._base.notes import note
from synth.formats.linkages import linkage_file, spatial_file
from synth.formats.linkages.coaxial_screws import side_view, without_friction
from synth.model.linkage import Linkage


def from_tables(tables: object, name: str, folder: Path | None) -> Linkage:
    """Check the tables of a file, and name the key at fault."""
    if not isinstance(tables, Mapping) or not spatial_file.is_spatial(tables, name):
        return linkage_file.from_tables(tables, name, folder)
    dry = without_friction(tables)
    spatial = spatial_file.from_tables(dry, name, folder)
    if dry is tables:
        return spatial
    linkage = linkage_file.from_tables(side_view(tables, spatial, name), name, folder)
    note("screws with friction are analysed in a side view, so x in the columns is their axis")
    return linkage
