"""Scoring chords and keys against references, and comparing systems on a corpus."""

from symchord.evaluation.comparing import compare
from symchord.evaluation.evaluating import evaluate
from symchord.evaluation.result import Evaluation

__all__ = ["Evaluation", "compare", "evaluate"]
