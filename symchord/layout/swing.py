"""Whether music swings, from where in the beat its notes fall."""

import numpy as np

from symchord._arrays import Floats
from symchord.model.piece import Notes
from symchord.model.timeline import Timeline

_ON_THE_BEAT = (-0.12, 0.2)
# Where a beat's only off-beat may fall. A dotted rhythm has it at 0.75.
_STRAIGHT, _SWUNG, _DOTTED = 0.42, 0.58, 0.735
_FEWEST_OFFBEATS = 3


def _beats(timeline: Timeline, notes: Notes) -> Floats:
    """Onsets in quarters from their bars' beats, leaving out the metres whose beats are not halved."""
    quarters = timeline.to_quarters(notes["start"])
    simple = quarters[np.isin(timeline.lengths_at(quarters)[1], (1, 2))]
    beats = timeline.on_beats(simple)
    return np.asarray(np.floor(beats + 0.5) + simple - beats)


def lateness(timeline: Timeline, notes: Notes) -> float:
    """How far behind the beat a part is played, in quarters."""
    phases = (_beats(timeline, notes) - _ON_THE_BEAT[0]) % 1 + _ON_THE_BEAT[0]
    near = phases[phases < _ON_THE_BEAT[1]]
    return float(np.median(near)) if len(near) >= _FEWEST_OFFBEATS else 0.0


def swings(timeline: Timeline, melody: Notes | None, band: Notes) -> bool | None:
    """Whether most divided beats are divided long and short, in the melody or in all. None if few are."""
    verdicts = [_verdict(timeline, notes) for notes in (band, melody) if notes is not None]
    if verdicts[0] is False and melody is not None and len(band) > 2 * len(melody):
        # A lazy melody over a straight band does not swing, but one over a band in triplets does.
        return bool(verdicts[1]) and _share_between(timeline, band, _STRAIGHT, _SWUNG) < 0.1
    return True if any(verdicts) else None if all(verdict is None for verdict in verdicts) else False


def _offbeats(timeline: Timeline, notes: Notes) -> tuple[Floats, Floats]:
    """The beat and the phase of each onset that is not on one."""
    beats, phases = np.divmod(_beats(timeline, notes) - lateness(timeline, notes), 1)
    inner = (phases > _ON_THE_BEAT[1]) & (phases < 1 + _ON_THE_BEAT[0])
    return beats[inner], phases[inner]


def _share_between(timeline: Timeline, notes: Notes, low: float, high: float) -> float:
    phases = _offbeats(timeline, notes)[1]
    return float(((phases > low) & (phases < high)).sum() / max(len(phases), 1))


def _verdict(timeline: Timeline, notes: Notes) -> bool | None:
    beats, phases = _offbeats(timeline, notes)
    if len(np.unique(beats)) < _FEWEST_OFFBEATS:
        return None
    late = phases[(phases > _SWUNG) & ~np.isin(beats, beats[phases < _STRAIGHT])]
    return bool(2 * len(late) > len(phases) and np.median(late) < _DOTTED)
