import io
import json
import zipfile

import numpy as np
import pytest

import symchord
from symchord import InputError
from symchord.symbolic.learned.architecture import Block, Level
from symchord.symbolic.learned.features import FEATURES
from symchord.symbolic.learned.model import SHAPES, SHIPPED, Decoding, Model, load_model
from symchord.symbolic.learned.network import Network
from tests.support.smf import progression


def with_header(change):
    content = io.BytesIO()
    with zipfile.ZipFile(SHIPPED) as old, zipfile.ZipFile(content, "w") as new:
        header = json.loads(old.read("header.json"))
        change(header)
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "header.json" else old.read(name))
    return content.getvalue()


def test_the_shipped_model_is_small_and_holds_plain_arrays():
    assert SHIPPED.stat().st_size < 2_000_000
    assert list(load_model().networks) == ["chords", "keys"]
    with np.load(SHIPPED, allow_pickle=False) as archive:
        for role, network in load_model().networks.items():
            for name, value in network.weights.items():
                assert np.array_equal(archive[f"{role}.{name}"], value)


def test_a_file_describes_its_own_shape_and_ignores_features_that_came_later():
    levels = (Level(1, 8, (Block(3, True),)), Level(3, 16, (Block(1),), (Block(2, True),)))
    shape = SHAPES["chords"]._replace(per_pitch_class=5, per_step=2, levels=levels)
    rng = np.random.default_rng(0)
    weights = {name: rng.integers(-4, 5, size) / 16 for name, size in shape.weight_shapes().items()}
    small = Network(shape, weights)
    loaded = load_model(Model({"chords": small}, Decoding(root=0.3)).to_bytes())
    features = rng.random((20, FEATURES), dtype=np.float32)
    first_of_slice = 12 * SHAPES["chords"].per_pitch_class
    own = np.hstack([features[:, :60], features[:, first_of_slice : first_of_slice + 2]])
    np.testing.assert_allclose(loaded.networks["chords"](features), small(own), atol=1e-4)
    assert loaded.decoding == Decoding(root=0.3)
    own, shipped = (symchord.analyze(progression([60, 64]), model=model) for model in (loaded, None))
    assert own.duration == shipped.duration and own.chords != shipped.chords


def chord_level(header):
    return header["networks"]["chords"]["levels"][1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda header: header.update(version=99), "upgrade"),
        (lambda header: header["networks"].pop("chords"), "damaged"),
        (lambda header: chord_level(header).update(width=47), "damaged"),
        (lambda header: chord_level(header).update(stride=0), "damaged"),
        (lambda header: chord_level(header).update(stride=500), "damaged"),
        (lambda header: chord_level(header)["down"][0].update(dilation=1.5), "damaged"),
        (lambda header: header["networks"]["keys"].update(levels=[]), "damaged"),
        (lambda header: header["decoding"].update(key=float("nan")), "damaged"),
    ],
)
def test_a_wrong_header_is_refused_by_name(tmp_path, change, cause):
    (tmp_path / "my.npz").write_bytes(with_header(change))
    with pytest.raises(InputError, match=rf"my\.npz: .*{cause}"):
        symchord.analyze(progression([60]), model=tmp_path / "my.npz")


def test_a_cut_or_foreign_file_is_refused_by_name(tmp_path):
    for content in (SHIPPED.read_bytes()[:-999], b"x"):
        (tmp_path / "my.npz").write_bytes(content)
        with pytest.raises(InputError, match=r"my\.npz: not a symchord model"):
            symchord.analyze(progression([60]), model=tmp_path / "my.npz")
