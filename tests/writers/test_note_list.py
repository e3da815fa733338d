import numpy as np
import pytest

from symchord import Analysis, OptionError, Piece
from symchord.model.piece import make_notes
from symchord.writers.note_list import write_note_list


def written(start, end, pitch):
    return write_note_list(Analysis((), (), None, "tps", piece=Piece(make_notes(start, end, pitch))))


def test_an_overlap_is_cut_where_the_next_note_begins():
    assert (
        written([0, 0, 0.5], [2, 1, 1], [60, 64, 60]) == "Note 0 500 60\nNote 0 1000 64\nNote 500 2000 60\n"
    )


@pytest.mark.parametrize("seed", range(5))
def test_each_pitch_sounds_once_and_exactly_when_it_did(seed):
    random = np.random.default_rng(seed)
    on, pitch = random.integers(0, 200, 40), random.integers(60, 63, 40)
    off = on + random.integers(0, 20, 40)
    rows = [[*map(int, line.split()[1:])] for line in written(on / 1000, off / 1000, pitch).splitlines()]
    sounding = sorted((time, p) for a, b, p in rows for time in range(a, b))
    assert sounding == sorted({(t, p) for a, b, p in zip(on, off, pitch, strict=True) for t in range(a, b)})
    assert [row[0] for row in rows] == sorted(row[0] for row in rows)


def test_there_must_be_a_piece():
    assert written([], [], []) == ""
    with pytest.raises(OptionError, match="needs notes"):
        write_note_list(Analysis((), (), None, "dbn"))
