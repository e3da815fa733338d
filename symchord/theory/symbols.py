"""Reading chord symbols."""

from symchord.theory.chord import Chord
from symchord.theory.harte import parse_harte


def parse_chord(text: str) -> Chord:
    """The chord that a Harte label names."""
    return parse_harte(text.strip())
