"""Fatigue crack growth life from cracked finite-element models, with bounds."""
