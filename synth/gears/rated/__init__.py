"""The rated model: true tooth geometry, strength by ISO 6336, and the mass of all the parts.

Arrays hold a value for each of many designs, so one piece of code serves a search and an analysis.
"""
