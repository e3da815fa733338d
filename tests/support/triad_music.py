"""Triads struck on every beat, as notes and as plain synthetic sound."""

import numpy as np

from symchord.model.piece import Piece, make_notes
from symchord.model.recording import RATE, Recording
from symchord.model.timeline import Tempo, Timeline

ROOTS = {
    "C": 0,
    "Db": 1,
    "D": 2,
    "Eb": 3,
    "E": 4,
    "F": 5,
    "F#": 6,
    "G": 7,
    "Ab": 8,
    "A": 9,
    "Bb": 10,
    "B": 11,
}
SONG = ["C", "Am", "F", "G", "C", "Em", "F", "G", "Am", "Dm", "G", "C"]


def triad_number(symbol):
    """0 to 11 for major, 12 to 23 for minor, and -1 for a dash."""
    return -1 if symbol == "-" else ROOTS[symbol.removesuffix("m")] + 12 * symbol.endswith("m")


def row(text):
    return np.array([triad_number(symbol) for symbol in text.split()])


def strummed(symbols, lengths=4, period=0.5):
    """Each chord for its number of beats. A dash is a rest. The written metre is always 4/4."""
    beats = np.repeat([triad_number(symbol) for symbol in symbols], lengths)
    struck = [
        (beat * period, 48 + triad % 12 + interval)
        for beat, triad in enumerate(beats)
        if triad >= 0
        for interval in (0, 12, 16 - triad // 12, 19)
    ]
    starts, pitches = np.array(struck).T
    return Piece(make_notes(starts, starts + period, pitches), Timeline((Tempo(0.0, period),)))


def sounded(piece, reference=440.0, tail=0.0):
    """Each note as three decaying partials."""
    samples = np.zeros(int((piece.duration + tail) * RATE) + 2)
    for note in piece.notes:
        time = np.arange(int((note["end"] - note["start"]) * RATE)) / RATE
        phase = 2 * np.pi * reference * 2 ** ((note["pitch"] - 69) / 12) * time
        envelope = np.exp(-4 * time) * np.minimum((time[-1] - time) / 0.02, 1)
        first = int(note["start"] * RATE)
        samples[first : first + len(time)] += envelope * sum(0.5**n * np.sin(n * phase) for n in (1, 2, 3))
    return Recording(0.2 * samples, RATE)
