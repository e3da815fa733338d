"""Method `meter-hmm`: chords and downbeats together (Papadopoulos and Peeters 2011)."""
