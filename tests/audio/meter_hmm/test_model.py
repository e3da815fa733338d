from itertools import product

import numpy as np
import pytest

from symchord.audio.meter_hmm.model import (
    PRESETS,
    Transitions,
    chord_templates,
    chord_transitions,
    metre_transitions,
    observation_scores,
    plain_transitions,
)
from symchord.audio.meter_hmm.viterbi import best_path


def dense(transitions):
    """The whole matrix, indexed by position and chord, then by the next position and chord."""
    sources, targets, blocks = transitions
    matrix = np.zeros((sources.max() + 1, blocks.shape[1]) * 2)
    matrix[sources, :, targets, :] = blocks
    return matrix


def test_the_template_of_c_major_is_table_one():
    names = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]
    expected = np.zeros(12)
    for harmonics in ("C C G C E G", "E E B E G# B", "G G D G B D"):
        for name, amplitude in zip(harmonics.split(), (1, 0.6, 0.36, 0.216, 0.1296, 0.0778), strict=True):
            expected[names.index(name)] += amplitude
    assert chord_templates()[0] == pytest.approx(expected, abs=1e-3)
    assert chord_templates()[7] == pytest.approx(np.roll(expected, 7), abs=1e-3)


def test_observations_are_cosines_that_sum_to_one():
    chroma = np.random.default_rng(0).random(12)
    cosines = np.array([chroma @ t / np.linalg.norm(chroma) / np.linalg.norm(t) for t in chord_templates()])
    heard, silent = np.exp(observation_scores(np.array([chroma, np.zeros(12)]), 1.0))
    assert heard == pytest.approx(cosines / cosines.sum())
    assert silent == pytest.approx(np.full(24, 1 / 24))


def test_chord_transitions_are_krumhansls_key_correlations_plus_one():
    from_c = chord_transitions()[0]
    g_major, f_sharp_major, a_minor, c_minor = 2 * from_c[[7, 6, 21, 12]] / from_c[0] - 1
    assert [g_major, f_sharp_major, a_minor, c_minor] == pytest.approx(
        [0.591, -0.683, 0.651, 0.511], abs=5e-3
    )


@pytest.mark.parametrize(("beats", "alpha", "beta"), [(3, 0.6, 1.05), (4, 0.9, 0.85)])
def test_the_papers_matrices_follow_equations_seven_to_nine(beats, alpha, beta):
    moves = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [beta, 0, 0, alpha], [1, 0, 0, 0]])
    holds = np.array([[0, 1.5, 0, 0], [0, 0, 1, 0], [0.5, 0, 0, 1.5], [0.5, 0, 0, 0]])
    expected, between = np.zeros((4, 24, 4, 24)), chord_transitions()
    for chord, after in product(range(24), repeat=2):
        expected[:, chord, :, after] = between[chord, after] * moves * (holds if chord == after else 1)
    expected /= expected.sum(axis=(2, 3), keepdims=True)
    np.testing.assert_allclose(dense(metre_transitions(beats, 1, PRESETS["paper"])), expected)


@pytest.mark.parametrize(("preset", "beats"), list(product(PRESETS, (3, 4))))
def test_a_bar_of_tatums_ends_after_six_or_eight(preset, beats):
    matrix = dense(metre_transitions(beats, 2, PRESETS[preset]))
    np.testing.assert_allclose(matrix.sum(axis=(2, 3)), 1)
    allowed = {(position, (position + 1) % 8) for position in range(8)} | {(5, 0)}
    assert set(map(tuple, np.argwhere(matrix.any(axis=(1, 3))).tolist())) == allowed


def test_the_papers_baseline_is_the_chord_matrix_alone():
    np.testing.assert_allclose(plain_transitions(PRESETS["paper"].hold_plain).blocks[0], chord_transitions())


@pytest.mark.parametrize("seed", range(12))
def test_decoding_agrees_with_brute_force(seed):
    random, frames, chords = np.random.default_rng(seed), seed % 6 + 1, 2
    shape = metre_transitions(4, 1, PRESETS["paper"]) if seed % 4 else plain_transitions(1.0)
    transitions = Transitions(*shape[:2], random.random((len(shape.blocks), chords, chords)))
    matrix, scores = dense(transitions), np.log(random.random((frames, chords)))
    states = len(matrix) * chords
    paths = np.indices((states,) * frames).reshape(frames, -1)
    chances = matrix.reshape(states, states)[paths[:-1], paths[1:]].prod(axis=0) / states
    chances *= np.exp(np.take_along_axis(scores, paths % chords, axis=1).sum(axis=0))
    path = best_path(scores, transitions)
    assert path.log_likelihood == pytest.approx(np.log(chances.max()))
    found = np.ravel_multi_index(path.positions * chords + path.chords, (states,) * frames)
    assert chances[found] == pytest.approx(chances.max())


@pytest.mark.parametrize(("beats", "division"), list(product((3, 4), (1, 2))))
def test_decoding_the_whole_model_agrees_with_a_dense_decoder(beats, division):
    transitions = metre_transitions(beats, division, PRESETS["tuned"])
    scores = observation_scores(np.random.default_rng(beats).random((40, 12)) ** 3, 3.0)
    matrix, chances = dense(transitions).reshape(96 * division, -1), np.tile(np.exp(scores), 4 * division)
    best = chances[0] / len(matrix)
    for frame in chances[1:]:
        best = (best[:, None] * matrix).max(axis=0) * frame
    path = best_path(scores, transitions)
    states = 24 * path.positions + path.chords
    own = matrix[states[:-1], states[1:]].prod() * chances[range(40), states].prod() / len(matrix)
    assert [path.log_likelihood, np.log(own)] == pytest.approx([np.log(best.max())] * 2)
