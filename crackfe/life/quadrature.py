"""Adaptive quadrature of many integrals at once."""

from collections.abc import Callable

import numpy as np

from crackfe.arrays import FloatArray, IntArray

# The four-point Gauss-Lobatto rule and its seven-point Kronrod extension (Gander and Gautschi 2000), on 0 to 1.
# Sampling the ends shows a steep start near the threshold; they are moved in a hair to stay clear of a jump in K.
_NODES = (1 + np.array([1e-10 - 1, -((2 / 3) ** 0.5), -(0.2**0.5), 0, 0.2**0.5, (2 / 3) ** 0.5, 1 - 1e-10])) / 2
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_RULES = np.array([_KRONROD, _KRONROD - _LOBATTO])

MOST_HALVINGS = 30


def integrate_many(
    integrand: Callable[[FloatArray, IntArray], FloatArray], edges: FloatArray, cases: IntArray, tolerance: float
) -> FloatArray:
    """The integral of a positive function for each case, over panels with `edges` (edge, case), or (edge, 1) if shared.

    `integrand(x, cases)` gives (point, case) values. A panel is halved until the two rules agree within `tolerance` of
    its case's whole integral; the seven-point rule, which is kept, is far closer where the function is smooth.
    """
    width = np.diff(edges, axis=0)
    x = edges[:-1] + width * _NODES[:, None, None]
    values = np.broadcast_to(integrand(x.reshape(-1, x.shape[-1]), cases), (x.shape[0] * x.shape[1], len(cases)))
    with np.errstate(invalid="ignore"):
        area, error = (_RULES @ values.reshape(len(_NODES), -1)).reshape(2, len(width), len(cases)) * width
        area = np.where(width > 0, area, 0.0)
        total: FloatArray = area.sum(axis=0)
        panel, owner = np.nonzero(np.abs(error) > tolerance * total)
        low, width = (np.broadcast_to(each, area.shape)[panel, owner] for each in (edges[:-1], width))
        area = area[panel, owner]
        settled = total - np.bincount(owner, area, len(cases))
        for _ in range(MOST_HALVINGS):
            if not len(owner):
                break
            low, width, owner = np.concatenate([low, low + width / 2]), np.tile(width / 2, 2), np.tile(owner, 2)
            area, error = _RULES @ integrand(low + width * _NODES[:, None], cases[owner]) * width
            total = settled + np.bincount(owner, area, len(cases))
            rough = np.abs(error) > tolerance * total[owner]
            settled += np.bincount(owner[~rough], area[~rough], len(cases))
            low, width, owner = low[rough], width[rough], owner[rough]
    return total
