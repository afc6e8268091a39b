"""The verbs for planar linkages."""
