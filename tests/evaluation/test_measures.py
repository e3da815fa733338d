import mir_eval
import numpy as np
import pytest

from symchord import Chord, Key
from symchord.evaluation.measures import chord_scores, key_score
from symchord.model.piece import WrittenChord
from symchord.model.timeline import Tempo, Timeline

QUALITIES = (
    "maj min 7 min7 maj7 9 dim hdim7 dim7 aug sus4 maj6 minmaj7 1 5 7(b9,13) maj(*3) maj(2) (3,5) min(7)"
)
BASSES = ("", "", "", "/3", "/5", "/b7", "/9")


def spans(*rows):
    return [WrittenChord(start, end, Chord.parse(label)) for start, end, label in rows]


def scores(reference, estimate, timeline=None):
    found = chord_scores(spans(*reference), spans(*estimate), timeline or Timeline())
    return {name: share.value for name, share in found.items()}


def random_rows(random, labels):
    times = np.sort(random.uniform(0, 30, 25))
    rows = zip(times, times[1:], random.choice(labels, 24).tolist(), strict=False)
    return [row for row in rows if random.random() > 0.1]


@pytest.mark.filterwarnings("ignore:No reference chords")
@pytest.mark.parametrize("seed", range(40))
def test_every_measure_of_mir_eval_agrees_with_it(seed):
    random = np.random.default_rng(seed)
    parts = (random.choice(choices, 6) for choices in (["C#", "Db", "Bb"], QUALITIES.split(), BASSES))
    labels = [f"{root}:{quality}{bass}" for root, quality, bass in zip(*parts, strict=True)]
    reference, estimate = (random_rows(random, [*labels, "Db", "C#:7", "C#:9", "N", "X"]) for _ in range(2))
    inside = [row for row in estimate if row[0] < reference[-1][1]]
    arrays = [(np.array([row[:2] for row in rows]), [row[2] for row in rows]) for rows in (reference, inside)]
    expected = dict(mir_eval.chord.evaluate(*arrays[0], *arrays[1]))
    expected["full"] = expected.pop("tetrads_inv")
    found = scores(reference, estimate)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-9)
    assert found["divergence"] == pytest.approx(1 - (expected["overseg"] + expected["underseg"]) / 2)


@pytest.mark.parametrize(
    ("wanted", "given", "right"),
    [
        ("C:7", "C:maj", 1),
        ("C:min7", "C:dim", 1),
        ("C:maj", "C:min", 0),
        ("C:maj", "C:sus4", 0),
        ("C:dim", "C:maj", 1),
        ("C:sus4", "C:min", 1),
        ("C:5", "C:min", 1),
        ("C:dim", "D:dim", 0),
    ],
)
def test_rochers_mode_counts_only_where_the_reference_has_one(wanted, given, right):
    assert scores([(0, 1, wanted)], [(0, 1, given)])["rocher_mode"] == right


def test_rocher_counts_ticks_not_seconds():
    slowing = Timeline((Tempo(0, 0.25), Tempo(4, 0.75)))
    found = scores([(0, 1, "C"), (1, 4, "G")], [(0, 4, "C")], slowing)
    assert (found["root"], found["rocher_root"]) == (0.25, 0.5)


@pytest.mark.parametrize(
    ("wanted", "given", "coarse", "fine"),
    [
        ("F:min", "F:min7", 1, 1),
        ("F:dim", "F:maj", 1, 0),
        ("F:7", "F:9", 1, 1),
        ("F:7", "F:maj", 1, 0),
        ("F:maj/3", "F:maj", 1, 0),
        ("F:min/b3", "F:min", 1, 1),
        ("F:maj", "F:min", 0, 0),
        ("N", "N", 1, 1),
    ],
)
def test_mauchs_classes(wanted, given, coarse, fine):
    found = scores([(0, 1, wanted), (1, 5, "X")], [(0, 1, given)])
    assert (found["overlap25"], found["overlap109"]) == (coarse, fine)


def test_mauchs_overlap_by_type_and_divergence_by_hand():
    found = scores([(0, 4, "C/E"), (4, 10, "G7")], [(0, 1, "Am"), (1, 7, "C"), (7, 10, "G7")])
    assert (found["overlap_maj"], found["overlap_7"]) == (0.75, 0.5) and "overlap_min" not in found
    assert found["divergence"] == pytest.approx(((1 + 3) + 3) / 20)


@pytest.mark.parametrize("seed", range(5))
def test_key_accuracy_agrees_with_comparing_every_pair(seed):
    random = np.random.default_rng(seed)
    keys = [Key("F#"), Key("Gb"), Key("F#", "minor"), Key("A"), None]
    sounds = [0, 0, 1, 2, 3]
    reference, estimate = (random_rows(random, range(5)) for _ in range(2))
    right = sum(
        max(0, min(b, d) - max(a, c))
        for a, b, x in reference
        for c, d, y in estimate
        if sounds[x] == sounds[y]
    )
    share = key_score(*([(a, b, keys[k]) for a, b, k in rows] for rows in (reference, estimate)))
    assert share.value == pytest.approx(right / sum(b - a for a, b, _ in reference))
