"""The chord progression of an iReal Pro song: a grid of cells, with bar lines and signs among them."""

import re
from dataclasses import dataclass, field

from symchord.errors import OptionError
from symchord.model.chart import COMMON_TIME, DEFAULT_TEMPO, ChartBar, ChartChange, parse_metre
from symchord.model.form import SECTION_NAME
from symchord.model.timeline import Metre
from symchord.readers.charts.bars import place_in_bar
from symchord.readers.charts.form import TypedBar
from symchord.readers.charts.lines import NOT_UNDERSTOOD
from symchord.readers.charts.names import chord_or_none
from symchord.readers.charts.notices import Notices
from symchord.theory.chord import NO_CHORD, UNKNOWN_CHORD, Chord

_TOKEN = re.compile(
    r"""(?P<line>[|\[\]{}Z])
    | <(?P<text>[^<>]*)>
    | \((?P<alternative>[^()]*)\)
    | T(?P<metre>[0-9]{2})
    | N(?P<ending>[0-9])
    | (?P<chord>[A-GW][b\#]?(?:\*[^*|\ ]{1,20}\*
        |(?:sus|alt|add|maj|min|dim|aug|[-+^hom0-9\#b])*)(?:/[A-G][b\#]?)?)
    | (?P<cell>[\ npxr])
    | (?P<sign>[SQ])
    | \*(?P<section>[A-Za-z])
    | (?P<layout>[,slfYU])
    | (?P<unknown>.)""",
    re.VERBOSE | re.DOTALL,
)
_SECTIONS = {"i": "Intro", "v": "Verse", "V": "Verse"}
_JUMP = re.compile(r"(?i)\b(d\.[cs]\.)(?: ?al (?:(\d)(?:st|nd|rd))?)?")


@dataclass
class _Bar:
    """What stands between two bar lines. A cell is a chord, a space or one of `npxr`."""

    opener: str
    metre: Metre
    closer: str = ""
    cells: list[str] = field(default_factory=list)
    ending: int = 0
    label: str | None = None
    signs: set[str] = field(default_factory=set)
    texts: list[str] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        return not "".join(self.cells).strip()


def read_bars(music: str, metre: Metre | None, tempo: int | None, notices: Notices) -> list[TypedBar]:
    """The bars as written, each with its number in place of a line. `metre` overrides the song's own."""
    written: list[TypedBar] = []
    texts: list[str] = []
    chord, is_filled = NO_CHORD, False
    for bar in _without_padding(_split(music, notices)):
        time = metre or bar.metre
        sign = "".join(bar.cells).strip()
        if is_filled and bar.is_empty:
            contents = []
        elif sign in ("x", "r") and len(written) >= (count := 1 + (sign == "r")):
            contents = [earlier.bar.changes for earlier in written[-count:]]
        else:
            contents = [_changes(bar.cells, chord, time, notices)]
        is_filled, first = len(contents) == 2, len(written) - (not contents)
        for changes in contents:
            kept = tuple(change for change in changes if change.offset < time.bar_length)
            quarters = tempo * time.beat_length if tempo else DEFAULT_TEMPO
            written.append(TypedBar(ChartBar(kept, time, quarters), len(written) + 1))
            texts.append("")
            chord = kept[-1].chord
        written[first].opens |= bar.opener == "{"
        written[first].endings = (bar.ending,) if bar.ending else written[first].endings
        written[first].label = bar.label or written[first].label
        written[-1].closes |= bar.closer == "}"
        written[-1].signs |= bar.signs - {"segno"}
        written[first].signs |= bar.signs & {"segno"}
        texts[-1] += " ".join(["", *bar.texts])
    _mark_form(written, texts, notices)
    return written


def _split(music: str, notices: Notices) -> list[_Bar]:
    bars = [_Bar("", COMMON_TIME)]
    for token in _TOKEN.finditer(music):
        kind, bar = token.lastgroup, bars[-1]
        text = token[kind or 0]
        if kind == "line":
            bar.closer = text
            bars.append(_Bar(text, bar.metre))
        elif kind in ("chord", "cell"):
            bar.cells.append(text)
        elif kind == "metre":
            try:
                bar.metre = parse_metre("12/8" if text == "12" else "/".join(text))
            except OptionError:
                notices.add("signs that were not understood", text=token[0])
        elif kind == "ending":
            bar.ending = int(text)
        elif kind == "section":
            bar.label = _SECTIONS.get(text, text.upper())
        elif kind == "sign":
            bar.signs.add("segno" if text == "S" else "coda")
        elif kind == "text":
            bar.texts.append(re.sub(r"^\*\d\d", "", text))  # The digits raise the text above the staff.
            if bar.opener in ("[", "{") and not bar.cells and SECTION_NAME.fullmatch(bar.texts[-1].strip()):
                bar.label = bar.texts[-1].strip()
        elif kind == "alternative":
            notices.add("alternative chords, written small above the bar, were left out", text=text)
        elif kind == "unknown":
            notices.add("signs that were not understood", text=text)
    return bars


def _without_padding(bars: list[_Bar]) -> list[_Bar]:
    """Empty cells between two plain bar lines hold a chord on. Elsewhere they only lay out the page."""
    kept: list[_Bar] = []
    waiting: list[_Bar] = []
    for bar in bars:
        if bar.is_empty:
            is_padding = not kept or not bar.cells or bar.opener in "]}Z" or bar.closer in "[{"
            is_padding |= bool(waiting) and bar.closer == "|"
            if is_padding:
                waiting.append(bar)
                if kept and bar.closer and bar.closer in "]}Z":  # Signs before a closing line look back.
                    for spare in waiting:
                        kept[-1].signs |= spare.signs
                        kept[-1].texts += spare.texts
                    kept[-1].closer = "}" if bar.closer == "}" else kept[-1].closer
                    waiting = []
                continue
        for spare in waiting:
            bar.opener = "{" if spare.opener == "{" else bar.opener
            bar.ending, bar.label = bar.ending or spare.ending, bar.label or spare.label
            bar.signs |= spare.signs
            (kept[-1] if kept else bar).texts += spare.texts
        kept.append(bar)
        waiting = []
    if kept:
        kept[-1].texts += [text for spare in waiting for text in spare.texts]
    return kept


def _changes(cells: list[str], held: Chord, metre: Metre, notices: Notices) -> tuple[ChartChange, ...]:
    """Chords fall on the beat nearest to their cell. Evenly spaced ones share the bar as in a text chart."""
    places, chords, chord = [], [], held
    for place, cell in enumerate(cells):
        if cell != " ":
            chord = _chord(cell, chord, notices)
            places.append(place)
            chords.append(chord)
    if not chords:
        return (ChartChange(0.0, held),)
    units = metre.numerator if len(chords) > metre.beats or len(cells) == metre.numerator else metre.beats
    beats = [int(place * units / len(cells) + 0.5) for place in places]
    is_even = len({b - a for a, b in zip(places, places[1:], strict=False)}) < 2 and not places[0]
    is_crowded = len(set(beats)) < len(beats) or beats[-1] >= units
    if is_crowded or (is_even and len(cells) < units) or (len(chords) == 1 and len(cells) != units):
        try:
            placed = place_in_bar([*chords], metre)
        except OptionError:
            placed = {metre.bar_length * index / len(chords): chord for index, chord in enumerate(chords)}
    else:
        placed = {metre.bar_length * beat / units: chord for beat, chord in zip(beats, chords, strict=True)}
    return tuple(ChartChange(*change) for change in ({0.0: held} | placed).items())


def _chord(cell: str, before: Chord, notices: Notices) -> Chord:
    if cell == "n":
        return NO_CHORD
    if cell in ("p", "x", "r", "W"):
        return before
    if cell.startswith("W"):  # No root is printed: the chord goes on, over a new bass.
        bass = cell.partition("/")[2]
        return Chord(before.root, before.degrees, bass or before.bass) if before else before
    chord = chord_or_none(cell.replace("*", ""))
    if chord is None:
        notices.add(NOT_UNDERSTOOD, text=cell)
    return UNKNOWN_CHORD if chord is None else chord


def _mark_form(bars: list[TypedBar], texts: list[str], notices: Notices) -> None:
    """Turn coda signs, and texts such as `D.S. al Coda`, `Fine` and `3x`, into a text chart's signs."""
    codas = [bar for bar in bars if "coda" in bar.signs]
    for bar in codas[:-1]:
        bar.signs = bar.signs - {"coda"} | {"to coda"}
    times, wanted = 0, None
    for index, (bar, text) in enumerate(zip(bars, texts, strict=True)):
        if jump := _JUMP.search(text):
            bar.signs |= {jump[1].lower()}
            wanted = (index, int(jump[2])) if jump[2] else wanted
        elif re.search(r"(?i)\bfine\b", text):
            bar.signs |= {"fine"}
        if count := re.search(r"(?i)\b(?:([1-9][0-9]?) ?x|x ?([1-9][0-9]?))\b", text):
            times = int(count[1] or count[2])
        elif bar.opens:
            times = 0
        if bar.closes:
            bar.times, times = times or 2, 0
    if wanted:
        _jump_to_ending(bars, *wanted, notices)


def _jump_to_ending(bars: list[TypedBar], jump: int, number: int, notices: Notices) -> None:
    """`D.C. al 3rd ending`: an ending that is written after the jump is a coda by another name."""
    first = next((index for index in range(1, jump + 1) if bars[index].endings == (1,)), None)
    later = next((bar for bar in bars[jump + 1 :] if bar.endings == (number,)), None)
    if first and later:
        bars[first - 1].signs |= {"to coda"}
        later.endings, later.signs = (), later.signs | {"coda"}
    elif any(bar.endings == (number + 1,) for bar in bars[:jump]):
        notices.add(f"after the jump the last ending was played, and not ending {number}")
