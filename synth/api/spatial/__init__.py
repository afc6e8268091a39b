"""Where the verbs for linkages turn to the solver for space."""
