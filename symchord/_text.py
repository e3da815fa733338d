"""Users' text, made fit to show."""

import unicodedata

LONGEST_TEXT = 1000  # Characters of a name, a marker or a lyric that are read from a file.
_JOINERS = "\u200c\u200d"  # Part of the spelling of Persian and Indic words, and of emoji.


def one_line(text: str) -> str:
    """On one line, with nothing that a terminal would obey or that XML forbids."""
    return " ".join((text if text.isprintable() else "".join(map(_shown, text))).split())


def _shown(character: str) -> str:
    category = unicodedata.category(character)
    if category in ("Cc", "Cs") or character in "\ufffe\uffff":
        return " "
    return "" if category == "Cf" and character not in _JOINERS else character
