"""Builds Band-in-a-Box song files byte by byte, sharing no code with the reader."""

import re
import struct

ROOTS = ["", "C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B", "C#", "D#", "F#", "G#", "A#"]
MAJOR, MAJOR_7, MINOR, MINOR_7, DIM, SEVENTH = 1, 6, 16, 19, 33, 64
TERMINATOR = (0xFFFFF, 0, 0, 0, 0)


def chord(bar, beat, root, kind=MAJOR, bass=0):
    """`bass` is in semitones above the root."""
    return (bar - 1) * 4 + beat - 1, kind, ROOTS.index(root) + 18 * bass


def one_a_bar(roots):
    return [chord(bar, 1, root) for bar, root in enumerate(roots.split(), 1) if root != "-"]


def note(tick, pitch, length=120, velocity=90, status=0x93):
    return tick, status, pitch, velocity, length


def pack(record):
    return re.sub(rb"\0{1,255}", lambda run: bytes([0, len(run[0])]), bytes(record))


def _header(size, version, title, style, key, tempo):
    record = bytearray(size)
    record[: 2 + len(title)] = bytes([version, len(title)]) + title
    record[0x3E:0x42] = struct.pack("<BBH", style, key, tempo)
    return record


def song(
    chords,
    *,
    chorus=None,
    tag=None,
    title=b"Test song",
    version=0x49,
    style=1,
    style_file=b"ZZJAZZ.STY",
    key=1,
    tempo=120,
    melody=(),
    soloist=(),
    memo=b"",
    after_events=b"",
    patch=None,
):
    """`chorus` is (first, last, times), `tag` (jump after, first, last), `patch` bytes by record offset."""
    record = _header(0x2C83, version, title, style, key, tempo)
    record[0x42] = 1
    for slot, kind, root in chords:
        record[0x141 + slot], record[0x53D + slot] = kind, root
    record[0x93A:0x93D] = chorus or (1, max(slot for slot, _, _ in chords) // 4 + 1, 1)
    record[0x93E:0x946] = (tag is not None, *(tag or (32, 37, 40)), 11, 11, 11, 11)
    record[0x2355 : 0x2357 + len(style_file) + 2] = bytes([0x42, len(style_file)]) + style_file + b"\x8f2"
    events = [*melody, TERMINATOR] if melody else []
    record[0x246F:0x2471] = struct.pack("<H", len(events))
    for offset, value in (patch or {}).items():
        record[offset] = value
    events += soloist
    head = (
        pack(record)
        + memo
        + (b"\xa0\xb0\xc0" + bytes(30) + b"\xa0\xb0\xc1" if version == 0x49 else b"\xa0\xb0\xc0")
    )
    body = b"".join(struct.pack("<IBBBxI", *event) for event in events)
    return head + body + after_events + struct.pack("<HH", len(head) % 2**16, len(events))


def early_song(chords, *, chorus, version=0xBB, title=b"Old song", style=1, key=1, tempo=120):
    record = _header(0x286, version, title, style, key, tempo)
    for slot, kind, root in chords:
        record[0x82 + slot], record[0x182 + slot] = kind, root
    record[0x283:0x286] = chorus
    return bytes(record)
