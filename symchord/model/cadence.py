"""The end of a phrase."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from symchord._arguments import explained_constructor
from symchord.theory.key import Key

if TYPE_CHECKING:
    from symchord.model.analysis import ChordSpan

CADENCE_NAMES = {
    "PAC": "perfect authentic cadence",
    "IAC": "imperfect authentic cadence",
    "HC": "half cadence",
    "DC": "deceptive cadence",
    "plagal": "plagal cadence",
}


@explained_constructor
@dataclass(frozen=True, slots=True)
class Cadence:
    """The end of a phrase, as in `Analysis.cadences`. It stands where its last chord begins.

    Attributes
    ----------
    time : float
        Seconds.
    bar : int
        As in `ChordSpan`.
    beat : float
        Where in the bar, from 1.0.
    kind : {"PAC", "IAC", "HC", "DC", "plagal"}
        Perfect authentic, imperfect authentic, half, deceptive or plagal. The melody is taken to be the
        highest voice. In a chart or a recording, V to I in root position counts as perfect.
    key : Key
        The key that it closes in.
    confidence : float
        From 0 to 1.
    reasons : tuple of str
        The signs that speak for it, the strongest first, such as `a fermata`.
    span : ChordSpan
        Its last chord.

    Examples
    --------
    >>> cadence = symchord.analyze(symchord.example("chorale")).cadences[-1]
    >>> print(cadence.kind, cadence.key, cadence.bar, cadence.span.roman)
    PAC G major 8 I
    """

    time: float
    bar: int
    beat: float
    kind: str
    key: Key
    confidence: float
    reasons: tuple[str, ...]
    span: "ChordSpan" = field(repr=False)

    def __str__(self) -> str:
        return f"{CADENCE_NAMES[self.kind]} in {self.key} ({self.confidence:.0%}): {', '.join(self.reasons)}"
