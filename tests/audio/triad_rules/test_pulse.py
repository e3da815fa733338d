from itertools import combinations

import numpy as np
import pytest

from symchord.audio.triad_rules.onsets import Onsets, band_rises, find_onsets
from symchord.audio.triad_rules.pulse import beat_onsets, interpolate_beats, interval_clusters, rank_periods
from symchord.model.recording import RATE


def bursts(times, pitches, levels):
    samples, time = np.zeros(int((max(times) + 1) * RATE), np.float32), np.arange(RATE // 4) / RATE
    for start, hertz, level in zip(times, pitches, levels, strict=True):
        first = int(start * RATE)
        samples[first : first + len(time)] += level * np.exp(-30 * time) * np.sin(2 * np.pi * hertz * time)
    return samples


def played(beats, seed):
    """Strong beats and weak off-beats, a little out of time, with one in six left out."""
    random = np.random.default_rng(seed)
    times = np.interp(np.arange(2 * len(beats) - 1) / 2, range(len(beats)), beats)
    strengths, kept = np.resize([3.0, 1.0], len(times)), random.random(len(times)) > 1 / 6
    return Onsets((times + random.normal(0, 0.005, len(times)))[kept], strengths[kept])


def tracked(onsets, duration):
    period = rank_periods(onsets)[0].period
    return interpolate_beats(beat_onsets(onsets, period), period, duration)


def test_onsets_are_found_in_every_band_though_some_are_faint():
    times = [0.3, 0.8, 1.25, 1.9]
    samples = bursts(times, [80, 250, 800, 3000], [1.0, 0.5, 0.3, 0.1])
    assert find_onsets(samples).times == pytest.approx(times, abs=0.02)
    assert band_rises(samples).argmax(axis=0) * 110 / RATE == pytest.approx(times, abs=0.04)


def test_clusters_count_every_pair_of_onsets():
    times = np.array([0.0, 0.5, 1.01, 1.5, 1.8])
    means, sizes = interval_clusters(Onsets(times, np.ones(5)))
    assert (means[0], sizes[0]) == pytest.approx((0.5, 3))
    assert sizes.sum() == 10
    assert means @ sizes == pytest.approx(sum(b - a for a, b in combinations(times, 2)))


@pytest.mark.parametrize("tempo", [72, 90, 113, 140])
def test_beats_are_interpolated_where_onsets_are_missing(tempo):
    beats = 0.2 + 60 / tempo * np.arange(80)
    assert tracked(played(beats, tempo), beats[-1] + 0.1) == pytest.approx(beats, abs=0.025)


def test_a_tempo_that_wanders_within_the_margin_is_followed():
    beats = np.cumsum(0.5 + 0.008 * np.sin(np.arange(120) / 12)) - 0.3
    assert tracked(played(beats, 0), beats[-1] + 0.1) == pytest.approx(beats, abs=0.025)


def test_the_beat_is_taken_up_again_in_a_new_phase():
    beats = 0.5 * np.arange(80) + np.repeat([0.1, 10.3], 40)
    found = tracked(Onsets(beats, np.ones(80)), beats[-1] + 0.1)
    assert np.append(found[:40], found[-40:]) == pytest.approx(beats)


@pytest.mark.parametrize("period", [0.11, 0.3, 1.4, 1.7])
def test_only_tempos_from_40_to_185_are_offered(period):
    hypotheses = rank_periods(Onsets(period * np.arange(50), np.ones(50)))
    assert all(39.9 < 60 / hypothesis.period < 186 for hypothesis in hypotheses)
    assert bool(hypotheses) == (period < 1.5)
