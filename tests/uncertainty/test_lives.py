"""What the methods owe to a life: no lost tail, a quick search that still finds the ends, and honest errors."""

import numpy as np
import pytest
from scipy import stats

from crackfe.uncertainty import Evidence, Lognormal, Normal, Uniform, propagate
from crackfe.uncertainty.analysis import analyse
from crackfe.uncertainty.settings import UncertaintySettings


def test_the_bounds_enclose_the_probability_beyond_the_cut():
    bounds = propagate(lambda x, y: x + y, {"x": Normal(0, 1), "y": Normal(0, 0.01)})
    values = np.linspace(-7, 7, 141)
    exact = stats.norm.cdf(values / np.hypot(1, 0.01))
    assert (bounds.belief(values) <= exact).all()
    assert (exact <= bounds.plausibility(values)).all()
    assert bounds.quantile(1e-6)[0] == -np.inf
    assert propagate(lambda x: x, {"x": Normal(0, 1, (-2, 2))}).plausibility(-3) == 0


@pytest.mark.parametrize(
    "life",
    [
        lambda x, y, z: x / y / z**3,
        lambda x, y, z: (1 + (x - 1.43) ** 2) / y * (1 + (z - y) ** 2),
        lambda x, y, z: np.where((x > 1.95) & (y < 1.05) & (z > 1.97), 1 / z, np.inf),
    ],
)
def test_the_quick_search_finds_what_the_thorough_one_does(life):
    inputs = {"x": Uniform(1, 2), "y": Evidence([(1, 1.5, 0.5), (1.2, 2, 0.5)]), "z": Uniform(1, 2)}
    quick, thorough = (propagate(life, inputs, slices=5, accuracy=accuracy) for accuracy in (1e-6, None))
    assert np.isfinite(quick.lower).any()
    assert np.array([quick.lower, quick.upper]) == pytest.approx(np.array([thorough.lower, thorough.upper]), rel=1e-5)


def test_noise_does_not_prolong_the_quick_search():
    calls = []

    def life(x, y):
        calls.append(len(x))
        return x / y * (1 + 0.001 * np.sin(1e6 * x * y))

    bounds = propagate(life, {"x": Uniform(1, 2), "y": Uniform(1, 2)}, slices=20, accuracy=0.005)
    assert bounds.range == pytest.approx((0.5, 2), rel=0.0011)
    assert sum(calls) < 2000


def test_an_expansion_that_misses_the_quantile_says_so_although_it_fits_elsewhere():
    settings = UncertaintySettings(methods=("galerkin",), reliability=0.977)
    load = Lognormal(1, 0.35)
    analysis = analyse(lambda x: x**-3.0, {"x": load}, settings)
    miss = analysis.samples["galerkin"].quantile(0.023) / load.quantile(0.977) ** -3.0 - 1
    assert analysis.expansions["galerkin"].error < 0.02 < abs(miss)
    assert analysis.summary()["galerkin"]["life_error"] == pytest.approx(miss, abs=0.03)
    assert "follows the life poorly" in analysis.warnings[0]
