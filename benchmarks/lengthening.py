"""Longer music, for the benchmarks that show how time grows."""

import mido


def repeated(path, times, out):
    midi = mido.MidiFile(path)
    once = [message for message in mido.merge_tracks(midi.tracks) if message.type != "end_of_track"]
    mido.MidiFile(type=0, ticks_per_beat=midi.ticks_per_beat, tracks=[mido.MidiTrack(once * times)]).save(out)
    return out
