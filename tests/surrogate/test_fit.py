import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from crackfe import InputError
from crackfe.fracture.handbook.through import compact_tension_srawley1976
from crackfe.surrogate.fit import fit_curve
from crackfe.surrogate.polynomial import fit_polynomial


def cracks(sizes, k, stage="through"):
    return [
        SimpleNamespace(
            a=a, c=0.0, stage=stage, driving_deepest=k(a), driving_surface=k(a), residual_deepest=0, residual_surface=0
        )
        for a in sizes
    ]


def specimen(a):
    return compact_tension_srawley1976(a, width=50, thickness=12.5)


def test_cross_validation_follows_a_cubic_and_not_its_noise():
    x = np.linspace(1, 5, 30)
    cubic, noise = 20 + x * (x - 3) * (x - 4), 1e-3 * np.random.default_rng(0).normal(size=30)
    assert fit_polynomial(["x"], x[:, None], cubic).degrees == (3,)
    fitted = fit_polynomial(["x"], x[:, None], cubic * (1 + noise))
    assert np.std(fitted(x) / cubic - 1) < np.std(noise) < fitted.error


def test_the_stated_error_bounds_that_between_the_points():
    fit, between = fit_curve(cracks(np.geomspace(15, 35, 9), specimen)), np.linspace(15, 35, 101)
    assert np.abs(fit("deepest", between) / specimen(between) - 1).max() < fit.error < 1e-3


@pytest.mark.parametrize("a", [14.9, 35.1, np.nan])
def test_a_fit_refuses_to_extrapolate(a):
    with pytest.raises(InputError, match="covers 15 to 35 and does not extrapolate"):
        fit_curve(cracks(np.geomspace(15, 35, 9), specimen))("deepest", [20, a])


def test_a_jump_between_stages_bends_neither_and_signs_are_kept():
    fit = fit_curve(
        cracks(np.geomspace(1, 8, 8), lambda a: -(a**0.5), "corner") + cracks(np.geomspace(9, 30, 6), lambda a: -2 * a)
    )
    assert fit.breakpoints == pytest.approx((8, 9))
    assert fit("deepest", [2.5, 7.9, 9.1, 20]) == pytest.approx([-(2.5**0.5), -(7.9**0.5), -18.2, -40], rel=1e-4)


def test_a_grid_too_coarse_along_one_axis_shows_in_the_error():
    points = np.array(list(itertools.product(np.linspace(1, 2, 8), [1, 2, 3])))
    assert fit_polynomial(["x", "y"], points, points[:, 0] * (2 + (points[:, 1] == 2))).error > 0.3
