"""Songs with a known form, and karaoke files, made to order."""

from dataclasses import replace

import numpy as np

import symchord
from symchord.layout.notation import notate
from symchord.writers import FORMATS
from tests.support import smf
from tests.support.analyses import analysis_of

A = "C:maj A:min D:min7 G:7 E:min7 A:7 D:min7=2 G:7=2 "
FIRST_A, LAST_A = A + "G:7 ", A.replace("D:min7=2 G:7=2", "C:maj6") + "F:min "
BRIDGE = "F:maj7 Bb:7 Eb:maj7 Ab:7 Db:maj7 F#:7 B:maj7 Bb:min7 "
AABA = FIRST_A + LAST_A + BRIDGE + LAST_A
TRIADS = [(48, 60, 64, 67), (41, 60, 65, 69), (43, 59, 62, 67), (48, 60, 64, 67)]


def heard(script, confidence=0.9, **options):
    """An analysis whose chords have this confidence; a label that ends in `?` is doubtful."""
    result = analysis_of(script.replace("?", ""), **options)
    labels = [word.partition("=")[0] for word in script.split()]
    doubts = [b.endswith("?") for a, b in zip([None, *labels], labels, strict=False) if a != b]
    spans = zip(result.chords, doubts, strict=True)
    return replace(result, chords=tuple(replace(s, confidence=0.3 if d else confidence) for s, d in spans))


def rendered(result, format):
    return FORMATS[format].render(result)


def written(result, format):
    return rendered(result, format).decode()


def chords_by_bar(result):
    """Each bar's length, and the chord that sounds on each twelfth of it."""
    starts = [span.start_quarter for span in result.chords]
    return [
        (bar.length, [result.chords[np.searchsorted(starts, place) - 1].chord for place in places])
        for bar in notate(result)
        for places in [bar.source_start + float(bar.length) * (np.arange(12) + 0.5) / 12]
    ]


def form_of(result):
    """Each section's label and first bar."""
    starts = result.timeline.to_quarters([section.start for section in result.sections])
    return list(
        zip((s.label for s in result.sections), result.timeline.to_bars(starts)[0].tolist(), strict=True)
    )


def karaoke(*texts, kind=5, markers=(), rounds=1, tags=()):
    """C F G C, a bar each, with a text on each beat. `markers` are pairs of a bar, from 0, and a text."""
    words = smf.track(
        *(smf.meta(0, 1, tag) for tag in tags),
        *(
            smf.meta(480 * bool(n), kind, t.encode() if isinstance(t, str) else t)
            for n, t in enumerate(texts)
        ),
    )
    bars = [0, *(bar for bar, _ in markers)]
    marks = smf.track(
        *(smf.meta(1920 * (b - a), 6, t.encode()) for a, (b, t) in zip(bars, markers, strict=False))
    )
    return smf.smf(marks, words, smf.track(*(smf.chord(*triad, ticks=1920) for triad in TRIADS * rounds)))


def sung(*texts, **options):
    return symchord.analyze(karaoke(*texts, **options), beats="file")
