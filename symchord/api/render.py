"""`render`: a piece as a sound file, with its labels beside it."""

import os
from typing import Any

from symchord._arguments import checked
from symchord._files import PathLike
from symchord.api.analyze import analyze
from symchord.errors import InputError
from symchord.model.piece import Piece
from symchord.model.recording import Recording
from symchord.readers.identify import identify
from symchord.readers.reading import AS_IT_IS, Reading
from symchord.synthesis.rendering import render_piece


@checked()
def render(
    source: Any,
    path: PathLike | None = None,
    *,
    soundfont: PathLike | None = None,
    detune: float = 0.0,
    noise: float | None = None,
    rate: int = 44100,
    stereo: bool = True,
    labels: bool = True,
) -> Recording:
    """Play music with General MIDI instruments. Needs the `audio` extra.

    Parameters
    ----------
    source : path, bytes, open file, str or object
        A `Piece`, or anything that `load` reads; load it first to choose its tracks. A chart is arranged as
        `arrange` would by default.
    path : path, optional
        A `.wav`, `.flac`, `.ogg` or `.mp3` file to write. Without it, nothing is written.
    soundfont : path, optional
        An SF2 file of up to 2 GiB; SF3 is not played. By default TimGM6mb, which comes with pretty_midi.
    detune : float, default 0.0
        Cents by which to raise every pitch, from -1200 to 1200. The timing stays.
    noise : float, optional
        Add white noise this many decibels below the music, from -40 to 200. It is the same each time.
    rate : int, default 44100
        Frames a second, from 1,000 to 768,000.
    stereo : bool, default True
        Whether there are two channels or one.
    labels : bool, default True
        Whether to write `NAME.lab`, `NAME.key.lab` and `NAME.beats` beside `path`. Chords and keys come from
        the label files beside the source; or else its written chords, as a chart's always do; or else
        `analyze`, with a warning. Beats come from its `.beats` file, or else its tempo map.

    Returns
    -------
    Recording
        The sound, which runs 1.5 seconds past the last note and is scaled to a peak of 0.9 before any noise.
        An hour takes 1.3 GB of memory with the defaults.

    Raises
    ------
    InputError
        If the source or the soundfont cannot be read, or the source has no notes or is sound already.
        Also if it lasts more than 2 hours, or less above 48,000 Hz.
    OptionError
        If a number is out of range, or the suffix is none of those above.
    OutputError
        If a file cannot be written, or is an input.
    MissingDependencyError
        Without the `audio` extra.

    See Also
    --------
    arrange : A chart as MIDI.

    Examples
    --------
    >>> recording = symchord.render("| Dm7 G7 | Cmaj7 |", "two-five.wav", rate=8000)
    >>> recording.samples.shape, recording.duration
    ((43800, 2), 5.475)
    >>> from pathlib import Path
    >>> Path("two-five.lab").read_text().split()[:3]
    ['0.000000', '1.000000', 'D:min7']
    """
    sound = {"soundfont": soundfont, "detune": detune, "noise": noise, "rate": rate, "stereo": stereo}
    return render_piece(load_notes(source, AS_IT_IS), path, labels, sound, analyze)[0]


def load_notes(given: object, reading: Reading) -> Piece:
    """Load what is to be rendered."""
    identified = identify(given, reading)
    if identified.format.holds == "sound":
        name = os.fspath(given) if isinstance(given, str | os.PathLike) else "the source"
        raise InputError(f"{name}: this is sound already; only notes and charts are rendered")
    return identified.read_piece()
