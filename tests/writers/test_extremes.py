"""Tiny files that last for ever: the output follows the chords, or is refused."""

import pytest

import symchord
from symchord.writers import FORMATS
from tests.support import smf


def held(quarters, numerator=4, power=2):
    metre = smf.meta(0, 0x58, [numerator, power, 24, 8])
    return symchord.analyze(smf.smf(smf.track(metre, smf.chord(60, 64, 67, ticks=480 * quarters))))


@pytest.mark.parametrize("format", ["musicxml", "lilypond", "romantext"])
def test_notation_refuses_too_many_bars_or_beats(format):
    with pytest.raises(symchord.OutputError, match="000 bars"):
        FORMATS[format].render(held(100_000, 1, 6))
    with pytest.raises(symchord.OutputError, match="000 beats"):
        FORMATS[format].render(held(8000, 251, 6))


@pytest.mark.parametrize("format", ["jams", "svl"])
def test_too_many_beats_are_left_out_with_a_warning(format):
    with pytest.warns(UserWarning, match="beats are left out"):
        content = FORMATS[format].render(held(100_000))
    assert len(content) < 3000 and b"C major" in content.replace(b":", b" ")


def test_a_stored_analysis_of_a_million_bars_keeps_its_metre_and_length_as_midi():
    stored = FORMATS["json"].render(held(100_000, 1, 6))
    piece = symchord.load(FORMATS["midi"].render(symchord.load_analysis(stored)))
    assert [metre[:3] for metre in piece.timeline.metres] == [(0, 1, 64)]
    assert piece.duration == 50_000
