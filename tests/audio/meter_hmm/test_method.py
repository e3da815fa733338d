from functools import partial
from itertools import product

import numpy as np
import pytest

import symchord
from symchord.audio.material import Material
from symchord.audio.meter_hmm.method import analyze_material
from tests.support.analyses import symbols_of
from tests.support.triad_music import SONG, sounded, strummed

analyze = partial(symchord.analyze, method="meter-hmm")
SETTINGS = list(product(("tuned", "paper"), ("tatum", "tactus")))


def bar_lines(lengths):
    return 0.5 * np.cumsum([0, *lengths[:-1]])


@pytest.mark.parametrize(("preset", "frames"), SETTINGS)
@pytest.mark.parametrize("beats", [3, 4])
def test_metre_and_downbeats_after_a_pickup(preset, frames, beats):
    lengths = [1] + [beats] * len(SONG)
    result = analyze(strummed(["G", *SONG], lengths), chroma="notes", preset=preset, frames=frames)
    assert result.details["beats_per_bar"] == beats
    assert result.downbeats == pytest.approx(bar_lines(lengths)[1:])
    if preset == "tuned":  # The paper's weights smooth over some chords that last only a bar.
        assert symbols_of(result) == ["G", *SONG]
        assert [(span.bar, span.beat) for span in result.chords[:3]] == [(0, beats), (1, 1), (2, 1)]


@pytest.mark.parametrize(("preset", "frames"), [("tuned", "tatum"), ("tuned", "tactus"), ("paper", "tatum")])
@pytest.mark.parametrize(("beats", "odd"), [(4, 2), (4, 3), (4, 5), (4, 6), (3, 2), (3, 4)])
def test_the_bar_line_is_regained_after_added_or_dropped_beats(preset, frames, beats, odd):
    lengths = [beats] * 12 + [odd] + [beats] * 11
    result = analyze(strummed(SONG * 2, lengths), chroma="notes", preset=preset, frames=frames)
    wanted = bar_lines(lengths)
    assert result.details["beats_per_bar"] == beats
    assert result.downbeats[:10] == pytest.approx(wanted[:10])
    assert result.downbeats[-9:] == pytest.approx(wanted[-9:])


@pytest.mark.parametrize("slip", ["added", "dropped"])
def test_the_bar_line_is_regained_after_the_beat_tracker_slips(slip):
    piece, times = strummed(SONG * 2), 0.5 * np.arange(96)
    times = np.delete(times, 41) if slip == "dropped" else np.insert(times, 42, 20.75)
    material = Material(piece.duration, sounded(piece).samples, None, times)
    downbeats = analyze_material(material).downbeats
    assert downbeats[:8] == pytest.approx(2 * np.arange(8))
    assert downbeats[-10:] == pytest.approx(2 * np.arange(14, 24))


def test_tatums_find_the_bar_line_when_the_given_beats_are_the_off_beats():
    piece, times = strummed(SONG), 0.25 + 0.5 * np.arange(47)
    material = Material(piece.duration, None, piece.notes, times)
    assert analyze_material(material).downbeats[-11:] == pytest.approx(2 * np.arange(1, 12))


def test_a_waltz_is_heard_as_one():
    result = analyze(sounded(strummed(SONG, 3, period=0.45)))
    assert symbols_of(result) == SONG
    assert result.details["log_likelihoods"]["3/4"] > result.details["log_likelihoods"]["4/4"]
    assert result.downbeats[:12] == pytest.approx(1.35 * np.arange(12), abs=0.045)


def test_a_given_metre_is_the_only_one_tried():
    result = analyze(strummed(SONG, 3), chroma="notes", beats_per_bar=4)
    assert result.details["beats_per_bar"] == 4
    assert list(result.details["log_likelihoods"]) == ["4/4"]


def test_the_baseline_gives_chords_and_says_that_it_has_no_bar_lines():
    result = analyze(strummed(SONG), chroma="notes", variant="plain")
    assert symbols_of(result) == SONG
    assert result.details["beats_per_bar"] is None
    assert "no bar lines" in result.warnings[0]


def test_keys_follow_a_modulation():
    higher = ["E", "Dbm", "A", "B", "E", "Abm", "A", "B", "Dbm", "F#m", "B", "E"]
    result = analyze(strummed(SONG + higher), chroma="notes")
    assert [str(span.key) for span in result.keys] == ["C major", "E major"]
