import io

import pytest

from symchord.writers.jams import write_jams
from tests.support.scores import AWKWARD, awkward

jams = pytest.importorskip("jams")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.mark.parametrize("name", AWKWARD)
def test_any_analysis_validates_and_reads_back(name):
    result = awkward(name)
    document = jams.load(io.StringIO(write_jams(result)), validate=True, strict=True)
    found = {annotation.namespace: annotation.data for annotation in document.annotations}
    assert [row.value for row in found["chord"]] == [span.chord.harte for span in result.chords]
    assert [row.time + row.duration for row in found["chord"]] == pytest.approx(
        [s.end for s in result.chords], abs=1e-5
    )
    assert [row.value for row in found["key_mode"]] == [span.key.label for span in result.keys]
    assert [row.value for row in found["segment_open"]] == [s.roman for s in result.chords if s.roman]
    assert [row.time for row in found.get("beat", ())] == pytest.approx(result.beats.tolist(), abs=1e-5)
