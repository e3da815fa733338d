import numpy as np
import pretty_midi
import pytest

from symchord.model.timeline import Metre, Tempo, Timeline, timeline_from_beats


def test_seconds_and_quarters_are_inverse():
    timeline = Timeline((Tempo(0, 0.5), Tempo(4, 1.0), Tempo(6, 0.25)))
    assert timeline.to_seconds([2, 5, 10]).tolist() == [1, 3, 5]
    quarters = np.random.default_rng(0).uniform(0, 20, 100)
    assert timeline.to_quarters(timeline.to_seconds(quarters)) == pytest.approx(quarters)


def test_beats_agree_with_pretty_midi():
    theirs = pretty_midi.PrettyMIDI()
    theirs.time_signature_changes = [pretty_midi.TimeSignature(3, 4, 0), pretty_midi.TimeSignature(6, 8, 3)]
    theirs.instruments.append(pretty_midi.Instrument(0))
    theirs.instruments[0].notes.append(pretty_midi.Note(80, 60, 0, 8.9))
    times, places = Timeline(metres=(Metre(0, 3, 4), Metre(6, 6, 8, 3))).beats(8.9)
    assert times == pytest.approx(theirs.get_beats())
    assert times[places == 1] == pytest.approx(theirs.get_downbeats())


def test_bars_with_a_pickup_and_a_repeat():
    timeline = Timeline(metres=(Metre(0, 3, 4, 0, 2), Metre(7, 3, 4, 1)))
    assert [bar[:3] for bar in timeline.bars(6)] == [(0, 0, 1), (1, 1, 4), (2, 4, 7), (1, 7, 10), (2, 10, 13)]


def test_tracked_beats_come_back_from_their_timeline():
    times = np.cumsum(np.random.default_rng(0).uniform(0.4, 0.6, 13))
    places = [3, 4, 1, 2, 3, 4, 1, 2, 3, 1, 2, 3, 4]
    found, found_places = timeline_from_beats(times, places).beats(times[-1] + 0.1)
    assert found[-13:] == pytest.approx(times)
    assert found_places[-13:].tolist() == places
