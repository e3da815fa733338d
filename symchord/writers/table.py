"""The chords as a table, and as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from symchord.model.analysis import Analysis

COLUMNS = (
    "start",
    "end",
    "start_quarter",
    "end_quarter",
    "bar",
    "beat",
    "harte",
    "symbol",
    "key",
    "roman",
    "confidence",
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def rows(analysis: Analysis) -> list[tuple[Any, ...]]:
    """A tuple for each chord, in the order of `COLUMNS`. A missing value is None."""
    return [
        (
            round(span.start, 6),
            round(span.end, 6),
            span.start_quarter,
            span.end_quarter,
            span.bar,
            span.beat,
            span.chord.harte,
            span.chord.symbol,
            str(span.key) if span.key else None,
            span.roman,
            span.confidence,
        )
        for span in analysis.chords
    ]


def write_csv(analysis: Analysis) -> str:
    """A header, then a row for each chord."""
    return csv_lines([COLUMNS, *rows(analysis)])


def csv_lines(table: Iterable[Sequence[Any]]) -> str:
    """Any rows as CSV that is safe to open in a spreadsheet."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(spreadsheet_safe, row) for row in table)
    return out.getvalue()


def spreadsheet_safe(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(value, str) and value.lstrip(" \n").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value
