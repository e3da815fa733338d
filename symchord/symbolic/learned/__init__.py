"""Method `learned`: a small network puts evidence on the nodes of the chord × key lattice."""
