"""MIDI files built byte by byte, so that they can be as broken as real ones."""

END = b"\0\xff\x2f\0"


def number(value):
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(groups[::-1])


def event(delta, *content):
    return number(delta) + bytes(content)


def meta(delta, kind, data):
    return event(delta, 0xFF, kind) + number(len(data)) + bytes(data)


def sysex(delta, data):
    return event(delta, 0xF0) + number(len(data) + 1) + bytes(data) + b"\xf7"


def chord(*pitches, ticks=480, channel=0, wait=0):
    ons = [event(wait * (n == 0), 0x90 | channel, pitch, 80) for n, pitch in enumerate(pitches)]
    offs = [event(ticks * (n == 0), 0x80 | channel, pitch, 0) for n, pitch in enumerate(pitches)]
    return b"".join(ons + offs)


def track(*events, length=None, end=END):
    body = b"".join(events) + end
    return b"MTrk" + (len(body) if length is None else length).to_bytes(4) + body


def smf(*tracks, kind=1, division=480, count=None):
    sizes = (kind, len(tracks) if count is None else count, division)
    return b"MThd\0\0\0\6" + b"".join(size.to_bytes(2) for size in sizes) + b"".join(tracks)


def progression(*chords, ticks=960, wait=0):
    return smf(
        track(*(chord(*pitches, ticks=ticks, wait=wait * (n == 0)) for n, pitches in enumerate(chords)))
    )
