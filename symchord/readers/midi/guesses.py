"""What a workstation's export does not say: which parts are drums, and which notes switch a sampler."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from symchord._arrays import Flags, Ints
from symchord.model.piece import DRUM_CHANNEL
from symchord.readers.midi.channels import Keystrokes

_DRUM_NAME = re.compile(
    r"(?i)(?<!steel)(?<!steel )drum|(?<![a-z])(dr|bd|sd|hh|percs?|percussion|schlagzeug|batterie|bateria|kit"
    r"|(kick|snare|(hi-? ?|open|closed)?hat|cymbal|clap|snap|tom|ride|rim|rimshot|shaker|conga|bongo|clave"
    r"|cowbell|maraca|tamb|tambourine)s?|crash|click|metronome)(?![a-z])"
)
_HIGH_INSTRUMENT = re.compile(
    r"(?i)violin|viola|\bvl[na]|flute|piccolo|oboe|(?<!bass )clarinet|trumpet|(?<!baritone )sax"
    r"|ukulele|mandolin"
)
_PITCHED_NAME = re.compile(
    rf"{_HIGH_INSTRUMENT.pattern}|bass(?! ?dr)|\bsub\b|piano|keys|organ|guitar|cello|string|horn|timp"
    r"|(?<!cow)bell|drone|pedal(?! h)|pad\b"
)
_HIGH_PROGRAMS = frozenset((40, 41, 56, 59, 64, 65, 66, 68, 69, *range(71, 80)))
_KIT_PROGRAMS = (0, 8, 16, 24, 25, 26, 40, 48, 56)
_KICKS, _SNARES, _HATS = _ROLES = (
    frozenset((35, 36)),
    frozenset((37, 38, 39, 40)),
    frozenset((42, 44, 46, 51)),
)
_STAPLES = _KICKS | _SNARES | _HATS | {49}
_TOMS_AND_SHAKERS = frozenset((41, 43, 45, 47, 48, 50, 53, 54, 56, 57, 69, 70, 82))
_CLASHES, _MUDDY = (1, 2, 6, 8, 10, 11, 13, 14), (3, 4, 9, 15)  # Intervals, below the bass staff.
_MOSTLY = 0.7
_ENOUGH_HITS = 8
_TOGETHER_SECONDS, _TRIGGER_SECONDS, _CLICK_SECONDS, _TAP_SECONDS, _HIT_SECONDS = 0.03, 0.04, 0.09, 0.15, 0.55
_LOWEST_PIANO_KEY, _HIGHEST_SWITCH = 21, 35


@dataclass
class TrackPart:
    """The notes of one channel in one track."""

    rows: Ints
    name: str
    program: int  # The highest, if it changes.
    counts: dict[int, int]  # Of each pitch, from the lowest up.

    def share(self, pitches: Iterable[int]) -> float:
        return sum(self.counts.get(pitch, 0) for pitch in pitches) / len(self.rows)


def split_parts(
    strokes: Keystrokes, pitches: Ints, programs: Ints, names: Sequence[str], among: Flags
) -> list[TrackPart]:
    """The parts that the notes `among` the strokes make."""
    rows = np.flatnonzero(among)
    labels = (strokes.tracks * 16 + (strokes.lanes & 0xF))[rows]
    order = np.argsort(labels, kind="stable")
    parts = []
    for own in np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(rows) else ():
        counts = np.bincount(pitches[own])
        used = np.flatnonzero(counts)
        histogram = dict(zip(used.tolist(), counts[used].tolist(), strict=True))
        parts.append(TrackPart(own, names[strokes.tracks[own[0]]], int(programs[own].max()), histogram))
    return parts


def guess_drums(parts: list[TrackPart], strokes: Keystrokes) -> Flags:
    """Which notes are in parts that play as drums do, and not merely low or on few pitches."""
    found = [p for p in parts if _DRUM_NAME.search(p.name) and _lives_up_to_its_name(p, strokes)]
    suspects = [
        part
        for part in parts
        if (len(part.counts) == 1 or _keeps_to_a_kit(part))
        and part.program == 0
        and not _PITCHED_NAME.search(part.name)
        and np.median(strokes.releases[part.rows] - strokes.times[part.rows]) < _HIT_SECONDS
    ]
    if suspects:
        doubtful = {id(part) for part in found + suspects}
        music = {pitch % 12 for part in parts if id(part) not in doubtful for pitch in part.counts}
        busy = [part for part in suspects if len(part.rows) >= _ENOUGH_HITS]
        found += [part for part in busy if _is_a_kit(part, strokes) or _is_out_of_key(part, music)]
        found += _single_drums(suspects, found) if music else []
    drums = np.zeros(len(strokes.times), dtype=bool)
    for part in found:
        drums[part.rows] = True
    return drums


def _lives_up_to_its_name(part: TrackPart, strokes: Keystrokes) -> bool:
    if part.program not in _KIT_PROGRAMS:
        return False
    times = strokes.times[part.rows]
    clicks = float(np.mean(strokes.releases[part.rows] - times < _CLICK_SECONDS))
    one_drum = len(part.counts) <= 3 and np.diff(np.sort(times)).all() and not _PITCHED_NAME.search(part.name)
    return bool(len(part.counts) == 1 or one_drum or max(part.share(_STAPLES), clicks) > _MOSTLY)


def _keeps_to_a_kit(part: TrackPart) -> bool:
    """Much is on a kit's main keys, and nearly all on a few."""
    return part.share(_STAPLES) > 0.35 and sum(sorted(part.counts.values())[-7:]) > 0.8 * len(part.rows)


def _is_a_kit(part: TrackPart, strokes: Keystrokes) -> bool:
    """Kick, snare and hat, too short to have a pitch, or struck together as no bass is so low down."""
    roles = sum(part.share(role) > 0 for role in _ROLES)
    rows = part.rows[np.isin(strokes.keys[part.rows], list(_STAPLES))]
    if roles >= 2 and np.median(strokes.releases[rows] - strokes.times[rows]) < _TRIGGER_SECONDS:
        return True
    rows = rows[np.lexsort((strokes.keys[rows], strokes.times[rows]))]
    intervals = np.abs(np.diff(strokes.keys[rows]))[np.diff(strokes.times[rows]) < _TOGETHER_SECONDS]
    keeps_time = part.share(_HATS) >= 0.45 * part.share(_STAPLES)
    unmusical = np.isin(intervals, _CLASHES + _MUDDY * keeps_time).sum()
    return bool(roles == 3 and unmusical >= 0.08 * len(rows))


def _is_out_of_key(part: TrackPart, music: set[int]) -> bool:
    """Much of it is on a drum's key that the music never sounds, though it sounds both neighbours."""
    foreign = (p for p in _STAPLES if p % 12 not in music and {(p - 1) % 12, (p + 1) % 12} <= music)
    return part.share(foreign) >= 0.4


def _single_drums(suspects: list[TrackPart], known: list[TrackPart]) -> list[TrackPart]:
    """Parts of one pitch that make a kit together: kick, snare and hat, or samplers on one key."""

    def is_single(part: TrackPart) -> bool:
        return len(part.counts) == 1 or part.counts.keys() <= _HATS

    busy = {id(p): min(p.counts) for p in suspects + known if is_single(p) and len(p.rows) >= _ENOUGH_HITS}
    tracks_on = Counter(busy.values())
    roles = [min(keys) for role in _ROLES if (keys := role & tracks_on.keys())]
    if len(roles) == 3:
        kit = _STAPLES | _TOMS_AND_SHAKERS
    else:  # Two a fourth, fifth or octave apart are as likely a drone.
        kit = _STAPLES if len(roles) == 2 and (roles[1] - roles[0]) % 12 not in (0, 5, 7) else frozenset()
    return [p for p in filter(is_single, suspects) if min(p.counts) in kit or tracks_on[min(p.counts)] >= 3]


def guess_keyswitches(parts: list[TrackPart], strokes: Keystrokes, pitches: Ints) -> Flags:
    """Which notes lie more than an octave below the rest of their part, where it cannot be playing."""
    switches = np.zeros(len(pitches), dtype=bool)
    low_parts = [part for part in parts if min(part.counts) <= _HIGHEST_SWITCH]
    floor = (
        min((p for part in parts for p in part.counts if p >= _LOWEST_PIANO_KEY), default=0)
        if low_parts
        else 0
    )
    for part in low_parts:
        used = list(part.counts)
        above = [*used[1:], floor if used[-1] < _LOWEST_PIANO_KEY else 0]
        for top, next_up in zip(used, above, strict=True):
            if top <= _HIGHEST_SWITCH and next_up - top > 12:
                rows = part.rows[pitches[part.rows] <= top]
                if top < _LOWEST_PIANO_KEY or _are_switches(part, top, next_up, strokes.select(rows)):
                    switches[rows] = True
    return switches


def _are_switches(part: TrackPart, top: int, next_up: int, low: Keystrokes) -> bool:
    """For notes that a piano could play: its part is no piano, or they are a few taps on adjacent keys."""
    if len(low.times) > len(part.rows) / 2 or next_up < 48:
        return False
    if part.program in _HIGH_PROGRAMS or (
        _HIGH_INSTRUMENT.search(part.name) and "pian" not in part.name.lower()
    ):
        return True
    keys = [pitch for pitch in part.counts if pitch <= top]
    adjacent = 1 < len(keys) == top - keys[0] + 1
    tapped = (low.releases - low.times < _TAP_SECONDS).all() and len(low.times) <= len(part.rows) / 4
    return bool((adjacent and tapped) or (low.velocities == 1).all())


def guess_zones(strokes: Keystrokes, programs: Ints) -> Flags:
    """Which notes are in tracks that deal them round the channels, as MPE does, channel 10 included."""
    channel = strokes.lanes & 0xF
    dealt = np.append(False, (np.diff(channel) == 1) & (np.diff(strokes.tracks) == 0))
    sizes = np.bincount(strokes.tracks)
    on_ten = np.bincount(strokes.tracks, channel == DRUM_CHANNEL)
    in_turn = np.bincount(strokes.tracks, dealt) > _MOSTLY * np.maximum(sizes, 9)
    one_voice = np.bincount(strokes.tracks, programs) == 0
    return (in_turn & one_voice & (on_ten < sizes / 7))[strokes.tracks]
