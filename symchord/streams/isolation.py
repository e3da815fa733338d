"""Copies of other libraries' modules that are ours alone.

music21's MusicXML code and converter21 complain through `warnings` and `sys.stderr`, which can only be
caught by replacing them for every thread, and converter21 edits music21's tables. So each is loaded
a second time, outside `sys.modules`, where it can be adjusted and heard without the host program knowing.
"""

import builtins
import contextlib
import functools
import importlib.machinery
import importlib.util
import sys
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import ModuleType, SimpleNamespace
from typing import Any

_heard: ContextVar[list[str] | None] = ContextVar("complaints", default=None)


@contextlib.contextmanager
def complaints() -> Iterator[list[str]]:
    """What the copies warn of or print meanwhile, in this thread."""
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)


def _complain(message: object = "", *_: object, **__: object) -> None:
    if (heard := _heard.get()) is not None:
        heard.append(str(message))


def adjusted_once(adjust: Callable[[], Any]) -> Callable[[], Any]:
    """Like `functools.cache`, which would let threads that ask together each wrap a copy's methods."""
    lock, cached = threading.Lock(), functools.cache(adjust)

    @functools.wraps(adjust)
    def adjusted() -> Any:
        with lock:
            return cached()

    return adjusted


class Copies:
    """Copies of a module, or of a package and all within it. They import each other, and share the rest."""

    def __init__(self, root: str) -> None:
        self._root = root
        self._modules: dict[str, ModuleType] = {}
        self._lock = threading.RLock()
        self._builtins = vars(builtins) | {"__import__": self._import, "print": _complain}

    def load(self, name: str) -> Any:
        with self._lock:
            package, _, last = name.rpartition(".")
            parent = self.load(package) if name != self._root else None
            if name not in self._modules:
                try:
                    self._run(name, parent)
                except BaseException:
                    self._modules.pop(name, None)
                    raise
                if parent:
                    vars(parent).setdefault(last, self._modules[name])
            return self._modules[name]

    def _run(self, name: str, parent: Any) -> None:
        if parent:
            spec = importlib.machinery.PathFinder.find_spec(name, parent.__path__)
        else:
            spec = importlib.util.find_spec(name)
        if spec is None or spec.loader is None:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        module = self._modules[name] = importlib.util.module_from_spec(spec)
        names = vars(module)
        names["__builtins__"] = self._builtins
        spec.loader.exec_module(module)
        if names.get("warnings") is sys.modules["warnings"]:
            names["warnings"] = SimpleNamespace(warn=_complain)
        if "environLocal" in names:  # music21's own channel; each module has one to itself.
            names["environLocal"].warn = _complain

    def _import(
        self, name: str, scope: Any = None, local: Any = None, names: Any = (), level: int = 0
    ) -> Any:
        full = importlib.util.resolve_name("." * level + name, scope["__package__"]) if level else name
        if not f"{full}.".startswith(f"{self._root}."):
            return builtins.__import__(name, scope, local, names, level)
        module = self.load(full)
        for missing in (own for own in names or () if own != "*" and not hasattr(module, own)):
            self.load(f"{full}.{missing}")
        return module if names else self.load(self._root)


MUSICXML = Copies("music21.musicxml")
