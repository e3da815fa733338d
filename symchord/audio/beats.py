"""Beat tracking: onset strength, a tempo that may drift, and the best chain of beats."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symchord._arrays import Floats
from symchord.audio.material import Material
from symchord.audio.spectrum import amplitude_blocks, frequency
from symchord.model.recording import RATE, Samples

HOP = 128
FRAME_RATE = RATE / HOP
NO_BEAT = "no beat was found, so there are no bar lines"
BARS_COUNTED = "the plain model finds no bar lines, so bars are counted from the first beat"
_WINDOW = 512
_PERIODS = np.arange(round(0.27 * FRAME_RATE), round(1.2 * FRAME_RATE))  # 50 to 220 beats a minute.
_USUAL_PERIOD, _OCTAVE_SPREAD = 0.52 * FRAME_RATE, 0.7
_TEMPO_WINDOW, _TEMPO_HOP = 1024, 128
_TEMPO_STIFFNESS, _TEMPO_JUMP = 12.0, 3.0
_TIGHTNESS = 600.0
_BASS_HERTZ, _BASS_EMPHASIS = 250.0, 2.0  # Low notes tell the beat from the off-beat.
_PLAIN_STEP = 0.5


class Grid(NamedTuple):
    """The n + 1 `boundaries`, from 0 to the end, of the stretches that a method labels.

    `beats` holds the beat times; it is empty when no beat was found and the stretches are half seconds.
    `lead` is 1 when a stretch precedes the first beat, and otherwise 0: stretch `lead + i` starts at beat i.
    """

    boundaries: Floats
    beats: Floats
    lead: int


def beat_grid(material: Material) -> Grid:
    """The grid of the material's true beats if it has them, and otherwise of tracked ones."""
    if material.true_beats is not None:
        return grid_from_beats(material.true_beats, material.duration)
    assert material.samples is not None
    return grid_from_beats(track_beats(material.samples), material.duration)


def grid_from_beats(times: Floats, duration: float) -> Grid:
    """Cut `duration` seconds at these beats. Fewer than two beats count as none."""
    beats = times[(times >= 0) & (times < duration - 1e-3)]
    if len(beats) < 2:
        starts = np.arange(max(round(duration / _PLAIN_STEP), 1)) * _PLAIN_STEP
        return Grid(np.append(starts, duration), beats[:0], 0)
    lead = int(beats[0] > 0.05)
    beats = beats if lead else np.append(0.0, beats[1:])
    return Grid(np.concatenate([[0.0] * lead, beats, [duration]]), beats, lead)


def track_beats(samples: Samples) -> Floats:
    """Beat times in seconds, carried on through silence; none for a clip too short to show a pulse."""
    strength = onset_strength(samples)
    if len(strength) < 2 * FRAME_RATE or not strength.any():
        return np.zeros(0)
    return chain_beats(strength, local_periods(strength)) / FRAME_RATE


def onset_strength(samples: Samples) -> Floats:
    """The rise of the compressed spectrum at each frame, above its local mean."""
    edges = np.unique(np.round(frequency(np.arange(28, 112, 1.5)) * _WINDOW / RATE).astype(int))
    level = float(np.sqrt(np.dot(samples, samples) / max(len(samples), 1))) * _WINDOW / 80 + 1e-30
    weights = 1 + _BASS_EMPHASIS / (1 + (edges * RATE / _WINDOW / _BASS_HERTZ) ** 2)
    rises, before = [], np.zeros((2, len(edges)), np.float32)
    for block in amplitude_blocks(samples, np.hanning(_WINDOW), HOP):
        bands = np.concatenate([before, np.log1p(np.add.reduceat(block, edges, axis=1) / level)])
        rises.append(np.maximum(bands[2:] - bands[:-2], 0) @ weights)
        before = bands[-2:]
    flux = np.append(np.concatenate(rises)[1:], 0.0)  # A rise over two frames belongs to the one between.
    strength = np.maximum(flux - _smooth(flux, 33), 0)
    return strength / (strength.std() + 1e-12)


def _smooth(values: Floats, size: int) -> Floats:
    window = np.hanning(size + 2)[1:-1]
    return np.convolve(np.pad(values, size // 2), window / window.sum(), "valid")


def local_periods(strength: Floats) -> Floats:
    """The beat period, in frames, at each frame: the best path through comb-filtered autocorrelations."""
    padded = np.pad(_smooth(strength, 5), _TEMPO_WINDOW // 2)
    windows = sliding_window_view(padded, _TEMPO_WINDOW)[::_TEMPO_HOP]
    comb = np.zeros((_TEMPO_WINDOW, len(_PERIODS)))
    for multiple in (1, 2, 3, 4):
        for offset in range(1 - multiple, multiple):
            comb[_PERIODS * multiple + offset, np.arange(len(_PERIODS))] += 1 / (2 * multiple - 1)
    scores = np.zeros((len(windows), len(_PERIODS)))
    for first in range(0, len(windows), 256):
        block = windows[first : first + 256]
        power = np.abs(np.fft.rfft(block - block.mean(axis=1, keepdims=True), 2 * _TEMPO_WINDOW)) ** 2
        lagged = np.fft.irfft(power)[:, :_TEMPO_WINDOW]
        scores[first : first + 256] = np.maximum(lagged @ comb, 0) / (lagged[:, :1] + 1e-9)
    octaves = np.log2(_PERIODS / _USUAL_PERIOD)
    scores *= np.exp(-0.5 * (octaves / _OCTAVE_SPREAD) ** 2)
    scores /= scores.max(axis=1).mean() + 1e-12
    moves = np.minimum(_TEMPO_STIFFNESS * np.abs(octaves[:, None] - octaves), _TEMPO_JUMP)
    best, origins = scores[0], np.zeros(scores.shape, np.int16)
    for step in range(1, len(scores)):
        arrivals = best - moves
        origins[step], best = arrivals.argmax(axis=1), arrivals.max(axis=1) + scores[step]
    path = [int(best.argmax())]
    for step in range(len(scores) - 1, 0, -1):
        path.append(int(origins[step, path[-1]]))
    nearest = np.minimum((np.arange(len(strength)) + _TEMPO_HOP // 2) // _TEMPO_HOP, len(path) - 1)
    return _PERIODS[path[::-1]][nearest].astype(float)


def chain_beats(strength: Floats, periods: Floats) -> Floats:
    """The frames that gather most onset strength while keeping near the period (Ellis 2007)."""
    gains, reach = _smooth(strength, 5), 2 * int(periods.max()) + 1
    totals, origins = np.zeros(reach + len(gains)), np.zeros(len(gains), np.int64)
    start = 0
    while start < len(gains):
        period = periods[start]
        gaps = np.arange(int(0.6 * period), int(1.6 * period))
        # No frame of a run shorter than the shortest gap can follow another, so a run is done at once.
        frames = np.arange(start, min(start + gaps[0], len(gains)))
        arrivals = totals[reach + frames[:, None] - gaps] - _TIGHTNESS * np.log(gaps / period) ** 2
        origins[frames] = frames - gaps[arrivals.argmax(axis=1)]
        totals[reach + frames] = gains[frames] + arrivals.max(axis=1)
        start += len(frames)
    last = min(int(periods[-1]), len(gains))
    chain = [len(gains) - last + int(totals[-last:].argmax())]
    while origins[chain[-1]] >= 0:
        chain.append(int(origins[chain[-1]]))
    return np.array(chain[::-1], dtype=float)
