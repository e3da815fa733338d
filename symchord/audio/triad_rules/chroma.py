"""The spectrum from which each beat's chroma is taken."""

import numpy as np

from symchord.audio.spectrum import (
    BINS_PER_SEMITONE,
    estimate_tuning,
    log_spectrum,
    retune,
    tuning_hertz,
)
from symchord.audio.triads import NoteSpectrum
from symchord.model.recording import RATE, Samples

COMPRESSION = 0.6  # Keeps one loud note and its overtones from filling the four peaks.
_LOWEST, _HIGHEST = 36, 83  # C2 to B5.
_WINDOW, _HOP = 4096, 1024


def note_spectrum(samples: Samples) -> NoteSpectrum:
    """The short-time amplitude at each tuned note of four octaves."""
    frames = log_spectrum(samples, np.hanning(_WINDOW), _HOP, _LOWEST, _HIGHEST)
    tuning = estimate_tuning(frames)
    notes = retune(frames, tuning)[:, 1::BINS_PER_SEMITONE]
    return NoteSpectrum(notes, _HOP / RATE, _LOWEST, tuning_hertz(tuning))
