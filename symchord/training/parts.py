"""Inventing parts over labelled chords: bass, pads, broken chords, riffs and melodies."""

import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from symchord.model.piece import Notes, make_notes
from symchord.theory.key import KEYS, scale_mask
from symchord.theory.pitch import degree_number, degree_semitones, from_mask
from symchord.training.examples import Example

Stroke = tuple[float, float, int]  # Start and end in quarters, and pitch.


class Harmony(NamedTuple):
    """A labelled chord, in quarters and pitch classes."""

    start: float
    end: float
    bass: int
    tones: tuple[int, ...]
    scale: tuple[int, ...]
    key: int


Player = Callable[[list[Harmony], random.Random], Iterator[Stroke]]
_FIGURES = (
    (0, 2, 1, 2),
    (0, 1, 2, 1),
    (0, 1, 2, 3),
    (0, 2, 3, 4, 3, 2),
    (0, 1, 2),
    (0, 2, 3, 2),
    (0, 3, 2, 1),
)
_RHYTHMS = (
    (1,),
    (0.5,),
    (2,),
    (1.5, 1.5, 1),
    (1.5, 0.5, 2),
    (0.75, 0.75, 0.5),
    (0.5, 0.25, 0.25),
    (1.5, 2.5),
)


def dice_from(rng: np.random.Generator) -> random.Random:
    """Python's generator, which is many times faster than NumPy's for one choice at a time."""
    return random.Random(int(rng.integers(2**32)))


def harmonies(example: Example) -> list[Harmony]:
    """The chords of an example, each with its key's scale bent to fit it."""
    found = []
    quarters = example.timeline.to_quarters(example.chord_times).round(2).tolist()
    keys = example.key_at(example.chord_times.mean(axis=1)).tolist()
    for (start, end), chord, key in zip(quarters, example.chords, keys, strict=True):
        if not chord or end <= start:
            continue
        root = chord.root_pitch_class or 0
        tones = tuple((root + degree_semitones(d)) % 12 for d in chord.degrees if degree_number(d) < 9)
        scale = set(from_mask(scale_mask(KEYS[key])))
        for tone in set(tones) - scale:
            raised = (tone - root) % 12 in (4, 7, 11) or "b5" in chord.degrees and tone == root
            scale -= {(tone + (-1 if raised else 1)) % 12}
        if tones:
            found.append(
                Harmony(start, end, chord.bass_pitch_class or 0, tones, tuple(scale | set(tones)), key)
            )
    return found


def play(part: Player, example: Example, chords: list[Harmony], rng: random.Random, channel: int) -> Notes:
    """The notes of one invented part."""
    start, end, pitch = np.array(list(part(chords, rng))).reshape(-1, 3).T
    start, end = example.timeline.to_seconds(np.maximum([start, end], 0))
    return make_notes(start, end, pitch, channel=channel)


def anticipated(chords: list[Harmony], rng: random.Random) -> list[Harmony]:
    """Some chords arrive a quaver early, as a band pushes them."""
    pushed, chance = list(chords), rng.choice([0.1, 0.3, 0.6])
    for index, (before, chord) in enumerate(zip(chords, chords[1:], strict=False)):
        if before.end - before.start >= 2 and rng.random() < chance:
            pushed[index] = pushed[index]._replace(end=before.end - 0.5)
            pushed[index + 1] = chord._replace(start=chord.start - 0.5)
    return pushed


def freely(chords: list[Harmony], rng: random.Random) -> Iterator[Harmony]:
    """One player's idea of the chart: some triads gain a seventh, and some sevenths are left out."""
    adds, drops = rng.choice([0, 0.15, 0.4]), rng.choice([0, 0.25, 0.6])
    own: dict[tuple[int, ...], tuple[int, ...]] = {}
    for chord in chords:
        tones = chord.tones
        if tones not in own or rng.random() < 0.2:
            sevenths = [tone for up in (10, 11) if (tone := (tones[0] + up) % 12) in chord.scale]
            if len(tones) == 3:
                own[tones] = (*tones, *sevenths[: rng.random() < adds])
            else:
                own[tones] = tones[:3] if rng.random() < drops else tones
        yield chord._replace(tones=own[tones])


def above(floor: int, classes: tuple[int, ...], octaves: int = 1) -> list[int]:
    """The pitches of these classes, from `floor` up."""
    return [pitch for pitch in range(floor, floor + 12 * octaves) if pitch % 12 in classes]


def pulse(chord: Harmony, rhythm: tuple[float, ...]) -> Iterator[tuple[int, float, float]]:
    """The count, start and end of each stroke of a rhythm within a chord."""
    count, now = 0, chord.start
    while now < chord.end - 0.1:
        after = min(now + rhythm[count % len(rhythm)], chord.end)
        yield count, now, after
        count, now = count + 1, after


def bass_line(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """The bass note, with octaves, other chord tones and steps into the next chord."""
    rhythm, floor = rng.choice((*_RHYTHMS, (4,), (0.5,))), rng.randint(28, 40)
    busy, length = rng.choice([0, 0.15, 0.4]), rng.uniform(0.6, 1)
    for chord, following in zip(chords, chords[1:] + chords[:1], strict=True):
        home = above(floor, (chord.bass,))[0]
        for count, start, end in pulse(chord, rhythm):
            pitch = home
            if count and rng.random() < busy:
                goal = above(floor, (following.bass,))[0]
                steps = [p for p in range(goal - 2, goal + 3) if p % 12 in chord.scale or p == goal - 1]
                pitch = rng.choice(
                    steps if end > chord.end - 0.6 else [*above(home + 5, chord.tones), home + 12]
                )
            yield start, start + (end - start) * length, pitch


def block_chords(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """A pad or repeated chords, sometimes thin and sometimes with a ninth."""
    rhythm, floor = rng.choice((*_RHYTHMS, *[(8,)] * 6)), rng.randint(48, 68)
    length = 1 if rhythm == (8,) else rng.uniform(0.3, 1)
    thin, colour, offbeat = rng.choice([0, 0, 0.3]), rng.choice([0, 0, 0.25]), rng.random() < 0.15
    for chord in chords:
        ninth = (chord.tones[0] + 2) % 12
        tones = chord.tones + ((ninth,) if ninth in chord.scale and rng.random() < colour else ())
        voicing = [pitch for pitch in above(floor, tones) if rng.random() >= thin]
        for count, start, end in pulse(chord, rhythm):
            if not (offbeat and count == 0 and end < chord.end):
                yield from ((start, start + (end - start) * length, pitch) for pitch in voicing)


def colour(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """One part that adds the scale's seventh, sixth or fourth, which a chart would not bother to name."""
    rhythm, floor, chance = rng.choice((*_RHYTHMS, (8,))), rng.randint(55, 74), rng.uniform(0.15, 0.6)
    for chord in chords:
        extras = [
            tone for up in (10, 10, 10, 11, 9, 5, 2) if (tone := (chord.tones[0] + up) % 12) in chord.scale
        ]
        extra = rng.choices(extras) if extras else []
        for _, start, end in pulse(chord, rhythm):
            tones = (
                rng.choice(chord.tones),
                *(extra if rng.random() < chance else [rng.choice(chord.tones)]),
            )
            yield from ((start, end, pitch) for pitch in above(floor, tones))


def blues_lick(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """A pentatonic figure with a flat seventh that moves with the root."""
    figure = [0, *rng.choices([0, 0, 3, 5, 7, 7, 10, 10, 12, -2], k=rng.choice([3, 7]))]
    rhythm, floor = (
        rng.choice([(0.5,), (0.25,), (0.75, 0.75, 0.5), (0.5, 0.25, 0.25)]),
        rng.choice([33, 40, 52, 64]),
    )
    for chord in chords:
        if chord.bass == chord.tones[0] and (chord.bass + 11) % 12 not in chord.tones:
            root = above(floor, chord.tones[:1])[0]
            for count, start, end in pulse(chord, rhythm):
                yield start, start + 0.8 * (end - start), root + figure[count % len(figure)]


def power_chords(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """Root and fifth, as a distorted guitar plays them."""
    rhythm = rng.choice((*_RHYTHMS, (8,)))
    for chord in chords:
        root = above(40, chord.tones[:1])[0]
        for _, start, end in pulse(chord, rhythm):
            yield from ((start, end, root + up) for up in (0, 7, 12) if (root + up) % 12 in chord.tones)


def boogie(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """The root under a fifth that rocks to the sixth, and at times to the flat seventh."""
    figure = rng.choice([(7, 7, 9, 7), (7, 7, 9, 9), (7, 7, 9, 9, 10, 10, 9, 9)])
    rhythm = rng.choice([(0.5,), (2 / 3, 1 / 3)])
    for chord in chords:
        root = above(40, chord.tones[:1])[0]
        major = (root + 4) % 12 in chord.tones
        for count, start, end in pulse(chord, rhythm) if (root + 7) % 12 in chord.tones else ():
            yield from ((start, end, root + up) for up in (0, figure[count % len(figure)] if major else 7))


def blue_melody(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """A singer who keeps to a pentatonic scale on the tonic, with blue notes, whatever the chord is."""
    degrees = rng.choice([(0, 3, 5, 7, 10), (0, 3, 4, 5, 7, 10), (0, 2, 3, 4, 7, 9), (0, 2, 4, 5, 7, 10)])
    pitch = floor = rng.randint(57, 65)
    for chord in chords:
        steps = (0, 3, 5, 7, 10) if chord.key > 11 else degrees
        scale = above(floor, tuple((chord.key + step) % 12 for step in steps), 2)[:9]
        for _, start, end in pulse(chord, rng.choice(_RHYTHMS)):
            resting = [tone for tone in scale if tone % 12 in (chord.key % 12, *chord.tones)] or scale
            pitch = next_to(resting if end - start > 0.9 else scale, pitch, rng.choice([-1, 1]))
            if rng.random() < 0.75:
                yield start, end, pitch


def broken_chords(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """An Alberti bass or another figure that starts from the bass note; the texture changes now and then."""
    floor = rng.randint(40, 55)
    for number, chord in enumerate(chords):
        if number == 0 or rng.random() < 0.1:
            figure, step = rng.choice(_FIGURES), rng.choice([0.25, 0.25, 0.5, 0.5, 1 / 3])
        pitches = above(above(floor, (chord.bass,))[0], (chord.bass, *chord.tones), 5)
        if len(chord.tones) > 3 and max(figure) < 3:
            del pitches[rng.choice([1, 2]) if chord.bass == chord.tones[0] else rng.choice([1, 2, 3])]
        for count, start, end in pulse(chord, (step,)):
            yield start, end, pitches[figure[count % len(figure)]]


def arpeggio(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """Broken chords high up."""
    lift = rng.choice([12, 24])
    return ((start, end, pitch + lift) for start, end, pitch in broken_chords(chords, rng) if pitch < 100)


def riff(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """A few notes that go on whatever the chord is."""
    scale = above(rng.randint(60, 76), rng.choice(chords).scale)
    loop, rhythm = rng.choices(scale, k=rng.choice([1, 2, 3, 4])), rng.choice((*_RHYTHMS, (8,)))
    for chord in chords:
        for count, start, end in pulse(chord, rhythm):
            if loop[count % len(loop)] % 12 in chord.scale:
                yield start, end, loop[count % len(loop)]


def melody(chords: list[Harmony], rng: random.Random) -> Iterator[Stroke]:
    """Chord tones joined by runs, neighbour notes and appoggiaturas, at times doubled below."""
    centre = pitch = rng.randint(68, 79)
    direction, leaning = 1, rng.uniform(0.05, 0.3)
    for number, chord in enumerate(chords):
        if number == 0 or rng.random() < 0.25:
            rhythm, stepwise = rng.choice((*_RHYTHMS, (0.25,), (0.25,), (0.5,))), rng.uniform(0.4, 0.95)
            doubled = rng.random() < 0.15
        if rng.random() < 0.08:
            continue
        scale, tones = above(centre - 18, chord.scale, 3), above(centre - 18, chord.tones, 3)
        goal = None
        for count, start, end in pulse(chord, rhythm):
            if abs(pitch - centre) > 9 or rng.random() < 0.2:
                direction = (-1 if pitch > centre else 1) if abs(pitch - centre) > 9 else -direction
            if goal is not None:
                pitch, goal = goal, None
            elif count and (pitch not in tones or (end - start <= 1 and rng.random() < stepwise)):
                pitch = next_to(scale, pitch, direction)
            else:
                pitch = next_to(tones, pitch - direction * (count == 0), direction)
                if end < chord.end - 0.1 and rng.random() < leaning:
                    goal, pitch = pitch, pitch - 1 if rng.random() < 0.35 else next_to(scale, pitch, 1)
            yield start, end, pitch
            if doubled:
                target = pitch if goal is None else goal
                third = next_to(scale, next_to(scale, pitch, -1), -1)
                yield start, end, next_to(tones, pitch - 2, -1) if pitch == target in tones else third


def next_to(pitches: list[int], pitch: int, direction: int) -> int:
    """The next of some rising pitches above or below `pitch`, or the last in that direction."""
    beyond = [other for other in pitches[::direction] if (other - pitch) * direction > 0]
    return beyond[0] if beyond else pitches[::direction][-1]
