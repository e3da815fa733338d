"""iReal Pro links: `irealbook://` in the clear and the scrambled `irealb://`, bare or in a web page."""

import html
import re
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote

from symchord._text import one_line
from symchord.errors import InputError, OptionError
from symchord.model.chart import (
    FASTEST_TEMPO,
    SLOWEST_TEMPO,
    Chart,
    chart_to_piece,
    parse_metre,
    style_named_in,
)
from symchord.model.form import LONGEST_TITLE
from symchord.model.piece import Piece, check_limits
from symchord.readers.charts.form import ChartError, forgiving_order
from symchord.readers.charts.ireal_bars import read_bars
from symchord.readers.charts.notices import Notices
from symchord.readers.charts.outline import with_outline
from symchord.readers.charts.text import looks_like_chart
from symchord.readers.reading import Reading
from symchord.readers.source import Source
from symchord.theory.key import Key

MAX_SONG_CHARACTERS = 100_000
_SCHEME = re.compile(r"(?i)ireal(b|book)(?:://|%3A%2F%2F)")
_SCRAMBLED = "1r34LbKcu7"
_BLOCK = 50
_MIRRORED = {*range(5), *range(10, 24)}  # Places in a block that trade with their mirror image.
_SWAPS = [_BLOCK - 1 - i if min(i, _BLOCK - 1 - i) in _MIRRORED else i for i in range(_BLOCK)]
_ABBREVIATIONS = {"XyQ": "   ", "LZ": " |", "Kcl": "| x"}
_FIELDS_OF_A_PLAIN_SONG = 6


class _Song(NamedTuple):
    title: str
    style: str
    key: str
    music: str
    tempo: str = ""


def is_ireal_string(source: Source) -> bool:
    return _holds_link(str(source.given))


def is_ireal_file(source: Source) -> bool:
    return _holds_link(source.text)


def read_ireal_string(source: Source, reading: Reading) -> Piece:
    return chart_to_piece(read_ireal(str(source.given), "<link>", metre=reading.metre))


def read_ireal_file(source: Source, reading: Reading) -> Piece:
    return chart_to_piece(read_ireal(source.text, source.content().name, metre=reading.metre))


def read_ireal(text: str, name: str, *, metre: str | None = None) -> Chart:
    """The first song in the text, once through. `metre` overrides every metre that it gives."""
    notices, forced_metre = Notices(), None if metre is None else parse_metre(metre)
    song, count = _first_song(text, notices)
    if song is None:
        raise InputError(f"{name}: the iReal Pro link is cut off before its chords")
    if len(song.music) > MAX_SONG_CHARACTERS:
        raise InputError(f"{name}: longer than the limit of {MAX_SONG_CHARACTERS:,} characters for a song")
    if count > 1:
        notices.add(f"only the first of {count} songs was read; share another by itself to read it")
    tempo = int(song.tempo) if re.fullmatch("[0-9]{1,4}", song.tempo) else 0
    try:
        bars = read_bars(
            song.music, forced_metre, tempo if SLOWEST_TEMPO <= tempo <= FASTEST_TEMPO else None, notices
        )
        order = forgiving_order(bars, notices)
    except ChartError as error:
        raise InputError(f"{name}: bar {error.line}: {error.cause}") from None
    if not order:
        raise InputError(f"{name}: the iReal Pro link holds no chords")
    key = None
    with suppress(OptionError):
        key = Key.parse(re.sub("-$", "m", song.key.strip()[:8]))
    chart = Chart(
        tuple(bars[index].bar for index in order),
        title=one_line(song.title[:LONGEST_TITLE]),
        key=key,
        style=style_named_in(song.style),
        metre_is_known=bool(forced_metre or re.search(r"T\d\d", song.music)),
        warnings=notices.warnings(),
    )
    check_limits(name, seconds=chart.seconds)
    return with_outline(chart, bars, order)


def _holds_link(text: str) -> bool:
    """A chart that mentions a link is still a chart."""
    link = _SCHEME.search(text)
    if not link or "=" not in unquote(text[link.end() : link.end() + 2000].partition("\n")[0]):
        return False
    others = (line for line in text[:20_000].split("\n") if not _SCHEME.search(line))
    return "href" in text[max(link.start() - 8, 0) : link.start()] or not looks_like_chart("\n".join(others))


def _first_song(text: str, notices: Notices) -> tuple[_Song | None, int]:
    """The first song of the first link, and the number of songs in all the links."""
    starts = list(_SCHEME.finditer(text))
    first, count = None, 0
    for link, end in zip(starts, [*(later.start() for later in starts[1:]), len(text)], strict=False):
        fields = _address(text[link.start() - 1 : link.start()], text[link.end() : end]).split("=")
        places = [index for index, field in enumerate(fields) if field.startswith(_SCRAMBLED)]
        count += len(places) or len(fields) // _FIELDS_OF_A_PLAIN_SONG
        if first is None and places and places[0] > 3:
            style, key, _, music, *playing = fields[places[0] - 3 : places[0] + 3]
            if not re.fullmatch("[A-G][#b]?-?", key):  # Older links have no field for a transposition.
                style, key = key, fields[places[0] - 1]
            if not playing:
                notices.add("the link seems to be cut off, so its last bars may be missing or wrong")
            first = _Song(fields[0], style, key, _unscrambled(music), "".join(playing[1:]))
        elif first is None and not places and len(fields) >= _FIELDS_OF_A_PLAIN_SONG:
            title, _, style, key, spare, music = fields[:_FIELDS_OF_A_PLAIN_SONG]
            first = _Song(title, style, spare if key == "n" else key, music)
    return first, count


def _address(before: str, rest: str) -> str:
    """A link ends at its closing quote or with its line, unless a mail program has wrapped it."""
    if before in ('"', "'") and before in rest:
        return unquote(html.unescape(rest.partition(before)[0]).replace("\n", ""))
    lines = rest.split("\n")
    count = 1
    while count < len(lines) and " " not in (lines[count - 1] + lines[count]).strip() and "%" in lines[count]:
        count += 1
    return unquote("".join(line.strip() for line in lines[:count]))


def _unscrambled(music: str) -> str:
    """Each block of 50 characters is shuffled, unless fewer than two characters follow it."""
    text = music.removeprefix(_SCRAMBLED)[: MAX_SONG_CHARACTERS + 1]
    shuffled = max(len(text) - 2, 0) // _BLOCK * _BLOCK
    text = "".join(text[i - i % _BLOCK + _SWAPS[i % _BLOCK]] for i in range(shuffled)) + text[shuffled:]
    return re.sub("|".join(_ABBREVIATIONS), lambda short: _ABBREVIATIONS[short[0]], text)
