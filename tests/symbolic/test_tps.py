import itertools

import networkx
import numpy as np
import pytest

import symchord
from symchord import OptionError, Piece
from symchord.model.piece import make_notes
from symchord.symbolic.rules import compatible_chords, compatible_keys
from symchord.symbolic.segments import homorhythmic_segments
from symchord.symbolic.tps import enumerate_candidates
from symchord.theory.key import KEYS
from symchord.theory.pitch import to_mask
from tests.support.smf import progression

C, D, E, F, G, A, B = 0, 2, 4, 5, 7, 9, 11


def names(indices):
    return {KEYS[index].tonic + "m" * (index >= 12) for index in indices}


def tps(source, **settings):
    return symchord.analyze(source, method="tps", **settings)


def random_piece(rng, count, sizes=(1, 2, 3, 4)):
    chords = [rng.choice(np.arange(48, 72), rng.choice(sizes), replace=False) for _ in range(count)]
    starts = np.repeat(np.arange(count), [len(chord) for chord in chords])
    return Piece(make_notes(starts, starts + 1, np.concatenate(chords)))


def test_c_and_e_give_the_papers_six_keys_and_two_triads():
    assert names(compatible_keys(to_mask([C, E]), "descending")) == {"C", "F", "G", "Am", "Dm", "Em"}
    assert names(compatible_chords(to_mask([C, E]), "triads")) == {"C", "Am"}


def test_a_minor_keys_dominant_needs_the_raised_degrees():
    dominant = to_mask([E, G + 1, B, D])
    assert "Am" not in names(compatible_keys(dominant, "descending"))
    assert "Am" in names(compatible_keys(dominant, "raised"))


@pytest.mark.parametrize(
    "notes, chord_set, chords",
    [
        ([E, G, B], "7ths", {"Em"}),
        ([C, E, B - 1], "triads", set()),
        ([C, E, B - 1], "7ths", {"C"}),
        ([C, E, G, D], "7ths", set()),
        ([C, E, G, D], "9ths", {"C"}),
        ([A, C, E, G], "11ths", {"Am"}),
        ([A, C, E, G], "13ths", {"Am", "C"}),
        ([B, D, F, A], "11ths", {"Bm"}),
        ([B, D, F], "11ths", set()),
    ],
)
def test_the_papers_rules_for_larger_chords(notes, chord_set, chords):
    assert names(compatible_chords(to_mask(notes), chord_set)) == chords


def test_both_fallbacks():
    first, no_chord, no_key = enumerate_candidates([((0, 21), (0, 7)), ((), (5,)), ((3,), ())])
    assert [divmod(state, 24) for state in first] == [(0, 0), (0, 7), (21, 0), (21, 7)]
    assert [divmod(state, 24) for state in no_chord] == [(0, 5), (21, 5)]
    assert no_key.tolist() == no_chord.tolist()


def test_segments_hold_what_sounds_and_nothing_changes_inside_them():
    rng = np.random.default_rng(0)
    starts = rng.integers(60, size=40) / 4
    notes = make_notes(starts, starts + rng.integers(1, 8, size=40) / 4, rng.integers(40, 80, size=40))
    times, masks = homorhythmic_segments(notes)
    assert set(times) == set(notes["start"]) | set(notes["end"])
    for start, mask in zip(times, masks, strict=False):
        assert mask == to_mask(notes["pitch"][(notes["start"] <= start) & (start < notes["end"])].tolist())


def test_a_spread_chord_is_one_segment_within_the_tolerance():
    notes = make_notes([0, 0.02, 0.04], [1, 1.01, 1.03], [60, 64, 67])
    assert homorhythmic_segments(notes, 0.05)[1].tolist() == [to_mask([C, E, G])]


def test_a_cadence_with_its_places_spelling_and_numerals():
    data = progression([56, 60, 63], [56, 63, 72], [49, 65, 68], [51, 61, 67, 70], [44, 60, 63], wait=1920)
    result = tps(data)
    assert str(result.key) == "Ab major"
    assert [(s.start, s.start_quarter, s.bar, s.beat, s.chord.symbol, s.roman) for s in result.chords] == [
        (0, 0, 1, 1, "N.C.", None),
        (2, 4, 2, 1, "Ab", "I"),
        (4, 8, 3, 1, "Db", "IV"),
        (5, 10, 3, 3, "Eb", "V"),
        (6, 12, 4, 1, "Ab", "I"),
    ]


def test_local_keys_follow_a_modulation():
    in_c = [[48, 64, 67], [53, 57, 60], [55, 59, 62, 65], [48, 64, 67]]
    result = tps(
        progression(*in_c * 2, *[[pitch + 4 for pitch in chord] for chord in in_c]), minor="descending"
    )
    assert [str(result.keys[n].key) for n in (0, -1)] == ["C major", "E major"]
    assert str(result.key) == "C major"


def test_a_user_can_add_rules():
    data = progression([48, 64, 67], [59, 62, 65])
    assert tps(data).chords[-1].chord.symbol == "C"
    rootless = tps(data, chord_rules=[lambda notes: ["G7"] if notes == {B, D, F} else []])
    assert rootless.chords[-1].chord.symbol == "G"
    graph = tps(data, key_rules=[lambda notes: ["F# major"]]).graph(0, 0.5)
    assert "F# major" in {str(key) for _, key in graph.nodes(data="key")}


@pytest.mark.parametrize("path", ["paper", "whole"])
def test_the_array_and_graph_solvers_agree(path):
    rng = np.random.default_rng(1)
    for _ in range(15):
        piece = random_piece(rng, 6, sizes=(3, 4, 2))
        arrays, graph = (tps(piece, path=path, solver=solver) for solver in ("arrays", "graph"))
        assert arrays.details["cost"] == graph.details["cost"]
        assert arrays.chords == graph.chords


def test_the_whole_path_rule_agrees_with_brute_force_and_the_papers_rule_can_lose():
    rng, lost = np.random.default_rng(2), 0
    for _ in range(60):
        piece = random_piece(rng, 4, sizes=(1, 2))
        result = tps(piece, key="C")
        graph = result.graph()
        layers = [list(nodes) for nodes in networkx.topological_generations(graph)]
        cheapest = min(networkx.path_weight(graph, path, "weight") for path in itertools.product(*layers))
        chosen = [node for node, chosen in graph.nodes(data="chosen") if chosen]
        assert result.details["cost"] == cheapest == networkx.path_weight(graph, chosen, "weight")
        lost += tps(piece, key="C", path="paper").details["cost"] > cheapest
    assert lost


def test_the_graph_of_a_window_has_lerdahls_weights():
    graph = tps(progression([53, 57, 60], [48, 64, 67], [55, 59, 62], [48, 64, 67])).graph(1, 3)
    node = {(str(data["chord"]), data["key"].label): name for name, data in graph.nodes(data=True)}
    assert networkx.is_directed_acyclic_graph(graph)
    assert {segment for segment, _ in graph} == {1, 2}
    assert graph.edges[node["C", "C:major"], node["G", "G:major"]]["weight"] == 7


@pytest.mark.parametrize(
    "setting",
    [
        {"chords": "15ths"},
        {"path": "best"},
        {"minor": 3},
        {"tolerance": "x"},
        {"chord_rules": "C"},
        {"pth": 1},
    ],
)
def test_a_wrong_setting_is_named(setting):
    with pytest.raises(OptionError, match=next(iter(setting))):
        tps(progression([60]), **setting)
