"""From the bars of a chart as written to the order in which they are played."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from symchord.model.chart import MAX_BARS, ChartBar
from symchord.readers.charts.notices import Notices


class ChartError(Exception):
    """A fault at a line of a chart. The reader adds the file's name."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")
        self.line, self.cause = line, message


class ChartLimitError(ChartError):
    """A chart that is too long."""


class Said(NamedTuple):
    """A syllable of a song sheet, or the label of a section that begins with no chord of its own."""

    text: str
    continues: bool = False
    new_line: bool = False
    is_label: bool = False


@dataclass
class TypedBar:
    """A bar with the signs around it. `signs` holds segno, coda, to coda, fine, d.c. and d.s.

    `label` names the section that begins here; an empty one only ends the section before.
    """

    bar: ChartBar
    line: int
    opens: bool = False
    closes: bool = False
    times: int = 2
    endings: tuple[int, ...] = ()
    signs: frozenset[str] = frozenset()
    label: str | None = None
    said: list[Said] = field(default_factory=list)


def playing_order(bars: list[TypedBar]) -> list[int]:
    """Indices of the bars as played. After D.C. or D.S., repeats are not taken, except in the coda."""
    order: list[int] = []
    last_passes: list[int] = []
    for passes in _sections(bars):
        for played in passes:
            order += played
            if len(order) > MAX_BARS:
                raise ChartLimitError(bars[order[-1]].line, f"more than the limit of {MAX_BARS:,} bars")
        last_passes += played

    def having(*signs: str) -> list[int]:
        return [index for index, bar in enumerate(bars) if not bar.signs.isdisjoint(signs)]

    jumps = having("d.c.", "d.s.")
    if not jumps:
        return order
    jump = jumps[0]
    if len(jumps) > 1:
        raise ChartError(bars[jumps[1]].line, "only one D.C. or D.S. can be followed; write this one out")
    targets = having("segno") if "d.s." in bars[jump].signs else [0]
    if not targets or targets[0] > jump:
        raise ChartError(bars[jump].line, "D.S. needs a Segno before it")
    before = order[: len(order) - order[::-1].index(jump)]
    again = [index for index in last_passes if index >= targets[0]]
    # The first of two coda signs is the place to leave from.
    exits = [*having("fine", "to coda"), *(index - 1 for index in having("coda") if index <= jump)]
    exits = [index for index in exits if targets[0] <= index <= jump]
    if not exits:
        return before + again
    leave = min(exits)
    again = [index for index in again if index <= leave]
    if "fine" in bars[leave].signs:
        return before + again
    codas = [index for index in having("coda") if index > jump]
    if not codas:
        raise ChartError(bars[leave].line, "To Coda needs a Coda after the D.C. or D.S.")
    return before + again + order[order.index(codas[0]) :]


def forgiving_order(bars: list[TypedBar], notices: Notices) -> list[int]:
    """As `playing_order`, but signs that cannot be followed cost only a warning."""
    try:
        return playing_order(bars)
    except ChartLimitError:
        raise
    except ChartError as error:
        cause = error.cause
    try:
        order = playing_order([replace(bar, signs=frozenset()) for bar in bars])
    except ChartLimitError:
        raise
    except ChartError:
        notices.add(f"repeats and jumps were not followed ({cause})")
        return list(range(len(bars)))
    notices.add(f"jumps were not followed ({cause})")
    return order


def _sections(bars: list[TypedBar]) -> Iterator[Iterator[list[int]]]:
    """Each repeated or plain stretch, as its passes. `:|` alone goes back to the end of the last repeat."""
    start = index = 0
    while index < len(bars):
        bar = bars[index]
        if bar.opens and index > start:
            if bars[start].opens:
                raise ChartError(bar.line, f"a repeat opens inside the one from line {bars[start].line}")
            yield _passes(range(start, index), 1, {})
            start = index
        if bar.endings:
            endings, times, after = _endings(bars, index)
            yield _passes(range(start, index), times, endings)
            start = index = after
        elif bar.closes:
            yield _passes(range(start, index + 1), bar.times, {})
            start = index = index + 1
        else:
            index += 1
    if start < len(bars):
        if bars[start].opens:
            raise ChartError(bars[start].line, "this repeat is never closed with ':|'")
        yield _passes(range(start, len(bars)), 1, {})


def _passes(body: range, times: int, endings: dict[int, range]) -> Iterator[list[int]]:
    return ([*body, *endings.get(number, ())] for number in range(1, times + 1))


def _endings(bars: list[TypedBar], index: int) -> tuple[dict[int, range], int, int]:
    """The bars of each numbered ending from `index`, the number of passes, and the index after them."""
    endings: dict[int, range] = {}
    line, repeated = bars[index].line, 0
    while index < len(bars) and bars[index].endings:
        numbers, last = bars[index].endings, _closing_bar(bars, index)
        if not endings.keys().isdisjoint(numbers):
            raise ChartError(bars[index].line, f"ending {numbers[0]} is given twice")
        endings |= dict.fromkeys(numbers, range(index, (index if last is None else last) + 1))
        if last is None:
            index += 1
            break
        index, repeated = last + 1, repeated + len(numbers)
    if not repeated or not set(range(1, repeated + 1)) <= set(endings) <= set(range(1, repeated + 2)):
        raise ChartError(line, "endings must count from 1, and all but the last must close with ':|'")
    return endings, repeated + 1, index


def _closing_bar(bars: list[TypedBar], first: int) -> int | None:
    for index in range(first, len(bars)):
        if index > first and (bars[index].opens or bars[index].endings):
            break
        if bars[index].closes:
            return index
    return None
