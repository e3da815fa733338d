"""Beats and bars from the strokes alone."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Singles
from symchord.metre import confidence, network, pulse
from symchord.metre.bar_lines import Counting, Hearing, count_beats, hear_grid
from symchord.metre.beat_features import EARLY
from symchord.metre.onsets import describe_onsets, gather
from symchord.metre.pauses import Silences, without_held_beats
from symchord.metre.recounting import recounted
from symchord.metre.strokes import Strokes
from symchord.model.timeline import Metre

_RIVALS, _RIVAL_BELIEF = 2, 0.3
_ACCENT_WEIGHT = 0.5
_NEAR_STATED, _STATED_ODDS = 0.1, 8.0
_ON_ONSET = 0.04  # Seconds.
_USUAL_PERIOD = 0.6


class Tracked(NamedTuple):
    """Beats that cover all the strokes. The first may lie before second 0."""

    times: Floats
    numbers: Floats  # Of the beats; they skip whole bars across a long silence.
    counting: Counting
    compound: bool
    confidence: float


class _Reading(NamedTuple):
    """The music heard at one metrical level."""

    beats: Floats  # One more than `hearing` has, to close the last.
    odds: Floats
    hearing: Hearing
    belief: float


def track(strokes: Strokes, metre: Metre | None, period: float | None, stated: float | None) -> Tracked:
    """Follow at least two onsets. `metre` and `period` (seconds for a beat) are hints.

    `stated` is the period that the file gives, which is often near the truth even where its grid is not.
    """
    silences = Silences(strokes.start)
    strokes = strokes._replace(start=silences.starts)
    onsets = gather(strokes.start)
    logits = network.PULSE_NETWORK(describe_onsets(strokes, onsets))
    curves = [_favoured(curve, stated) for curve in pulse.tempo_curves(logits, period)]
    curves.sort(key=lambda curve: -curve.belief)
    least = curves[0].belief * (0.03 if metre else _RIVAL_BELIEF)
    rivals = [curve for curve in curves[: _RIVALS + 2 * bool(metre)] if curve.belief >= least]
    readings = [_read(strokes, onsets.times, logits, curve) for curve in rivals]
    beats, odds, hearing, _ = max(readings, key=lambda reading: _merit(reading, metre))

    beats = beats[:-1]
    nearest = onsets.nearest(beats)
    struck = np.abs(onsets.times[nearest] - beats) < _ON_ONSET
    accents = _ACCENT_WEIGHT * np.where(struck, np.maximum(logits[nearest, network.DOWNBEAT], -4), -2.5)
    counting = count_beats(hearing, metre.beats if metre else None, accents)
    compound = metre.beats != metre.numerator if metre else hearing.compound > 0.5

    paces, firsts = np.diff(np.log(np.diff(beats))), counting.places == 0
    signs = confidence.Signs(
        struck=float(np.mean(network.sigmoid(odds[nearest]) * struck)),
        right_level=float(hearing.verdicts[:, network.RIGHT].mean()),
        unrelated=float(hearing.verdicts[:, network.UNRELATED].mean()),
        downbeats=float(hearing.downbeats[firsts].sum() / max(firsts.sum(), 1)),
        unsteadiness=float(np.minimum(np.abs(paces), 0.3).sum() / max(len(paces), 1)),
        one_metre=1.0 if metre else max(hearing.share(count) for count in (2, 3, 4)),
    )
    beats, counting = without_held_beats(beats, counting, onsets.times)
    if not (metre or period or compound):
        beats, counting, compound = recounted(strokes, onsets, beats, counting)
    return Tracked(*silences.restore(beats, counting), counting, compound, confidence.of_tracking(signs))


def _favoured(curve: pulse.TempoCurve, stated: float | None) -> pulse.TempoCurve:
    near = stated and abs(np.log(np.median(curve.periods) / stated)) < _NEAR_STATED
    return curve._replace(belief=curve.belief * _STATED_ODDS) if near else curve


def _read(strokes: Strokes, times: Floats, logits: Singles, curve: pulse.TempoCurve) -> _Reading:
    odds = pulse.level_odds(logits, curve.periods)
    beats = pulse.chain_beats(times, odds, curve.periods)
    opening, closing = np.diff(beats)[[0, -1]] if len(beats) > 1 else curve.periods[[0, -1]]
    earlier = np.arange(np.floor((strokes.start[0] - beats[0]) / opening + EARLY), 0)
    later = np.arange(1, max(np.floor((strokes.start[-1] - beats[-1]) / closing + EARLY), len(beats) < 2) + 2)
    beats = np.concatenate([beats[0] + opening * earlier, beats, beats[-1] + closing * later])
    at = np.interp(strokes.start, beats, np.arange(len(beats)))
    return _Reading(beats, odds, hear_grid(strokes, at, np.diff(beats)), curve.belief)


def _merit(reading: _Reading, metre: Metre | None) -> float:
    hearing = reading.hearing
    merit = np.log(reading.belief + 1e-3) + np.log(hearing.verdicts[:, network.RIGHT].mean() + 0.02)
    if metre:  # Several levels may fit it.
        merit -= np.log2(np.median(np.diff(reading.beats)) / _USUAL_PERIOD) ** 2
        fitting = hearing.share(metre.beats) + (hearing.share(4) / 4 if metre.beats == 2 else 0)
        alike = hearing.compound if metre.beats != metre.numerator else 1 - hearing.compound
        merit += 2 * np.log((fitting + 0.02) * (alike + 0.02))
    return float(merit)
