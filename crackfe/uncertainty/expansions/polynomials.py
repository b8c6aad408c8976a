"""Orthonormal polynomials in one input."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.uncertainty.distributions import Distribution, Gaussian
from crackfe.uncertainty.evidence import Evidence

RandomInput = Evidence | Distribution


@dataclass(frozen=True, eq=False)
class Basis:
    """Polynomials in a standard variable t, by their recurrence: t p[k] = b[k+1] p[k+1] + a[k] p[k] + b[k] p[k-1]."""

    a: FloatArray
    b: FloatArray
    standard: Callable[[FloatArray], FloatArray]
    value: Callable[[FloatArray], FloatArray]

    def __call__(self, values: FloatArray) -> FloatArray:
        """Every polynomial at every value: (polynomials, values)."""
        t = self.standard(values)
        rows = np.zeros((len(self.a) + 1, len(t)))  # the spare last row serves as p[-1]
        rows[0] = 1
        for k in range(len(self.a) - 1):
            rows[k + 1] = ((t - self.a[k]) * rows[k] - self.b[k] * rows[k - 1]) / self.b[k + 1]
        return rows[:-1]

    def gauss(self) -> tuple[FloatArray, FloatArray]:
        """The Gauss rule with a node per polynomial (Golub and Welsch 1969)."""
        nodes, vectors = np.linalg.eigh(np.diag(self.a) + np.diag(self.b[1:], -1))
        return self.value(nodes), vectors[0] ** 2


def legendre(source: RandomInput, degree: int) -> Basis:
    """Legendre polynomials over the source's extent; for a lognormal, over that of its logarithm."""
    forward, back = (source.score, source.value) if isinstance(source, Gaussian) else (np.positive, np.positive)
    lower, upper = forward(np.array(source.extent, dtype=float))
    middle, half = (lower + upper) / 2, (upper - lower) / 2
    k = np.arange(degree + 1.0)
    b = k / np.sqrt(np.abs(4 * k**2 - 1))
    return Basis(0 * k, b, partial(_standard, forward, middle, half), partial(_value, back, middle, half))


# Not lambdas, because an expansion must pickle: the cases of a sweep come back from other processes.
def _standard(forward: Callable[[FloatArray], FloatArray], middle: float, half: float, x: FloatArray) -> FloatArray:
    return (forward(x) - middle) / half


def _value(back: Callable[[FloatArray], FloatArray], middle: float, half: float, t: FloatArray) -> FloatArray:
    return back(middle + half * t)


def orthonormal(source: RandomInput, degree: int) -> Basis:
    """The source's own polynomials: Hermite for an uncut normal or lognormal, Legendre for a uniform.

    Any other source gets them by Stieltjes' procedure. A few point masses carry fewer than `degree` asks.
    """
    if isinstance(source, Gaussian) and source.within is None:
        return Basis(np.zeros(degree + 1), np.sqrt(np.arange(degree + 1.0)), source.score, source.value)
    frame = legendre(source, 0)
    values, weights = source.quadrature(degree + 1)
    t = frame.standard(values)
    a, b = [float(weights @ t)], [0.0]
    previous, current = np.zeros_like(t), np.ones_like(t)
    for _ in range(min(degree, len(np.unique(t)) - 1)):
        following = (t - a[-1]) * current - b[-1] * previous
        b.append(float(np.sqrt(weights @ following**2)))
        previous, current = current, following / b[-1]
        a.append(float(weights @ (t * current**2)))
    return Basis(np.array(a), np.array(b), frame.standard, frame.value)


def gram_factor(basis: Basis, source: RandomInput) -> FloatArray:
    """The triangular matrix that turns coefficients in `basis` into those in the source's own polynomials."""
    values, weights = source.quadrature(len(basis.a))
    factor = np.linalg.qr((basis(values) * np.sqrt(weights)).T).R
    return np.asarray(factor * np.sign(factor[0, 0]))


def along_axes(matrices: Sequence[FloatArray], tensor: FloatArray) -> FloatArray:
    """Multiply a tensor by one matrix along each of its axes."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, axes=(0, 1))
    return tensor
