"""The grooves. Each pattern is a cycle of bars, with times in beats from the start of a bar."""

from typing import NamedTuple

KICK, SIDE_STICK, SNARE, CLOSED_HAT, PEDAL_HAT, RIDE = 36, 37, 38, 42, 44, 51
_PIANO, _NYLON_GUITAR, _ACOUSTIC_BASS, _FINGERED_BASS = 0, 24, 32, 33


class Hit(NamedTuple):
    """A stroke of a pattern. `sound` is a drum, or for the bass the interval wanted above the root."""

    beat: float
    length: float
    velocity: int
    sound: int = 0


Pattern = tuple[tuple[Hit, ...], ...]


class Style(NamedTuple):
    """`beats` is the length of the patterns' bars. A longer bar starts the pattern again."""

    beats: int
    bass: Pattern
    comping: Pattern
    drums: Pattern
    bass_program: int
    comping_program: int
    swung: bool = False
    walking: bool = False


def _drum(sound: int, velocity: int, *beats: float) -> tuple[Hit, ...]:
    return tuple(Hit(beat, 0.2, velocity, sound) for beat in beats)


def _comping(*strokes: tuple[float, float]) -> tuple[Hit, ...]:
    return tuple(Hit(beat, length, 62 if beat % 1 else 68) for beat, length in strokes)


_EIGHTHS = tuple(eighth / 2 for eighth in range(8))
_BOSSA_TIME = _drum(CLOSED_HAT, 50, *_EIGHTHS) + _drum(KICK, 66, 0, 1.5, 2, 3.5)
_BACKBEAT = _drum(CLOSED_HAT, 58, *_EIGHTHS) + _drum(SNARE, 84, 1, 3)

STYLES = {
    "swing": Style(
        beats=4,
        bass=(tuple(Hit(beat, 0.95, 84 if beat % 2 else 90) for beat in range(4)),),
        comping=(
            _comping((0, 1.2), (1.5, 1.5)),
            _comping((0, 1.5), (2.5, 1.0)),
            _comping((0, 0.6), (1.5, 0.6), (3, 0.8)),
            _comping((0.5, 1.0), (2, 1.5)),
        ),
        drums=(
            _drum(RIDE, 70, 0, 1, 2, 3)
            + _drum(RIDE, 52, 1.5, 3.5)
            + _drum(PEDAL_HAT, 62, 1, 3)
            + _drum(KICK, 40, 0, 2),
        ),
        bass_program=_ACOUSTIC_BASS,
        comping_program=_PIANO,
        swung=True,
        walking=True,
    ),
    "bossa": Style(
        beats=4,
        bass=((Hit(0, 1.45, 90), Hit(1.5, 0.45, 70), Hit(2, 1.45, 86, 7), Hit(3.5, 0.45, 70, 7)),),
        comping=(_comping((0, 0.9), (1, 1.3), (2.5, 1.3)), _comping((0.5, 0.9), (1.5, 1.3), (3, 0.9))),
        drums=(_BOSSA_TIME + _drum(SIDE_STICK, 72, 0, 1.5, 3), _BOSSA_TIME + _drum(SIDE_STICK, 72, 1, 2.5)),
        bass_program=_ACOUSTIC_BASS,
        comping_program=_NYLON_GUITAR,
    ),
    "pop": Style(
        beats=4,
        bass=((Hit(0, 1.45, 94), Hit(1.5, 0.45, 78), Hit(2, 1.45, 88), Hit(3.5, 0.45, 76)),),
        comping=(
            _comping((0, 0.95), (1, 0.95), (2, 0.95), (3, 0.95)),
            _comping((0, 1.45), (1.5, 1.45), (3, 0.95)),
        ),
        drums=(_BACKBEAT + _drum(KICK, 92, 0, 2), _BACKBEAT + _drum(KICK, 92, 0, 1.5, 2)),
        bass_program=_FINGERED_BASS,
        comping_program=_PIANO,
    ),
    "waltz": Style(
        beats=3,
        bass=((Hit(0, 2.8, 92),), (Hit(0, 2.8, 86, 7),)),
        comping=(_comping((1, 0.8), (2, 0.8)),),
        drums=(_drum(KICK, 62, 0) + _drum(RIDE, 56, 0) + _drum(PEDAL_HAT, 58, 1, 2),),
        bass_program=_ACOUSTIC_BASS,
        comping_program=_PIANO,
    ),
}
