import random

import pytest

from symchord.batch.names import Input, assign_stems

LAB = (".lab", ".key.lab")


def stems(names, suffixes=LAB, out="out"):
    inputs = [Input(f"in/{name}", name) for name in names]
    assign_stems(inputs, out, suffixes)
    return [item.stem for item in inputs]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["a.mid", "sub/a.mid", "op.2.no.1.mid"], ["a", "sub/a", "op.2.no.1"]),
        (["song.kar", "song.mid"], ["song.kar", "song.mid"]),
        (["a.key.mid", "a.mid"], ["a.key.mid", "a.mid"]),
        (["Song.mid", "song.mid"], ["Song.mid", "song.mid-2"]),
        (["caf\u00e9.mid", "cafe\u0301.kar"], ["caf\u00e9.mid", "cafe\u0301.kar"]),
        (["a.kar", "a.mid", "a.mid.mid"], ["a.kar", "a.mid-2", "a.mid"]),
        (["a.mid", "a.lab/b.mid"], ["a.mid", "a.lab/b"]),
    ],
)
def test_names(names, expected):
    assert stems(names) == expected


def test_namesakes_go_under_the_folders_that_tell_them_apart():
    inputs = [Input(f"sets/{place}/a.mid", "a.mid") for place in ("pop/dev", "band/dev")]
    assign_stems(inputs, "out", LAB)
    assert [item.stem for item in inputs] == ["pop/dev/a", "band/dev/a"]


@pytest.mark.parametrize("suffixes", [LAB, (".mid",)])
def test_no_output_is_ever_another_output_or_an_input(suffixes):
    generator = random.Random(0)
    parts = [".mid", ".MID", ".key", ".kar", ".lab", ".mid-2"]
    for _ in range(200):
        names = sorted(
            {"a" + "".join(generator.choices(parts, k=generator.randint(1, 3))) for _ in range(12)}
        )
        outputs = [(stem + suffix).lower() for stem in stems(names, suffixes, "in") for suffix in suffixes]
        assert len(set(outputs)) == len(outputs)
        assert set(outputs).isdisjoint(name.lower() for name in names)
