"""Studies of method `learned`, as Markdown.

    python benchmarks/learned.py CORPORA [STUDY...] [--model FILE]

lerdahl      what Lerdahl's distance and the change costs add
calibration  confidence against accuracy, and the slope and offset that fit best
robustness   simulated performances, lone melodies, and files without a grid
fit          a coordinate search for the decoding weights

Weights are fitted on every other piece of each dev set but rwc; calibration is shown on the rest.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tables import table

import symchord
from symchord.evaluation.measures import chord_scores, key_score
from symchord.model.piece import WrittenChord
from symchord.model.timeline import Timeline
from symchord.symbolic.learned.candidates import Candidates, listen
from symchord.symbolic.learned.features import Texture
from symchord.symbolic.learned.method import decode
from symchord.symbolic.learned.model import load_model
from symchord.theory.key import KEYS
from symchord.training.examples import Example, read_folder
from symchord.training.performance import perform
from symchord.training.variation import top_line

SEARCH = {
    "root": (0.0, 0.25, 0.5, 1.0),
    "bass": (0.7, 1.0, 1.4),
    "change": (0.2, 0.5, 1.0, 2.0),
    "key": (0.15, 0.3, 0.6),
    "key_change": (0.15, 0.3, 0.5, 1.0),
    "lerdahl": (0.0, 0.005, 0.01, 0.02, 0.04, 0.08),
}


class Heard(NamedTuple):
    example: Example
    texture: Texture
    found: Candidates

    def analysis(self, decoding):
        return decode(self.example.piece, self.texture, self.found, decoding)


def score(example, result):
    wanted = [
        WrittenChord(*times, chord) for times, chord in zip(example.chord_times, example.chords, strict=True)
    ]
    given = [WrittenChord(span.start, span.end, span.chord) for span in result.chords]
    shares = chord_scores(wanted, given, example.timeline)
    keys = [(*times, KEYS[key]) for times, key in zip(example.key_times, example.keys, strict=True)]
    key = key_score(keys, [(span.start, span.end, span.key) for span in result.keys]).value
    return 100 * np.array(
        [shares["root"].value, shares["full"].value, np.nan if example.keys_guessed else key]
    )


def cell(scores):
    return " / ".join(f"{value:.1f}" for value in np.mean(scores, axis=0) if not np.isnan(value))


def scores_with(pieces, decoding):
    return [score(piece.example, piece.analysis(decoding)) for piece in pieces]


def tuning_half(sets, start=0):
    return [pieces[start::2] for name, pieces in sets.items() if start or name != "rwc"]


def fit(sets, model):
    def merit(decoding):
        return np.nanmean(
            [np.mean(scores_with(pieces, decoding), axis=0) for pieces in tuning_half(sets)], axis=0
        )

    best = model.decoding
    for name, values in SEARCH.items():
        merits = {value: merit(replace(best, **{name: value})) for value in values}
        print(name, {value: found.round(2).tolist() for value, found in merits.items()}, flush=True)
        best = replace(best, **{name: max(merits, key=lambda value: merits[value] @ [1, 1, 0.5])})
    print(best)


def lerdahl(sets, model):
    fitted = model.decoding
    variants = {
        f"as shipped (Lerdahl weight {fitted.lerdahl})": fitted,
        "Lerdahl weight 0": replace(fitted, lerdahl=0),
        "Lerdahl weight 0.2": replace(fitted, lerdahl=0.2),
        "no costs on edges": replace(fitted, lerdahl=0, change=0, key_change=0),
    }
    rows = [
        [name, *(cell(scores_with(p, decoding)) for p in sets.values())]
        for name, decoding in variants.items()
    ]
    table(["", *sets], rows, "Edges: root / full / key")


def name_of(chord):
    return f"{chord.root_pitch_class} {chord.quality} {chord.bass_pitch_class}"


def outcomes(groups, decoding):
    """For each span: its confidence, its labelled seconds, and the share of those in which it is right."""
    rows = []
    for piece in (piece for pieces in groups for piece in pieces):
        times = piece.example.chord_times
        names = np.array([name_of(chord) for chord in piece.example.chords])
        known = np.array([not chord.unknown for chord in piece.example.chords])
        for span in piece.analysis(decoding).chords:
            overlap = (
                np.maximum(np.minimum(times[:, 1], span.end) - np.maximum(times[:, 0], span.start), 0) * known
            )
            right = names == name_of(span.chord)
            if overlap.sum() > 0 and span.chord:
                rows.append((span.confidence, overlap.sum(), overlap @ right / overlap.sum()))
    return np.array(rows).T


def calibration(sets, model):
    raw, seconds, right = outcomes(
        tuning_half(sets), replace(model.decoding, confidence_slope=1, confidence_offset=0)
    )
    inputs, line = np.stack([np.log(raw / (1 - raw)), np.ones(len(raw))]), np.zeros(2)
    for _ in range(20):  # Newton's method for a logistic regression.
        chance = 1 / (1 + np.exp(-line @ inputs))
        line += np.linalg.solve(
            inputs * seconds * chance * (1 - chance) @ inputs.T, inputs @ (seconds * (right - chance))
        )
    print(f"The best slope is {line[0]:.2f} and the best offset {line[1]:.2f}.\n")

    def bands(groups):
        confidence, seconds, right = outcomes(groups, model.decoding)
        band = np.digitize(confidence, edges[1:-1])
        time = np.bincount(band, seconds, len(edges) - 1)
        means = (
            np.bincount(band, seconds * column, len(time)) / np.maximum(time, 1e-9)
            for column in (confidence, right)
        )
        return 100 * np.array([time / time.sum(), *means])

    edges = [0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1]
    held_out = dict(zip(sets, tuning_half(sets, 1), strict=True))
    pooled = bands([pieces for name, pieces in held_out.items() if name != "rwc"])
    rows = [
        [f"{low} to {high}", *(f"{v:.1f}" for v in row)]
        for low, high, row in zip(edges, edges[1:], pooled.T, strict=False)
    ]
    table(["Confidence", "Share of time", "Mean confidence", "Right"], rows, "Calibration, without rwc")
    errors = [pooled, *(bands([pieces]) for pieces in held_out.values())]
    table(
        ["pooled", *sets],
        [[f"{t @ abs(c - r) / 100:.1f}" for t, c, r in errors]],
        "Expected calibration error",
    )


def robustness(sets, model):
    rng = np.random.default_rng(2026)
    versions = {
        "the plain files": lambda example: example,
        "no grid": lambda example: replace(example, timeline=Timeline(metrical=False)),
        "rubato, spread chords, no grid": lambda example: perform(example, rng, pedal=False),
        "the same with pedal": lambda example: perform(example, rng),
        "the top line alone": lambda example: replace(example, notes=top_line(example.notes)),
    }
    names = [name for name in ("classical", "pop") if name in sets]
    rows = []
    for title, change in versions.items():
        changed = [[change(piece.example) for piece in sets[name]] for name in names]
        rows.append(
            [
                title,
                *(cell([score(e, symchord.analyze(e.piece, model=model)) for e in own]) for own in changed),
            ]
        )
    table(["", *names], rows, "Robustness: root / full / key")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("studies", nargs="*", default=["lerdahl", "calibration", "robustness"])
    parser.add_argument("--model")
    args = parser.parse_args()
    model, sets = load_model(args.model), {}
    for folder in sorted(args.corpora.glob("*/dev")):
        textures = [(example, Texture(example.piece)) for example in read_folder(folder, print)]
        sets[folder.parent.name] = [
            Heard(e, texture, listen(texture, model.network)) for e, texture in textures
        ]
    for study in args.studies:
        {"fit": fit, "lerdahl": lerdahl, "calibration": calibration, "robustness": robustness}[study](
            sets, model
        )
