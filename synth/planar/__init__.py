"""Planar linkages with dimensions: motion, assembly modes, forces, flywheels and cycle figures."""
