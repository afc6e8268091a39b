"""The robot formats URDF, SDF and MJCF, read into and written from one description in space."""
