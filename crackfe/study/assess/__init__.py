"""From K and a study's tables to the life, its bounds and its cross-checks."""

from crackfe.study.assess.question import Question
from crackfe.study.assess.stage import assess

__all__ = ["Question", "assess"]
