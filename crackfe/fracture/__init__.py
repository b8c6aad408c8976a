"""Crack fronts, stress intensity, crack growth and handbook solutions."""
