"""Motion and forces of linkages in space."""
