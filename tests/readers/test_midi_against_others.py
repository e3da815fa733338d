import copy
import io
import random
from collections import defaultdict, deque

import mido
import numpy as np
import pretty_midi
import pytest

import symchord
from symchord.model.piece import midi_of
from symchord.readers.midi.pairing import pair_notes

SETS = ["biab/train", "pop/train", "classical/train", "band/train"]
SETS += ["biab/dev", "pop/dev", "classical/dev", "band/dev", "rwc/dev"]


def assert_agrees_with_mido(path):
    """Every onset must agree, and every release wherever a pitch's ons and offs balance."""
    midi = mido.MidiFile(path, clip=True)
    tempos, onsets, releases = {0: 500_000}, [], defaultdict(list)
    waiting = defaultdict(deque)
    for number, track in enumerate(midi.tracks):
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "set_tempo":
                tempos[tick] = message.tempo
            elif message.type in ("note_on", "note_off"):
                voice = (number, message.channel, message.note)
                if message.type == "note_on" and message.velocity:
                    waiting[voice].append(len(onsets))
                    onsets.append([*voice, tick, message.velocity, np.nan])
                elif waiting[voice]:
                    releases[voice].append((waiting[voice].popleft(), tick))
    for voice, pairs in releases.items():
        for index, tick in pairs if not waiting[voice] else ():
            onsets[index][5] = tick
    ticks, rates = np.array([*sorted(tempos.items()), (2**40, 0)], dtype=float).T
    seconds = np.append(0, np.cumsum(np.diff(ticks) * rates[:-1])) / midi.ticks_per_beat / 1e6
    wanted = np.array(onsets, dtype=float)
    wanted[:, [3, 5]] = np.interp(wanted[:, [3, 5]], ticks, seconds)
    bends = [message for track in midi.tracks for message in track if message.type == "pitchwheel"]
    for message in bends:
        message.pitch = 0
    piece = symchord.load(midi if bends else path, all_notes=True)
    notes = np.concatenate([piece.notes, piece.drums])
    found = np.stack(
        [notes[name] for name in ("track", "channel", "pitch", "start", "velocity", "release")], 1
    )
    wanted, found = (table[np.lexsort(table.T[::-1])] for table in (wanted, found))
    np.testing.assert_allclose(found, np.where(np.isnan(wanted), found, wanted), atol=1e-6, err_msg=path.name)


def test_the_examples_read_as_mido_reads_them(corpora):
    paths = sorted(corpora.glob("examples/*.mid"))
    assert paths
    for path in paths:
        assert_agrees_with_mido(path)


@pytest.mark.parametrize("name", SETS)
def test_every_corpus_file_reads_as_mido_reads_it(shared, name):
    paths = sorted((shared / "corpora" / name).glob("*.mid"))
    assert paths
    for path in paths:
        assert_agrees_with_mido(path)


def test_every_playable_conformance_file_is_analysed(shared):
    paths = sorted((shared / "samples/midi").glob("*.mid"))
    scales = 0
    for path in paths:
        if path.stem in ("test-empty-file", "test-not-a-midi-file"):
            with pytest.raises(symchord.InputError, match=path.name):
                symchord.load(path)
            continue
        result = symchord.analyze(path)
        assert result.chords or result.warnings[-1].startswith("no chords"), path.name
        if b"You must hear a C-Major scale" in path.read_bytes() and "velocity" not in path.name:
            assert result.piece.notes["pitch"].tolist() == [60, 62, 64, 65, 67, 69, 71, 72], path.name
            scales += 1
    assert scales == 20


@pytest.mark.parametrize("name", ["ballad", "blues", "chorale"])
def test_mido_and_pretty_midi_objects_give_the_files_chords_and_are_not_changed(corpora, name):
    path = corpora / "examples" / f"{name}.mid"

    def chords(source, **options):
        return [(round(s.start, 3), s.bar, s.chord) for s in symchord.analyze(source, **options).chords]

    midi, pretty = mido.MidiFile(path), pretty_midi.PrettyMIDI(str(path))
    tracks, notes = copy.deepcopy(midi.tracks), repr([part.notes for part in pretty.instruments])
    assert chords(midi) == chords(path)
    # pretty_midi forgets channels, and with them a pedal on another track.
    assert chords(pretty, method="tps", pedal=False) == chords(path, method="tps", pedal=False)
    assert midi.tracks == tracks
    assert repr([part.notes for part in pretty.instruments]) == notes


def test_a_mido_object_that_mido_cannot_save_is_read():
    midi = mido.MidiFile(type=0)
    midi.add_track("月光")
    midi.add_track().extend([mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=480.0)])
    assert symchord.load(midi).notes[["end", "pitch"]].tolist() == [(0.5, 60)]


def test_pairing_agrees_with_a_queue():
    rng = np.random.default_rng(0)
    for _ in range(200):
        voices = np.append(rng.integers(3, size=30), np.repeat([0, 1, 2], 30))
        is_on = np.append(rng.random(30) < 0.5, np.zeros(90, dtype=bool))
        queues, ends = defaultdict(deque), {}
        for tick, (voice, on) in enumerate(zip(voices, is_on, strict=True)):
            if on:
                queues[voice].append(tick)
            elif queues[voice]:
                ends[queues[voice].popleft()] = tick
        assert pair_notes(voices, np.arange(120), is_on).tolist() == [ends[tick] for tick in sorted(ends)]


@pytest.mark.parametrize("name", ["ballad", "blues"])
def test_mutated_and_cut_off_files_give_a_result_or_our_own_error(corpora, name):
    original, rng = (corpora / "examples" / f"{name}.mid").read_bytes()[:1500], random.Random(name)
    read = 0
    for trial in range(150):
        data = bytearray(original[: rng.randrange(len(original))] if trial % 3 == 0 else original)
        for _ in range(rng.choice([1, 3, 30])):
            at = rng.randrange(min(rng.choice([80, 1500]), len(data)) + 1)
            data[at : at + rng.choice([0, 1, 1, 1, 4])] = rng.randbytes(rng.choice([0, 1, 1, 1, 4]))
        try:
            result = symchord.analyze(bytes(data), method="tps" if trial % 2 else "learned")
        except symchord.InputError:
            continue
        read += 1
        notes, spans = result.piece.notes, result.chords
        assert (notes["start"] >= 0).all() and (notes["end"] >= notes["start"]).all()
        assert all(span.start < span.end for span in spans)
        assert [span.end for span in spans[:-1]] == [span.start for span in spans[1:]]
        midi_of(result.piece).clean_copy().save(file=(clean := io.BytesIO()))
        assert symchord.load(clean.getvalue()).notes["pitch"].tolist() == notes["pitch"].tolist()
    assert read > 75


def test_a_pretty_midi_pedal_holds_its_instruments_notes():
    midi = pretty_midi.PrettyMIDI()
    midi.instruments.append(pretty_midi.Instrument(0))
    midi.instruments[0].notes += [pretty_midi.Note(80, 60, 0, 1), pretty_midi.Note(80, 64, 1, 3)]
    midi.instruments[0].control_changes += [
        pretty_midi.ControlChange(64, v, t) for v, t in ((127, 0.5), (0, 2))
    ]
    assert symchord.load(midi).notes["end"].tolist() == [2, 3]
