"""Refusing a setting whose name or value is not one of a few."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

from symchord.errors import OptionError


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    """Raise an OptionError that lists the choices, unless `value` is one of them."""
    allowed = tuple(choices)
    if value not in allowed:
        raise OptionError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}")


def check_settings(
    method: str, run: Callable[..., Any], settings: Iterable[str], *, also: Iterable[str] = ()
) -> None:
    """Refuse a setting that is neither a keyword-only argument of a method's function nor in `also`."""
    parameters = inspect.signature(run).parameters.values()
    known = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} - {"key", "vocabulary", "resolution"}
    known.update(also)
    for name in sorted(set(settings) - known):
        raise OptionError(f"method {method} has no setting {name!r}; it has {', '.join(sorted(known))}")
