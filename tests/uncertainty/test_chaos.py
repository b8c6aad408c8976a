import json

import chaospy
import numpy as np
import pytest
from scipy import stats

from crackfe.errors import InputError
from crackfe.uncertainty.analysis import analyse
from crackfe.uncertainty.distributions import Lognormal, Normal, Uniform
from crackfe.uncertainty.evidence import Evidence
from crackfe.uncertainty.expansions.chaos import collocation, galerkin
from crackfe.uncertainty.goodness import fit_distributions, shapiro_wilk
from crackfe.uncertainty.settings import UncertaintySettings

ALL = ("evidence", "monte_carlo", "interval", "chaos", "galerkin")


@pytest.mark.parametrize(("inputs", "order", "nodes"), [(2, 6, 321), (2, 9, 3329), (3, 4, 177)])
def test_the_sparse_grid_has_the_published_number_of_nodes(inputs, order, nodes):
    sources = {f"x{n}": Uniform(0, 1) for n in range(inputs)}
    assert collocation(lambda **x: sum(x.values()), sources, order=order).nodes == nodes


def test_the_sparse_grid_and_its_mean_are_those_of_chaospy():
    calls = []

    def model(x, y):
        calls.append(np.column_stack([x, y]))
        return np.abs(x - 0.3) * np.exp(y)

    expansion = collocation(model, {"x": Uniform(0, 1), "y": Uniform(-1, 2)}, order=4)
    joint = chaospy.J(chaospy.Uniform(0, 1), chaospy.Uniform(-1, 2))
    nodes, weights = chaospy.generate_quadrature(4, joint, rule="clenshaw_curtis", sparse=True, growth=True)
    assert np.unique(calls[0].round(9), axis=0) == pytest.approx(np.unique(nodes.T.round(9), axis=0))
    assert expansion.mean == pytest.approx(weights @ model(*nodes))


@pytest.mark.parametrize(("expand", "order"), [(collocation, 7), (galerkin, 14)])
def test_ishigamis_function_has_its_closed_form_moments_and_sobol_indices(expand, order):
    inputs = dict.fromkeys("xyz", Uniform(-np.pi, np.pi))
    expansion = expand(lambda x, y, z: np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2, inputs, order=order)
    x, y, xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    variance = x + y + xz
    assert (expansion.mean, expansion.std**2) == pytest.approx((3.5, variance), rel=1e-5)
    exact = np.array([(x, x + xz), (y, y), (0, xz)]) / variance
    assert np.array(list(expansion.sobol.values())) == pytest.approx(exact, abs=1e-5)


def test_galerkin_gives_the_moments_of_lognormal_cut_and_evidence_inputs():
    lognormal = galerkin(lambda x: x, {"x": Lognormal(0.15, 0.66)})
    assert (lognormal.mean, lognormal.std) == pytest.approx((0.15, 0.099), rel=1e-5)
    cut, exact = galerkin(lambda x: x, {"x": Normal(0, 1, (-1, 2))}), stats.truncnorm(-1, 2)
    assert (cut.mean, cut.std) == pytest.approx((exact.mean(), exact.std()))
    mixture = galerkin(lambda x: x**2, {"x": Evidence([(0, 1, 0.5), (2, 2, 0.5)])})
    assert (mixture.mean, mixture.std**2) == pytest.approx((13 / 6, 8.1 - (13 / 6) ** 2))
    assert galerkin(lambda x: x**3, {"x": Evidence([(0, 0, 0.5), (2, 2, 0.5)])}).std == pytest.approx(4)


@pytest.mark.parametrize("expand", [collocation, galerkin])
def test_another_distribution_costs_no_model_call(expand):
    calls = []
    expansion = expand(lambda x, y: calls.append(1) or x * y**2, {"x": Normal(2, 1), "y": Uniform(0, 3)})
    calls.clear()
    other = expansion.under({"x": Uniform(1, 2), "y": Evidence([(0, 1, 1)])})
    assert (other.mean, other.std**2) == pytest.approx((0.5, 7 / 15 - 0.25))
    assert other.sample().mean == pytest.approx(0.5, abs=4 * other.std / np.sqrt(1e5))
    assert not calls
    with pytest.raises(InputError, match="holds only from 0 to 3"):
        expansion.under({"y": Uniform(0, 4)})


def test_the_error_estimate_is_the_true_error():
    expansion = galerkin(lambda x: x + x**2 + 0.5 * x**3, {"x": Uniform(-1, 1)}, order=2)
    missed = 0.25 * 4 / 175  # the variance of the cubic Legendre term
    assert expansion.error == pytest.approx(np.sqrt(missed / (missed + 1.3**2 / 3 + 4 / 45)), rel=0.2)


def test_too_many_nodes_are_refused_before_any_call():
    for expand in collocation, galerkin:
        with pytest.raises(InputError, match="limit is 200,000"):
            expand(None, {f"x{n}": Uniform(0, 1) for n in range(20)})


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("uniform", stats.uniform(1, 5)),
        ("log_uniform", stats.loguniform(1, 50)),
        ("lognormal_3", stats.lognorm(0.6, 10, 2)),
    ],
)
def test_a_sample_is_recognised(name, source):
    values = source.rvs(5000, random_state=1)
    fits = {fit.name: fit for fit in fit_distributions(values)}
    assert next(iter(fits)) == name
    assert fits[name].p_value > 0.05 > fits["normal"].p_value
    assert shapiro_wilk(values)[1] < 0.05
    if name == "lognormal_3":
        sd, shift, scale = stats.lognorm.fit(values, 0.6, loc=10, scale=2)
        assert list(fits[name].parameters.values()) == pytest.approx([np.log(scale), sd, shift], rel=0.01)


def test_the_kolmogorov_smirnov_test_agrees_with_scipy():
    values = np.random.default_rng(0).normal(10, 2, 200)
    fit = next(fit for fit in fit_distributions(values) if fit.name == "normal")
    exact = stats.kstest(values, stats.norm(values.mean(), values.std(ddof=1)).cdf)
    assert fit.distance == pytest.approx(exact.statistic)
    assert fit.p_value == pytest.approx(exact.pvalue, abs=0.01)


def test_every_method_gives_the_tenth_percentile_of_a_uniform_life():
    summary = analyse(lambda x: x, {"x": Uniform(100, 200)}, UncertaintySettings(methods=ALL)).summary()
    assert summary["evidence"]["life_cycles"][0] <= 110 <= summary["evidence"]["life_cycles"][1]
    assert summary["interval"]["range_cycles"] == [100, 200]
    for method in "monte_carlo", "chaos", "galerkin":
        entry = summary[method]
        assert [entry[f"{key}_cycles"] for key in ("life", "mean", "std")] == pytest.approx(
            [110, 150, 28.87], rel=0.005
        )


def test_arrest_is_null_and_leaves_out_the_polynomials_with_a_warning():
    analysis = analyse(lambda x: np.where(x > 1.5, np.inf, x), {"x": Uniform(1, 2)}, UncertaintySettings(methods=ALL))
    summary = json.loads(json.dumps(analysis.summary(), allow_nan=False))
    assert list(summary) == ["evidence", "interval", "monte_carlo"]
    assert summary["evidence"]["range_cycles"] == [1, None]
    assert len(analysis.warnings) == 2


def test_a_poor_expansion_is_warned_of():
    analysis = analyse(lambda x: 1 + (x > 0.4), {"x": Uniform(0, 1)}, UncertaintySettings(methods=("galerkin",)))
    assert "follows the life poorly" in analysis.warnings[0]
