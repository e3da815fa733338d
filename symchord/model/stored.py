"""What the writers and the readers of stored analyses and of chord markers agree on."""

FORMAT = "symchord-analysis"
VERSION = 1

# Each column of notes is stored as base64 of zlib of these little-endian values.
NOTE_COLUMNS = {
    "start": "<f8",
    "end": "<f8",
    "release": "<f8",
    "pitch": "<i2",
    "velocity": "<i2",
    "track": "<i4",
    "channel": "<i2",
    "program": "<i2",
    "spelling": "<i2",
}

# A text event in our MIDI output, without which the chords A, B and C would pass for rehearsal marks.
MARKERS_ARE_CHORDS = "Chord markers by symchord"
END_OF_CHORDS = "End of chords"  # A marker, where the last chord outlasts the notes.
