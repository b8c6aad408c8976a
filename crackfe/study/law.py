"""Public names at the path by which they were released."""

from crackfe.assessment.inputs.law import LIMITS, LawTable

__all__ = ["LIMITS", "LawTable"]
