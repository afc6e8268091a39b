"""Atlases as web pages and as books."""
