"""Studies of method `learned`, as Markdown.

    python benchmarks/learned.py CORPORA [STUDY...] [--model FILE] [--set SET]...

edges        what the key network and each of Lerdahl's distances add
signature    the gain from a right key signature, and the cost of a wrong one
calibration  confidence against accuracy, and the weights that fit best
robustness   simulated performances, lone melodies, and files without a grid
fit          a coordinate search for the decoding weights

Cells are root / full / key, then key changes for each 100 in the references. The confidence weights are
fitted on every other piece of each dev set, and the bands of calibration are shown on the rest.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from regression import logistic_weights
from tables import table

import symchord
from symchord.evaluation.measures import chord_scores, key_score
from symchord.metre import find_bars
from symchord.model.piece import WrittenChord
from symchord.model.timeline import Timeline
from symchord.symbolic.learned.confidence import CUES, cues
from symchord.symbolic.learned.keys import survey
from symchord.symbolic.learned.lattice import LearnedLattice
from symchord.symbolic.learned.method import Heard, decode, hear_piece
from symchord.symbolic.learned.model import load_model
from symchord.symbolic.solvers import solve
from symchord.theory.key import KEYS
from symchord.training.examples import Example, read_folder
from symchord.training.performance import perform
from symchord.training.targets import chord_classes
from symchord.training.variation import top_line

SEARCH = {
    "survey": (0.15, 0.3, 0.5, 0.8),
    "key": (0.1, 0.2, 0.3, 0.5),
    "survey_change": (0.15, 0.3, 0.6, 1.0),
    "key_change": (0.0, 0.15, 0.3, 0.6),
    "away": (0.0, 0.01, 0.02, 0.04),
    "region": (0.0, 0.5, 1.0, 1.5, 2.5),
    "lerdahl": (0.0, 0.02, 0.04, 0.08, 0.16),
    "change": (0.25, 0.5, 1.0),
    "root": (0.5, 1.0, 2.0),
}
RESTLESSNESS_COST = 0.5  # Points of key accuracy for each doubling of the references' key changes.
BANDS = (0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1)


class Case(NamedTuple):
    """A labelled piece with the networks' outputs, and the labels that each segment has every 40 ms."""

    example: Example
    heard: Heard
    segments: np.ndarray
    codes: np.ndarray
    keys: np.ndarray


def case(example, model):
    piece = replace(example.piece, timeline=find_bars(example.piece).timeline)
    heard = hear_piece(piece, model)
    times = np.arange(example.chord_times[0, 0] + 0.013, example.chord_times[-1, 1], 0.04)
    classes, basses = chord_classes(example.chords, 0)
    codes = (classes * 12 + np.maximum(basses, 0))[np.searchsorted(example.chord_times[:, 0], times) - 1]
    starts = heard.texture.slices.heard_at[heard.found.first_slice]
    return Case(
        example, heard, np.maximum(np.searchsorted(starts, times) - 1, 0), codes, example.key_at(times)
    )


def key_columns(example, share, changes):
    return (
        [np.nan] * 3
        if example.keys_guessed
        else [100 * share, changes, np.count_nonzero(np.diff(example.keys))]
    )


def score(example, result):
    wanted = [
        WrittenChord(*times, chord) for times, chord in zip(example.chord_times, example.chords, strict=True)
    ]
    given = [WrittenChord(span.start, span.end, span.chord) for span in result.chords]
    shares = chord_scores(wanted, given, example.timeline)
    keys = [(*times, KEYS[key]) for times, key in zip(example.key_times, example.keys, strict=True)]
    key = key_score(keys, [(span.start, span.end, span.key) for span in result.keys]).value
    return [
        100 * shares["root"].value,
        100 * shares["full"].value,
        *key_columns(example, key, len(result.keys) - 1),
    ]


def solved(heard, decoding):
    lattice = LearnedLattice(heard.texture, heard.found, heard.surveyed, decoding, None)
    solve(lattice)
    return lattice, *np.divmod(lattice.path, lattice.keys.shape[1])


def rough_score(case, decoding):
    """Within a few tenths of `score`, and several times as fast."""
    lattice, chords, keys = solved(case.heard, decoding)
    rows, known = np.arange(len(lattice)), case.codes >= 0
    codes, keys = lattice.codes[rows, chords][case.segments], lattice.keys[rows, keys]
    right = [100 * np.mean((codes // size == case.codes // size)[known]) for size in (192, 1)]
    return right + key_columns(
        case.example, np.mean(keys[case.segments] == case.keys), np.count_nonzero(np.diff(keys))
    )


def summary(scores):
    """Root, full, key and changes; NaN where there are no key labels."""
    scores = np.array(scores)
    keyed = scores[~np.isnan(scores[:, 2])]
    keys = (
        [keyed[:, 2].mean(), 100 * keyed[:, 3].sum() / max(keyed[:, 4].sum(), 1)]
        if len(keyed)
        else [np.nan] * 2
    )
    return np.array([*scores[:, :2].mean(axis=0), *keys])


def cell(scores):
    root, full, key, changes = summary(scores)
    return f"{root:.1f} / {full:.1f}" + ("" if np.isnan(key) else f" / {key:.1f}, {changes:.0f}")


def keyed_sets(sets):
    return {name: cases for name, cases in sets.items() if not all(c.example.keys_guessed for c in cases)}


def fit(sets, model):
    def merit(decoding):
        rows = np.array([summary([rough_score(c, decoding) for c in cases]) for cases in sets.values()])
        rows[:, 3] = np.log2(np.clip(rows[:, 3] / 100, 1, 4))
        return np.nanmean(rows, axis=0)

    best = model.decoding
    for name, values in SEARCH.items():
        merits = {value: merit(replace(best, **{name: value})) for value in values}
        print(name, {value: found.round(2).tolist() for value, found in merits.items()}, flush=True)
        best = replace(best, **{name: max(merits, key=lambda v: merits[v] @ [1, 1, 1, -RESTLESSNESS_COST])})
    print(best)


def edges(sets, model):
    fitted, sets = model.decoding, keyed_sets(sets)
    variants = {
        "As shipped": fitted,
        f"No distance between regions (fitted: {fitted.away} away, {fitted.region} a change)": replace(
            fitted, away=0, region=0
        ),
        f"No distance between chords (fitted: {fitted.lerdahl})": replace(fitted, lerdahl=0),
        "No key network": replace(
            fitted,
            survey=0,
            survey_change=0,
            key=fitted.key + fitted.survey,
            key_change=fitted.key_change + fitted.survey_change,
        ),
    }
    rows = [
        [
            name,
            *(cell([score(c.example, decode(c.heard, decoding)) for c in cases]) for cases in sets.values()),
        ]
        for name, decoding in variants.items()
    ]
    table(["", *sets], rows, "Edges")


def signature(sets, model):
    def with_signature(case, fifths):
        piece, texture, found, _ = case.heard
        if fifths is not None:
            piece = replace(
                piece, key_signature=KEYS[7 * (KEYS[np.bincount(case.keys).argmax()].sharps + fifths) % 12]
            )
        surveyed = survey(piece, texture, found, model.networks["keys"])
        return score(case.example, decode(Heard(piece, texture, found, surveyed), model.decoding))

    sets = keyed_sets(sets)
    versions = {
        "None": None,
        "Right": 0,
        "One flat too many": -1,
        "One sharp too many": 1,
        "A tritone out": 6,
    }
    rows = [
        [name, *(f"{summary([with_signature(c, fifths) for c in cases])[2]:.1f}" for cases in sets.values())]
        for name, fifths in versions.items()
    ]
    table(["Key signature", *sets], rows, "Key, given a signature without a mode")


def fitted_confidence(sets, decoding):
    """Logistic regression, with each set counting the same."""
    inputs, weights, rights = [], [], []
    for cases in sets.values():
        own = []
        for c in cases[::2]:
            lattice, chords, _ = solved(c.heard, decoding)
            firsts = lattice.chosen()[0]
            span = (np.searchsorted(firsts, c.segments, side="right") - 1)[c.codes >= 0]
            right = (lattice.codes[np.arange(len(lattice)), chords][c.segments] == c.codes)[c.codes >= 0]
            inputs.append(
                cues(lattice, firsts, "sevenths", c.heard.texture.voices.parts, [False] * len(firsts))
            )
            own.append(np.bincount(span, minlength=len(firsts)))
            rights.append(np.bincount(span, right, len(firsts)) / np.maximum(own[-1], 1))
        weights.append(np.concatenate(own) / np.concatenate(own).sum())
    line = logistic_weights(np.hstack(inputs).T, np.hstack(rights), shares=np.hstack(weights))
    return dict(zip(CUES, line.round(2).tolist(), strict=True))


def outcomes(cases, decoding):
    """For each span: its confidence, its labelled seconds, and the share of those in which it is right."""

    def name_of(chord):
        return f"{chord.root_pitch_class} {chord.quality} {chord.bass_pitch_class}"

    rows = []
    for c in cases:
        times, chords = c.example.chord_times, c.example.chords
        names, known = np.array([*map(name_of, chords)]), np.array([not chord.unknown for chord in chords])
        for span in decode(c.heard, decoding).chords:
            overlap = (
                np.maximum(np.minimum(times[:, 1], span.end) - np.maximum(times[:, 0], span.start), 0) * known
            )
            if overlap.sum() > 0 and span.chord:
                rows.append(
                    (span.confidence, overlap.sum(), overlap @ (names == name_of(span.chord)) / overlap.sum())
                )
    return np.array(rows).T


def calibration(sets, model):
    def bands(confidence, seconds, right):
        band = np.digitize(confidence, BANDS[1:-1])
        time = np.bincount(band, seconds, len(BANDS) - 1)
        means = (
            np.bincount(band, seconds * column, len(time)) / np.maximum(time, 1e-9)
            for column in (confidence, right)
        )
        return 100 * np.array([time / time.sum(), *means])

    print(f"The best weights are {fitted_confidence(sets, model.decoding)}.\n")
    halves = [[outcomes(cases[first::2], model.decoding) for cases in sets.values()] for first in (0, 1)]
    whole = [np.hstack(pair) for pair in zip(*halves, strict=True)]
    titles = ("Share of time", "Mean confidence", "Right")
    rows = [
        [title, *(f"{value:.1f}" for value in row)]
        for title, row in zip(titles, bands(*np.hstack(halves[1])), strict=True)
    ]
    table(["Confidence", *(f"to {edge}" for edge in BANDS[1:])], rows, "Calibration")
    rows = []
    for title, found in (("All pieces", whole), ("Those not fitted on", halves[1])):
        results = [bands(*own) for own in (np.hstack(found), *found)]
        rows.append([title, *(f"{time @ abs(sure - right) / 100:.1f}" for time, sure, right in results)])
    table(["", "pooled", *sets], rows, "Expected calibration error")


def robustness(sets, model):
    rng = np.random.default_rng(2026)
    versions = {
        "No grid": lambda example: replace(example, timeline=Timeline(metrical=False)),
        "Played with rubato and pedal": lambda example: perform(example, rng),
        "The top line alone": lambda example: replace(example, notes=top_line(example.notes)),
    }
    names = [name for name in ("classical", "pop") if name in sets]
    rows = []
    for title, change in versions.items():
        changed = [[change(c.example) for c in sets[name]] for name in names]
        rows.append(
            [
                title,
                *(cell([score(e, symchord.analyze(e.piece, model=model)) for e in own]) for own in changed),
            ]
        )
    table(["", *names], rows, "Robustness")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (edges, signature, calibration, robustness, fit)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("studies", nargs="*", default=list(studies)[:-1])
    parser.add_argument("--model")
    parser.add_argument("--set", action="append", help="only this set; may be repeated")
    args = parser.parse_args()
    model = load_model(args.model)
    folders = [
        f for f in sorted(args.corpora.glob("*/dev")) if f.parent.name in (args.set or [f.parent.name])
    ]
    sets = {folder.parent.name: [case(e, model) for e in read_folder(folder, print)] for folder in folders}
    for study in args.studies:
        studies[study](sets, model)
