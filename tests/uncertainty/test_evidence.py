import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from crackfe.errors import ComputationError, InputError
from crackfe.uncertainty.bounds import interval_analysis, propagate
from crackfe.uncertainty.distributions import Lognormal, Normal, Uniform
from crackfe.uncertainty.evidence import Evidence, combine
from crackfe.uncertainty.pinching import sensitivity
from crackfe.uncertainty.sampling import monte_carlo

seeded = settings(derandomize=True, max_examples=25, deadline=None, database=None)


def box(lower, upper):
    return Evidence([(lower, upper, 1)])


@st.composite
def structures(draw):
    rows = draw(st.lists(st.tuples(st.floats(-2, 2), st.floats(0, 2), st.integers(1, 9)), min_size=1, max_size=4))
    total = sum(weight for _, _, weight in rows)
    return Evidence([(lower, lower + width, weight / total) for lower, width, weight in rows])


def wavy(x, y):
    return np.sin(2 * x) * np.cos(y) + 0.2 * x * y


def test_a_product_has_the_bounds_worked_by_hand():
    bounds = propagate(lambda x, y: x * y, {"x": Evidence([(1, 2, 0.6), (1.5, 3, 0.4)]), "y": box(1, 2)})
    assert [bounds.belief(value) for value in (3.9, 4, 6)] == [0, 0.6, 1]
    assert [bounds.plausibility(value) for value in (0.9, 1, 1.5)] == [0, 0.6, 1]
    assert (bounds.quantile(0.6), bounds.quantile(0.61), bounds.range) == ((1, 4), (1.5, 6), (1, 6))


@pytest.mark.parametrize("centre", [(0.3, 0.6, 0.8), (0.001, 0.999, 0.5), (-0.2, 0.37, 1.4)])
def test_a_minimum_inside_or_on_a_face_is_found(centre):
    def distance(x, y, z):
        return 1 + (x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2

    least, greatest = interval_analysis(distance, dict.fromkeys("xyz", box(0, 1)))
    assert least == pytest.approx(distance(*np.clip(centre, 0, 1)), abs=1e-8)
    assert greatest == distance(*(np.array(centre) < 0.5))


@pytest.mark.parametrize("seed", range(5))
def test_the_global_minimum_is_found_among_local_ones(seed):
    def camel(x, y):
        return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2

    def valley(x, y):
        return 100 * (y - x**2) ** 2 + (1 - x) ** 2

    inputs = {"x": box(-3, 2.5), "y": box(-1.7, 2)}
    assert interval_analysis(camel, inputs, seed=seed)[0] == pytest.approx(-1.0316285, abs=1e-6)
    assert interval_analysis(valley, inputs, seed=seed)[0] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("centre", np.random.default_rng(0).uniform(0.05, 0.95, (5, 2)).tolist())
def test_a_narrow_well_in_a_slope_is_found_in_the_focal_element_that_holds_it(centre):
    def slope(x, y):
        return x + y - 2.5 * np.exp(-((x - centre[0]) ** 2 + (y - centre[1]) ** 2) / 2 / 0.03**2)

    bounds = propagate(slope, {"x": Evidence([(0, 1, 0.7), (2, 3, 0.3)]), "y": box(0, 1)})
    assert bounds.lower == pytest.approx([optimize.minimize(lambda point: slope(*point), centre).fun, 2], abs=1e-6)


def test_many_inputs_reach_their_corners():
    inputs = {f"x{n}": box(0, 1) for n in range(14)}
    assert interval_analysis(lambda **x: sum(x.values()), inputs) == pytest.approx((0, 14), abs=1e-8)


def test_an_infinite_output_is_bounded_by_infinity():
    inputs = {"x": Evidence([(0, 1, 0.5), (0.5, 3, 0.3), (2.5, 3, 0.2)])}

    def arrest(x):
        return np.where(x > 2, np.inf, 1 + (x - 0.7) ** 2)

    bounds = propagate(arrest, inputs)
    assert bounds.lower == pytest.approx([1, 1, np.inf])
    assert bounds.upper == pytest.approx([1.49, np.inf, np.inf])
    samples = monte_carlo(arrest, inputs)
    assert (samples.mean, samples.std, samples.quantile(0.9)) == (np.inf,) * 3


def test_the_same_seed_gives_the_same_bounds():
    first, second = (propagate(wavy, {"x": Normal(0, 1), "y": box(-1, 2)}, seed=3) for _ in range(2))
    assert np.array_equal([first.lower, first.upper], [second.lower, second.upper])


def test_certain_inputs_give_one_value():
    assert propagate(lambda x, y: x + y, {"x": 1, "y": box(2, 2)}).range == (3, 3)


@pytest.mark.parametrize(
    ("source", "exact"),
    [
        (Uniform(1, 3), stats.uniform(1, 2)),
        (Normal(5, 2), stats.truncnorm(-4, 4, 5, 2)),
        (Normal(5, 2, (4, 9)), stats.truncnorm(-0.5, 2, 5, 2)),
        (Lognormal(0.15, 0.66, (1e-6, 1e3)), stats.lognorm(np.sqrt(np.log(1.4356)), 0, 0.15 / np.sqrt(1.4356))),
    ],
)
def test_a_distribution_lies_between_its_belief_and_plausibility(source, exact):
    levels = np.linspace(0.013, 0.993, 50)
    values = exact.ppf(levels)
    assert source.quantile(levels) == pytest.approx(values)
    bounds = propagate(lambda x: x, {"x": source})
    assert (bounds.belief(values) <= levels).all()
    assert (levels <= bounds.plausibility(values)).all()
    assert (bounds.plausibility(values) - bounds.belief(values)).max() < 0.02


@seeded
@given(structures(), structures())
def test_belief_never_exceeds_plausibility_and_monte_carlo_lies_between(x, y):
    bounds, samples = propagate(wavy, {"x": x, "y": y}), monte_carlo(wavy, {"x": x, "y": y}, samples=20_000)
    values = np.concatenate([bounds.lower, bounds.upper, np.linspace(-4, 4, 41)])
    assert (bounds.belief(values) <= bounds.plausibility(values)).all()
    error = np.sqrt(np.log(2 / 1e-6) / 2 / 20_000)  # Dvoretzky, Kiefer and Wolfowitz, at one in a million
    assert (bounds.belief(values - 1e-9) <= samples.probability(values) + error).all()
    assert (samples.probability(values) - error <= bounds.plausibility(values + 1e-9)).all()
    assert bounds.range[0] - 1e-9 <= samples.values[0] <= samples.values[-1] <= bounds.range[1] + 1e-9


@seeded
@given(structures(), structures(), st.floats(0, 1), st.floats(0, 1))
def test_widening_an_input_never_narrows_the_bounds(x, y, below, above):
    wider = Evidence([(lower - below, upper + above, mass) for lower, upper, mass in x.focal])
    before, after = propagate(wavy, {"x": x, "y": y}), propagate(wavy, {"x": wider, "y": y})
    assert (after.plausibility(before.lower + 1e-7) >= before.plausibility(before.lower) - 1e-12).all()
    assert (after.belief(after.upper) <= before.belief(after.upper + 1e-7) + 1e-12).all()


def test_dempsters_rule_matches_the_products_worked_by_hand():
    combined, conflict = combine(Evidence([(0, 2, 0.6), (3, 5, 0.4)]), Evidence([(1, 4, 0.5), (1, 2, 0.5)]))
    assert conflict == pytest.approx(0.2)
    assert np.array(combined.focal) == pytest.approx(np.array([(1, 2, 0.75), (3, 4, 0.25)]))


def test_touching_bins_conflict_but_a_point_on_an_edge_agrees():
    bins = Evidence([(0, 1, 0.5), (1, 2, 0.5)])
    assert combine(bins, bins)[0].focal == bins.focal
    assert combine(bins, box(1, 1))[0].focal == [(1, 1, 1)]


@seeded
@given(structures(), structures(), structures())
def test_dempsters_rule_ignores_the_order_of_the_sources(x, y, z):
    x, y, z = (Evidence([*((a, b, mass / 2) for a, b, mass in each.focal), (-9, 9, 0.5)]) for each in (x, y, z))
    (one, conflict), (other, same) = combine(x, y, z), combine(z, x, y)
    assert np.array(one.focal) == pytest.approx(np.array(other.focal))
    assert conflict == pytest.approx(same)


def test_sensitivity_of_a_product_is_each_factors_share_of_the_logarithm():
    shares = sensitivity(lambda x, y, z: x * y * z, {"x": box(1, 2), "y": box(1, 8), "z": 5}, logarithmic=True)
    assert list(shares) == ["y", "x"]
    assert shares == pytest.approx({"y": 0.75, "x": 0.25})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Evidence([(0, 1, 0.5), (1, 2, 0.4)]), "sum to 0.9"),
        (lambda: Evidence([]), "sum to 0"),
        (lambda: Evidence([(2, 1, 1)]), "lower end first"),
        (lambda: Evidence([(0, 1)]), "three numbers"),
        (lambda: Evidence([(0, np.nan, 1)]), "finite"),
        (lambda: Evidence([(0, 1, 1.5), (0, 1, -0.5)]), "element 2"),
        (lambda: combine(box(0, 1), box(2, 3)), "overlaps nowhere"),
        (lambda: propagate(np.add, {"x": (0, 1)}), "Use a number, an Evidence"),
        (lambda: propagate(lambda x: x.sum(), {"x": box(0, 1)}), "one number per point"),
        (lambda: propagate(wavy, dict.fromkeys("xy", Uniform(0, 1)), slices=400), "limit is 100,000"),
        (lambda: monte_carlo(wavy, {"x": 1, "y": 1}, samples=10**8), "limit of 10,000,000"),
        (lambda: propagate(wavy, {"x": 1, "y": 1}).quantile(90), "from 0 to 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_an_undefined_output_names_its_point():
    with pytest.raises(ComputationError, match="x = -1"):
        propagate(lambda x: np.where(x < 0, np.nan, x), {"x": box(-1, 1)})
