"""Writing files so that nothing is lost."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from symchord.errors import OutputError

PathLike = str | os.PathLike[str]


def refuse_to_overwrite(path: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Raise if `path` is one of `inputs`, under any name."""
    for source in inputs:
        try:
            same = source is not None and os.path.samefile(path, source)
        except OSError:
            same = False
        if same:
            raise OutputError(f"{os.fspath(path)}: this is an input, so it is not overwritten")


@contextlib.contextmanager
def atomic_path(path: PathLike, *, inputs: Iterable[PathLike | None] = ()) -> Iterator[Path]:
    """Give a temporary path that becomes `path` only if the block ends without an error."""
    refuse_to_overwrite(path, inputs)
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".symchord-{os.getpid()}-{os.urandom(4).hex()}.part"
    try:
        if Path(path).is_dir():
            raise OutputError(f"{os.fspath(path)}: this is a folder, not a file")
        if Path(path).exists() and not Path(path).is_file():
            yield Path(path)  # A device or a pipe must not be replaced.
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        os.replace(temporary, target)
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"{os.fspath(path)}: cannot write: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_atomically(path: PathLike, content: bytes | str, *, inputs: Iterable[PathLike | None] = ()) -> None:
    """Write all of `content` to `path` or leave `path` as it was. Text is written as UTF-8."""
    with atomic_path(path, inputs=inputs) as temporary:
        temporary.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
