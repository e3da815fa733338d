"""Small labelled corpora, and stand-ins for Melisma's programs."""

import sys

import pretty_midi

CADENCE = [("C:maj", (48, 60, 64, 67)), ("F:maj", (41, 60, 65, 69)), ("G:maj", (43, 59, 62, 67))]
CADENCE.append(CADENCE[0])

# Like the real one, it moves the first note to time 0.
METER = """
notes = [[int(n) for n in line.split()[1:]] for line in open(sys.argv[-1])]
first = min(note[0] for note in notes)
for on, off, pitch in notes:
    print("Note", on - first, off - first, pitch)
print("Beat 0 4")
"""
# It takes the lowest note of each onset for the root, and exits with 128 as the real one can.
HARMONY = """
notes = sorted([int(n) for n in line.split()[1:]] for line in sys.stdin if line.startswith("Note"))
print("Finished unit 1")
for on in sorted({note[0] for note in notes}):
    _, off, bass = min((note for note in notes if note[0] == on), key=lambda note: note[2])
    print("Chord", on, off, (bass * 7 + 5) % 12 - 3)
for on, off, pitch in notes:
    print("TPCNote", on, off, pitch, (pitch * 7 + 5) % 12 - 3)
sys.exit(128)
"""


def write_labels(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{start}\t{end}\t{label}\n" for start, end, label in rows))
    return path


def write_cadence(folder, name, *, lead_in=0):
    """I IV V I in C, two seconds a chord, as NAME.mid with its labels."""
    piano = pretty_midi.Instrument(0)
    rows = [(0, lead_in, "X")] if lead_in else []
    for place, (label, pitches) in enumerate(CADENCE):
        start = lead_in + 2 * place
        piano.notes += [pretty_midi.Note(80, pitch, start, start + 2) for pitch in pitches]
        rows.append((start, start + 2, label))
    write_labels(folder / f"{name}.lab", rows)
    write_labels(folder / f"{name}.key.lab", [(lead_in, lead_in + 8, "C:major")])
    midi = pretty_midi.PrettyMIDI()
    midi.instruments.append(piano)
    midi.write(str(folder / f"{name}.mid"))
    return folder / f"{name}.mid"


def write_program(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{sys.executable} -S\nimport os, sys, time\n{body}")
    path.chmod(0o755)


def stand_in_melisma(folder, *, meter=METER, harmony=HARMONY):
    write_program(folder / "meter", meter)
    write_program(folder / "harmony", harmony)
    return folder
