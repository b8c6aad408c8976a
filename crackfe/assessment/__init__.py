"""From K and a study's tables to the life, its bounds and its cross-checks."""

from crackfe.assessment.question import Question
from crackfe.assessment.stage import assess

__all__ = ["Question", "assess"]
