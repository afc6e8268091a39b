"""Plots and animations of linkages with dimensions."""
