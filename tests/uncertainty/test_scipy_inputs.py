import numpy as np
import pytest
from scipy import stats

from crackfe.errors import InputError
from crackfe.uncertainty import (
    Lognormal,
    Normal,
    Uniform,
    collocation,
    galerkin,
    interval_analysis,
    monte_carlo,
    propagate,
    sensitivity,
)
from crackfe.uncertainty.quantity import Spread


def same(x):
    return x


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (stats.norm(3, 0.2), Normal(3, 0.2)),
        (stats.uniform(1, scale=2), Uniform(1, 3)),
        (stats.lognorm(np.sqrt(np.log(1.25)), scale=2 / np.sqrt(1.25)), Lognormal(2, 0.5)),
    ],
)
def test_a_frozen_distribution_gives_the_numbers_of_our_own(theirs, ours):
    bounds = [propagate(same, {"x": each}).quantile(0.1) for each in (theirs, ours)]
    assert bounds[0] == pytest.approx(bounds[1])


@pytest.mark.parametrize("frozen", [stats.weibull_min(2, scale=3), stats.triang(0.3, 1, 2), stats.gumbel_r(5, 0.5)])
def test_any_continuous_distribution_serves_every_method(frozen):
    inputs, tenth = {"x": frozen}, frozen.ppf(0.1)
    lower, upper = propagate(same, inputs, slices=np.int64(200), seed=np.int64(1)).quantile(0.1)
    assert lower <= tenth <= upper < 1.05 * lower
    assert monte_carlo(same, inputs, samples=np.int64(50_000)).quantile(0.1) == pytest.approx(tenth, rel=0.02)
    for expand, cut in (collocation, 3), (galerkin, 6):
        lower, upper = frozen.ppf(stats.norm.cdf([-cut, cut]))
        mean, square = (frozen.expect(lambda x, n=n: x**n, lb=lower, ub=upper, conditional=True) for n in (1, 2))
        expansion = expand(same, inputs, order=np.int64(5))
        assert (expansion.mean, expansion.std) == pytest.approx((mean, np.sqrt(square - mean**2)), rel=0.01)
    assert collocation(same, {"x": Uniform(-9, 30)}).under(inputs).mean == pytest.approx(frozen.mean(), rel=0.002)
    assert sensitivity(lambda x, y: x, inputs | {"y": Uniform(0, 1)}) == pytest.approx({"x": 1, "y": 0}, abs=1e-9)


def test_a_bounded_distribution_keeps_its_ends_and_loses_no_tail():
    inputs = {"x": stats.triang(0.3, 1, 2)}
    assert interval_analysis(same, inputs) == (1, 3)
    assert propagate(same, inputs).plausibility(0.9) == 0


def test_a_study_names_one_by_its_table():
    source = Spread(scipy={"name": "gamma", "a": 3, "scale": 2}).as_input()
    assert source.at_score(np.array([-6.0, 6])) == pytest.approx(stats.gamma(3, scale=2).ppf(stats.norm.cdf([-6, 6])))


@pytest.mark.parametrize(
    ("frozen", "message"),
    [(stats.poisson(3), "discrete"), (stats.gamma(-1), "outside what"), (stats.norm([1, 2]), "arrays")],
)
def test_a_distribution_that_cannot_serve_is_refused(frozen, message):
    with pytest.raises(InputError, match=message):
        propagate(same, {"x": frozen})
