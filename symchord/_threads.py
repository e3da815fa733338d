"""Keeping BLAS to one thread. The matrices are small, so more only get in each other's way."""

from collections.abc import MutableMapping

_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def limit_threads(environment: MutableMapping[str, str]) -> None:
    """Set the limit for a process that has yet to load NumPy, unless the user has chosen one."""
    if not any(environment.get(name) for name in _VARIABLES):
        environment.update(dict.fromkeys(_VARIABLES, "1"))
