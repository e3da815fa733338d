"""What `meter-hmm` and `rules` must both do."""

import json
from functools import partial

import numpy as np
import pytest

import symchord
from symchord.errors import OptionError
from symchord.model.piece import Piece, make_notes
from symchord.model.recording import RATE, Recording
from symchord.theory.key import Key
from tests.support.analyses import symbols_of
from tests.support.triad_music import SONG, sounded, strummed


@pytest.fixture(params=["meter-hmm", "rules"])
def analyze(request):
    return partial(symchord.analyze, method=request.param)


@pytest.mark.parametrize("reference", [440.0, 430.0])
def test_chords_key_and_downbeats_of_a_recording(analyze, reference):
    result = analyze(sounded(strummed(SONG), reference))
    assert symbols_of(result) == SONG
    assert [span.roman for span in result.chords[:4]] == ["I", "vi", "IV", "V"]
    assert result.downbeats[:12] == pytest.approx(2 * np.arange(12), abs=0.05)
    assert result.details["tuning_hz"] == pytest.approx(reference, abs=1.5)
    assert json.loads(json.dumps(result.details, allow_nan=False)) == result.details


@pytest.mark.parametrize(("chroma", "beats"), [("audio", "true"), ("notes", "tracked"), ("notes", "true")])
def test_every_source_of_chroma_and_beats(analyze, chroma, beats):
    assert symbols_of(analyze(strummed(SONG[:5]), chroma=chroma, beats=beats)) == SONG[:5]


@pytest.mark.parametrize("shift", [1, 6, 10])
def test_transposing_the_notes_transposes_the_answer(analyze, shift):
    notes = strummed(SONG).notes
    plain, moved = (
        analyze(Piece(make_notes(notes["start"], notes["end"], notes["pitch"] + by)), chroma="notes")
        for by in (0, shift)
    )
    assert [(s.start, s.roman) for s in moved.chords] == [(s.start, s.roman) for s in plain.chords]
    assert moved.key.pitch_class == shift


def test_a_short_rest_keeps_the_chord_and_a_long_one_has_none(analyze):
    piece = strummed(["-", "C", "-", "G", "-", "F", "C"], [4, 2, 2, 4, 8, 4, 4])
    spans = [(span.start, span.chord.symbol) for span in analyze(piece, chroma="notes").chords]
    assert spans == [(0, "N.C."), (2, "C"), (4, "G"), (6, "N.C."), (10, "F"), (12, "C")]


def test_a_recording_that_is_mostly_silence(analyze):
    result = analyze(sounded(strummed(["-", "C", "G"], [20, 4, 4]), tail=20.0))
    assert symbols_of(result) == ["N.C.", "C", "G", "N.C."]


@pytest.mark.parametrize("seconds", [0.11, 0.4, 1.2])
def test_a_clip_shorter_than_a_bar(analyze, seconds):
    result = analyze(Recording(sounded(strummed(["Am"])).samples[: int(seconds * RATE)], RATE))
    assert symbols_of(result) == ["Am"]
    assert result.duration == pytest.approx(seconds, abs=1e-3)
    assert bool(len(result.beats)) != ("no beat was found, so there are no bar lines" in result.warnings)


def test_loudness_does_not_matter(analyze):
    samples = sounded(strummed(SONG[:4])).samples
    for gain in (1e-3, 3e4):
        assert symbols_of(analyze(Recording(samples * gain, RATE))) == SONG[:4]


@pytest.mark.parametrize("seed", range(12))
def test_any_notes_and_any_noise_give_chords_from_start_to_end(analyze, seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 4 * seed + 2))
    starts = random.random(count) * seed
    piece = Piece(make_notes(starts, starts + 0.11 + random.random(count), random.integers(0, 128, count)))
    noise = Recording(random.standard_normal(int(piece.duration * RATE)) ** (1 + 2 * (seed % 3)), RATE)
    for result in (analyze(piece, chroma="notes"), analyze(noise)):
        assert [span.start for span in result.chords] == [0, *(span.end for span in result.chords[:-1])]
        assert result.duration == pytest.approx(piece.duration, abs=1e-3)
        assert any(span.chord for span in result.chords)
        json.dumps(result.details, allow_nan=False)


def test_a_given_key_is_kept(analyze):
    result = analyze(strummed(SONG), chroma="notes", key=Key("A", "minor"))
    assert [str(span.key) for span in result.keys] == ["A minor"]
    assert symbols_of(result) == SONG


@pytest.mark.parametrize(
    ("method", "setting", "value"),
    [
        ("meter-hmm", "preset", "best"),
        ("meter-hmm", "frames", ["tatum"]),
        ("meter-hmm", "variant", None),
        ("meter-hmm", "beats_per_bar", 5),
        ("rules", "preset", 1),
        ("rules", "stage", "check4"),
    ],
)
def test_a_wrong_setting_is_named(method, setting, value):
    with pytest.raises(OptionError, match=f"{setting} must be one of"):
        symchord.analyze(strummed(["C"]), method=method, chroma="notes", **{setting: value})
