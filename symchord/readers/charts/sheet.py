"""From text to the lines of a song, settling by their neighbours those that could be chords or words."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize

from symchord.model.form import SECTION_NAME
from symchord.readers.charts.chordpro import Song, has_inline_chords, with_brackets
from symchord.readers.charts.lines import (
    LEFT_OUT,
    REHEARSAL_LETTER,
    Kind,
    Line,
    is_sure,
    read_line,
    section_named,
    tablature,
)
from symchord.readers.charts.notices import Notices

_TAB_SITE_MARKUP = re.compile(r"\[/?(?:ch|tab)]|</?(?:pre|b|u|i)>")
_WIDEST_GAP = 200  # Columns between two chords.
_TAKEN_FOR_WORDS = "lines that could be chords, but were taken for lyrics or labels"


def read_lines(text: str, notices: Notices) -> list[Line]:
    """The lines in the order of playing, with no blank, doubt or list left among them."""
    raws = re.split(r"\r\n|[\r\n]", _TAB_SITE_MARKUP.sub("", text.removeprefix("\ufeff")))
    plain = [with_brackets(" ".join(raw.split())) for raw in raws]
    song = Song(notices, has_inline_chords([line for line in plain if not line.startswith(("#", "{"))]))
    strings = tablature(plain)
    for index, raw in enumerate(raws):
        if index not in strings and not song.take(index + 1, plain[index]):
            song.lines += read_line(index + 1, raw, notices)
        if song.is_over:
            if any(plain[index + 1 :]):
                notices.add("only the first song was read; the next begins here", index + 1)
            break
    return _with_lyrics(_settled(song.lines, notices), raws)


def _with_lyrics(lines: list[Line], raws: list[str]) -> list[Line]:
    """Each line of words goes to the chords above it, by their columns, or else stands alone."""
    joined: list[Line] = []
    for line in lines:
        above = joined[-1] if joined else Line(0, "blank")
        if line.kind != "words" or line.lyrics:
            joined.append(line)
        elif above.kind == "run" and above.number == line.number - 1 and not above.is_inline:
            chords, words = (
                normalize("NFC", raws[number - 1]).expandtabs() for number in (above.number, line.number)
            )
            cuts = [0, *_columns(above, chords), len(words)]
            joined[-1] = replace(above, lyrics=[words[start:end] for start, end in pairwise(cuts)])
            joined.append(line)
        else:
            joined.append(replace(line, lyrics=[line.text]))
    if any(line.kind == "run" and "".join(line.lyrics).strip() for line in joined):
        return joined
    return [replace(line, lyrics=[]) for line in joined]  # Words that are never under a chord are remarks.


def _columns(run: Line, raw: str) -> Iterator[int]:
    column = max(raw.find(run.name), 0) + len(run.name)
    for word in (word for word in run.words if word.kind == "chord"):
        found = raw.find(word.text, column, column + _WIDEST_GAP)
        yield max(found, column)
        column = found + len(word.text) if found >= 0 else column


class _Habits(NamedTuple):
    """What the lines that are in no doubt say about the sheet."""

    has_runs: bool
    is_mostly_inline: bool
    has_lyrics: bool
    has_small_chords: bool
    letters_start_at_a: bool
    last_bars: int  # The number of the last line with bars, or 0.


def _habits(lines: list[Line]) -> _Habits:
    runs = [line for line in lines if line.kind == "run" and not _names_sections(line)]
    letters = (line.text for line in lines if line.kind == "doubt" and REHEARSAL_LETTER.fullmatch(line.text))
    return _Habits(
        has_runs=bool(runs),
        is_mostly_inline=2 * sum(line.is_inline for line in runs) > len(runs),
        has_lyrics=any(line.kind == "words" for line in lines[1:]),
        has_small_chords=any(map(_has_small_chord, runs)),
        letters_start_at_a=next(letters, "") == "A",
        last_bars=max((line.number for line in lines if line.kind == "bars"), default=0),
    )


def _settled(lines: list[Line], notices: Notices) -> list[Line]:
    habits, filled = _habits(lines), [line for line in lines if line.kind != "blank"]
    settled: list[Line] = []
    for index, line in enumerate(filled):
        following = filled[index + 1] if index + 1 < len(filled) else Line(0, "blank")
        above = settled[-1].kind if settled and settled[-1].number == line.number - 1 else "blank"
        below = following.kind if following.number == line.number + 1 else "blank"
        is_letter = REHEARSAL_LETTER.fullmatch(line.text.strip("[]"))
        is_bare = line.kind in ("run", "doubt") and not (line.name or line.is_inline)
        kind, trouble = line.kind, ""
        if is_letter and kind in ("doubt", "run") and following.kind == "bars":
            kind, trouble = "label", _TAKEN_FOR_WORDS if habits.has_runs else ""
        elif line.is_inline and line.text == f"[{line.words[0].text}]" and following.kind == "bars":
            kind, trouble = "label", LEFT_OUT
        elif kind == "run" and habits.last_bars and _names_sections(line):
            kind, trouble = "label", _TAKEN_FOR_WORDS
        elif kind == "list":
            kind, trouble = ("label", LEFT_OUT) if habits.has_runs or habits.last_bars else ("run", "")
        elif is_bare and habits.is_mostly_inline:
            kind, trouble = (
                "words",
                _TAKEN_FOR_WORDS if kind == "run" or any(map(is_sure, line.words)) else "",
            )
        elif kind == "doubt":
            kind, trouble = (
                ("label", _TAKEN_FOR_WORDS) if _is_words(line, above, below, habits) else ("run", "")
            )
        elif kind in ("words", "label") and line.words and (index or len(line.words) > 1):
            trouble = LEFT_OUT  # But a title may be "Blues in Bb".
        if trouble:
            notices.add(trouble, line.number, line.text)
        label = line.text if kind == "label" else line.name if kind == "run" else ""
        section = section_named(label) if line.section is None else line.section
        settled.append(
            replace(line, kind=kind, section=section, lyrics=[] if kind == "label" else line.lyrics)
        )
    return settled


def _is_words(line: Line, above: Kind, below: Kind, habits: _Habits) -> bool:
    """Whether a line such as `A`, `Am` or `Take: B` is lyrics or a label."""
    if line.name or (_has_small_chord(line) and not habits.has_small_chords):
        return True
    if not habits.has_runs and line.number < habits.last_bars:
        return True
    if (
        REHEARSAL_LETTER.fullmatch(line.text)
        and habits.letters_start_at_a
        and (above, below) == ("blank", "run")
    ):
        return True
    is_under_chords = habits.has_lyrics and above == "run" and below != "words"
    return is_under_chords and not any(map(is_sure, line.words))


def _names_sections(line: Line) -> bool:
    """`Road map: A A B A`."""
    letters = "".join(sorted({word.text for word in line.words if word.chord}))
    return bool(line.name) and not SECTION_NAME.fullmatch(line.name.rstrip(":")) and letters in ("AB", "ABC")


def _has_small_chord(line: Line) -> bool:
    return any(word.text[0].islower() for word in line.words if word.chord)
