"""Analysing many files: in this process, in worker processes, or on a Dask cluster."""

from symchord.batch.many import Outcome, analyze_many
from symchord.batch.search import find_music

__all__ = ["Outcome", "analyze_many", "find_music"]
