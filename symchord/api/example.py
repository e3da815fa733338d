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
    name : {"chorale", "ballad", "blues", "waltz"}
        The chorale has four voices in G major, with a pickup and a phrase in D. The ballad is a piano tune
        in E flat over broken chords held by the pedal. A band plays the blues, in F, and the waltz, in
        D minor.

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
    >>> sorted(file.name for file in path.parent.glob("chorale.*"))
    ['chorale.key.lab', 'chorale.lab', 'chorale.mid']
    """
    check_choice("name", name, NAMES)
    return FOLDER / f"{name}.mid"
