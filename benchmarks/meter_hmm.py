"""Method meter-hmm on a corpus's renderings: the defaults, the paper's Tables II and III, and speed.

OMP_NUM_THREADS=1 python benchmarks/meter_hmm.py CORPUS [--cache DIR]
"""

import time
from collections import defaultdict
from itertools import product

from renderings import CHORD_MEASURES, Scores, corpus_parser, labelled_pieces, print_speed, print_table

from symchord.audio.beats import beat_grid
from symchord.audio.meter_hmm.chroma import note_spectrum
from symchord.audio.meter_hmm.method import analyze_grid


def main() -> None:
    defaults: list[Scores] = []
    rows: dict[str, list[Scores]] = defaultdict(list)
    seconds = cpu_seconds = 0.0
    for case in labelled_pieces(corpus_parser(__doc__).parse_args()):
        assert case.sound.samples is not None
        started = time.process_time()
        spectrum, tracked = note_spectrum(case.sound.samples), beat_grid(case.sound)
        result = analyze_grid(spectrum, tracked, "tuned", "tatum", "metre")
        cpu_seconds += time.process_time() - started
        seconds += case.sound.duration
        defaults.append(case.score(result))
        grids = {"true": case.true_grid, "tracked": tracked}
        for preset in ("tuned", "paper"):
            for variant, beats, frames in product(("metre", "plain"), grids, ("tatum", "tactus")):
                scores = case.score(analyze_grid(spectrum, grids[beats], preset, frames, variant))
                rows[f"{preset}, {variant}, {beats} beats, {frames}"].append(
                    {
                        name: value
                        for name, value in scores.items()
                        if variant == "metre" or "down" not in name
                    }
                )
            result = analyze_grid(case.piece.notes, grids["true"], preset, "tatum", "metre")
            rows[f"{preset}, metre, true beats, tatum, chroma from notes"].append(case.score(result))
    print_table({"`meter-hmm`": defaults}, (*CHORD_MEASURES, "key", "majmin, not tuned on", "beat F"))
    print_table(rows, ("majmin", "seg", "downbeat F", "downbeat F, aligned"))
    print_speed(seconds, cpu_seconds)


if __name__ == "__main__":
    main()
