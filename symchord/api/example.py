"""`example`: the pieces that come with the package."""

from pathlib import Path

from symchord._arguments import checked
from symchord._choices import check_choice

NAMES = ("chorale", "ballad", "blues", "waltz")
FOLDER = Path(__file__).parent.parent / "examples"  # corpora/build.py fills it.


@checked()
def example(name: str) -> Path:
    """Give the path of a short MIDI file that comes with symchord.

    Its chords (`NAME.lab`) and keys (`NAME.key.lab`) lie beside it, so its folder is a corpus for
    `evaluate` and `compare`. A language model composed and labelled the pieces, which are too few and
    too easy to measure accuracy on.

    Parameters
    ----------
    name
        `"chorale"`: four voices in G major, with a pickup and a phrase in D.
        `"ballad"`: a piano tune in E flat over broken chords held by the pedal.
        `"blues"`: a band playing a jazz blues in F.
        `"waltz"`: a band playing a tune in D minor, in 3/4.

    Returns
    -------
    pathlib.Path
        A file inside the installed package. Save your results elsewhere.

    Raises
    ------
    OptionError
        If there is no such piece.

    Examples
    --------
    >>> path = symchord.example("chorale")
    >>> print(symchord.analyze(path).key)
    G major
    >>> path.with_suffix(".lab").exists()
    True
    >>> symchord.compare(path.parent, methods="learned").pieces
    ('ballad', 'blues', 'chorale', 'waltz')
    """
    check_choice("name", name, NAMES)
    return FOLDER / f"{name}.mid"
