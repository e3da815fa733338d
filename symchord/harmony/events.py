"""The moments that a teacher marks: cadences, cadential six-fours and augmented sixths."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from symchord.harmony.augmented_sixths import AugmentedSixth, augmented_sixths
from symchord.harmony.six_fours import SixFour, cadential_six_fours
from symchord.harmony.surface import Surface, accompanying_notes
from symchord.model.analysis import Analysis

T = TypeVar("T")


def _once(find: Callable[[Analysis], T]) -> Callable[[Analysis], T]:
    """Keep the result on the analysis, as a `cached_property` would. A changed copy starts afresh."""
    name = f"_{find.__name__}"

    @wraps(find)
    def recall(analysis: Analysis) -> T:
        if name not in vars(analysis):
            vars(analysis)[name] = find(analysis)
        return vars(analysis)[name]

    return recall


@_once
def surface_of(analysis: Analysis) -> Surface:
    """The slices of the notes that hold the harmony."""
    return Surface(accompanying_notes(analysis.piece, analysis.method))


@_once
def sixths_of(analysis: Analysis) -> dict[int, AugmentedSixth]:
    """The augmented sixths, by the index of the chord."""
    return augmented_sixths(analysis.chords, accompanying_notes(analysis.piece, analysis.method))


@_once
def six_fours_of(analysis: Analysis) -> list[SixFour]:
    """The cadential six-fours, in order."""
    return cadential_six_fours(analysis, surface_of(analysis))


def events_of(analysis: Analysis) -> list[tuple[float, str]]:
    """Seconds and kind, in order. An augmented sixth that changes its kind or inversion is one event."""
    sixths = sixths_of(analysis)
    return sorted(
        [
            *((cadence.time, cadence.kind) for cadence in analysis.cadences),
            *((found.start, "Cad64") for found in six_fours_of(analysis)),
            *(
                (sixth.start, "Aug6")
                for index, sixth in sixths.items()
                if index - 1 not in sixths or sixths[index - 1].goal != sixth.goal
            ),
        ]
    )
