"""Spelling chords and notes for their key."""

from functools import lru_cache

from symchord.theory.chord import Chord, bass_interval, chord_on
from symchord.theory.key import Key
from symchord.theory.naming import TRIAD_OF
from symchord.theory.pitch import note_fifths, note_name, spell_from, without_double_accidental

# The flattest root, in fifths from the tonic. Major chords lean flat (bII), diminished ones sharp (#iv).
_FLATTEST_ROOT = {
    "major": {"dim": -2, "min": -4, "maj": -5},
    "minor": {"dim": -4, "min": -5, "maj": -6},
}


def root_in_key(chord: Chord, key: Key) -> int:
    """The root's place on the line of fifths by its function in the key, double accidentals included."""
    flattest = _FLATTEST_ROOT[key.mode]
    lowest = flattest.get(TRIAD_OF[chord.quality or "maj"], flattest["maj"])
    return spell_from(chord.root_pitch_class or 0, note_fifths(key.tonic) + lowest)


@lru_cache(maxsize=8192)
def spell_chord(chord: Chord, key: Key) -> Chord:
    """The same chord as it is written in `key`: Db in Ab major, not C#."""
    if not chord:
        return chord
    return chord_on(without_double_accidental(root_in_key(chord, key)), chord.degrees, bass_interval(chord))


def spell_note(pitch: int, key: Key) -> str:
    """The name, without octave, of a MIDI pitch in a key."""
    flattest = note_fifths(key.tonic) - (5 if key.mode == "minor" else 4)
    return note_name(without_double_accidental(spell_from(pitch, flattest)))


def respell_key(key: Key, sharps: float) -> Key:
    """The enharmonic key whose signature is nearest to `sharps`: Gb rather than F# beside flats."""
    shifts = [shift for shift in (0, -12, 12) if shift == 0 or abs(key.sharps + shift) <= 7]
    shift = min(shifts, key=lambda shift: abs(key.sharps + shift - sharps))
    return Key(note_name(note_fifths(key.tonic) + shift), key.mode)
