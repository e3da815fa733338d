"""Label files: start and end in seconds, then a Harte label or a key."""

from collections.abc import Iterable

from symchord.model.analysis import Analysis


def write_lab(analysis: Analysis) -> str:
    """The chords, one a line."""
    return label_lines((span.start, span.end, span.chord.harte) for span in analysis.chords)


def write_key_lab(analysis: Analysis) -> str:
    """The local keys, one a line, as `Eb:minor`."""
    return label_lines((span.start, span.end, span.key.label) for span in analysis.keys)


def label_lines(spans: Iterable[tuple[float, float, str]]) -> str:
    """Tab-separated rows to the microsecond. A span that rounding leaves with no length is dropped."""
    rows = ((f"{start + 0.0:.6f}", f"{end:.6f}", label) for start, end, label in spans)
    return "".join(f"{start}\t{end}\t{label}\n" for start, end, label in rows if start != end)
