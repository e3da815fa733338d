"""Settings typed as text, as in `--set NAME=VALUE` and `--method tps:path=paper`."""

from typing import Any

_CONSTANTS = {"true": True, "false": False, "null": None}


def setting_value(text: str) -> Any:
    """A number, true, false, null or a JSON list if it reads as one, and otherwise the text."""
    import json

    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    for read in (int, float, json.loads):
        try:
            return read(text)
        except (ValueError, RecursionError):
            continue
    return text
