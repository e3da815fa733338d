"""The form and the words of a song: sections, repeat signs and lyrics."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from symchord.model.origin import Marker

LONGEST_LABEL, LONGEST_TITLE = 80, 200
MOST_VERSES = 12
SECTION_NAME = re.compile(
    r"(?i)(?:intro|verse|(?:pre|post)?[- ]?chorus|refrain|bridge|solo|outro|ending|tag|head|interlude"
    r"|instrumental|turnaround|riff|break|hook|vamp|part|section|strophe|vorspiel|zwischenspiel)\b ?\d*"
)


@dataclass(frozen=True, slots=True)
class Section:
    """A part of the form, such as `Verse 1`, `A` or `A'`, from `start` to `end` in seconds."""

    start: float
    end: float
    label: str


@dataclass(frozen=True, slots=True)
class Syllable:
    """A syllable or word of the lyrics, sung at `time` seconds.

    `continues` is true if the next syllable belongs to the same word, and `new_line` if this one begins
    a line. `verse` counts from 1 the verses that a score sets under the same notes.
    """

    time: float
    text: str
    continues: bool = False
    new_line: bool = False
    verse: int = 1


class Signs(NamedTuple):
    """The signs around a written bar.

    `times` is how often the repeat that closes here is played, or 0. `endings` numbers the ending that
    begins here. `jumps` holds any of `JUMPS`.
    """

    opens: bool = False
    times: int = 0
    endings: tuple[int, ...] = ()
    jumps: frozenset[str] = frozenset()


JUMPS = ("segno", "coda", "to coda", "fine", "d.c.", "d.s.")


class Repeats(NamedTuple):
    """A chart as it was typed: each written bar's signs, and those bars' indices in playing order."""

    signs: tuple[Signs, ...]
    order: tuple[int, ...]


class Outline(NamedTuple):
    """What a source itself says of its form.

    `marks` are the names of its sections, in order of time; an empty name only ends a section.
    `count_in` is how many of a chart's first bars come before the music, and so before `repeats`.
    `style` is the arranging style that it names. `fermatas` are the times of the notes that have one.
    """

    marks: tuple[Marker, ...] = ()
    repeats: Repeats | None = None
    count_in: int = 0
    style: str | None = None
    fermatas: tuple[float, ...] = ()
