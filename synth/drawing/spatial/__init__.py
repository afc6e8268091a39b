"""Pictures and animations of linkages in space."""
