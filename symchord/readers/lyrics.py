"""Syllables from the texts that a MIDI file or a score sets to its notes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from symchord._text import LONGEST_TEXT, one_line
from symchord.model.form import MOST_VERSES, Syllable

_LONGEST_SYLLABLE = 200
_BREAK = re.compile(r"\\[rn]|[\r\n]|^\s*[/\\<]+|[/\\]+\s*$")
# Tags of the MIDI standard's RP-026, chords of arranger keyboards, and the readings set beside Japanese.
_NOT_SUNG = re.compile(r"\{[@#][^{}]*\}?|^%[A-G].*|[\[(][ぁ-ヿ]+[\])]|^\s*\[[A-G][^\s\]]{0,12}\]")
_HYPHENS = "-‐‑–"


def from_events(events: Sequence[tuple[float, str]]) -> tuple[Syllable, ...]:
    """From lyric or karaoke events, in order of time.

    Most files mark the ends of words by spaces. Where hardly an event has one, each is a word unless it ends
    in a hyphen. `/`, `\\` and line ends begin a line; `_` only prolongs a syllable.
    """
    texts = [_NOT_SUNG.sub("", text[:LONGEST_TEXT].replace("\0", "")).replace("^", " ") for _, text in events]
    spaced = 10 * sum(text != text.strip(" ") and bool(text.strip()) for text in texts) >= len(texts)
    syllables: list[Syllable] = []
    new_line, has_ended, hyphened = True, True, False
    for (time, _), text in zip(events, texts, strict=True):
        for index, part in enumerate(_BREAK.split(text)):
            new_line |= index > 0
            has_ended |= new_line or part[:1].isspace()
            word = one_line(part).strip("_~")
            hyphened |= word.startswith(tuple(_HYPHENS))
            if sung := word.strip(f"{_HYPHENS} ")[:_LONGEST_SYLLABLE]:
                if syllables and not new_line and (hyphened or (spaced and not has_ended)):
                    syllables[-1] = replace(syllables[-1], continues=True)
                syllables.append(Syllable(time, sung, new_line=new_line))
                new_line, has_ended, hyphened = False, False, word.endswith(tuple(_HYPHENS))
            has_ended |= part[-1:].isspace()
    return tuple(syllables) if any(c.isalpha() for s in syllables for c in s.text) else ()


def from_notation(lyrics: Iterable[tuple[float, str, bool, int]]) -> tuple[Syllable, ...]:
    """From each syllable's time, text, whether its word goes on, and verse. Verses are numbered on from 1."""
    kept: dict[tuple[int, float], tuple[str, bool]] = {}
    for time, text, continues, verse in lyrics:
        word = one_line(text[:LONGEST_TEXT])
        if sung := word.strip(f"{_HYPHENS}_ ")[:_LONGEST_SYLLABLE]:
            kept.setdefault((verse, time), (sung, continues or word.endswith(tuple(_HYPHENS))))
    numbers = {verse: number for number, verse in enumerate(sorted({verse for verse, _ in kept}), 1)}
    return tuple(
        Syllable(time, *kept[verse, time], verse=numbers[verse])
        for verse, time in sorted(kept)
        if numbers[verse] <= MOST_VERSES
    )
