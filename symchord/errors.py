"""Every error that symchord raises on purpose. Each message is one line, fit to show a user."""


class SymchordError(Exception):
    """The root of symchord's errors."""


class InputError(SymchordError, ValueError):
    """An input cannot be read. The message names it and the cause."""


class OptionError(SymchordError, ValueError):
    """An argument has a value that cannot be used."""


class OutputError(SymchordError, OSError):
    """A result cannot be written."""


class MissingDependencyError(SymchordError, ImportError):
    """A feature needs a package that is not installed. The message says what to install."""
