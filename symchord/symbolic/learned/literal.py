"""Holding the chosen names to the notes: no bass that is not there, and no third in a passage of fifths."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints
from symchord.harmony.surface import sounding_sets
from symchord.symbolic.learned.features import Texture
from symchord.symbolic.learned.voices import TOGETHER
from symchord.theory.chord import Chord, chord_on, make_chord
from symchord.theory.pitch import note_fifths

_HELD_OVER = 0.1503  # Seconds for which a bass note that has ended still counts.
_ROOT_OF_FIFTH = {1 << root | 1 << (root + 7) % 12: root for root in range(12)}


class Literal(NamedTuple):
    """Each chord as it is to be named, and whether it became a power chord."""

    chords: list[Chord]
    bare: list[bool]


def literally(times: Floats, chords: list[Chord], texture: Texture, *, power_chords: bool) -> Literal:
    """Mend n chords, of which no two neighbours are equal, between n + 1 times."""
    voices, count = texture.voices, len(chords)
    classes = (voices.pitch + voices.centre) % 12
    first = np.searchsorted(times[1:-1], voices.start + TOGETHER)

    def sets_until(ends: Floats) -> list[int]:
        """The pitch classes in each chord, as a mask, if the notes last until `ends`."""
        stop = np.maximum(np.searchsorted(times[:-1], ends), first + 1)
        return sounding_sets(classes, first, stop, count).tolist()

    named = list(chords)
    for index, (chord, heard) in enumerate(zip(chords, sets_until(voices.end + _HELD_OVER), strict=True)):
        if chord.bass != chord.root and not heard >> (chord.bass_pitch_class or 0) & 1:
            named[index] = _on_lowest(chord, voices.pitch[slice(*_range_of(first, index))] + voices.centre)
    if not power_chords:
        return Literal(named, [False] * count)
    bare = _bare_passages(
        sets_until(voices.end - 2 * TOGETHER), chords, first, classes, texture.slices.of_note
    )
    for index, root in bare.items():
        named[index] = Chord(make_chord(root, "maj").root, ("1", "5"))
    return Literal(named, [index in bare for index in range(count)])


def _range_of(first: Ints, index: int) -> Ints:
    return np.searchsorted(first, [index, index + 1])


def _on_lowest(chord: Chord, pitches: Ints) -> Chord:
    """The chord over its lowest note if that is a chord tone, and otherwise in root position."""
    root = Chord(chord.root, chord.degrees)
    if not len(pitches) or pitches.min() % 12 not in root.pitch_classes:
        return root
    return chord_on(
        note_fifths(chord.root or "C"), chord.degrees, int(pitches.min()) - (chord.root_pitch_class or 0)
    )


def _bare_passages(
    sets: list[int], chords: list[Chord], first: Ints, classes: Ints, onsets: Ints
) -> dict[int, int]:
    """The roots of the chords that are struck as a bare fifth, as a neighbour is too.

    One open fifth among full chords is heard with its third, and so is a bass that only rocks to the fifth.
    """
    roots = {}
    for index, mask in enumerate(sets):
        if mask in _ROOT_OF_FIFTH and chords[index]:
            own = slice(*_range_of(first, index))
            if ((np.diff(onsets[own]) == 0) & (np.diff(classes[own]) != 0)).any():
                roots[index] = _ROOT_OF_FIFTH[mask]
    alone = sum(map(bool, chords)) == 1
    return {index: root for index, root in roots.items() if alone or index - 1 in roots or index + 1 in roots}
