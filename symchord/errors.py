"""Every error that symchord raises on purpose. Each message is one line, fit to show a user."""


class SymchordError(Exception):
    """The root of symchord's errors. Each message is one line, fit to show a user.

    Examples
    --------
    >>> try:
    ...     symchord.Key.parse("C mixed")
    ... except symchord.SymchordError as error:
    ...     print(error)
    'C mixed' is not a key such as C, F#m or 'Eb minor'
    """


class InputError(SymchordError, ValueError):
    """An input cannot be read, or is past a limit. The message names it and the cause. Also a `ValueError`.

    Examples
    --------
    >>> symchord.load("absent.mid")
    Traceback (most recent call last):
    symchord.errors.InputError: absent.mid: No such file or directory
    """


class OptionError(SymchordError, ValueError):
    """An argument has a value that cannot be used, or a call does not fit. Also a `ValueError`.

    Examples
    --------
    >>> symchord.analyze("| C | G |", resolution="bars")
    Traceback (most recent call last):
    symchord.errors.OptionError: resolution must be one of free, beat, bar, not 'bars'
    """


class OutputError(SymchordError, OSError):
    """A result cannot be written, or would replace an input. Also an `OSError`.

    Examples
    --------
    >>> symchord.analyze("| C | G |").save("song.json")
    >>> symchord.load_analysis("song.json").save("song.json")
    Traceback (most recent call last):
    symchord.errors.OutputError: song.json: this is an input, so it is not overwritten
    """


class MissingDependencyError(SymchordError, ImportError):
    """A feature needs a package that is not installed. The message says what to install.

    Also an `ImportError`.

    Examples
    --------
    >>> result = symchord.analyze("| C | G |")
    >>> try:
    ...     chords = result.to_dataframe()
    ... except symchord.MissingDependencyError:
    ...     chords = result.chords
    >>> len(chords)
    2
    """
