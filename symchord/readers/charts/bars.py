"""From the lines of a chart or song sheet to its bars as written."""

import re
from dataclasses import dataclass, field
from typing import Any

from symchord._text import one_line
from symchord.errors import OptionError
from symchord.model.chart import (
    COMMON_TIME,
    DEFAULT_TEMPO,
    FASTEST_TEMPO,
    MAX_BARS,
    SLOWEST_TEMPO,
    ChartBar,
    ChartChange,
    parse_metre,
    style_named_in,
)
from symchord.model.form import LONGEST_LABEL, LONGEST_TITLE
from symchord.model.timeline import Metre
from symchord.readers.charts.form import ChartError, Said, TypedBar
from symchord.readers.charts.lines import LEFT_OUT, PASSED_OVER, Line, holds_chords, without_strays
from symchord.readers.charts.names import Naming, chord_or_none, read_key
from symchord.readers.charts.notices import Notices
from symchord.readers.charts.outline import syllables_in
from symchord.readers.charts.words import Word
from symchord.theory.chord import NO_CHORD, Chord, bass_interval, chord_on
from symchord.theory.key import Key
from symchord.theory.pitch import note_fifths, note_name, spell_from
from symchord.theory.spelling import respell_key


@dataclass
class BarReader:
    """Collects the written bars, line by line.

    A song sheet is written for people, so with `is_sheet` what cannot be read costs a warning and no error.
    """

    forced_metre: Metre | None
    naming: Naming
    notices: Notices
    is_sheet: bool = False
    bars: list[TypedBar] = field(default_factory=list)
    header: dict[str, Any] = field(default_factory=dict)
    first_text: str = ""
    metre: Metre | None = None
    tempo: float | None = None
    semitones: int = 0
    line: int = 0
    chord: Chord = NO_CHORD
    spare_bar: bool = False  # `%%` has filled the next bar too.
    label: str | None = None  # Of the section that the next bar begins.
    opening: list[Said] = field(default_factory=list)  # The words before the first chord.
    # What has been read of the bar in hand.
    cells: list[Word] = field(default_factory=list)
    opens: bool = False
    endings: tuple[int, ...] = ()
    signs: set[str] = field(default_factory=set)

    def read(self, line: Line) -> None:
        self.line = line.number
        if line.section is not None:
            self.label = one_line(line.section[:LONGEST_TITLE])[:LONGEST_LABEL]
        try:
            if line.kind == "header" and line.text:
                self._read_header(line.name, line.text)
            elif line.kind == "run":
                self._read_run(line.words, line.lyrics)
            elif line.kind in ("bars", "signs"):
                self._read_bars(self._among_lyrics(line) if self.is_sheet else line.words)
            elif line.lyrics and (self.bars or self.label or self.opening):
                self._read_words(line.lyrics)
            elif line.kind == "words" and not (self.bars or self.first_text):
                self.first_text = one_line(line.text[:LONGEST_TITLE])
        except OptionError as error:
            if not (self.is_sheet and line.kind in ("header", "signs")):
                raise ChartError(line.number, str(error)) from None
            self.notices.add("headers or signs that could not be used", line.number, line.text)

    def _read_header(self, name: str, value: str) -> None:
        if name == "metre":
            self.metre = parse_metre(value)
        elif name == "tempo":
            self.tempo = _parse_tempo(value) or self.tempo
        elif name == "key":
            key, is_modal = read_key(value, self.naming)
            first = self.header.setdefault("key", key)
            self.header["modal"] = is_modal and key == first and self.header.get("modal", True)
        elif name == "style":
            self.header.setdefault(name, style_named_in(value))
        elif name == "capo":
            if fret := re.search(r"[1-9]\d?", value):
                self.header.setdefault(name, int(fret[0]))
                self.notices.add(
                    f"the chords are as written; with the capo at fret {fret[0]} they sound higher"
                )
        elif name == "count-in":
            if bars := re.fullmatch(r"(?i)([0-9]{1,4}) bars?", value):
                self.header.setdefault(name, int(bars[1]))
        elif name == "transpose":
            if not (amount := re.fullmatch(r"([+-]?[0-9]{1,2})[sfk]?", value)):
                raise OptionError(f"{value[:40]!r} is not a number of semitones")
            self.semitones = int(amount[1])
        else:
            self.header.setdefault(name, one_line(value[:LONGEST_TITLE]))

    def _among_lyrics(self, line: Line) -> list[Word]:
        """In a song sheet, a line with `|` may be lyrics or a strumming pattern."""
        kinds = [word.kind for word in line.words]
        if kinds.count("stray") <= kinds.count("chord"):
            return without_strays(line.number, line.words, self.notices)
        self.notices.add(LEFT_OUT if holds_chords(line.text) else PASSED_OVER, line.number, line.text)
        return []

    def _read_run(self, found: list[Word], lyrics: list[str]) -> None:
        """Chords without bar lines get a bar each. `x2` repeats those before it on the line."""
        chords: list[Word] = []
        sung = iter(syllables_in(lyrics))
        self._say([said for said in next(sung, []) if said.text])
        for word in [*found, Word("times", "1")]:
            if word.kind == "chord":
                chords.append(word)
            elif word.kind == "sign":
                self.notices.add(PASSED_OVER, self.line, word.text)
            elif word.kind == "times":
                for again in range(max(int(word.text.strip("xX ")), 1) if chords else 0):
                    for chord in chords:
                        self.cells.append(chord)
                        self._end_bar()
                        self.bars[-1].said += [] if again else next(sung, [])
                chords = []

    def _read_words(self, lyrics: list[str]) -> None:
        """A line with no chords is sung to the chord before it."""
        if self.label is not None:
            self._say([Said(self.label, is_label=True)])
            self.label = None
        self._say(syllables_in(lyrics)[0])

    def _say(self, said: list[Said]) -> None:
        before = self.bars[-1].said if self.bars else self.opening
        before += [Said("")] * (not before and bool(said)) + said

    def _chord_of(self, word: Word) -> Chord | None:
        """The word's chord in this sheet's naming and transposition."""
        chord = chord_or_none(word.text, self.naming) if word.kind == "chord" else None
        if chord and word.chord and chord != word.chord and "B" in (word.chord.root, word.chord.bass):
            self.notices.add("the sheet has German names, so B was read as B flat")
        if chord and chord.root and self.semitones % 12:
            if not self.bars and "key" in self.header and "untransposed" not in self.header:
                self.header["untransposed"] = key = self.header["key"]
                self.header["key"] = respell_key(Key(note_name(self._moved(key.tonic)), key.mode), 0)
            chord = chord_on(self._moved(chord.root), chord.degrees, bass_interval(chord))
        return chord

    def _moved(self, note: str) -> int:
        """A transposed note: sharps going up and flats going down, as ChordPro spells them."""
        fifths = note_fifths(note) + spell_from(self.semitones, -5)
        return fifths if -4 <= fifths <= 8 else spell_from(7 * fifths, -3 if self.semitones > 0 else -6)

    def _read_bars(self, found: list[Word]) -> None:
        first, before = len(self.bars), None
        for word in found:
            if word.kind == "bar":
                # `| |` is a bar in which the chord goes on, but `:| |:` and `|| |` hold none.
                self._end_bar(even_if_empty=_encloses_a_bar(before, word))
                self._read_bar_line(word.text)
            elif word.kind == "stray":
                raise OptionError(f"{word.text[:40]!r} is not a chord symbol")
            elif word.kind == "metre":
                self.metre = parse_metre(word.text)
            elif word.kind == "ending":
                if self.cells:
                    raise OptionError(f"{word.text!r} is not a chord symbol; write a chord without spaces")
                self.endings = tuple(int(digit) for digit in re.findall(r"\d", word.text))
            elif word.kind == "times":
                self._end_bar()
                self._read_times(int(word.text.strip("xX ")), first)
            elif word.kind == "sign":
                self._read_sign(word.text)
            else:
                self.cells.append(word)
            before = word
        self._end_bar()

    def _read_bar_line(self, text: str) -> None:
        if text.startswith(":"):
            self._last_bar("':|'").closes = True
        self.opens |= text.endswith(":")

    def _read_times(self, times: int, first_of_line: int) -> None:
        """`x3` counts the repeat that it stands beside, or else repeats its line."""
        last = self._last_bar(f"x{times}")
        if not times:
            raise OptionError("a repeat cannot be played 0 times")
        if not last.closes and not self._in_repeat():
            if first_of_line == len(self.bars):
                raise OptionError(f"x{times} must follow ':|' or end a line of bars")
            self.bars[first_of_line].opens = True
        last.closes, last.times = True, times

    def _in_repeat(self) -> bool:
        return next(
            (not bar.closes for bar in reversed(self.bars) if bar.opens or bar.closes or bar.endings), False
        )

    def _read_sign(self, sign: str) -> None:
        if self.cells or sign in ("segno", "coda"):
            self.signs.add("to coda" if sign == "coda" and self.cells else sign)
        else:
            self._last_bar(sign.title()).signs |= {sign}

    def _last_bar(self, sign: str) -> TypedBar:
        if not self.bars:
            raise OptionError(f"{sign} has no bar before it")
        return self.bars[-1]

    def _end_bar(self, *, even_if_empty: bool = False) -> None:
        if not self.cells and not even_if_empty:
            return
        is_spare, self.spare_bar = self.spare_bar and all(cell.kind == "beat" for cell in self.cells), False
        if is_spare:
            self.bars[-1].signs |= self.signs
            self.cells, self.signs = [], set()
            return
        waltz = self.header.get("style") == "waltz"
        metre = self.forced_metre or self.metre or (parse_metre("3/4") if waltz else COMMON_TIME)
        if [cell.kind for cell in self.cells] == ["same"]:
            count = 2 if self.cells[0].text == "%%" else 1
            if len(self.bars) < count:
                raise OptionError(
                    "'%%' needs two bars before it" if count == 2 else "'%' has no bar before it"
                )
            for bar in self.bars[-count:]:
                self._add_bar(tuple(c for c in bar.bar.changes if c.offset < metre.bar_length), metre)
            self.spare_bar = count == 2
        else:
            # The held chord is named again, so that a repeat or a jump lands on the right one.
            for placed in self._placed([self._chord_of(cell) for cell in self.cells], metre):
                self._add_bar(
                    tuple(ChartChange(*change) for change in ({0.0: self.chord} | placed).items()), metre
                )

    def _placed(self, cells: list[Chord | None], metre: Metre) -> list[dict[float, Chord]]:
        """One bar; or in a song sheet, which has no timing to lose, one for each chord that does not fit."""
        try:
            return [place_in_bar(cells, metre)]
        except OptionError:
            if not self.is_sheet:
                raise
            return [{0.0: chord} for chord in cells if chord is not None]

    def _add_bar(self, changes: tuple[ChartChange, ...], metre: Metre) -> None:
        if len(self.bars) >= MAX_BARS:
            raise OptionError(f"more than the limit of {MAX_BARS:,} bars")
        bar = ChartBar(
            changes, metre, (self.tempo or DEFAULT_TEMPO) * (metre.beat_length if self.tempo else 1)
        )
        self.bars.append(
            TypedBar(bar, self.line, self.opens, endings=self.endings, signs=frozenset(self.signs))
        )
        self.bars[-1].label, self.label = self.label, None
        self.chord = changes[-1].chord
        self.cells, self.opens, self.endings, self.signs = [], False, (), set()


def _encloses_a_bar(before: Word | None, bar_line: Word) -> bool:
    if before is None or before.kind not in ("bar", "ending"):
        return False
    return before.kind == "ending" or (before.text == "|" and bar_line.text != "|:")


def _parse_tempo(text: str) -> float | None:
    """The number in `120`, `♩ = 96` or `92,5 bpm`. A word such as `Medium` gives none."""
    numbers = re.findall(r"-?[0-9]+(?:[.,][0-9]+)?", re.sub(r"^.*=|(?<=\d)-\d+", "", text[:80]))
    tempo = float(numbers[0].replace(",", ".")) if numbers else None
    if tempo is not None and not SLOWEST_TEMPO <= tempo <= FASTEST_TEMPO:
        raise OptionError(f"the tempo must be from {SLOWEST_TEMPO} to {FASTEST_TEMPO}, not {numbers[0]}")
    return tempo


def place_in_bar(cells: list[Chord | None], metre: Metre) -> dict[float, Chord]:
    """The offset in quarters of each chord of a bar. None is a beat on which the chord goes on."""
    count, length = len(cells), metre.bar_length
    units = metre.beats if count <= metre.beats else metre.numerator
    if count >= units or not count or (units % count == 0):
        offsets = [place * length / count for place in range(count)]
    elif None not in cells:  # Spare beats go to the first chords: 2 + 1 + 1.
        each, spare = divmod(units, count)
        offsets = [(place * each + min(place, spare)) * length / units for place in range(count)]
    else:
        offsets = [place * length / units for place in range(count)]
    placed = {offset: cell for offset, cell in zip(offsets, cells, strict=True) if cell is not None}
    if any(round(offset * 12, 6) % 1 for offset in placed):
        time = f"{metre.numerator}/{metre.denominator}"
        raise OptionError(f"{count} chords and beats do not divide a bar of {time}; mark each beat with /")
    return placed
