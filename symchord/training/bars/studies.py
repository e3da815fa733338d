"""Invented keyboard music in every metre: a tune or running figure over a patterned left hand."""

import random

import numpy as np

from symchord.model.piece import make_notes, no_notes
from symchord.training.bars.passages import Passage
from symchord.training.parts import dice_from

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11))
_NEXT_ROOTS = ((3, 4, 4, 5, 1), (4, 4, 6), (5, 3), (4, 0, 1, 4), (0, 0, 0, 5), (1, 3, 4), (0,))
_METRES = ((2, False), (3, False), (4, False), (2, True), (3, True), (4, True))
_SHARES, _PLAIN_SHARES = (20, 30, 27, 13, 5, 5), (1, 24, 59, 14, 1, 1)
_FIGURES = {
    2: ((0, 2), (0, 3), (0, 1), (3, 0)),
    3: ((0, 1, 2), (0, 2, 3), (0, 2, 1), (3, 2, 1), (0, 3, 2)),
    4: ((0, 2, 1, 2), (0, 1, 2, 1), (0, 2, 3, 2), (0, 1, 2, 3), (0, 3, 0, 3), (3, 2, 1, 0)),
    6: ((0, 2, 1, 2, 1, 2), (0, 1, 2, 3, 2, 1), (0, 2, 3, 4, 3, 2), (0, 3, 2, 3, 1, 3)),
    8: ((0, 1, 2, 3, 4, 2, 3, 4), (0, 2, 3, 4, 5, 4, 3, 2), (0, 2, 3, 2, 4, 2, 3, 2)),
}
# The half beats at which an accompanist strikes a chord, by the beats in a bar.
_COMPING = {
    2: ((0, 2), (0, 3), (0, 1, 3)),
    3: ((0, 4), (0, 2), (0, 3, 4), (0, 2, 3, 4)),
    4: ((0, 4),) * 4 + ((0, 3, 6),) * 2 + ((0, 3), (0, 6), (0, 4, 6), (0, 3, 4, 6), (0, 2, 3, 5, 6), (2, 6)),
}
Stroke = tuple[float, float, int]  # Start, end and step of the scale.


def study(rng: np.random.Generator, plain: bool) -> Passage:
    """Several phrases. A `plain` study is a songwriter's sketch, with one texture throughout."""
    dice = dice_from(rng)
    finest = dice.choice([1, 1, 2] if plain else [1, 2, 2, 2, 3])
    count, compound = dice.choices(_METRES, _PLAIN_SHARES if plain else _SHARES)[0]
    period = dice.lognormvariate(
        *((-0.03, 0.2) if compound else (-0.68, 0.27) if count == 3 else (-0.54, 0.29))
    )
    strokes: list[Stroke] = []
    chords: list[tuple[int, int]] = []
    beats, root, seed = 0, 0, dice.random()
    while len(strokes) < 600 and beats < 128:
        seed = seed if plain or dice.random() < 0.4 else dice.random()
        hands = _Hands(count, compound, finest, plain, random.Random(seed), dice)
        bars = dice.choice([4, 4, 4, 8, 8, 2, 3, 6])
        for bar in range(bars):
            closing = bar == bars - 1 and not plain and dice.random() < 0.6
            edges = [0, *hands.changes(bar, closing), count]
            roots = []
            for first, stop in zip(edges, edges[1:], strict=False):
                if first or bar % hands.bars_a_chord == 0 or closing:
                    root = dice.choice(_NEXT_ROOTS[root])
                    chords.append((beats + first, root))
                roots += [root] * (stop - first)
            played = hands.left(edges, roots, closing) + hands.right(bar, roots, closing)
            strokes += [(beats + start, beats + end, step) for start, end, step in played]
            beats += count
    scale = np.array(dice.choice(_SCALES))
    starts, ends, steps = np.array(strokes).T
    pitches = 60 + 12 * (steps // 7) + scale[steps.astype(np.int64) % 7]
    changes, roots_of = np.array(chords).T
    stress = (starts % 1 == 0) * rng.uniform(0, 5) + (starts % count == 0) * rng.uniform(0, 9)
    touch = plain * (stress + rng.normal(0, rng.uniform(1, 8), len(starts)))
    notes = make_notes(starts, ends, pitches, velocity=70 + touch)
    return Passage(
        notes, no_notes(), changes.astype(float), scale[roots_of], count, compound, beats, period * plain
    )


class _Hands:
    """The texture of one phrase. `style` chooses it, and `dice` the details."""

    def __init__(
        self, count: int, compound: bool, finest: int, plain: bool, style: random.Random, dice: random.Random
    ) -> None:
        self.count, self.division, self.dice, self.finest = count, 3 if compound else 2, dice, finest
        self.bars_a_chord = 2 if style.random() < (0.1 if plain else 0.2) else 1
        self.restless = style.choice([0, 0, 0.3] if plain else [0, 0.3, 0.6, 0.9])
        self.halved = plain and count == 4 and style.random() < 0.18
        kinds = ["held", "pulsed", "oom-pah", "figure", "figure", "bass and pulse"]
        simple = ["held", "comping", "oom-pah" if count == 3 else "comping"]
        kinds += (["figure"] if compound else simple) if plain else ["walking", "walking", "stabs", "none"]
        self.kind, self.comping = style.choice(kinds), style.choice(_COMPING[count])
        self.rate = style.choice(
            [1, 1 if plain else self.division, self.division, 2 * self.division][: 2 + finest]
        )
        if self.kind == "figure":
            least = self.division if count == 2 or (plain and style.random() < 0.65) else 1
            self.rate = 3 if finest > 1 and style.random() < 0.12 else max(self.rate, least)
        elif compound and plain and self.kind != "held":
            self.rate = max(self.rate, 3)
        sizes = [size for size in _FIGURES if count * self.rate % size == 0]
        sizes = [
            s
            for s in sizes
            if s % self.rate == 0 or (self.rate % s == 0 and (s == 2 or self.rate == 6 * compound))
        ]
        self.figure = style.choice(_FIGURES[style.choice(sizes)]) if sizes else (0, 1, 2)
        self.touch, self.depth = style.choice([1, 1, 0.9, 0.5]), style.choice([-14, -14, -7])
        self.sings = self.kind == "none" or style.random() < (0.5 if plain else 0.88)
        self.doubling = style.choice([(0,), (0,), (0,), (0, -2), (0, 7), (0, -2, -5)])
        busy = style.choice([0.35, 0.55, 0.75, 1.0])
        self.motifs = [self._motif(busy, style) for _ in range(style.choice([1, 2, 2, 4]))]
        self.step = style.randint(2, 11)

    def changes(self, bar: int, closing: bool) -> list[int]:
        """The beats inside a bar at which the chord changes."""
        if self.halved:
            return [2]
        if closing or self.bars_a_chord > 1 or self.dice.random() > self.restless * (0.7 + 0.5 * (bar % 2)):
            return []
        if self.dice.random() < 0.2:
            return list(range(1, self.count))
        return [{2: 1, 3: self.dice.choice([2, 2, 1]), 4: self.dice.choice([2, 2, 2, 3])}[self.count]]

    def _motif(self, busy: float, style: random.Random) -> list[tuple[float, float, int]]:
        """A bar's rhythm, made by dividing it again and again, with the move that each note makes."""

        def divide(start: float, length: float, ways: list[int]) -> list[tuple[float, float]]:
            if not ways or style.random() > busy + 0.25 * (length > 1) + 0.1 * (start % 1 > 0):
                return [(start, length)]
            part = length / ways[0]
            if busy < 1 and style.random() < (0.4 if ways[0] == 3 else 0.2):  # Long, then short.
                long = 2 * part if ways[0] == 3 else 1.5 * part
                return [(start, long), *divide(start + long, length - long, ways[1:] if ways[0] == 3 else [])]
            return [note for n in range(ways[0]) for note in divide(start + n * part, part, ways[1:])]

        ways = ([2, 2] if self.count == 4 else [self.count]) + [self.division, 2, 2][: max(self.finest, 1)]
        rhythm = divide(0, self.count, ways[: 4 if self.count == 4 else 3] if busy == 1 else ways)
        if self.division == 2 and self.finest > 1 and style.random() < 0.1:  # Triplets from some beat on.
            since = style.randrange(self.count)
            rhythm = [(start, min(length, since - start)) for start, length in rhythm if start < since]
            rhythm += [(third / 3, 1 / 3) for third in range(3 * since, 3 * self.count)]
        if len(rhythm) > 2 and style.random() < 0.3:  # A rest, or a tie that makes a syncopation.
            at = style.choice([0, style.randrange(len(rhythm))])
            _, length = rhythm.pop(at)
            if at and style.random() < 0.5:
                rhythm[at - 1] = (rhythm[at - 1][0], rhythm[at - 1][1] + length)
        moves, way, winding = [], style.choice([-1, 1]), style.choice([0.2, 1, 1, 2])
        leaps = style.choice([[1] * 5 + [2, 2, 0, 3, 5]] * 2 + [[1] * 8 + [2], [2, 2, 3]])
        for start, length in rhythm:
            way *= -1 if style.random() < (0.45 if start % 1 == 0 else 0.2) * winding else 1
            moves.append((start, length, way * style.choice(leaps)))
        return moves

    def right(self, bar: int, roots: list[int], closing: bool) -> list[Stroke]:
        """The tune, which mostly has a note of the chord on the beat."""
        motif, strokes = self.motifs[bar % len(self.motifs)] if self.sings else [], []
        if closing and motif:
            rest = self.dice.randint(1, self.count)
            motif = [
                (0, max(rest - 1, 1), -1),
                *(note for note in motif if note[0] >= rest - 0.5 * (rest > 1)),
            ]
        for start, length, move in motif:
            self.step += move if 0 <= self.step + move <= 15 else -move
            if (start % 1 == 0 or length >= 1) and self.dice.random() < 0.8:
                self.step += (0, -1, 0, 1, 0, -1, 1)[(self.step - roots[int(start)]) % 7]
            voices = self.doubling if length >= 0.33 else (0,)
            strokes += [(start, start + length, self.step + below) for below in voices]
        return strokes

    def left(self, edges: list[int], roots: list[int], closing: bool) -> list[Stroke]:
        """The accompaniment."""
        strokes: list[Stroke] = []
        kind = "stabs" if closing else self.kind
        for first, stop in zip(edges, edges[1:], strict=False):
            tones = [self.depth + roots[first] + step for step in (0, 2, 4, 7, 9, 11, 14)]
            tones = tones[1:] if self.dice.random() < 0.25 else tones
            if kind in ("held", "stabs"):
                strokes += [
                    (first, stop if kind == "held" else first + 1, tone)
                    for tone in tones[: 4 : 1 + (self.depth < -7)]
                ]
                continue
            if kind in ("bass and pulse", "comping"):
                strokes.append((first, stop, tones[0] - 7))
            if kind == "comping":
                hits = [half / 2 for half in self.comping if first <= half / 2 < stop]
                for hit, until in zip(hits, [*hits[1:], stop], strict=False):
                    strokes += [(hit, hit + self.touch * (until - hit), tone) for tone in tones[2:5]]
                continue
            for tick in range(first * self.rate, stop * self.rate):
                start, turn = tick / self.rate, tick - first * self.rate
                cycle = self.rate if self.rate > 2 else 2 if self.count != 3 else 3 * self.rate
                sounded = {
                    "pulsed": tones[:3],
                    "bass and pulse": tones[2:5],
                    "oom-pah": tones[2:5] if turn % cycle else [tones[2 * (turn // cycle % 2)] - 7],
                    "figure": [tones[self.figure[tick % len(self.figure)]]],
                    "walking": [tones[0] + (turn and self.dice.choice([turn % 5, turn % 5, 2, 4, 7]))],
                }.get(kind, [])
                strokes += [(start, start + self.touch / self.rate, tone) for tone in sounded]
        return strokes
