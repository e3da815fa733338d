"""Model files: a NumPy archive of half-precision weights and a JSON header. Nothing is pickled."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from symchord.errors import InputError
from symchord.readers.source import read_source
from symchord.symbolic.learned.architecture import weight_shapes
from symchord.symbolic.learned.network import Network

FORMAT, FORMAT_VERSION = "symchord-model", 1
SHIPPED = Path(__file__).with_name("default.npz")
_MAX_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Decoding:
    """How the network's outputs become costs. `benchmarks/learned.py` fits these."""

    root: float = 1.0
    bass: float = 1.0
    key: float = 0.6
    change: float = 0.5
    key_change: float = 0.15
    lerdahl: float = 0.08
    confidence_slope: float = 0.9
    confidence_offset: float = -0.08


@dataclass(frozen=True, eq=False)
class Model:
    """A network's weights and the settings for decoding its outputs."""

    weights: Mapping[str, np.ndarray]
    decoding: Decoding = field(default_factory=Decoding)

    @cached_property
    def network(self) -> Network:
        """The weights laid out for inference."""
        return Network(self.weights)

    def to_bytes(self) -> bytes:
        """The content of a model file. Equal models give equal bytes."""
        header = {"format": FORMAT, "version": FORMAT_VERSION, "decoding": asdict(self.decoding)}
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header))
            for name, value in self.weights.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    np.save(member, value.astype("<f2"), allow_pickle=False)
        return content.getvalue()


def load_model(source: Any = None) -> Model:
    """The model in a path, bytes or file; by default the one that ships with symchord."""
    if source is None:
        return _shipped()
    if isinstance(source, Model):
        return source
    data, name, _ = read_source(source, _MAX_BYTES)
    return _parse(data, name)


@lru_cache(maxsize=1)
def _shipped() -> Model:
    return load_model(SHIPPED)


@lru_cache(maxsize=2)
def _parse(data: bytes, name: str) -> Model:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
                raise ValueError("too large")
            header = json.loads(archive.read("header.json"))
            if header["format"] != FORMAT:
                raise ValueError("another format")
            if header["version"] > FORMAT_VERSION:
                raise InputError(
                    f"{name}: this model has format {header['version']}; upgrade symchord to use it"
                )
            weights = {key: _array(archive, key, shape) for key, shape in weight_shapes().items()}
        decoding = {key: float(value) for key, value in header["decoding"].items()}
        if not all(map(math.isfinite, decoding.values())):
            raise ValueError("not finite")
        return Model(weights, Decoding(**decoding))
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RuntimeError,
        EOFError,
    ) as error:
        raise InputError(f"{name}: not a symchord model file, or a damaged one") from error


def _array(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...]) -> np.ndarray:
    """The shape and type are known, so the `.npy` header is skipped rather than trusted."""
    content = archive.read(f"{name}.npy")
    values = np.frombuffer(content, "<f2", offset=10 + int.from_bytes(content[8:10], "little")).reshape(shape)
    values = values.astype(np.float32)
    if not np.isfinite(values).all():
        raise ValueError("not finite")
    return values
