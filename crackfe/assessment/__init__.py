"""From K and a study's tables to the life, its bounds and its cross-checks."""

from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.stage import assess

__all__ = ["LifeInputs", "assess"]
