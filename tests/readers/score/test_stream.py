import pytest
from music21 import (
    bar,
    chord,
    clef,
    converter,
    harmony,
    instrument,
    key,
    meter,
    note,
    roman,
    spanner,
    stream,
    tempo,
    tie,
)

import symchord
from symchord.readers.score.stream import read_stream
from symchord.streams.chord_symbols import from_chord_symbol, to_chord_symbol
from symchord.theory.chord import Chord
from symchord.theory.naming import QUALITIES
from tests.support.scores import in_quarters, written_in_quarters


def tiny(text):
    return converter.parse(f"tinyNotation: {text}")


def places(piece):
    bars, beats = piece.timeline.to_bars(piece.timeline.to_quarters(piece.notes["start"]))
    return list(zip(bars.tolist(), beats.tolist(), strict=True))


def measures(*bars, signature="4/4"):
    """A Part from (number, lengths of its notes)."""
    part = stream.Part()
    for number, lengths in bars:
        measure = stream.Measure([note.Note("C4", quarterLength=q) for q in lengths], number=number)
        if not part:
            measure.insert(0, meter.TimeSignature(signature))
        part.append(measure)
    return part


@pytest.mark.parametrize("kind", [stream.Stream, stream.Measure, stream.Voice, stream.Part, stream.Score])
def test_any_stream_of_notes(kind):
    source = kind()
    source.append([note.Note("C4"), note.Rest(), chord.Chord("E4 G4", quarterLength=2)])
    piece = symchord.load(source)
    assert in_quarters(piece) == [(0, 1, 60), (2, 4, 64), (2, 4, 67)]
    assert places(piece) == [(1, 1), (1, 3), (1, 3)]


@pytest.mark.parametrize("kind", [stream.Stream, stream.Measure, stream.Score, stream.Opus])
def test_an_empty_stream_gives_an_empty_analysis(kind):
    result = symchord.analyze(kind())
    assert result.chords == () and "no pitched notes" in result.warnings[0]
    assert not result.to_music21().recurse().notes


def test_an_iterator_over_a_stream():
    assert in_quarters(read_stream(tiny("2/4 c2 d2").recurse().notes)) == [(0, 2, 60), (2, 4, 62)]


def test_a_lone_note_is_refused():
    with pytest.raises(symchord.InputError, match="Note"):
        symchord.load(note.Note())


def test_ties_tuplets_and_grace_notes():
    part = tiny("2/4 c4 d4~ d4 trip{e8 f g}")
    part.measure(1).insert(0, note.Note("B5").getGrace())
    expected = [(0, 1, 60), (1, 3, 62), (3, 3.3333, 64), (3.3333, 3.6667, 65), (3.6667, 4, 67)]
    assert in_quarters(symchord.load(part)) == expected


def test_one_tied_note_of_a_chord_and_a_tie_to_nowhere():
    first, second = chord.Chord("C4 E4"), chord.Chord("C4 E4")
    first.notes[0].tie, second.notes[0].tie, second.notes[1].tie = map(tie.Tie, ("start", "stop", "start"))
    source = stream.Stream([first, second, note.Rest(), note.Note("E4")])
    assert in_quarters(symchord.load(source)) == [(0, 1, 64), (0, 2, 60), (1, 2, 64), (3, 4, 64)]


def test_a_pickup_and_a_divided_bar_keep_the_scores_numbers():
    piece = symchord.load(measures((0, [1]), (1, [3]), (1, [1]), (2, [4]), (17, [2, 2])))
    assert places(piece) == [(0, 4), (1, 1), (1, 4), (2, 1), (17, 1), (17, 3)]


def test_an_overfull_bar_stays_one_bar():
    piece = symchord.load(measures((1, [4]), (2, [4, 1.5]), (3, [4])))
    assert places(piece) == [(1, 1), (2, 1), (2, 9), (3, 1)]


def test_bars_without_numbers_are_counted():
    assert places(symchord.load(measures((0, [3]), (0, [3]), signature="3/4"))) == [(1, 1), (2, 1)]


def test_a_bar_of_the_wrong_length_does_not_shift_its_part():
    upper, lower = measures((0, [1]), (1, [4])), measures((0, []), (1, [4]))
    lower.measure(0).append(note.Rest(quarterLength=4))
    lower.setElementOffset(lower.measure(1), 4)
    piece = symchord.load(stream.Score([upper, lower]))
    assert in_quarters(piece) == [(0, 1, 60), (1, 5, 60), (1, 5, 60)]
    assert "lined up" in piece.warnings[0]


def test_repeats_are_read_once_unless_expanded():
    part = tiny("2/4 c2 d2")
    part.measure(1).rightBarline = bar.Repeat("end")
    assert symchord.load(part).notes["pitch"].tolist() == [60, 62]
    assert symchord.load(part.expandRepeats()).notes["pitch"].tolist() == [60, 60, 62]


def test_tempo_marks_agree_with_music21():
    part = tiny("6/8 c4. d4. e4. f4.")
    part.measure(1).insert(0, tempo.MetronomeMark(number=40, referent=1.5))
    part.measure(2).insert(1.5, tempo.MetronomeMark(number=90))
    ends = [row["endTimeSeconds"] for row in part.flatten().secondsMap if "Note" in row["element"].classes]
    assert symchord.load(part).notes["end"].tolist() == pytest.approx(ends) == [1.5, 3, 4.5, 5.5]


def test_a_transposing_part_is_read_at_concert_pitch():
    part = stream.Part([instrument.Clarinet(), key.KeySignature(2), harmony.ChordSymbol("D7/F#")])
    part.append(note.Note("F#4"))
    part.atSoundingPitch = False
    for source in (part, part.toSoundingPitch()):
        piece = symchord.load(source)
        assert piece.notes[["pitch", "spelling", "program"]].tolist() == [(64, 4, 71)]
        assert written_in_quarters(piece) == [(0, "C:7/3")]
        assert (str(piece.key_signature), piece.track_names) == ("C major", ("Clarinet",))


def test_an_octave_line():
    part = tiny("2/4 c4 d4")
    part.insert(0, spanner.Ottava(part.recurse().notes.first(), type="8va"))
    assert symchord.load(part).notes["pitch"].tolist() == [72, 62]


def test_percussion_and_slashes_are_not_pitches():
    slash = note.Note("B4")
    slash.notehead = "slash"
    parts = [
        stream.Part([note.Note("C4"), slash]),
        stream.Part([instrument.BassDrum(), note.Unpitched()]),
        stream.Part([clef.PercussionClef(), note.Note("F#4")]),
    ]
    piece = symchord.load(stream.Score(parts))
    assert piece.notes["pitch"].tolist() == [60]
    assert piece.drums[["pitch", "track"]].tolist() == [(35, 1), (38, 2)]


def test_the_scores_spelling_names_the_chord():
    for name in ("G-", "F#"):
        triad = harmony.ChordSymbol(name).pitches
        result = symchord.analyze(stream.Stream([chord.Chord(triad, quarterLength=4)]), method="tps")
        assert result.chords[0].chord.root == name.replace("-", "b")


def test_chord_symbols_are_written_chords_and_never_notes():
    source = stream.Stream([note.Note("D5", quarterLength=6)])
    for offset, symbol in enumerate(
        [harmony.ChordSymbol("Cm7b5"), harmony.NoChord(), harmony.ChordSymbol("B-7b9")]
    ):
        source.insert(2 * offset, symbol)
    harmony.realizeChordSymbolDurations(source)
    piece = symchord.load(source)
    assert piece.notes["pitch"].tolist() == [74]
    assert written_in_quarters(piece) == [(0, "C:hdim7"), (2, "N"), (4, "Bb:7(b9)")]


def test_a_stream_of_roman_numerals_sounds():
    source = stream.Stream([roman.RomanNumeral(figure, "C") for figure in ("I", "V")])
    assert len(symchord.load(source).notes) == 6


def test_an_opus_is_read_one_score_after_another():
    opus = stream.Opus()
    for text in ("3/4 c2.", "2/4 d2"):
        opus.insert(0, stream.Score([tiny(text)]))
    piece = symchord.load(opus)
    assert in_quarters(piece) == [(0, 3, 60), (3, 5, 62)]
    assert places(piece) == [(1, 1), (1, 1)]


def test_the_source_is_never_changed():
    part = tiny("3/4 c4 e g~ g2.")
    part.insert(0, instrument.Horn())
    part.measure(1).insert(0, harmony.ChordSymbol("C"))
    part.atSoundingPitch = False

    def state():
        return [(id(e), repr(e), e.getOffsetInHierarchy(part), e.quarterLength) for e in part.recurse()]

    before = state()
    symchord.analyze(part, method="tps").to_music21()
    assert state() == before and part.atSoundingPitch is False


EXTENDED = (
    "C9 Cm11 C13 Cmaj9 C7b9 C7#9 C7b5 Cadd9 C6/9 C5 C9sus4 Cmaj7#11 Cmaj7#5 C7b9b13 C/Bb Dm7/G Fb/Ab N X"
)


@pytest.mark.parametrize("label", [f"Eb{quality}/Bb" for quality in QUALITIES] + EXTENDED.split())
def test_chord_symbols_convert_both_ways(label):
    ours = Chord.parse(label)
    symbol = to_chord_symbol(ours)
    assert {pitch.pitchClass for pitch in symbol.pitches} == ours.pitch_classes
    assert from_chord_symbol(symbol) == ours
