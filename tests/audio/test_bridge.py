import numpy as np
import pytest

import symchord
from symchord.model.piece import Piece, make_notes, no_notes
from tests.support.collection import write_song
from tests.support.triad_music import sounded, strummed


def test_notes_are_rendered_and_analysed_in_one_step(tmp_path):
    song = write_song(tmp_path / "song.mid")
    result = symchord.analyze(song, method="dbn", beats="true")
    assert [(s.start, s.chord.symbol) for s in result.chords] == [(0, "C"), (2, "F"), (4, "G"), (6, "C")]
    assert result.duration == 8 and len(result.piece.notes) == 16
    with pytest.raises(symchord.OutputError, match="is an input"):
        result.save(song, "lab")


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.zeros(30_000), "silent"),
        (np.full(30_000, np.nan), "silent"),
        (np.ones(50), "shorter than 0.1 s"),
        (np.random.default_rng(0).normal(0, 0.1, 60_000), "nothing in the sound"),
    ],
)
def test_sound_without_music_has_no_chords_and_says_why(samples, reason):
    result = symchord.analyze(symchord.Recording(samples, 11025))
    assert not any(span.chord for span in result.chords) and result.key is None
    assert reason in result.warnings[-1]


def test_a_clip_shorter_than_a_bar_has_a_chord_and_no_beats():
    result = symchord.analyze(sounded(strummed(["Am"], 1)))
    assert [span.chord.symbol for span in result.chords] == ["Am"]
    assert not len(result.beats)


def test_drums_alone_have_no_chords():
    result = symchord.analyze(Piece(no_notes(), drums=make_notes(0, 1, [38])), method="dbn")
    assert result.warnings == ("no chords: there is only percussion",)


@pytest.mark.parametrize(
    "setting", [{"beats": "true"}, {"chroma": "notes"}, {"detune": 5}, {"beats": "x"}, {"colour": 1}]
)
def test_settings_that_do_not_fit_a_recording_are_refused(setting):
    with pytest.raises(symchord.OptionError, match=next(iter(setting))):
        symchord.analyze(sounded(strummed(["C"])), **setting)
