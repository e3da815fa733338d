"""Scores: music21 Streams, and MusicXML, MEI, Humdrum and ABC files. music21 is imported on first use."""
