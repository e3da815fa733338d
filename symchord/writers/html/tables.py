"""The music theory that the page needs in order to name a chord of the user's, worked out here as tables."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product, repeat
from typing import Any

from symchord.errors import OptionError
from symchord.theory.chord import NO_CHORD, Chord, chord_on, make_chord
from symchord.theory.jazz import jazz_numerals, nashville_number
from symchord.theory.key import Key
from symchord.theory.naming import HARTE_SHORTHANDS, QUALITIES, harte_quality, quality_of, symbol_suffix
from symchord.theory.pitch import degree_fifths, degree_number, degree_semitones, note_fifths
from symchord.theory.roman import plain_numeral, roman_numeral
from symchord.theory.spelling import root_in_key
from symchord.writers.engraving import engrave, engrave_roman

Degrees = tuple[str, ...]

_SUFFIXES = """
    5 2 4 6 6/9 69 7 9 11 13 add2 add4 add9 add11 (9) b5 6add9 6#11 sus sus2 sus4 7sus 7sus2 7sus4 9sus
    9sus4 13sus 13sus4 7susb9 7sus4b9 7b9sus 7b9sus4 7b5 7#5 7+ 7b9 7#9 7#11 7b13 7alt alt 7(13) 7add13
    7b5b9 7b9b5 7b5#9 7#9b5 7#5b9 7b9#5 7#5#9 7#9#5 7b9#11 7#9#11 7b9b13 7#9b13 7b9#9 9b5 9#5 9#11 9b13 13b5
    13b9 13#9 13#11
    maj maj6 maj7 maj9 maj11 maj13 maj7b5 maj7#5 maj7#11 maj9#11 maj13#11 maj7sus2 maj7sus4
    m m6 m6/9 m69 m7 m9 m11 m13 madd9 madd11 m(9) m7(11) m7add11 m#5 mb6 m7b5 m7#5 m7b9 m9b5 m11b5 mmaj7 mmaj9
    dim dim7 dimmaj7 aug aug7 aug9 augmaj7 ø ø7 ø9 h h7
"""
_OTHER_WORDS = {
    "maj": ("Maj", "ma", "M", "Δ", "∆", "^"),
    "m": ("mi", "min", "-"),
    "dim": ("o", "°"),
    "aug": ("+",),
}
_ROOTS = range(-6, 11)  # In fifths from the tonic. Any other is numbered as its usual twin.
# Where a chord's numeral may depend on the next root: semitones up to it, and the kinds of chord there.
_GOALS = ("maj", "min", "7", "dim")
_RESOLUTIONS = {
    "maj": [(5, "maj"), (5, "min"), (5, "7"), (5, "dim")],
    **dict.fromkeys(("7", "7#5", "7sus4"), list(product((5, 11), _GOALS))),
    **dict.fromkeys(("dim", "dim7"), [(1, "any")]),
    "m7": [(5, "7"), (11, "7")],
    "m7b5": [(1, "any"), (5, "7"), (11, "7")],
}
# What a chord, its key and the next chord can tell. The textbook's special names need more.
_STYLES: dict[str, Callable[[Chord, Key, Chord], str]] = {
    "music21": roman_numeral,
    "textbook": plain_numeral,
    "jazz": lambda chord, key, following: jazz_numerals([chord, following], [key, key])[0],
}
_GOAL_OF = {"7": "7", "7#5": "7", "7sus4": "7", "dim": "dim", "dim7": "dim"}


def tables(used: Iterable[Degrees], modes: Collection[str]) -> dict[str, Any]:
    """`forms` holds the chords without their roots, those `used` first, and `suffixes` the ways to type them.

    `numerals` is by mode and by a form's `core`.
    """
    forms = {degrees: index for index, degrees in enumerate(dict.fromkeys([*used, *_typed().values()]))}
    cores = {core: index for index, core in enumerate(dict.fromkeys(map(_core, forms)))}
    return {
        "forms": [_form(degrees) | {"core": cores[_core(degrees)]} for degrees in forms],
        "suffixes": {suffix: forms[degrees] for suffix, degrees in _typed().items()},
        "numerals": {mode: [_numerals(core, mode) for core in cores] for mode in sorted(modes)},
    }


@cache
def _typed() -> dict[str, Degrees]:
    suffixes = ["", "Δ", "∆", "^", *(f":{name}" for name in HARTE_SHORTHANDS)]
    for suffix in _SUFFIXES.split():
        words = ([word, *_OTHER_WORDS.get(word, ())] for word in re.split("(maj|dim|aug|^m)", suffix))
        suffixes += map("".join, product(*words))
    typed = {}
    for suffix in suffixes:
        with suppress(OptionError):  # Not every mixture of words makes a symbol.
            typed[suffix] = Chord.parse(f"Cbb{suffix}" if suffix[:1] == "b" else f"C{suffix}").degrees
    return typed


def _core(degrees: Degrees) -> Degrees:
    """Without the tensions that no Roman numeral shows: all but a dominant's ninth."""
    own, bare = QUALITIES[quality_of(degrees)], degrees in (("1", "5"), ("1",))
    own += ("9", "b9") if own == QUALITIES["7"] else ()
    core = tuple(degree for degree in degrees if degree in own or degree_number(degree) in (1, 3, 5))
    return core if quality_of(core) == quality_of(degrees) and (bare or len(core) > 2) else degrees


@lru_cache(maxsize=1024)
def _form(degrees: Degrees) -> dict[str, Any]:
    quality = quality_of(degrees)
    flattest = [
        min(root_in_key(chord_on(root, degrees), Key("C", mode)) for root in range(12))
        for mode in ("major", "minor")
    ]
    return {
        "suffix": engrave(f"C{symbol_suffix(degrees)}")[1:],
        "harte": harte_quality(degrees),
        "nashville": engrave_roman(nashville_number(Chord("C", degrees), Key("C")))[1:],
        "tones": [degree_fifths(degree) for degree in degrees],
        "flattest": flattest,
        "goal": _GOAL_OF.get(quality, "min" if "b3" in QUALITIES[quality] else "maj"),
    }


@lru_cache(maxsize=256)
def _numerals(core: Degrees, mode: str) -> dict[str, str]:
    """The numeral on each of `_ROOTS`, under `style bass`.

    A row named `style bass step goal` has those that the next chord changes. Bass and step are semitones.
    """
    quality, key = quality_of(core), Key("C" if mode == "major" else "A", mode)
    roots = [note_fifths(key.tonic) + root for root in _ROOTS]
    rows: dict[str, list[str]] = {}
    for bass in dict.fromkeys(
        [0, *(degree_semitones(degree) for degree in core if degree_number(degree) < 9)]
    ):
        chords = [chord_on(root, core, bass) for root in roots]
        for step, goal in [(0, ""), *_RESOLUTIONS.get(quality, ())]:
            if bass and (step == 11 or quality == "m7" and step):
                continue  # Only the jazz numerals care, and they show no inversions.
            goals = [_goal(chord, step, goal) for chord in chords]
            for style in list(_STYLES)[: 2 if bass else 3]:
                row, name = list(map(_STYLES[style], chords, repeat(key), goals)), f"{style} {bass}"
                if not step:
                    rows[name] = row
                elif row != rows[name]:
                    changes = zip(row, rows[name], strict=True)
                    rows[f"{name} {step} {goal}"] = [new if new != old else "" for new, old in changes]
    return {name: "|".join(map(engrave_roman, row)) for name, row in rows.items()}


def _goal(chord: Chord, step: int, kind: str) -> Chord:
    root = ((chord.root_pitch_class or 0) + step) % 12
    return make_chord(root, kind if kind in QUALITIES else "maj") if step else NO_CHORD
