"""The manual's numbers for evaluation, each from both sides."""

import numpy as np
import pytest

import symchord
from symchord.evaluation.melisma_driver import find_melisma
from symchord.readers.romantext import read_romantext
from tests.support.labelled import stand_in_melisma, write_labels


@pytest.mark.parametrize(
    ("suffix", "word", "measure", "window"), [("beats", "1", "downbeat", 0.07), ("events", "HC", "HC", 0.3)]
)
def test_beats_match_within_70_ms_and_events_within_300(suffix, word, measure, window, tmp_path):
    wanted = 2.0 * np.arange(1, 7)
    misses = [0, window - 0.001, 0.001 - window, window + 0.001, -0.001 - window, 0]
    for side, times in (("ref", wanted), ("est", wanted + misses)):
        write_labels(tmp_path / side / "a.lab", [(0, 14, "C")])
        (tmp_path / side / f"a.{suffix}").write_text("".join(f"{time:.3f} {word}\n" for time in times))
    assert symchord.evaluate(tmp_path / "ref", tmp_path / "est").total(measure) == pytest.approx(100 * 4 / 6)


def test_the_interval_is_the_middle_95_percent_of_10_000_draws_with_seed_0(tmp_path):
    right = np.random.default_rng(1).uniform(1, 99, 12).round(3)
    for name, seconds in zip("abcdefghijkl", right, strict=True):
        write_labels(tmp_path / "ref" / f"{name}.lab", [(0, 100, "C")])
        write_labels(tmp_path / "est" / f"{name}.lab", [(0, seconds, "C"), (seconds, 100, "G")])
    estimates = {"all": tmp_path / "ref", "some": tmp_path / "est"}
    found = symchord.compare(tmp_path / "ref", methods=[], estimates=estimates).difference("all", "some")
    means = np.random.default_rng(0).choice(100 - right, (10_000, 12)).mean(axis=1)
    assert (found.low, found.high) == pytest.approx(np.percentile(means, [2.5, 97.5]))


def test_melisma_has_30_seconds_for_a_piece(tmp_path):
    assert find_melisma(programs=stand_in_melisma(tmp_path)).time_limit == 30


@pytest.mark.parametrize(("last", "warned"), [(2, True), (3, False), (6, False), (7, True)])
def test_romantext_may_end_two_bars_before_its_score_or_one_after(last, warned):
    piece = symchord.load(b"X:1\nM:4/4\nL:1/1\nK:C\nC|C|C|C|C|\n")
    assert bool(read_romantext(f"m1 C: I\nm{last} V\n", "a", piece).warnings) == warned
