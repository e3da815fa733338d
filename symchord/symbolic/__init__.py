"""Methods that work on notes: segments, candidates, the lattice and its solvers."""
