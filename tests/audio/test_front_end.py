import mir_eval
import numpy as np
import pytest

from symchord.audio import spectrum
from symchord.audio.beats import grid_from_beats, track_beats
from symchord.audio.chroma import note_bass_chroma, note_salience, pool
from symchord.model.piece import make_notes
from symchord.model.recording import RATE


@pytest.mark.parametrize("length", [10, 1000, 1024])
def test_blocks_of_spectra_equal_one_transform(monkeypatch, length):
    monkeypatch.setattr(spectrum, "_BLOCK_VALUES", 200)
    samples, window = np.random.default_rng(0).random(length, np.float32), np.hanning(64)
    padded = np.pad(samples, (32, 64))
    whole = [np.abs(np.fft.rfft(padded[start : start + 64] * window)) for start in range(0, length + 1, 16)]
    assert np.concatenate(list(spectrum.amplitude_blocks(samples, window, 16))) == pytest.approx(
        np.array(whole), abs=1e-4
    )


@pytest.mark.parametrize("cents", [-35, 0, 20])
def test_tuning_puts_a_tone_in_its_middle_bin(cents):
    tone = np.sin(2 * np.pi * 440 * 2 ** (cents / 1200) * np.arange(RATE) / RATE).astype(np.float32)
    frames = spectrum.log_spectrum(tone, np.hanning(4096), 512, 60, 72)
    tuning = spectrum.estimate_tuning(frames)
    assert 100 * tuning == pytest.approx(cents, abs=4)
    assert spectrum.bin_pitches(60, 72)[spectrum.retune(frames, tuning)[10].argmax()] == 69


def test_pooling_takes_the_frames_within_each_stretch():
    frames = np.array([0.0, 1, 8, 3, 4])[:, None]
    assert pool(frames, 1.0, [0, 2.5, 2.6, 9])[:, 0] == pytest.approx([3, 3, 3.5])
    assert pool(frames, 1.0, [0, 3], median=True)[0, 0] == 1


def test_note_salience_agrees_with_brute_force():
    random = np.random.default_rng(0)
    starts, edges = random.random(60) * 10, np.sort(random.random(9) * 10)
    notes = make_notes(starts, starts + random.random(60), random.integers(60, 66, 60), velocity=127)
    wanted = np.zeros((8, 128))
    for note in notes:
        overlaps = np.minimum(edges[1:], note["end"]) - np.maximum(edges[:-1], note["start"])
        wanted[:, note["pitch"]] += np.maximum(overlaps, 0) / np.diff(edges)
    assert note_salience(notes, edges) == pytest.approx(wanted)


def test_the_bass_is_the_lowest_note():
    assert note_bass_chroma(make_notes(0, 1, [52, 60, 67]), [0, 1]).nonzero()[1].tolist() == [4]


def clicks(times):
    samples = np.zeros(int((times[-1] + 0.3) * RATE), np.float32)
    burst = np.random.default_rng(0).normal(size=400) * np.exp(-np.arange(400) / 80)
    for time in times:
        samples[int(time * RATE) :][:400] += burst
    return samples


@pytest.mark.parametrize("tempos", [(72, 72), (100, 100), (150, 150), (90, 125)])
def test_tracks_steady_and_drifting_tempos(tempos):
    times = 0.2 + np.cumsum(60 / np.linspace(*tempos, 80))
    assert mir_eval.beat.f_measure(times, track_beats(clicks(times)), 0.03) > 0.95


def test_the_beat_goes_on_through_a_rest():
    times = 0.25 + np.arange(60) * 0.5
    assert track_beats(clicks(np.delete(times, range(25, 33)))) == pytest.approx(times, abs=0.06)


def test_a_grid_covers_the_sound_with_or_without_beats():
    grid = grid_from_beats(np.array([0.3, 0.8, 1.3, 5.0]), 1.5)
    assert (grid.boundaries.tolist(), grid.lead) == ([0, 0.3, 0.8, 1.3, 1.5], 1)
    assert grid_from_beats(np.zeros(0), 1.1).boundaries.tolist() == [0, 0.5, 1.1]
