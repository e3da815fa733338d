"""Getting the bytes of a path, a file object or bytes."""

import io
import os
import stat
from pathlib import Path
from typing import Any, NamedTuple

from symchord.errors import InputError
from symchord.model.piece import MAX_BYTES


class Source(NamedTuple):
    """An input's content, its name for messages, and its path if it has one."""

    data: bytes
    name: str
    path: Path | None


def read_source(source: Any, limit: int = MAX_BYTES) -> Source:
    """Read at most `limit` bytes; anything longer is refused."""
    name, path = "<bytes>", None
    try:
        if isinstance(source, bytes | bytearray | memoryview):
            data = bytes(source)
        elif isinstance(source, str | os.PathLike):
            name, path = os.fsdecode(source), Path(os.fsdecode(source)).absolute()
            with open(path, "rb") as file:
                data = file.read(min(limit, os.fstat(file.fileno()).st_size or limit) + 1)
        elif hasattr(source, "read"):
            name = str(getattr(source, "name", "<file>"))
            path = Path(name).absolute() if os.path.isfile(name) else None
            data = getattr(source, "buffer", source).read(limit + 1)
            data = data.encode() if isinstance(data, str) else data
        else:
            raise InputError(f"cannot read music from an object of type {type(source).__name__}")
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from error
    if len(data) > limit:
        raise InputError(f"{name}: larger than the limit of {limit // 2**20} MiB")
    if not data:
        raise InputError(f"{name}: the file is empty")
    return Source(data, name, path)


def buffered(source: Any) -> Any:
    """The source itself, or a copy in memory if it is a pipe, which cannot be looked into and then read."""
    try:
        if isinstance(source, str | os.PathLike):
            mode = os.stat(source).st_mode
            once_only = stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)
        else:
            seekable = getattr(source, "seekable", bool)
            once_only = hasattr(source, "read") and (isinstance(source, io.StringIO) or not seekable())
    except (OSError, ValueError):
        return source
    if not once_only:
        return source
    data, name, _ = read_source(source)
    copy = io.BytesIO(data)
    copy.name = name
    return copy
