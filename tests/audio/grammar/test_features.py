import numpy as np
import pytest
from scipy import optimize

from symchord.audio.grammar.features import LOWEST, audio_features, nnls_chroma, note_dictionary
from symchord.audio.grammar.nnls import nnls
from symchord.audio.spectrum import frequency
from symchord.model.recording import RATE


def tones(pitches, seconds=2.0):
    time = np.arange(int(seconds * RATE)) / RATE
    partials = [(frequency(pitch) * n, 0.7**n) for pitch in pitches for n in range(1, 9)]
    return sum(level * np.sin(2 * np.pi * hertz * time) for hertz, level in partials).astype(np.float32)


@pytest.mark.parametrize("random_dictionary", [False, True])
def test_nnls_agrees_with_scipy(random_dictionary):
    rng = np.random.default_rng(0)
    dictionary = rng.random((30, 8), np.float32) if random_dictionary else note_dictionary()
    frames = rng.standard_normal((300, len(dictionary)), np.float32).clip(0) ** 2
    frames[0] = 0
    found = nnls(dictionary, frames)[::10]
    exact = np.array([optimize.nnls(dictionary, frame)[0] for frame in frames[::10]])
    assert 0.1 < (exact == 0).mean() < 0.9  # The constraint matters here.
    assert found.min() >= 0
    np.testing.assert_allclose(found, exact, atol=1e-3 * exact.max())


def test_nnls_recovers_notes_whose_partials_overlap():
    played = np.zeros((1, note_dictionary().shape[1]), np.float32)
    played[0, np.array([36, 48, 55, 64]) - LOWEST] = [1.0, 0.2, 0.5, 0.3]
    np.testing.assert_allclose(nnls(note_dictionary(), played @ note_dictionary().T), played, atol=2e-3)


@pytest.mark.parametrize(("detuning", "gain"), [(0.0, 1.0), (0.35, 1e-3), (-0.4, 3e4)])
def test_chroma_has_the_bass_and_the_chord_at_any_tuning_and_level(detuning, gain):
    samples = gain * tones(np.array([45, 60, 64, 69]) + detuning)
    features = audio_features(nnls_chroma(samples), np.array([0.5, 1.5]))
    assert features.tuning == pytest.approx(detuning, abs=0.08)
    assert features.bass.argmax() == 9
    assert set(np.argsort(-features.treble[0])[:3]) == {0, 4, 9}


def test_nnls_takes_the_third_partial_out_of_the_chroma():
    features = audio_features(nnls_chroma(tones([48])), np.array([0.5, 1.5]))
    assert features.treble[0, 7] < features.plain[0, 7] / 2


def test_a_beat_far_below_the_loudest_is_silent():
    hiss = np.random.default_rng(0).normal(0, 1e-4, RATE * 2).astype(np.float32)
    features = audio_features(nnls_chroma(np.concatenate([hiss, tones([48, 64])])), np.arange(5.0))
    assert features.treble.max(axis=1).tolist() == [0, 0, 1, 1]
