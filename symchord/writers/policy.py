"""The one rule for writing: an input is never replaced, and a file that the user named always is.

Any other file is replaced only if it is our own unchanged output, or once a backup of it is made.
Our output is known by its seal: the last digits of its modification time are a digest of its name and
content. That needs no file beside it and no change within it. An edit, a plain copy or a disk with a coarse
clock breaks the seal, which costs only a backup.
"""

import contextlib
import hashlib
import itertools
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from symchord._files import PathLike, atomic_path, refuse_to_overwrite
from symchord.errors import OutputError

Content = bytes | str | Callable[[Path], object]  # A function fills the file that it is given.
Inputs = Iterable[PathLike | None]

_SEALS = 10**6
_TICK = 100 if os.name == "nt" else 1  # The nanoseconds that a modification time can tell apart.


class BackupWarning(UserWarning):
    """A file that the user did not name was replaced, and a copy of it kept."""


def check_outputs(paths: Iterable[PathLike], inputs: Inputs = ()) -> None:
    """Refuse what could not be written. Commands ask before a long run."""
    inputs = list(inputs)
    for path in paths:
        if os.path.isdir(path):
            raise OutputError(f"{os.fspath(path)}: this is a folder, not a file")
        if os.path.isfile(path):
            refuse_to_overwrite(path, inputs)
        elif not os.path.exists(path):
            folder = next(filter(os.path.exists, Path(os.path.realpath(path)).parents), Path(path).parent)
            if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
                raise OutputError(f"{os.fspath(path)}: cannot write in {folder}")


def write_outputs(
    files: Mapping[Any, Content], *, named: bool = True, inputs: Inputs = (), ours: Collection[str] = ()
) -> list[str]:
    """Write a main file and its companions, none until all are ready. Gives a notice of each backup.

    `named` says whether the user named the first file. `ours` are paths known to be unchanged results.
    """
    check_outputs(files, inputs)
    main, notices = next(iter(files), ""), []
    # So the labels of a backing track are not an earlier analysis of it, and a corrected result that the user
    # saved into a folder of results is not one of those.
    origin = [os.path.basename(main), *["named"] * named]
    with contextlib.ExitStack() as stack:
        in_the_way = []
        for path, given in files.items():
            temporary = stack.enter_context(atomic_path(path))
            content = given.encode(errors="replace") if isinstance(given, str) else given
            if callable(content):
                content(temporary)
            else:
                temporary.write_bytes(content)
                if temporary != Path(path):  # Not a pipe or a device.
                    _seal(temporary, _digest(origin, path, content))
            if not (named and path == main) and path not in ours and _would_be_lost(origin, path, content):
                in_the_way.append(path)
        for path in in_the_way:
            notices.append(
                f"{path} was replaced; it was not a result as symchord left it, "
                f"so it is kept as {_back_up(path)}"
            )
    return notices


def warn_of(notices: Iterable[str]) -> None:
    """Pass notices to the program that called symchord. Unlike `warnings.warn`, this repeats itself."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("symchord."):
        frame = frame.f_back
    for notice in notices:
        warnings.warn_explicit(notice, BackupWarning, frame.f_code.co_filename, frame.f_lineno)


def _digest(origin: list[str], path: PathLike, content: bytes) -> int:
    names = ascii([*origin, os.path.basename(path)]).encode()
    return int.from_bytes(hashlib.sha256(names + content).digest()) % _SEALS


def _seal(file: Path, digest: int) -> None:
    with contextlib.suppress(OSError):
        status = file.stat()
        ticks = status.st_mtime_ns // _TICK
        os.utime(file, ns=(status.st_atime_ns, (ticks - (ticks - digest) % _SEALS) * _TICK))


def _would_be_lost(origin: list[str], path: PathLike, content: Content) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        old, seal = Path(path).read_bytes(), os.stat(path).st_mtime_ns // _TICK % _SEALS
    except OSError:
        return True
    return old != content and seal != _digest(origin, path, old)


def _back_up(path: PathLike) -> str:
    """Copy a file to `NAME.bak`, or to the first of `NAME.2.bak`, `NAME.3.bak`... that is free."""
    original = os.path.realpath(path) if os.path.islink(path) else os.fspath(path)
    names = (
        f"{original}.bak" if number == 1 else f"{original}.{number}.bak" for number in itertools.count(1)
    )
    backup = next(itertools.filterfalse(os.path.lexists, names))
    try:
        with contextlib.ExitStack() as undo:
            with open(original, "rb") as old, open(backup, "xb") as new:
                undo.callback(os.unlink, backup)
                shutil.copyfileobj(old, new)
            undo.pop_all()
    except OSError as error:
        raise OutputError(f"{os.fspath(path)}: cannot keep a backup: {error.strerror or error}") from error
    with contextlib.suppress(OSError):
        shutil.copystat(original, backup)
    return backup
