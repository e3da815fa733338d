"""What the writer and the reader of a stored analysis agree on."""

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
