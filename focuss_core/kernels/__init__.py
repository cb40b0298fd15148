"""The solvers' compiled code. A kernel checks nothing, and takes Aᵀ, whose rows are the atoms."""
