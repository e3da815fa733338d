"""The functional tree as text."""

from symchord.model.analysis import Analysis


def write_tree(analysis: Analysis) -> str:
    """One line for each chord, with the functions and degrees above it."""
    return f"{analysis.tree()}\n"
