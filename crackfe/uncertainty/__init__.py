"""Uncertainty in any vectorised function of named inputs: evidence theory, sampling and polynomial chaos."""
