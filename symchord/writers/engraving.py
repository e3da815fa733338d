"""How chords and keys look on the page and in plots: real accidentals, raised figures and colours."""

import re
from functools import lru_cache

from symchord.theory.key import Key

_TONIC_HUE = 212
_FLATS = re.compile(r"(?<=[A-G])b+|b+(?=[\divIV])")
_FIGURES = re.compile(r"(?<!sus)(?<!add)(\d)(\d?)")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@lru_cache(maxsize=4096)
def engrave(name: str) -> str:
    """A note, key or chord symbol with real accidentals: `B♭m7♭5`."""
    return _FLATS.sub(lambda flats: "♭" * len(flats[0]), name).replace("#", "♯")


@lru_cache(maxsize=4096)
def engrave_roman(roman: str | None) -> str:
    """A Roman numeral as in a textbook: `vii°⁶₅/V`."""
    text = re.sub(r"(?<=[iv])o", "°", engrave(roman or "")).replace("[", "(").replace("]", ")")
    return _FIGURES.sub(lambda figures: figures[1].translate(_RAISED) + figures[2].translate(_LOWERED), text)


def hue(pitch_class: int | None, main_key: Key | None) -> int | None:
    """A root's place on the colour wheel, in degrees. The tonic is always blue, and V and IV far from it."""
    if pitch_class is None:
        return None
    return (_TONIC_HUE + 30 * (pitch_class - (main_key.pitch_class if main_key else 0))) % 360
