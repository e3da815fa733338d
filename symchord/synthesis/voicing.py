"""Choosing pitches: comping voicings that move little, and bass notes."""

from functools import lru_cache

from symchord.theory.chord import Chord, bass_interval
from symchord.theory.pitch import degree_number, degree_semitones

LOWEST_VOICE, HIGHEST_VOICE, _CENTRE = 52, 79, 63
LOWEST_BASS, HIGHEST_BASS = 28, 51
_VOICES, _MOST_VOICES = 4, 6


def _voiced_tones(chord: Chord) -> list[int]:
    """The pitch classes for the comping. A full chord leaves out its plain fifth, then its root."""
    degrees = list(chord.degrees)
    if "13" in degrees and "11" in degrees and "3" in degrees:
        degrees.remove("11")  # It would grind against the third.
    for spare in ("5",) if bass_interval(chord) else ("1", "5"):
        if len(degrees) > _VOICES and spare in degrees:
            degrees.remove(spare)
    root = chord.root_pitch_class or 0
    return sorted({(root + degree_semitones(degree)) % 12 for degree in degrees[:_MOST_VOICES] or ["1"]})


@lru_cache(maxsize=4096)
def voice(chord: Chord, previous: tuple[int, ...] = ()) -> tuple[int, ...]:
    """The close or drop-two voicing that lies nearest to the one before and to the middle of the range."""
    tones = _voiced_tones(chord)
    pitches = [pitch for pitch in range(LOWEST_VOICE, HIGHEST_VOICE + 1) if pitch % 12 in tones]
    close = [tuple(pitches[low : low + len(tones)]) for low in range(len(pitches) - len(tones) + 1)]
    opened = [(v[-2] - 12, *v[:-2], v[-1]) for v in close if len(v) > 3 and v[-2] - 12 >= LOWEST_VOICE]

    def cost(voicing: tuple[int, ...]) -> float:
        motion = _distance(voicing, previous) + _distance(previous, voicing) if previous else 0
        semitone_on_top = len(voicing) > 1 and voicing[-1] - voicing[-2] == 1
        minor_ninth = any(pitch + 13 in voicing for pitch in voicing)
        return motion + abs(sum(voicing) / len(voicing) - _CENTRE) + 8 * (semitone_on_top + minor_ninth)

    return min(close + opened, key=cost)


def _distance(these: tuple[int, ...], those: tuple[int, ...]) -> int:
    return sum(min(abs(this - that) for that in those) for this in these)


def bass_pitch(tone: int, near: int) -> int:
    """The pitch of this class in the bass's range that is nearest to `near`, leaning to the middle."""
    pitches = range(LOWEST_BASS + (tone - LOWEST_BASS) % 12, HIGHEST_BASS + 1, 12)
    return min(pitches, key=lambda pitch: abs(pitch - near) + 0.4 * abs(pitch - 39))


def bass_tones(chord: Chord) -> list[int]:
    """The pitch classes that a bass line may dwell on. Under a slash chord it keeps to the written bass."""
    if bass_interval(chord):
        return [chord.bass_pitch_class or 0]
    root = chord.root_pitch_class or 0
    return [root] + [(root + degree_semitones(d)) % 12 for d in chord.degrees if 1 < degree_number(d) <= 7]
