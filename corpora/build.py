"""Rebuild the example pieces from the music written out here: python corpora/build.py [FOLDER]

Music is written as `pitch:quarters`, with `r` for a rest. A length holds until the next one is given,
and bar lines are only for the eye. Chords and keys are written the same way.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from symchord.model.chart import ChartNote
from symchord.model.timeline import Metre, Tempo, Timeline
from symchord.readers.charts.text import read_chart
from symchord.synthesis.accompaniment import arrange_parts
from symchord.synthesis.band import Track, midi_bytes
from symchord.theory.chord import Chord
from symchord.theory.key import Key
from symchord.theory.pitch import note_fifths, pitch_class
from symchord.writers.lab import label_lines

HERE = Path(__file__).parent

CHORALE = {
    "Soprano": """G4:1 | B4 A4 B4 C5 | B4 A4 G4 B4 | D5 B4:.5 C#5 D5:1 E5 | D5 C#5 D5 D5
        | D5 C5 B4 B4 | C5 B4 A4 B4 | C5 D5 E5:.5 D5 C5:1 | B4 A4 G4:2""",
    "Alto": """D4:1 | G4 F#4 G4 G4 | G4 F#4 D4 G4 | A4 G4 A4 B4 | A4 A4:.5 G4 F#4:1 G4
        | A4 A4 G4 G#4 | A4 G4 F#4 G4 | G4 G4 G4 A4 | G4 F#4 D4:2""",
    "Tenor": """B3:1 | D4 D4 D4 C4 | D4 D4:.5 C4 B3:1 D4 | D4 D4 D4 G4 | F#4 E4 D4 D4
        | D4 D4 D4 E4 | E4 D4 D4 D4 | C4 B3 C4 E4 | D4 D4:.5 C4 B3:2""",
    "Bass": """G2:1 | G3 D3 G3:.5 F#3 E3:1 | D3 D3 G2 G3 | F#3 G3 F#3 G3 | A3 A2 D3 B2
        | F#3 F#3 G3 E3 | A2 B2:.5 C3 D3:1 G3:.5 F3 | E3:1 G3 C3 A2 | D3 D3 G2:2""",
}
CHORALE_CHORDS = """G:1 | G D G C/E | G/D D7 G G | D/F# G D/F# Em/G | D/A A7 D G/B
    | D/F# D7/F# G E | Am G/B D G:.5 G7/F | C/E:1 G C Am | G/D D7 G:2"""

BALLAD_TUNE = """G4:1.5 Ab4:.5 Bb4:1 Eb5 | D5:1.5 C5:.5 Bb4:2 | C5:1 Eb5 G5:1.5 F5:.5 | Eb5:3 C5:1
    | Bb4:1.5 C5:.5 Bb4:1 G4 | Ab4 C5 Eb5:1.5 C5:.5 | Eb5:2 D5 | Bb4:3 r:1
    | C5:1.5 D5:.5 Eb5:1 Ab5 | G5:1.5 F5:.5 D5:1 B4 | C5 D5:.5 Eb5 G5:2 | F5:1.5 Eb5:.5 C5:2
    | Bb4:1 Eb5 G5:1.5 F5:.5 | F5:2 D5:1 Bb4 | C5:2 Cb5 | Bb4:4"""
BALLAD_LEFT_HAND = """Eb2:.5 Bb2 Eb3 G3 Bb3 G3 Eb3 Bb2 | D2 Bb2 F3 Bb3 D4 Bb3 F3 Bb2
    | C2 G2 Eb3 G3 C4 G3 Eb3 G2 | Ab1 Eb2 Ab2 C3 Eb3 Ab3 Eb3 C3 | G2 Eb3 G3 Bb3 Eb4 Bb3 G3 Eb3
    | F2 C3 F3 Ab3 Eb4 Ab3 F3 C3 | Bb1 F2 Bb2 F3 Bb1 F2 D3 Ab3 | Eb2 Bb2 Eb3 G3 Bb3 G3 Eb3 Bb2
    | Ab1 Eb2 Ab2 C3 Eb3 Ab3 Eb3 C3 | G2 D3 F3 B3 D4 B3 F3 D3 | C2 G2 Eb3 G3 C4 G3 Eb3 G2
    | A2 F3 C4 Eb4 F4 Eb4 C4 F3 | Bb1 Bb2 Eb3 G3 Bb3 G3 Eb3 Bb2 | Bb1 F2 D3 Ab3 Bb3 Ab3 F3 D3
    | Ab2 Eb3 Ab3 C4 Ab2 Eb3 Ab3 Cb4 | Eb2 Bb2 Eb3 G3:2.5"""
BALLAD_CHORDS = """Eb:4 | Bb/D | Cm | Ab | Eb/G | Fm7 | Bbsus4:2 Bb7 | Eb:4
    | Ab | G7 | Cm | F7/A | Eb/Bb | Bb7 | Ab:2 Abm | Eb:4"""

BLUES_RIFF = """A4:2/3 C5:1/3 D5:2/3 F5:4/3 r:1 | Ab4:2/3 C5:1/3 D5:2/3 F5:4/3 r:1
    | A4:2/3 C5:1/3 D5:2/3 F5:1/3 Eb5:1 C5 | Eb5 G4 A4:2 | Ab4:2/3 Bb4:1/3 D5:2/3 F5:4/3 r:1
    | Ab4:2/3 B4:1/3 D5:2/3 F5:4/3 r:1 | C5:2 A4:1 F4 | G4 E5 D5 F#4 | G4:2/3 Bb4:1/3 D5:2/3 F5:4/3 r:1
    | E5 C5 Bb4 G4"""
BLUES_TUNE = f"{BLUES_RIFF} | F4:2 r | r:4 | {BLUES_RIFF} | A4:2 Ab4 | F4:4"

WALTZ_CHART = """Title: Waltz in D minor
Metre: 3/4
Tempo: 138
| Dm | Dm/F | Gm | A7 | Dm | Bb | E7 | A7 |
| Dm | D7 | Gm | C7 | F | Gm/Bb | A7 | Dm |"""
WALTZ_TUNE = """A4:2 D5:1 | F5:1.5 E5:.5 D5:1 | Bb4:2 D5:1 | C#5:2 A4:1 | A4 D5 E5 | F5:2 D5:1
    | B4 G#4 B4 | A4:3 | A4:2 D5:1 | F#5:1.5 E5:.5 D5:1 | G5:2 D5:1 | E5:2 Bb4:1
    | A4 C5 F5 | G5:1.5 F5:.5 D5:1 | E5 A4 C#5 | D5:3"""


def timed(text: str, start: float = 0.0) -> Iterator[tuple[float, float, str]]:
    """The start and end in quarters of each word but the rests."""
    length = 1.0
    for word in text.replace("|", " ").split():
        name, _, given = word.partition(":")
        if given:
            above, _, below = given.partition("/")
            length = float(above) / float(below or 1)
        if name != "r":
            yield start, start + length, name
        start = round(start + length, 9)


def strokes(text: str, velocity: int, start: float = 0.0) -> list[ChartNote]:
    """The notes of a line of music."""

    def pitch(name: str) -> int:
        natural = pitch_class(note_fifths(name[0]))
        return 12 * (int(name[-1]) + 1) + natural + name.count("#") - name[1:].count("b")

    return [ChartNote(a, b, pitch(name), velocity) for a, b, name in timed(text, start)]


def files(
    title: str, parts: list[Track], timeline: Timeline, chords: list[tuple[float, float, Chord]], keys: str
) -> dict[str, bytes]:
    """A piece's MIDI and label files, by suffix."""

    def labels(spans: list[tuple[float, float, str]]) -> bytes:
        joined: list[tuple[float, float, str]] = []
        for start, end, label in spans:
            joined.append((joined.pop()[0] if joined and joined[-1][2] == label else start, end, label))
        return label_lines(
            (float(timeline.to_seconds(a)), float(timeline.to_seconds(b)), x) for a, b, x in joined
        ).encode()

    key_spans = [(start, end, Key.parse(name)) for start, end, name in timed(keys)]
    return {
        ".mid": midi_bytes(parts, timeline, chords[-1][1], title, key_spans[0][2]),
        ".lab": labels([(start, end, chord.harte) for start, end, chord in chords]),
        ".key.lab": labels([(start, end, key.label) for start, end, key in key_spans]),
    }


def chorale() -> dict[str, bytes]:
    """Four phrases in G major, the second closing in D. The pickup is a bar of 1/4."""
    parts = [
        Track(name, channel, 52, strokes(line, 76)) for channel, (name, line) in enumerate(CHORALE.items())
    ]
    timeline = Timeline((Tempo(0.0, 0.75),), (Metre(0.0, 1, 4), Metre(1.0, 4, 4)))
    chords = [(start, end, Chord.parse(symbol)) for start, end, symbol in timed(CHORALE_CHORDS)]
    return files("Chorale in G", parts, timeline, chords, "G:9 D:7 G:17")


def ballad() -> dict[str, bytes]:
    """A tune over broken chords that only the pedal holds together, slowing at the end."""
    chords = [(start, end, Chord.parse(symbol)) for start, end, symbol in timed(BALLAD_CHORDS)]
    pedal = [(start + 0.125, end) for start, end, _ in chords]
    parts = [
        Track("Right hand", 0, 0, strokes(BALLAD_TUNE, 82)),
        Track("Left hand", 0, 0, strokes(BALLAD_LEFT_HAND, 58), pedal),
    ]
    timeline = Timeline((Tempo(0.0, 0.8), Tempo(56.0, 0.9), Tempo(60.0, 1.0)))
    return files("Ballad in E flat", parts, timeline, chords, "Eb:64")


def arrangement(text: str, tune: str, style: str, key: str) -> dict[str, bytes]:
    """A chart and its tune, played by the arranger."""
    chart = replace(read_chart(text, style), melody=tuple(strokes(tune, 92)))
    keys = f"{key}:{chart.bar_lines[-1]}"
    return files(chart.title, arrange_parts(chart, style), chart.timeline(), chart.spans(), keys)


def build(folder: Path) -> None:
    """Write every example into `folder`."""
    pieces = {
        "chorale": chorale(),
        "ballad": ballad(),
        "blues": arrangement((HERE / "charts/blues.txt").read_text("utf-8"), BLUES_TUNE, "swing", "F"),
        "waltz": arrangement(WALTZ_CHART, WALTZ_TUNE, "waltz", "Dm"),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, piece in pieces.items():
        for suffix, content in piece.items():
            (folder / f"{name}{suffix}").write_bytes(content)


if __name__ == "__main__":
    # The package has its own copy, for `symchord.example`: a link would not survive a clone on Windows.
    for folder in sys.argv[1:2] or (HERE / "examples", HERE.parent / "symchord" / "examples"):
        build(Path(folder))
