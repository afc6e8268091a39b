"""Sketches, graphs and half-sections of structures."""
