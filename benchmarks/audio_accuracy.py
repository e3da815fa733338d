"""Method dbn on renderings of a labelled corpus.

    OMP_NUM_THREADS=1 python benchmarks/audio_accuracy.py CORPUS [--cache DIR]
    OMP_NUM_THREADS=1 python benchmarks/audio_accuracy.py CORPUS --other-sound FONT.sf2 [--every 4]

The first gives the defaults, then Mauch and Dixon's Tables I and II. The second gives the defaults with
another soundfont, detuned and in noise, beside the plain renderings of the same pieces.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from renderings import CHORD_MEASURES, Labelled, Scores, corpus_parser, labelled_pieces, print_table
from tables import table

import symchord
from symchord.audio.beats import beat_grid
from symchord.audio.dbn.features import audio_features
from symchord.audio.dbn.method import analyze_features
from symchord.audio.dbn.network import VARIANTS
from symchord.audio.dbn.parameters import PAPER, PRESETS, TUNED
from symchord.audio.dbn.salience import semitone_salience, tone_salience
from symchord.evaluation.measures import chord_scores
from symchord.model.piece import WrittenChord

MODELS = (("paper", "maj-min"), ("paper", "inv"), ("paper", "full"), ("tuned", "wide"))


def ablate(cases: Iterator[Labelled]) -> None:
    """Each piece's salience and beats are worked out once."""
    rows: dict[str, list[Scores]] = defaultdict(list)
    shares = defaultdict(list)
    for case in cases:
        assert case.sound.samples is not None
        salience, grid = semitone_salience(tone_salience(case.sound.samples))[0], beat_grid(case.sound)
        features = {name: audio_features(salience, grid.boundaries, PRESETS[name]) for name in PRESETS}
        results = {
            (preset, chords, variant): analyze_features(
                features[preset], grid, replace(PRESETS[preset], chords=chords), variant
            )
            for preset, chords in MODELS
            for variant in VARIANTS
            if chords != "inv" or "B" in variant
        }
        for model, result in results.items():
            found = [WrittenChord(span.start, span.end, span.chord) for span in result.chords]
            shares[model].append(chord_scores(case.chords, found, case.piece.timeline))
        true = case.true_grid
        for name, result in {
            "defaults": results["tuned", TUNED.chords, "MBK"],
            "`preset=paper`": results["paper", PAPER.chords, "MBK"],
            "`beats=true`": analyze_features(audio_features(salience, true.boundaries, TUNED), true, TUNED),
            "`chroma=notes`": symchord.analyze(case.piece, method="dbn", chroma="notes"),
        }.items():
            rows[name].append(case.score(result))
    print_table(rows, (*CHORD_MEASURES, "key", "beat F", "downbeat F, aligned"))
    for title, measure, models in (
        ("Table I, mean relative correct overlap", "overlap25", MODELS),
        ("Table II, mean segmentation divergence", "divergence", MODELS[2:]),
    ):
        lines = []
        for model in models:
            values = ([piece[measure].value for piece in shares[*model, variant]] for variant in VARIANTS)
            lines.append([", ".join(model), *(f"{np.mean(v):.3f}" if v else "n/a" for v in values)])
        table(["preset, chords", *VARIANTS], lines, title)


def vary_sound(cases: Iterator[Labelled], soundfont: Path, cache: Path | None) -> None:
    sounds = {
        "TimGM6mb": {},
        soundfont.stem: {"soundfont": soundfont},
        "40 cents sharp": {"detune": 40},
        "40 cents flat": {"detune": -40},
        "white noise 10 dB down": {"noise": 10},
    }
    rows: dict[str, list[Scores]] = defaultdict(list)
    for case in cases:
        for name, sound in sounds.items():
            rows[name].append(case.score(symchord.analyze(case.piece, method="dbn", cache=cache, **sound)))
    print_table(rows, CHORD_MEASURES)


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--other-sound", type=Path, metavar="FONT.sf2", help="vary the sound, not the model")
    args = parser.parse_args()
    cases = labelled_pieces(args)
    if args.other_sound:
        vary_sound(cases, args.other_sound, args.cache)
    else:
        ablate(cases)


if __name__ == "__main__":
    main()
