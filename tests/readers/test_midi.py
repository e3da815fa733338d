import io

import pytest

import symchord
from symchord import InputError, load
from symchord.model.piece import midi_of
from tests.support.smf import chord, event, meta, progression, smf, sysex, track

SCALE = b"".join(chord(pitch) for pitch in (60, 62, 64))
SCALE_NOTES = [(0.0, 0.5, 60), (0.5, 1.0, 62), (1.0, 1.5, 64)]


def rows(source, **options):
    return [
        (round(a, 6), round(b, 6), p)
        for a, b, p in load(source, **options).notes[["start", "end", "pitch"]].tolist()
    ]


def riff(data):
    body = b"RMIDdata" + len(data).to_bytes(4, "little") + data + b"LIST\4\0\0\0INFO"
    return b"RIFF" + len(body).to_bytes(4, "little") + body


@pytest.mark.parametrize(
    "data, causes",
    [
        (smf(track(SCALE), kind=0), []),
        (riff(smf(track(SCALE))), []),
        (bytes(128) + smf(track(SCALE)), []),
        (smf(track(event(0, 0xB0, 7, 255), event(0, 0x90, 253, 80), SCALE)), ["above 127"]),
        (smf(track(meta(0, 0x59, [238, 0]), meta(0, 0x59, [0, 255]), SCALE)), ["impossible key signature"]),
        (
            smf(track(meta(0, 0x51, [0, 0, 0]), meta(0, 0x58, [0, 2, 24, 8]), SCALE)),
            ["impossible tempo", "impossible time signature"],
        ),
        (smf(track(meta(0, 0x00, [1]), meta(0, 0x54, []), SCALE)), []),
        (smf(track(length=999), track(SCALE)), ["stated length is wrong"]),
        (smf(track(SCALE, length=5)), ["stated length is wrong"]),
        (smf(track(SCALE, length=0xFFFFFFFF)), ["stated length is wrong"]),
        (smf(track(SCALE, end=b"")), ["no end-of-track"]),
        (smf(track(SCALE, end=b"\0\x90\x41")), ["cut off"]),
        (smf(track(), b"junk!", track(SCALE), count=2), ["outside any track"]),
        (smf(track(), b"XFIH\0\0\0\4MTrk", track(SCALE), count=2), []),
        (smf(track(SCALE), count=7), ["promises 7 tracks"]),
        (smf(track(event(0, 0xF2, 1, 2), event(0, 0xFE), SCALE)), ["system messages"]),
        (smf(track(event(0, 0x80, 60, 0), event(0, 0x80, 62, 0), SCALE)), []),
        (smf(track(b"\xff" * 8, event(0, 0xB0, 7, 90), SCALE)), ["more than four bytes"]),
    ],
)
def test_damage_is_passed_over_and_reported(data, causes):
    assert rows(data) == SCALE_NOTES
    for warning, cause in zip(symchord.analyze(data, method="tps").warnings, causes, strict=True):
        assert cause in warning
    copy = io.BytesIO()
    midi_of(load(data)).clean_copy().save(file=copy)
    assert rows(copy.getvalue()) == SCALE_NOTES
    assert not load(copy.getvalue()).warnings


def test_a_velocity_above_127_is_clamped():
    assert load(smf(track(event(0, 0x90, 60, 200), event(9, 0x80, 60, 0)))).notes["velocity"].tolist() == [
        127
    ]


def test_running_status_survives_meta_and_system_exclusive_events():
    events = [
        event(0, 0x90, 60, 80),
        meta(0, 1, b"x"),
        event(480, 60, 0),
        sysex(0, [1]),
        event(0, 62, 9),
        event(480, 62, 0),
    ]
    assert rows(smf(track(*events))) == SCALE_NOTES[:2]


def test_type_2_tracks_follow_one_another():
    assert rows(smf(track(chord(60)), track(chord(62), chord(64)), kind=2)) == SCALE_NOTES


@pytest.mark.parametrize("division, ticks", [(32767, 32767), (0xE728, 500), (0xE250, 1200), (55440, 55440)])
def test_large_and_smpte_divisions(division, ticks):
    assert rows(smf(track(chord(60, ticks=ticks)), division=division)) == [(0.0, 0.5, 60)]


def test_smpte_time_ignores_tempo():
    assert rows(smf(track(meta(0, 0x51, [1, 0, 0]), chord(60, ticks=500)), division=0xE728)) == [
        (0.0, 0.5, 60)
    ]


@pytest.mark.parametrize("method", ["learned", "tps"])
def test_a_vast_silence_keeps_its_length_and_has_no_chord(method):
    data = smf(track(chord(48, 64, 67, ticks=1920), chord(43, 62, 71, ticks=1920, wait=1920 * 100_000)))
    spans = symchord.analyze(data, method=method).chords
    assert [(span.start, span.chord.symbol) for span in spans] == [(0, "C"), (2, "N.C."), (200_002, "G")]


def test_gaps_past_the_duration_limit_are_closed():
    piece = load(smf(track(chord(60, ticks=1), chord(62, ticks=1, wait=0x0FFFFFFF)), division=1))
    assert piece.notes["pitch"].tolist() == [60, 62]
    assert piece.duration < 20
    assert "shortened" in piece.warnings[0]


def test_text_never_fails_a_load_and_its_encoding_can_be_given():
    def named(text):
        return smf(track(meta(0, 3, text), SCALE))

    assert load(named("© é".encode("latin-1"))).title == "© é"
    assert load(named("月光".encode())).title == "月光"
    assert load(named("ピアノ".encode("shift_jis")), encoding="shift_jis").track_names == ("ピアノ",)
    assert rows(named(bytes(range(256)))) == SCALE_NOTES


def test_paths_bytes_and_files_read_alike(tmp_path):
    path = tmp_path / "月光 1.txt"
    path.write_bytes(smf(track(SCALE)))
    with path.open("rb") as file:
        for source in (path, str(path), file, bytearray(path.read_bytes())):
            assert rows(source) == SCALE_NOTES


def test_tempo_and_metre_come_from_every_track_and_the_last_at_a_tick_wins():
    conductor = track(
        meta(0, 0x58, [4, 2, 24, 8]), meta(0, 0x58, [3, 2, 24, 8]), meta(480, 0x51, (10**6).to_bytes(3))
    )
    piece = load(smf(track(SCALE), conductor))
    assert piece.notes["end"].tolist() == [0.5, 1.5, 2.5]
    assert piece.timeline.to_bars([3.0])[0].tolist() == [2]


def test_a_short_first_bar_is_a_pickup_and_six_eight_has_dotted_beats():
    signatures = [meta(0, 0x58, [1, 3, 24, 8]), meta(240, 0x58, [6, 3, 36, 8])]
    bars, beats = load(smf(track(*signatures), track(SCALE))).timeline.to_bars([0, 0.5, 2, 3.5])
    assert bars.tolist() == [0, 1, 1, 2]
    assert beats.tolist() == pytest.approx([2 + 2 / 3, 1, 2, 1], abs=1e-3)


def test_overlapping_notes_of_one_pitch_end_first_in_first_out():
    events = [
        event(0, 0x90, 60, 80),
        event(480, 0x90, 60, 80),
        event(480, 0x80, 60, 0),
        event(960, 0x80, 60, 0),
    ]
    assert rows(smf(track(*events))) == [(0.0, 1.0, 60), (0.5, 2.0, 60)]


@pytest.mark.parametrize("pair", [(0x90, 0x80), (0x80, 0x90)])
def test_a_note_of_no_length_does_not_last_until_a_later_note_off(pair):
    events = [event(0, status, 60, 80) for status in pair]
    assert rows(smf(track(*events, chord(60, wait=960)))) == [(0.0, 0.0, 60), (1.0, 1.5, 60)]


def test_a_lost_note_off_does_not_hold_the_pitch_for_ever():
    data = smf(track(event(0, 0x90, 60, 80), chord(60, wait=480), chord(60, wait=960)))
    assert rows(data) == [(0.0, 0.5, 60), (0.5, 1.0, 60), (2.0, 2.5, 60)]


def test_a_note_that_never_ends_is_bounded():
    on = event(0, 0x90, 48, 80)
    assert rows(smf(track(on, chord(60, wait=48000))))[0] == (0.0, 8.0, 48)
    assert rows(smf(track(on, event(960, 0xB0, 123, 0), chord(60, wait=48000))))[0] == (0.0, 1.0, 48)


def test_pedal_applies_by_channel_across_tracks_and_can_be_switched_off():
    data = smf(
        track(SCALE), track(event(100, 0xB0, 64, 127), event(1100, 0xB0, 64, 0)), track(chord(40, channel=1))
    )
    assert rows(data) == [(0.0, 0.5, 40), (0.0, 1.25, 60), (0.5, 1.25, 62), (1.0, 1.5, 64)]
    assert load(data).notes["release"].tolist() == [0.5, 0.5, 1.0, 1.5]
    assert rows(data, pedal=False)[1:] == rows(load(data), pedal=False)[1:] == SCALE_NOTES


def test_a_pedal_change_on_the_beat_does_not_catch_the_chord_before():
    pedal = track(
        event(0, 0xB0, 64, 127), event(480, 0xB0, 64, 0), event(0, 0xB0, 64, 127), event(960, 0xB0, 64, 0)
    )
    assert rows(smf(track(SCALE), pedal)) == [(0.0, 0.5, 60), (0.5, 1.5, 62), (1.0, 1.5, 64)]


GS_RESET = sysex(0, [0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41])


@pytest.mark.parametrize(
    "set_up, channel, drums",
    [
        (b"", 9, True),
        (b"", 2, False),
        *((event(0, 0xB2, 0, bank) + event(0, 0xC2, 0), 2, bank != 121) for bank in (120, 121, 126, 127)),
        (event(0, 0xB9, 0, 121) + event(0, 0xC9, 0), 9, False),
        (event(0, 0xC2, 0) + event(1, 0xB2, 0, 120), 2, False),
        (GS_RESET + event(0, 0xB2, 0, 127) + event(0, 0xC2, 0), 2, False),
        (sysex(0, [0x41, 0x10, 0x42, 0x12, 0x40, 0x13, 0x15, 1, 0x17]), 2, True),
        (sysex(0, [0x41, 0x10, 0x42, 0x12, 0x40, 0x1A, 0x15, 2, 0x0F]), 10, True),
        (sysex(0, [0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1B]), 9, False),
        (sysex(0, [0x43, 0x10, 0x4C, 8, 2, 7, 1]), 2, True),
        (meta(0, 3, b"Drums 2"), 2, True),
        (meta(0, 3, b"BD&SD"), 2, True),
        (meta(0, 3, b"Steel Drums"), 2, False),
        (meta(0, 3, b"Drum and bass") + event(0, 0xC2, 33), 2, False),
    ],
)
def test_percussion_is_found_on_any_channel(set_up, channel, drums):
    data = smf(track(set_up, chord(36, 42, channel=channel)))
    assert (len(load(data).notes), len(load(data).drums)) == ((0, 2) if drums else (2, 0))
    assert len(load(data, drum_channels=[]).notes) == len(load(data, drum_channels=[channel + 1]).drums) == 2


def test_coarse_tuning_transposes_pitched_notes():
    def entry(*pairs):
        return b"".join(event(0, 0xB0, *pair) for pair in pairs)

    up_a_tone = entry((101, 0), (100, 2), (6, 66), (100, 0), (6, 12), (100, 2), (99, 1), (6, 0))
    master = sysex(0, [0x7F, 0x7F, 4, 4, 0, 66])
    piece = load(smf(track(chord(60), up_a_tone, chord(60), master, chord(60), chord(36, channel=9))))
    assert (piece.notes["pitch"].tolist(), piece.drums["pitch"].tolist()) == ([60, 62, 64], [36])


def test_tracks_are_chosen_by_number_or_name():
    data = smf(track(meta(0, 3, b"Bass"), chord(40)), track(meta(0, 3, b"Melody (BB)"), SCALE))
    assert (
        rows(data, tracks=[1]) == rows(data, tracks="melody") == rows(data, exclude_tracks=0) == SCALE_NOTES
    )
    with pytest.raises(InputError, match="no track 'Flute'.*0 Bass, 1 Melody"):
        load(data, tracks=["Flute"])


@pytest.mark.parametrize(
    "content, cause",
    [(b"", "empty"), (b"MThd\0\0", "cut off"), (b"\x89PNG\0\0\0", "not MIDI"), (b"hello", "not MIDI")],
)
def test_what_is_not_midi_gets_one_line_with_the_file_and_the_cause(tmp_path, content, cause):
    (tmp_path / "song.mid").write_bytes(content)
    with pytest.raises(InputError, match=rf"^[^\n]*song\.mid: [^\n]*{cause}[^\n]*$"):
        symchord.analyze(tmp_path / "song.mid")


@pytest.mark.parametrize(
    "body, why",
    [
        (b"", "no pitched notes"),
        (chord(36, channel=9), "only percussion"),
        (chord(60, ticks=0), "zero length"),
    ],
)
def test_a_valid_file_without_music_gives_an_empty_analysis_and_says_why(body, why):
    result = symchord.analyze(smf(track(body)))
    assert (result.chords, result.keys, result.key) == ((), (), None)
    assert why in result.warnings[-1]


def test_input_past_the_limits_is_refused():
    with pytest.raises(InputError, match="limit of 64 MiB"):
        load(progression([60]) + bytes(64 * 2**20))
    with pytest.raises(InputError, match="limit of 100 hours"):
        load(smf(track(chord(60, ticks=7000) * 200), division=1))
