"""What an analysis's `details` say of its bars, and what follows from that for its beats and chords."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from symchord._arrays import Floats
from symchord.model.piece import Piece
from symchord.model.timeline import Timeline

_SOURCES = ("file", "shifted", "tracked", "none")
_NEAR = 0.2  # Beats; short of a sixteenth note, which a player may mean.


class Barring(NamedTuple):
    """Whose the bars are, and how sure that is. The audio methods give no confidence."""

    source: str | None = None
    confidence: float | None = None

    @classmethod
    def of(cls, details: Mapping[str, Any]) -> "Barring":
        """A stored analysis may hold anything here."""
        source, confidence = details.get("bars"), details.get("bars_confidence")
        sound = isinstance(confidence, int | float) and 0 <= confidence <= 1
        return cls(source, confidence if sound else None) if source in _SOURCES else cls()

    @property
    def details(self) -> dict[str, Any]:
        return {"bars": self.source, "bars_confidence": self.confidence}

    @property
    def from_notes(self) -> bool:
        """Whether the bar lines were found from the notes."""
        return self.source in ("shifted", "tracked") and self.confidence is not None


def first_beat(piece: Piece, timeline: Timeline) -> float:
    """The beat in which the music begins, in quarters. Found bars before it only fill the silence."""
    onset = min((notes["start"][0] for notes in (piece.notes, piece.drums) if len(notes)), default=0.0)
    quarter = timeline.to_quarters([onset])
    beat = timeline.on_beats(quarter)
    length = timeline.lengths_at(beat)[1]
    if beat - quarter > _NEAR * length:
        beat -= length
    return max(float(beat[0]), 0.0)


def on_near_beats(starts: Sequence[float], end: float, timeline: Timeline) -> Floats:
    """Chords' starts in quarters, each moved to a beat that it just misses, unless it is over by then."""
    quarters = np.array(starts, dtype=float)
    beats = timeline.on_beats(quarters)
    near = _NEAR * timeline.lengths_at(beats)[1]
    moved = (np.abs(beats - quarters) <= near) & (np.append(quarters[1:], end) > beats + near) & (beats >= 0)
    return np.minimum.accumulate(np.where(moved, beats, quarters)[::-1])[::-1]
