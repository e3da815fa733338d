"""Method `rules`: key, chords and bar lines by rule (Shenoy and Wang 2005)."""
