"""Dimensions with which a structure moves in space or on the sphere."""
