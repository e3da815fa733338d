"""Keeping BLAS to one thread. The matrices are small, so more only get in each other's way."""

import contextlib
import functools
import os
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def limit_threads(environment: MutableMapping[str, str]) -> None:
    """Set the limit for a process that has yet to load NumPy, unless the user has chosen one."""
    if not _is_chosen(environment):
        environment.update(dict.fromkeys(_VARIABLES, "1"))


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """The same limit for a block or a function, in a program that has loaded NumPy.

    Only a call that found more than one thread puts them back, so calls that overlap in several Python
    threads leave the program's own number, whichever ends last.
    """
    libraries = [] if _is_chosen(os.environ) else _blas_libraries()
    lowered = [(library, count) for library in libraries if (count := library.num_threads or 1) > 1]
    try:
        for library, _ in lowered:
            library.set_num_threads(1)
        yield
    finally:
        for library, count in lowered:
            library.set_num_threads(count)


def _is_chosen(environment: Mapping[str, str]) -> bool:
    return any(environment.get(name) for name in _VARIABLES)


@functools.cache
def _blas_libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers
