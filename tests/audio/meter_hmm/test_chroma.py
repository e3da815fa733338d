import numpy as np
import pytest

from symchord.audio.meter_hmm.chroma import constant_q, note_spectrum, reference_pitch, running_median
from symchord.model.recording import RATE
from tests.support.triad_music import SONG, sounded, strummed


@pytest.mark.parametrize("reference", [429.0, 440.0, 444.0, 450.5])
def test_tuning_is_found(reference):
    assert reference_pitch(sounded(strummed(SONG, 1), reference).samples) == pytest.approx(reference, abs=0.5)


def test_the_transform_is_equation_one_at_the_full_rate():
    samples = np.random.default_rng(0).standard_normal(3 * RATE).astype(np.float32)
    spectrum, period = constant_q(samples, 435.0)
    quality, frame = 1 / (2 ** (1 / 36) - 1), 30
    expected = []
    for centre in 435.0 * 2 ** ((35 - 69) / 12 + (np.arange(147) - 1) / 36):
        reach = int(quality * RATE / centre / 2)
        steps, window = np.arange(-reach, reach + 1), np.hamming(2 * reach + 1)
        heard = samples[round(frame * period * RATE) + steps] * window / window.sum()
        expected.append(abs(heard @ np.exp(-2j * np.pi * centre * steps / RATE)))
    assert spectrum[frame] == pytest.approx(expected, abs=0.03 * max(expected))
    assert period == pytest.approx(len(window) / RATE, rel=0.01)


def test_the_median_is_over_ten_frames_across_blocks():
    spectrum = np.random.default_rng(1).random((600, 3), dtype=np.float32)
    expected = [np.median(spectrum[frame - 4 : frame + 6], axis=0) for frame in range(4, 594)]
    np.testing.assert_allclose(running_median(spectrum)[4:594], expected)


def test_a_mistuned_note_lands_in_its_own_column():
    tone = np.sin(2 * np.pi * 449.0 * np.arange(2 * RATE) / RATE).astype(np.float32)
    spectrum = note_spectrum(tone)
    amplitudes = spectrum.frames.mean(axis=0)
    assert spectrum.lowest + amplitudes.argmax() == 69
    assert np.sort(amplitudes)[-2] < 0.05 * amplitudes.max()
