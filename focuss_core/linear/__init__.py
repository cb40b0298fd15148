"""A and b made ready for a solver, the linear algebra on them, and the way back to a `Solution`."""
