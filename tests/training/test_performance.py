"""The performance simulator."""

import numpy as np
import pytest

from symchord.model.piece import make_notes
from symchord.model.timeline import Metre, Tempo, Timeline
from symchord.theory.chord import make_chord
from symchord.training.examples import Example
from symchord.training.performance import perform


def study(metre, count=96, step=0.5):
    """A bass note and a higher one every `step` quarters, at 100 quarters a minute."""
    starts = np.repeat(np.arange(count) * step * 0.6, 2)
    notes = make_notes(starts, starts + step * 0.6, np.tile([48, 72], count))
    times = np.array([[0, count * step * 0.6]])
    timeline = Timeline((Tempo(0, 0.6),), (metre,))
    return Example(notes, timeline, times, (make_chord(0, "maj"),), times, np.array([0]), keys_guessed=False)


@pytest.mark.parametrize("metre", [Metre(0, 4, 4), Metre(0, 6, 8), Metre(0, 3, 4, 0, 1.5)])
@pytest.mark.parametrize("seed", range(4))
def test_kept_beats_fall_on_the_played_notes(metre, seed):
    written = study(metre, count=48)
    played = perform(written, np.random.default_rng(seed), keep_beats=True)
    beats, places = played.timeline.beats(played.chord_times.max())
    assert played.timeline.metres == (metre,)
    assert places.tolist() == written.timeline.beats(written.chord_times.max())[1].tolist()
    bass = played.notes["start"][played.notes["pitch"] == 48]
    assert np.abs(beats[:, None] - bass).min(axis=1).max() < 0.1
    assert np.diff(beats).std() > 0.01


def test_a_recorder_hears_the_same_playing_on_its_own_grid():
    written = study(Metre(0, 3, 4))
    before = written.notes.copy()
    recorded, kept = (perform(written, np.random.default_rng(1), keep_beats=keep) for keep in (False, True))
    assert recorded.timeline == Timeline()
    assert np.diff(recorded.chord_times) == pytest.approx(np.diff(kept.chord_times))
    assert np.array_equal(written.notes, before)


def test_the_top_voice_is_louder_and_the_pedal_only_lengthens():
    for seed in range(8):
        notes = perform(study(Metre(0, 4, 4)), np.random.default_rng(seed)).notes
        assert notes["velocity"][notes["pitch"] > 60].mean() > notes["velocity"][notes["pitch"] < 60].mean()
        assert (notes["start"] >= 0).all() and (notes["start"] < notes["release"]).all()
        assert (notes["release"] <= notes["end"]).all()
        dry = perform(study(Metre(0, 4, 4)), np.random.default_rng(seed), pedal=False).notes
        assert (dry["release"] == dry["end"]).all()


@pytest.mark.parametrize("seed", range(10))
def test_one_chord_can_be_played(seed):
    played = perform(study(Metre(0, 4, 4), count=1), np.random.default_rng(seed), keep_beats=bool(seed % 2))
    assert {48, 72} <= set(played.notes["pitch"].tolist())
    assert np.isfinite(played.notes["end"]).all() and (played.notes["start"] < played.notes["end"]).all()
