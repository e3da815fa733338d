"""Pitches, chords, keys, spelling, Roman numerals and Lerdahl's distance. No I/O."""
