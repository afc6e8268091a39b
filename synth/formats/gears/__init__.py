"""The reader and writer of gear-train files."""
