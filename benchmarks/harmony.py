"""Print, as Markdown, how well cadences, cadential six-fours and augmented sixths are found.

    python benchmarks/harmony.py CORPORA [--fit] [--textbook]

CORPORA holds dcml/dev, with NAME.mid and NAME.events. `--fit` also prints the weights that suit those pieces,
and the scores of weights that were fitted without the composer's collection that they are tried on.
`--textbook` lists the exercises of tests/support/textbook.py that the default method gets wrong.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from regression import logistic_weights
from tables import table

import symchord
from symchord.harmony import cadences, six_fours
from symchord.harmony.arrivals import Arrivals
from symchord.harmony.surface import Surface
from symchord.readers.beats import EVENTS

FOLDS, RIDGE, WINDOW = 5, 2.0, 0.3


def scores(folder, results):
    found = symchord.evaluate({name: folder / f"{name}.lab" for name in results}, results)
    return {kind: found.total(kind) for kind in EVENTS}


def candidates(result):
    """The kind, time and cues of each."""
    for arrival in Arrivals(result):
        yield arrival.kind, result.chords[arrival.chord].start, arrival.cues
    for found, cues in six_fours.candidates(result, Surface(result.piece.notes)):
        yield "Cad64", found.start, cues


def examples(folder, results):
    """For each kind, rows of the piece, the cues, and whether the references have that event there."""
    rows = {kind: [] for kind in (*EVENTS, "plagal")}
    for name, result in results.items():
        marked = [line.split() for line in (folder / f"{name}.events").read_text().splitlines()]
        for kind, time, cues in candidates(result):
            near = [mark for mark in marked if mark[1] == kind and abs(float(mark[0]) - time) <= WINDOW]
            rows[kind].append((name, cues, bool(near)))
            marked = [mark for mark in marked if mark not in near[:1]]
    return rows


def fitted(rows, names, fixed):
    """Logistic regression around the weights that are set by hand."""
    x = np.array([[1.0 if name == "bias" else cues.get(name, 0) for name in names] for _, cues, _ in rows])
    given = np.array([sum(w * cues.get(name, 0) for name, w in fixed.items()) for _, cues, _ in rows])
    ridge = [1e-3 if name == "bias" else RIDGE for name in names]
    weights = logistic_weights(x, np.array([right for *_, right in rows]), ridge=ridge, given=given)
    return dict(zip(names, weights.round(1).tolist(), strict=True))


def fit(folder, results, scratch):
    """Gives the scores on collections that were held out in turn."""
    rows = examples(folder, results)
    tables = {
        "PAC": (cadences.TONIC, cadences.PUNCTUATION),
        "HC": (cadences.HALF, cadences.PUNCTUATION),
        "Cad64": (six_fours.WEIGHTS, {}),
    }
    for kind, (weights, fixed) in tables.items():
        print(f"{kind}: {fitted(rows[kind], list(weights), fixed)}\n")
    collections = sorted({name.partition("-")[0] for name in results})
    fold_of = {name: collections.index(name.partition("-")[0]) % FOLDS for name in results}
    held_out = {}
    for fold in range(FOLDS):
        for kind, (weights, fixed) in tables.items():
            weights |= fitted([row for row in rows[kind] if fold_of[row[0]] != fold], list(weights), fixed)
        for name in (name for name in results if fold_of[name] == fold):
            held_out[name] = Path(scratch, f"{name}.lab")
            fresh = results[name].displayed()  # A copy, without the cadences that were found before.
            fresh.save(held_out[name])
            fresh.save(held_out[name].with_suffix(".events"))
    return scores(folder, held_out)


def textbook():
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from tests.support.exercises import TWELVE_KEYS, marked, without_key_names
    from tests.support.textbook import EXERCISES

    rows = []
    for name, exercise in EXERCISES.items():
        for source, make in (("spelt", exercise.piece), ("MIDI", exercise.midi)):
            found = [without_key_names(*marked(symchord.analyze(make(key)))) for key in TWELVE_KEYS]
            wrong = [answer for answer in found if answer != without_key_names(*exercise.answer())]
            rows += [[name, source, len(wrong), ", ".join(wrong[0])]] if wrong else []
    title = f"{sum(row[2] for row in rows)} wrong of {len(EXERCISES)} exercises × 12 keys × 2"
    table(["Exercise", "Source", "Keys", "Gives"], rows, title)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--textbook", action="store_true")
    args = parser.parse_args()
    folder = args.corpora / "dcml" / "dev"
    results = {p.stem: symchord.analyze(p.with_suffix(".mid")) for p in sorted(folder.glob("*.events"))}
    rows = {"As shipped": scores(folder, results)}
    if args.fit:
        with tempfile.TemporaryDirectory() as scratch:
            rows["Weights fitted on other collections"] = fit(folder, results, scratch)
    figures = [[name, *(f"{found[kind]:.1f}" for kind in EVENTS)] for name, found in rows.items()]
    table(["", *EVENTS], figures, f"F-measure within {WINDOW} s ({len(results)} pieces)")
    if args.textbook:
        textbook()


if __name__ == "__main__":
    main()
