from functools import partial

import numpy as np
import pytest

import symchord
from symchord.audio.triad_rules.method import STAGES
from tests.support.analyses import symbols_of
from tests.support.triad_music import SONG, sounded, strummed

analyze = partial(symchord.analyze, method="rules")
# One fault for each stage: Cm, the G among Fs, Em and Am in a bar of C, and a pair out of the key.
FAULTY = "C C Cm Cm F G F F G G G G C Em Am C F F F F G G Db Db C C C C".split()  # noqa: SIM905


def test_each_stage_mends_its_own_kind_of_fault():
    stages = analyze(strummed(FAULTY, 1), chroma="notes").details["stages"]
    changes = {
        after: {
            beat: b for beat, (a, b) in enumerate(zip(stages[before], stages[after], strict=True)) if a != b
        }
        for before, after in zip(STAGES, STAGES[1:], strict=False)
    }
    assert changes == {
        "check1": {2: "C:maj", 3: "C:maj", 22: "N", 23: "N"},
        "check2": {5: "F:maj"},
        "check3": {13: "C:maj", 14: "C:maj"},
        "filled": {22: "Db:maj", 23: "Db:maj"},
    }


def test_the_papers_preset_stops_before_gaps_are_filled():
    piece = strummed(FAULTY, 1)
    assert "N.C." in symbols_of(analyze(piece, chroma="notes", preset="paper"))
    assert "N.C." not in symbols_of(analyze(piece, chroma="notes"))
    assert "Cm" in symbols_of(analyze(piece, chroma="notes", stage="detected"))


def test_tempo_and_bar_lines_come_from_the_sound():
    result = analyze(sounded(strummed(["-", "G", *SONG], [1, 2] + [4] * 12, period=0.62)))
    assert result.details["tempos"][0][0] == pytest.approx(60 / 0.62, abs=0.3)
    assert result.details["onsets"] == pytest.approx(0.62 * np.arange(1, 51), abs=0.025)
    assert result.downbeats[:12] == pytest.approx(0.62 * (3 + 4 * np.arange(12)), abs=0.025)
    assert result.details["bar_lines"] == pytest.approx(result.downbeats[:12], abs=1e-3)
    assert max(result.details["key_similarities"].items(), key=lambda item: item[1])[0] == "C:major"
