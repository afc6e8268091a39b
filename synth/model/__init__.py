"""Plain values that readers make and solvers take: linkages, gear trains and tables."""
