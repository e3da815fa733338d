"""Lazy imports of the packages that only an extra installs."""

import importlib
from types import ModuleType

from symchord.errors import MissingDependencyError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError) as error:
        raise MissingDependencyError(
            f'this needs {module.partition(".")[0]}: run pip install ".[{extra}]" in the symchord folder'
        ) from error
