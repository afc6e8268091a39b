"""Readers and writers of linkages with dimensions."""
