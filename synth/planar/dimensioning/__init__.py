"""Inventing dimensions for a structure, so that it moves."""
