"""The sections, repeats and lyrics of a chart, from its bars as written and their playing order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from symchord.model.chart import Chart
from symchord.model.form import Outline, Repeats, Signs, Syllable
from symchord.model.origin import Marker
from symchord.readers.charts.form import Said, TypedBar

_SUNG_SHARE = 0.9  # Of a chord's bar, over which its words are spread. They have an order but no timing.


def with_outline(
    chart: Chart, bars: list[TypedBar], order: list[int], count_in: int = 0, opening: Sequence[Said] = ()
) -> Chart:
    """`chart` has the bars of `order`. `opening` is what is said before the first chord."""
    counted = chart.bars[0]._replace(changes=())
    chart = replace(chart, bars=(counted,) * count_in + chart.bars)
    lines = chart.bar_lines[count_in:]
    marks = [Marker(lines[place], label) for place, label in _labels(bars, order)]
    said = list(_spread(opening, -0.1, 0.1))
    for place, index in enumerate(order):
        said += _spread(bars[index].said, lines[place], _SUNG_SHARE * (lines[place + 1] - lines[place]))
    marks += [Marker(quarter, item.text) for quarter, item in said if item.is_label]
    lyrics = (Syllable(at, s.text, s.continues, s.new_line) for at, s in said if s.text and not s.is_label)
    repeats = Repeats(tuple(map(_signs, bars)), tuple(order))
    is_laid_out = chart.is_timed and bool(marks or order != list(range(len(bars))))
    outline = Outline(tuple(sorted(marks)), repeats if is_laid_out else None, count_in)
    return replace(chart, outline=outline, lyrics=tuple(lyrics))


def syllables_in(texts: Sequence[str]) -> list[list[Said]]:
    """The words of a line that chords cut into `texts`. An empty one stands for a chord on no word."""
    groups: list[list[Said]] = []
    last: list[Said] = []  # The group whose last word is not yet known to have ended.
    is_first = True
    for text in texts:
        words = text.split()
        if last and text[:1].strip():
            last[-1] = last[-1]._replace(text=last[-1].text.rstrip("-") or "-", continues=True)
        group = [Said("")] * (not text[:1].strip())
        for word in words:
            if word == "-" and (before := group if len(group) > (not text[0].strip()) else None):
                before[-1] = before[-1]._replace(continues=True)
            elif re.search(r"[^-_.]", word):
                group.append(Said(word, new_line=is_first))
                is_first = False
        groups.append(group)
        last = last if not text else group if group and group[-1].text and text[-1].strip() else []
    return groups


def _spread(said: Sequence[Said], start: float, length: float) -> Iterator[tuple[float, Said]]:
    return ((start + length * place / len(said), item) for place, item in enumerate(said))


def _labels(bars: list[TypedBar], order: list[int]) -> Iterator[tuple[int, str]]:
    """Where in the playing order each section begins. A repeat within one section does not begin another."""
    if not any(bar.label for bar in bars):
        return
    labels = ["Coda" if "coda" in bar.signs and not bar.label else bar.label for bar in bars]
    owners = list(accumulate((-1 if label is None else i for i, label in enumerate(labels)), max))
    current = -1
    for place, (before, index) in enumerate(zip([-1, *order], order, strict=False)):
        if owners[index] != current and (owners[index] == index or index <= before):
            current = owners[index]
            yield place, (labels[current] or "") if current >= 0 else ""


def _signs(bar: TypedBar) -> Signs:
    return Signs(bar.opens, bar.times * bar.closes, bar.endings, bar.signs)
