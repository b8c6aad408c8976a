"""Adaptive quadrature of many integrals at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class LobattoRule:
    """Weights on 0 to 1 of a rule, and of a cruder one that shares its nodes."""

    nodes: FloatArray
    fine: FloatArray
    crude: FloatArray


# Sampling the ends shows a steep start near the threshold; they are moved in a hair to stay clear of a jump in K.
_END = 1 - 1e-10

KRONROD = LobattoRule(
    (1 + np.array([-_END, -((2 / 3) ** 0.5), -(0.2**0.5), 0, 0.2**0.5, (2 / 3) ** 0.5, _END])) / 2,
    np.array([77, 432, 625, 672, 625, 432, 77]) / 2940,
    np.array([1, 0, 5, 0, 5, 0, 1]) / 12,
)
"""The seven-point extension of the four-point Gauss-Lobatto rule (Gander and Gautschi 2000)."""

SIMPSON = LobattoRule((1 + np.array([-_END, 0, _END])) / 2, np.array([1, 4, 1]) / 6, np.array([1, 0, 1]) / 2)

MOST_HALVINGS = 30


def integrate_many(
    integrand: Callable[[FloatArray, IntArray], FloatArray],
    edges: FloatArray,
    cases: IntArray,
    rule: LobattoRule,
    tolerance: float,
) -> FloatArray:
    """The integral of a positive function for each case, over panels with `edges` (edge, case), or (edge, 1) if shared.

    `integrand(x, cases)` gives (point, case) values. A panel is halved until the two rules agree within `tolerance` of
    its case's whole integral; the finer, which is kept, is far closer where the function is smooth.
    """
    nodes, weights = rule.nodes, np.array([rule.fine, rule.fine - rule.crude])
    width = np.diff(edges, axis=0)
    x = edges[:-1] + width * nodes[:, None, None]
    values = np.broadcast_to(integrand(x.reshape(-1, x.shape[-1]), cases), (x.shape[0] * x.shape[1], len(cases)))
    with np.errstate(invalid="ignore"):
        area, error = (weights @ values.reshape(len(nodes), -1)).reshape(2, len(width), len(cases)) * width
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
            area, error = weights @ integrand(low + width * nodes[:, None], cases[owner]) * width
            total = settled + np.bincount(owner, area, len(cases))
            rough = np.abs(error) > tolerance * total[owner]
            settled += np.bincount(owner[~rough], area[~rough], len(cases))
            low, width, owner = low[rough], width[rough], owner[rough]
    return total
