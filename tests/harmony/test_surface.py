import numpy as np
import pytest

from symchord.harmony.surface import NoteIndex
from symchord.model.piece import make_notes


@pytest.mark.parametrize("seed", range(10))
def test_the_sets_of_all_stretches_are_those_of_each_ones_notes(seed):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 20, 60)
    index = NoteIndex(
        make_notes(starts, starts + rng.choice([0, 0.03, 0.4, 3], 60), rng.integers(0, 128, 60))
    )
    edges = np.sort(rng.uniform(1, 19, 50))
    stretches = zip(edges, edges[1:], strict=False)
    one_by_one = [{pitch % 12 for pitch in index.between(*times)["pitch"].tolist()} for times in stretches]
    sets = index.sets(edges[:-1], edges[1:]).tolist()
    assert [{tone for tone in range(12) if mask >> tone & 1} for mask in sets] == one_by_one
