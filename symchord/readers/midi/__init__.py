"""A tolerant reader of Standard MIDI Files: bytes to events, events to a timeline and notes."""
