"""The catalogue: structures, the record of their builds, and results, in one SQLite file."""
