"""Plain counts of traffic, to compare with."""

from types import SimpleNamespace

import numpy as np
import pytest
import rainflow

BANDS = [-200, -100, 0, 100, 200], [7, 18, 50, 18, 7]  # the distances of EN 1991-2, and of 100 lorries those at each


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


def plain_cycles(modes):
    """The high and low of each cycle of 300 lorries, from passages (mode, band, position). Modes pair by rank."""
    (high, low), *shear = (plain_stream(passages, 3 * np.array(BANDS[1])) for passages in modes)
    squares = (high - low) ** 2
    for top, bottom in shear:
        squares += np.pad((top - bottom) ** 2, (0, len(high)))[: len(high)]
    return np.sqrt(squares) / (high - low) * [high, low]


def plain_growth(rates, final_a):
    """The repeats and the last c of a crack from a = c = 1, by the midpoint rule. `rates(a, c)` gives both rates."""

    def slope(state):
        a, c = np.exp(state[:2])
        deepest, surface = rates(a, c)
        return np.array([1, surface / c * a / deepest, a / deepest])

    state = np.zeros(3)
    for step in np.diff(np.log(final_a) * np.linspace(0, 1, 21) ** 1.5):
        state = state + step * slope(state + step / 2 * slope(state))
    return state[2], np.exp(state[1])


@pytest.fixture(scope="session")
def plain():
    return SimpleNamespace(
        passage=plain_passage, stream=plain_stream, cycles=plain_cycles, growth=plain_growth, bands=BANDS, lorries=300
    )
