"""The smooth functions along a front in which K is expanded."""

import numpy as np
from scipy.interpolate import BSpline

from crackfe.arrays import FloatArray

SPANS = 4


def splines(parameter: FloatArray, *, closed: bool, spans: int = SPANS) -> FloatArray:
    """Cubic B-splines over 0..1, (n, functions). A closed front is twice as long, and has twice the spans."""
    spans = 2 * spans if closed else spans
    knots = np.arange(-3, spans + 4) / spans
    values = BSpline.design_matrix(np.clip(parameter, 0, 1), knots if closed else np.clip(knots, 0, 1), 3).toarray()
    if closed:
        values[:, :3] += values[:, -3:]
    return np.asarray(values[:, :-3] if closed else values)
