"""Mixtures of normal densities in the space of standard normal scores, from which the sampler draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray

NARROW = 0.5
"""A fitted variance under this is taken for a real narrowing, and not for the noise of the fit."""


@dataclass(frozen=True)
class Component:
    share: float
    mean: FloatArray
    axes: FloatArray  # orthonormal columns
    sd: FloatArray  # along each axis

    @classmethod
    def centred(cls, share: float, dimensions: int, sd: float = 1.0) -> "Component":
        return cls(share, np.zeros(dimensions), np.eye(dimensions), np.full(dimensions, sd))


def draw(mixture: Sequence[Component], rng: np.random.Generator, count: int) -> FloatArray:
    shares = np.array([each.share for each in mixture])
    parts = zip(mixture, rng.multinomial(count, shares / shares.sum()), strict=True)
    return np.vstack(
        [each.mean + (rng.standard_normal((n, len(each.sd))) * each.sd) @ each.axes.T for each, n in parts]
    )


def log_weight(mixture: Sequence[Component], scores: FloatArray) -> FloatArray:
    """ln of the standard normal density over the mixture's, at each row."""
    standard, ratio = (scores**2).sum(axis=1), np.zeros(len(scores))
    for each in mixture:
        own = (scores - each.mean) @ (each.axes / each.sd)
        exponent = (standard - np.einsum("ij,ij->i", own, own)) / 2 - np.log(each.sd).sum()
        ratio += each.share * np.exp(np.minimum(exponent, 600))
    return np.asarray(np.log(sum(each.share for each in mixture)) - np.log(ratio))


def effective_count(log_weights: FloatArray) -> float:
    """How many equally weighted points these are worth."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights**2).sum())


def fitted(scores: FloatArray, log_weights: FloatArray, least: float, narrow: bool) -> list[Component]:
    """Components with the mean and covariance of weighted points, and a share of one in all.

    Weights that are worth fewer than `least` points are flattened until they are, so that a fit moves towards its
    target and does not collapse on one point. No variance is under one, which keeps the weights bounded. With `narrow`
    a second component keeps the small variances, as a measured size needs.
    """
    least = min(least, len(scores) / 2)
    while effective_count(log_weights) < least:
        log_weights = 0.8 * log_weights
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    mean = weights @ scores
    variances, axes = np.linalg.eigh((scores - mean).T * weights @ (scores - mean))
    wide = np.maximum(variances, 1.0)
    if not narrow:
        return [Component(1.0, mean, axes, np.sqrt(wide))]
    slim = np.where(variances < NARROW, np.maximum(2 * variances, 1e-8), wide)
    return [Component(0.4, mean, axes, np.sqrt(wide)), Component(0.6, mean, axes, np.sqrt(slim))]
