"""A name for a handful of notes."""

import re
from collections.abc import Iterable

from symchord._arguments import checked
from symchord.errors import OptionError
from symchord.theory.chord import NO_CHORD, Chord, chord_on, quality_mask
from symchord.theory.key import Key
from symchord.theory.naming import QUALITIES
from symchord.theory.pitch import (
    ACCIDENTAL_SIGNS,
    from_mask,
    note_fifths,
    pitch_class,
    rotate,
    spell_from,
    to_mask,
)
from symchord.theory.spelling import spell_chord

_NOTE = re.compile(r"([A-Ga-g](?:#{0,2}|b{0,2}|-{0,2}))(\d)?")
_RARITY = {
    "maj": 0,
    "min": 0,
    "7": 0.1,
    "m7": 0.2,
    "maj7": 0.2,
    "dim": 0.3,
    "dim7": 0.3,
    "m7b5": 0.3,
    "6": 0.5,
}
_TENSIONS = {1: "b9", 2: "9", 3: "#9", 5: "11", 6: "#11", 8: "b13", 9: "13"}
_OTHER_DEGREES = {4: "3", 7: "5", 10: "b7", 11: "7"}


@checked("key")
def name_chord(notes: Iterable[int | float | str] | str, *, key: Key | str | None = None) -> Chord:
    """Name the chord that a handful of notes make, with no regard to context.

    Parameters
    ----------
    notes : list of int or str, or str
        MIDI pitches from 0 to 127, or names such as `"Eb"` and `"Eb4"`. In one string, spaces or commas
        separate them. The lowest is the bass; unless all have octaves, the first is. Their spelling never
        changes which chord it is.
    key : Key or str, optional
        The key for which to spell the chord. By default the root is spelt as it was given.

    Returns
    -------
    Chord
        With any tensions. No notes give "no chord".

    Raises
    ------
    OptionError
        If a note or the key cannot be read.

    See Also
    --------
    Chord.parse : A chord from its name.

    Examples
    --------
    >>> symchord.name_chord([52, 60, 67]).symbol
    'C/E'
    >>> symchord.name_chord("C Eb Gb Bb").harte
    'C:hdim7'
    >>> symchord.name_chord([61, 65, 68], key="F# major").symbol
    'C#'
    """
    given = [_read(note) for note in (notes.replace(",", " ").split() if isinstance(notes, str) else notes)]
    if not given:
        return NO_CHORD
    pitches = [pitch for pitch, _, _ in given]
    bass = (min(pitches) if all(has_octave for _, _, has_octave in given) else pitches[0]) % 12
    mask = to_mask(pitches)
    roots = sorted(from_mask(mask), key=lambda root: (root - bass) % 12)
    readings = [
        (root, *_reading(rotate(mask, -root), q, (bass - root) % 12)) for root in roots for q in QUALITIES
    ]
    root, _, tones = min(readings, key=lambda reading: round(reading[1], 6))
    spellings = {pitch % 12: fifths for pitch, fifths, _ in given if fifths is not None}
    chord = chord_on(spellings.get(root, spell_from(root, -3 if "b3" in tones else -5)), tones, bass - root)
    return chord if key is None else spell_chord(chord, Key.parse(key))


def _read(note: float | str) -> tuple[int, int | None, bool]:
    """A pitch, its spelling if given, and whether its octave is known."""
    if isinstance(note, str) and note.isdecimal():
        note = int(note)
    if isinstance(note, int) and 0 <= note <= 127:
        return note, None, True
    match = _NOTE.fullmatch(note.strip().translate(ACCIDENTAL_SIGNS)) if isinstance(note, str) else None
    if not match:
        raise OptionError(f"{note!r} is not a MIDI pitch from 0 to 127 or a note name such as Eb4")
    fifths = note_fifths(match[1].replace("-", "b"))
    sharps = (fifths + 1) // 7
    return 12 * (int(match[2] or 4) + 1) + pitch_class(fifths - 7 * sharps) + sharps, fifths, bool(match[2])


def _reading(mask: int, quality: str, bass: int) -> tuple[float, tuple[str, ...]]:
    """How strained it is to hear a set on C as this quality, and the degrees that then name it."""
    if mask in (1, to_mask((0, 7))):
        return 0.1 * bool(bass), ("1", "5")[: mask.bit_count()]
    base = quality_mask(quality)
    cost = _RARITY.get(quality, 0.6) + (0.0 if bass == 0 else 0.5)
    cost += sum(0.6 if tone == 7 else 3.0 for tone in from_mask(base & ~mask))
    added = []
    for tone in from_mask(mask & ~base):
        if tone == bass:
            cost += 1.2
            continue
        usual = tone == 2 or ("7" in quality and tone in ((5, 9) if "b3" in QUALITIES[quality] else (6, 9)))
        cost += 0.7 if usual else 0.9 if quality == "7" and tone in _TENSIONS else 2.2
        added.append((_TENSIONS | _OTHER_DEGREES)[tone])
    return cost, (*QUALITIES[quality], *added)
