import io

import mido
import pytest

import symchord
from symchord._text import one_line

PERSIAN = "\u0645\u06cc\u200c\u062e\u0648\u0627\u0647\u0645"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (" two\tlines\r\nof\xa0text\u2028", "two lines of text"),
        ("\x1b[2Jred\0\x9b", "[2Jred"),
        ("\ufeffSil\xadbe \u202eright\u2069\u200e", "Silbe right"),
        ("half\ud800way\uffff", "half way"),
        (PERSIAN, PERSIAN),
    ],
)
def test_text_is_cleaned_and_its_words_stay_whole(text, shown):
    assert one_line(text) == shown


def test_a_title_keeps_its_joiners_whatever_it_is_read_from():
    track = [
        mido.MetaMessage("track_name", name=PERSIAN),
        mido.Message("note_on", note=60),
        mido.Message("note_off", note=60, time=480),
    ]
    midi = io.BytesIO()
    mido.MidiFile(charset="utf-8", tracks=[mido.MidiTrack(track)]).save(file=midi)
    assert symchord.load(midi.getvalue()).title == PERSIAN
    assert symchord.load(f"Title: {PERSIAN}\n| C | G |").title == PERSIAN
