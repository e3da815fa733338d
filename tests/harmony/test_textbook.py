"""The textbook's answer, from each exercise's own chords and then from its notes alone."""

import pytest

import symchord
from tests.support.exercises import TWELVE_KEYS, marked, without_key_names
from tests.support.textbook import EXERCISES


def test_there_are_47_exercises_in_both_modes():
    assert len(EXERCISES) == 47
    assert sum(exercise.key.islower() for exercise in EXERCISES.values()) >= 12


@pytest.mark.parametrize("name", EXERCISES)
def test_the_answer_follows_from_the_right_chords_in_every_key(name):
    exercise = EXERCISES[name]
    for fifths in TWELVE_KEYS:
        for piece in (exercise.piece(fifths), symchord.load(exercise.midi(fifths))):
            assert marked(exercise.given(piece, fifths)) == exercise.answer(fifths)


@pytest.mark.parametrize("source", ["score", "midi"])
def test_the_default_method_finds_every_answer(source):
    """Each in one key; benchmarks/harmony.py has all twelve."""
    wrong = []
    for number, (name, exercise) in enumerate(EXERCISES.items()):
        fifths = TWELVE_KEYS[number % 12]
        found = marked(symchord.analyze(getattr(exercise, source)(fifths)))
        wrong += [name] * (without_key_names(*found) != without_key_names(*exercise.answer(fifths)))
    assert wrong == []


def test_a_copy_with_other_chords_does_not_inherit_what_was_found():
    found = symchord.analyze("Key: C\n| C | Ab7 | G | C |")
    assert found.numerals("textbook")[1] == "Ger65"
    assert found.corrected(2.5, "F").numerals("textbook")[1] == "IV"
    assert found.numerals("textbook")[1] == "Ger65"
