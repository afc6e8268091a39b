"""Dimensions that do a job: a path, a set of poses, a function, or the figures of a cycle."""
