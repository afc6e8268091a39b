"""From the tables of a linkage file to a linkage, planar or spatial."""

from pathlib import Path

from synth.formats.linkages import linkage_file, spatial_file
from synth.model.linkage import Linkage


def from_tables(tables: object, name: str, folder: Path | None) -> Linkage:
    """Check the tables of a file, and name the key at fault."""
    reader = spatial_file if spatial_file.is_spatial(tables, name) else linkage_file
    linkage: Linkage = reader.from_tables(tables, name, folder)
    return linkage
