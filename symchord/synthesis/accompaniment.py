"""A chart as a backing track: bass, comping, drums and the melody. The same chart gives the same notes."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import count

from symchord.model.chart import Chart, ChartNote
from symchord.model.piece import DRUM_CHANNEL
from symchord.synthesis.band import Track
from symchord.synthesis.styles import STYLES, Hit, Pattern, Style
from symchord.synthesis.voicing import bass_pitch, bass_tones, voice
from symchord.theory.chord import Chord

_VIBRAPHONE = 11
_FIFTH = 7
_Span = tuple[float, float, Chord]


def arrange_parts(chart: Chart, style_name: str) -> list[Track]:
    """The parts that have something to play. Under N.C. only the drums and the melody go on."""
    style, spans = STYLES[style_name], chart.spans()
    end = spans[-1][1]
    melody = [note._replace(end=min(note.end, end)) for note in chart.melody if note.start < end]
    drums = [
        ChartNote(hit.beat, min(hit.beat + hit.length, end), hit.sound, hit.velocity)
        for hit in _lay_out(chart, style, style.drums)
    ]
    parts = [
        Track("Bass", 1, style.bass_program, list(_bass(spans, _lay_out(chart, style, style.bass), style))),
        Track(
            "Comping", 2, style.comping_program, list(_comping(spans, _lay_out(chart, style, style.comping)))
        ),
        Track("Drums", DRUM_CHANNEL, 0, drums),
        Track("Melody", 3, _VIBRAPHONE, melody),
    ]
    return [part for part in parts if part.strokes]


def _lay_out(chart: Chart, style: Style, pattern: Pattern) -> list[Hit]:
    """A pattern over every bar, in order, with its times in quarters from the start of the chart."""
    hits = []
    for index, (line, bar) in enumerate(zip(chart.bar_lines, chart.bars, strict=False)):
        dotted = bar.metre.beat_length == 1.5
        beat, offbeat = 1.5 if dotted else 1.0, 2 / 3 if dotted or style.swung else 0.5
        length = bar.metre.bar_length
        for first in count(0, style.beats):
            if first * beat >= length:
                break
            for hit in pattern[(index + chart.first_bar - 1) % len(pattern)]:
                start = (first + hit.beat // 1 + (offbeat if hit.beat % 1 else 0)) * beat
                held = hit.length * (2 - 2 * offbeat if hit.beat % 1 and hit.length < 0.5 else 1) * beat
                if start < length:
                    hits.append(hit._replace(beat=line + start, length=min(held, length - start)))
    return sorted(hits)


def _within(hits: list[Hit], start: float, end: float, *, patience: float) -> list[Hit]:
    """The hits under one chord, cut at its end. One is added if none comes within `patience` quarters."""
    first, last = (bisect_left(hits, time - 1e-6, key=lambda hit: hit.beat) for time in (start, end))
    own = hits[first:last]
    if not own or own[0].beat > start + patience + 1e-6:
        velocity = hits[min(first, len(hits) - 1)].velocity if hits else 70
        own.insert(0, Hit(start, 0.95 * ((own[0].beat if own else end) - start), velocity))
    return [hit._replace(length=min(hit.length, end - hit.beat)) for hit in own]


def _comping(spans: list[_Span], hits: list[Hit]) -> Iterator[ChartNote]:
    voicing: tuple[int, ...] = ()
    for start, end, chord in spans:
        if chord:
            voicing = voice(chord, voicing)
            for hit in _within(hits, start, end, patience=1.0 if end - start > 2 else 0.0):
                yield from (
                    ChartNote(hit.beat, hit.beat + hit.length, pitch, hit.velocity) for pitch in voicing
                )


def _bass(spans: list[_Span], hits: list[Hit], style: Style) -> Iterator[ChartNote]:
    """Every chord opens on its written bass note."""
    pitch, rising = 38, True
    for (start, end, chord), following in zip(spans, [span[2] for span in spans[1:]] + [None], strict=True):
        if not chord:
            continue
        tones, own = bass_tones(chord), _within(hits, start, end, patience=0.0)
        home = bass_pitch(tones[0], pitch)
        for place, hit in enumerate(own):
            if not place or len(tones) == 1:
                pitch = home
            elif not style.walking:
                fifth = min(tones, key=lambda tone: abs((tone - tones[0]) % 12 - _FIFTH))
                pitch = bass_pitch(fifth, home - 2) if hit.sound else home
            elif place == len(own) - 1 and place > 1 and following:
                pitch = _approach(pitch, following.bass_pitch_class or 0)
            elif place % style.beats == 0 and pitch % 12 != tones[0]:
                pitch = bass_pitch(tones[0], pitch)
            else:
                rising = pitch < 35 or (rising and pitch < 45)
                steps = range(pitch + 1, pitch + 13) if rising else range(pitch - 1, pitch - 13, -1)
                pitch = bass_pitch(next(step for step in steps if step % 12 in tones) % 12, pitch)
            yield ChartNote(hit.beat, hit.beat + hit.length, pitch, hit.velocity)


def _approach(pitch: int, goal: int) -> int:
    """A semitone beside the next chord's bass, on the nearer side, without repeating a note."""
    beside = (bass_pitch((goal + step) % 12, pitch) for step in (-1, 1))
    return min((note for note in beside if note != pitch), key=lambda note: abs(note - pitch))
