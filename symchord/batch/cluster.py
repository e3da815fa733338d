"""Workers on a Dask cluster. Files go to them as bytes, so they need no shared disk."""

import asyncio
import contextlib
import functools
import tempfile
import time
from concurrent.futures import CancelledError, Future
from dataclasses import replace
from pathlib import Path
from typing import Any

from symchord._extras import require
from symchord._files import files_by_option
from symchord._version import __version__
from symchord.batch.task import Task, Upload
from symchord.batch.wire import WorkerLost, answer, pack_task, refusal, unpack_task
from symchord.errors import OptionError, SymchordError

CONNECT_SECONDS = 10.0
FIRST_WORKER_SECONDS = 120.0
_RECOUNT_SECONDS = 10.0


class _Files(list[Upload]):
    """The file that an option names, and any that belong beside it."""


class ClusterWorkers:
    """A connection to a scheduler. Dask itself moves the work of a lost worker to the others."""

    shared_disk = False

    def __init__(self, task: Task, address: str) -> None:
        self._dask, self._address = require("distributed", "cluster"), address
        files = {
            name: _Files(map(Upload.read, paths)) for name, paths in files_by_option(task.options).items()
        }
        packed = pack_task(replace(task, options=task.options | files))
        try:
            self._knock()
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise OptionError(f"{address!r} is not a scheduler's address, such as tcp://HOST:8786") from error
        except Exception as error:
            raise SymchordError(f"no Dask scheduler answers at {address}") from error
        try:
            self._client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
            # A task rather than scattered data, so that it outlives the workers that hold it.
            self._task = self._client.submit(bytes, packed, pure=False)
        except BaseException as error:
            self.close()
            if not isinstance(error, Exception):
                raise
            raise SymchordError(f"the Dask scheduler at {address} has no workers") from error
        self._pending: dict[Future[bytes], Any] = {}
        self._threads, self._recount_at = 1, 0.0

    def count(self) -> int:
        if time.monotonic() > self._recount_at:
            with contextlib.suppress(Exception):  # A lost scheduler shows in the replies.
                self._threads = max(sum(self._client.nthreads().values()), 1)
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._threads

    def submit(self, packed_source: bytes) -> Future[bytes]:
        signal: Future[bytes] = Future()
        try:
            remote = self._client.submit(analyze_source, __version__, self._task, packed_source, pure=False)
        except Exception as error:
            raise self._failure(error) from error
        self._pending[signal] = remote
        remote.add_done_callback(lambda _: signal.set_result(b""))
        return signal

    def reply(self, future: Future[bytes]) -> bytes:
        try:
            return bytes(self._pending.pop(future).result())
        except self._dask.KilledWorker as error:
            raise WorkerLost("on the cluster") from error
        except Exception as error:
            raise self._failure(error) from error

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close()

    def _knock(self) -> None:
        """A Client waits for ever on a port that accepts and says nothing, such as the dashboard's."""

        async def shake_hands() -> None:
            security = self._dask.Security().get_connection_args("client")
            connecting = self._dask.comm.connect(self._address, **security)
            await (await asyncio.wait_for(connecting, CONNECT_SECONDS)).close()

        runner = self._dask.utils.LoopRunner()
        runner.start()
        try:
            runner.run_sync(shake_hands)
        finally:
            runner.stop()

    def _failure(self, error: Exception) -> SymchordError:
        if isinstance(error, CancelledError | OSError) or self._client.status != "running":
            return SymchordError(f"lost the Dask scheduler at {self._address}")
        return SymchordError(
            f"the cluster at {self._address} failed ({type(error).__name__}: {error}); "
            f"its scheduler and workers need symchord {__version__}"
        )


def analyze_source(version: str, packed_task: bytes, packed_source: bytes) -> bytes:
    """What a Dask worker runs."""
    if version != __version__:
        return refusal(SymchordError(f"a worker has symchord {__version__}, but this is {version}"))
    try:
        task, _files = _install(packed_task)
    except SymchordError as error:
        return refusal(error)
    return answer(task, packed_source)


@functools.lru_cache(maxsize=4)
def _install(packed_task: bytes) -> tuple[Task, tempfile.TemporaryDirectory[str]]:
    """The task with the files of its options on this disk, where they last as long as the folder object.

    It lies in the worker's own space, which Dask clears even after a worker that was killed.
    """
    task, space = unpack_task(packed_task), require("distributed", "cluster").get_worker().local_directory
    folder, options = tempfile.TemporaryDirectory(prefix="symchord-", dir=space), dict(task.options)
    for name, value in task.options.items():
        if isinstance(value, _Files):
            Path(folder.name, name).mkdir()
            paths = [Path(folder.name, name, Path(file.name).name) for file in value]
            for path, file in zip(paths, value, strict=True):
                path.write_bytes(file.data)
            options[name] = str(paths[0])
    return replace(task, options=options), folder
