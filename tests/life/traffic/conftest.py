"""A deck whose crack has two freedoms and three modes, by formula; and plain counts to compare with."""

from types import SimpleNamespace

import numpy as np
import pytest
import rainflow
from numpy.polynomial import polynomial

from crackfe.fracture.handbook.newman_raju import surface_newman_raju1984
from crackfe.life.intensity import KDescription, KShapes
from crackfe.life.roadway import RoadwayK, patch_mean, signed_length

SIZES, ASPECTS = np.geomspace(0.8, 10, 9), np.geomspace(0.06, 1.3, 8)


@pytest.fixture(scope="session")
def ellipse(deck):
    def modes(a, c, point, across, along):
        """K per newton. Mode II follows mode I roughly, and mode III reverses as the wheel passes."""
        factor = surface_newman_raju1984(a, c, (np.pi / 2, 0)[point], thickness=16, width=1e5, tension=0.6, bending=0.4)
        opening = deck.stress(across + 5 * a, along / (1 + c / 400)) * (1, 1.4)[point]
        tearing = (0.1, 0.3)[point] * deck.stress(across, along) * np.tanh(along / 150)
        return factor * np.array([opening, 0.25 * deck.stress(across - 60, along), tearing])

    a, aspect = (each.ravel() for each in np.meshgrid(SIZES, ASPECTS, indexing="ij"))
    across, along = deck.k.hot_spot_influence.across, deck.k.hot_spot_influence.along
    shapes = zip(a, a / aspect, strict=True)
    solved = np.array([[modes(*shape, point, across[:, None], along) for point in (0, 1)] for shape in shapes])
    rows = solved.reshape(-1, len(across) * len(along))
    basis = np.linalg.eigh(rows @ rows.T)[1][:, -20:]
    terms = polynomial.polyvander2d(np.log(a), np.log(aspect), [5, 5])

    def interpolate(k):
        fit = np.linalg.lstsq(terms, k / np.sqrt(a), rcond=None)[0].reshape(6, 6)
        return lambda a, aspect: np.sqrt(a) * polynomial.polyval2d(*np.log(np.broadcast_arrays(a, aspect)), fit)

    def nearest(a, aspect):
        row, column = (np.searchsorted(np.sqrt(x[1:] * x[:-1]), at) for x, at in ((SIZES, a), (ASPECTS, aspect)))
        return row * len(ASPECTS) + column

    surfaces, mix = (basis.T @ rows).reshape(-1, len(across), len(along)), basis.reshape(len(a), 2, 3, -1)
    roadway = RoadwayK(a, a / aspect, across, along, surfaces, mix, interpolate, nearest)

    def under_wheel(offset=(0, 0), size=(600, 200)):
        k = signed_length(mix @ patch_mean(across, along, surfaces, offset=offset, size=size))
        residuals = [lambda a, aspect: 25 * np.sqrt(a) + 0 * aspect] * 2
        shapes = KShapes(*map(interpolate, k.T), (0.8, 10), (0.06, 1.3), *residuals)
        stress = patch_mean(across, along, deck.k.hot_spot_influence.deepest, offset=offset, size=size)
        return KDescription(None, shapes, None, float(stress), deck.k.hot_spot_influence, roadway=roadway)

    return SimpleNamespace(k=under_wheel(), modes=modes, under_wheel=under_wheel)


def plain_passage(effect, axles, line):
    """Point loads on the formula itself: no grid, no patch integral. An axle is (kN, m behind, width, length)."""
    front = np.arange(-3500, 12_000, 25.0)[:, None, None]
    points, weights = np.polynomial.legendre.leggauss(4)
    history = 0
    for kn, behind, width, length in axles:
        along, across = front - 1000 * behind + length / 2 * points, line + width / 2 * points[:, None]
        history = history + 500 * kn * (effect(across, along) * (np.abs(along) < 3000)) @ weights @ weights / 4
    return history


def plain_stream(passages, numbers):
    """The high and low of each cycle that the `rainflow` package finds in a shuffled stream, which repeats."""
    turns = [[value for _, value in rainflow.reversals(passage.tolist())] for passage in passages]
    order = np.random.default_rng(0).permutation(np.repeat(np.arange(len(passages)), numbers))
    stream = [value for index in order for value in turns[index]]
    peak = stream.index(max(stream))
    ranges, means, count = np.array([c[:3] for c in rainflow.extract_cycles(stream[peak:] + stream[: peak + 1])]).T
    halves = np.repeat(np.arange(len(count)), np.rint(2 * count).astype(int))
    whole = halves[np.argsort(-ranges[halves], kind="stable")][::2]
    return (means + ranges / 2)[whole], (means - ranges / 2)[whole]


@pytest.fixture(scope="session")
def plain():
    """`bands` holds the distances of EN 1991-2, and how many of 100 lorries run at each."""
    return SimpleNamespace(
        passage=plain_passage, stream=plain_stream, bands=([-200, -100, 0, 100, 200], [7, 18, 50, 18, 7])
    )
