"""Uncertainty in any vectorised function of named inputs: evidence theory, sampling and polynomial chaos."""

from crackfe.uncertainty.bounds import interval_analysis, propagate
from crackfe.uncertainty.distributions import Lognormal, Normal, Uniform
from crackfe.uncertainty.evidence import Evidence, combine
from crackfe.uncertainty.expansions.chaos import collocation, galerkin
from crackfe.uncertainty.goodness import fit_distributions, shapiro_wilk
from crackfe.uncertainty.pinching import sensitivity
from crackfe.uncertainty.sampling import monte_carlo

__all__ = [
    "Evidence",
    "Lognormal",
    "Normal",
    "Uniform",
    "collocation",
    "combine",
    "fit_distributions",
    "galerkin",
    "interval_analysis",
    "monte_carlo",
    "propagate",
    "sensitivity",
    "shapiro_wilk",
]
