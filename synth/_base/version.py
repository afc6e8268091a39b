"""The version of the package, which catalogues, tables and atlases record."""

VERSION = "2.0.0"
