"""The numbers of the method: the paper's, and ours."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# The MIDI pitches at which a weight leaves 0, reaches 1, leaves 1 and reaches 0.
Ramp = tuple[float, float, float, float]
Rhythm = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Parameters:
    """The defaults here are the paper's, but for the two ramps and the chord changes in 3/4."""

    chords: str = "full"
    metres: tuple[int, ...] = (4,)

    treble: Ramp = (43, 55, 72, 85)
    bass: Ramp = (24, 33, 43, 56)
    compression: float = 1.0  # The power to which salience is raised.
    median_frames: int = 9
    beat_median: bool = True
    floor: float = 0.0  # The share of the weakest treble bin that is taken from every bin.
    silence: float | None = None  # Decibels under the piece's usual level at which no chord sounds.

    chord_tone: float = 1.0  # Means of the treble chroma.
    other_tone: float = 0.0
    overtones: tuple[float, float] = (0.0, 0.0)  # Added a fifth above any tone, and a third above the root.
    treble_variance: float = 0.2
    bass_variance: float = 0.1
    bass_on_change: float = 0.8
    bass_on_hold: float = 0.4

    irregularity: float = 0.05
    # Harmonic rhythms: the chance of a chord change on each beat of a bar. The likeliest one is taken.
    rhythms: tuple[Rhythm, ...] = ((0.5, 0.1, 0.4, 0.1), (0.5, 0.1, 0.1))
    key_change: float = 0.02
    key_smoothing: float = 4.83
    rarity: Mapping[str, float] = field(default_factory=dict)  # Each chord type's cost a beat, in nats.
    triple_cost: float = 0.0  # What 3/4 must gain on 4/4, in nats a beat.


PAPER = Parameters()
TUNED = Parameters(
    chords="wide",
    metres=(4, 3),
    treble=(40, 52, 69, 87),
    compression=0.3,
    median_frames=3,
    beat_median=False,
    floor=0.4,
    silence=35.0,
    chord_tone=0.8,
    other_tone=0.1,
    overtones=(0.15, 0.08),
    treble_variance=0.1,
    bass_variance=0.2,
    irregularity=0.005,
    rhythms=((0.8, 0.03, 0.3, 0.03), (0.8, 0.05, 0.1), (0.9, 0.5, 0.7, 0.5), (0.9, 0.5, 0.6)),
    key_change=0.0001,
    key_smoothing=0.35,
    triple_cost=0.1,
    rarity={
        **{"7": 0.15, "maj7": 0.2, "m7": 0.2, "m7b5": 0.4, "dim": 0.4, "aug": 0.5, "6": 0.7, "sus4": 0.9},
        **{"maj/3": 0.25, "maj/5": 0.5, "min/b3": 0.5, "min/5": 0.7, "N": -0.5},
    },
)
PRESETS = {"tuned": TUNED, "paper": PAPER}
