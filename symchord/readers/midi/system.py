"""What the system-exclusive messages of General MIDI, Roland's GS and Yamaha's XG set."""

from collections.abc import Iterator

from symchord.model.piece import DRUM_CHANNEL
from symchord.readers.midi import channels
from symchord.readers.midi.channels import RESET

EVERY_PART = -1
Setting = tuple[int, int, int]  # Part, control, value. Parts 16 to 31 are those of the module's other port.

_GS_SYSTEM = {0x04: channels.MASTER_VOLUME, 0x05: channels.MASTER_KEY_SHIFT}
_GS_PART = {
    0x00: channels.BANK_SELECT,
    0x01: channels.PROGRAM,
    0x02: channels.RECEPTION,
    0x15: channels.RHYTHM_PART,
    0x16: channels.KEY_SHIFT,
    0x19: channels.VOLUME,
}
_GS_PART_CONTROLLERS = {0x10: channels.BEND_RANGE}
_XG_SYSTEM = {0x04: channels.MASTER_VOLUME, 0x06: channels.MASTER_KEY_SHIFT}
_XG_PART = {
    0x01: channels.BANK_SELECT,
    0x03: channels.PROGRAM,
    0x04: channels.RECEPTION,
    0x07: channels.RHYTHM_PART,
    0x08: channels.KEY_SHIFT,
    0x0B: channels.VOLUME,
    0x23: channels.BEND_RANGE,
}
_UNIVERSAL = {b"\4\1": channels.MASTER_VOLUME, b"\4\4": channels.MASTER_COARSE_TUNING}
_WIDEST_SHIFT = 24


def settings_in(message: bytes) -> Iterator[Setting]:
    """`message` is what follows F0. Any device number will do, and checksums are not checked."""
    data = message.removesuffix(b"\xf7")
    if len(data) < 4 or not data.isascii():
        return
    if data[0] == 0x7E and data[2] == 0x09 and 1 <= data[3] <= 3:
        yield EVERY_PART, RESET, channels.GM
    elif data[0] == 0x7F and data[2:4] in _UNIVERSAL and len(data) >= 6:
        yield EVERY_PART, _UNIVERSAL[data[2:4]], data[5]
    elif data[0] == 0x41 and data[2:4] == b"\x42\x12" and len(data) >= 8:
        yield from _gs(data[4], data[5], data[6], data[7:-1] or data[7:])
    elif data[0] == 0x43 and data[2] == 0x4C:
        body = {0: data[5:-1], 1: data[3:]}.get(data[1] >> 4, b"")  # A bulk dump, or a parameter change.
        if len(body) >= 3:
            yield from _xg(body[0], body[1], body[2], body[3:])


def _gs(high: int, middle: int, low: int, values: bytes) -> Iterator[Setting]:
    if high in (0x00, 0x40) and (middle, low) == (0, 0x7F):
        yield EVERY_PART, RESET, channels.GS
    elif (high, middle) == (0x40, 0):
        yield from _written(EVERY_PART, _GS_SYSTEM, low, values)
    elif high in (0x40, 0x50) and middle >> 4 in (1, 2):
        block = middle & 0xF  # The rhythm part is counted first.
        part = (DRUM_CHANNEL if block == 0 else block - (block < 10)) + high - 0x40
        yield from _written(part, _GS_PART if middle >> 4 == 1 else _GS_PART_CONTROLLERS, low, values)


def _xg(high: int, middle: int, low: int, values: bytes) -> Iterator[Setting]:
    if (high, middle) == (0, 0) and low >= 0x7E:
        yield EVERY_PART, RESET, channels.XG
    elif (high, middle) == (0, 0):
        yield from _written(EVERY_PART, _XG_SYSTEM, low, values)
    elif high == 0x08 and middle < 32:
        yield from _written(middle, _XG_PART, low, values)


def _written(part: int, addresses: dict[int, int], first: int, values: bytes) -> Iterator[Setting]:
    """One message may fill several addresses in a row."""
    for address, control in addresses.items():
        if 0 <= address - first < len(values):
            value = values[address - first]
            if control in (*channels.SHIFTS, channels.BEND_RANGE):
                value = min(max(value, 64 - _WIDEST_SHIFT), 64 + _WIDEST_SHIFT)
            elif control == channels.RECEPTION:  # A level like volume: 0 if the part hears no channel.
                value = 0 if value == (0x10 if addresses is _GS_PART else 0x7F) else 127
            yield part, control, 100 * (value - 64) if control == channels.BEND_RANGE else value
