import numpy as np
import pytest
from scipy import optimize, stats

import crackfe
from crackfe.calibration.sn.line import fit_sn_line

STRESS = np.array([201, 183, 162, 149, 131, 118, 102, 95.0])
CYCLES = np.array([260, 300, 520, 560, 980, 1150, 2100, 2200.0]) * 1000
WELDS = {"stress range (MPa)": STRESS, "cycles": CYCLES}


def test_one_test_at_each_stress_gives_the_line_of_least_squares(fit):
    rows = "".join(f"{stress},{cycles}\n" for stress, cycles in zip(STRESS, CYCLES, strict=True))
    (curve,) = fit("sn", "stress range (MPa),cycles\n" + rows)["curves"]
    line, exact = curve["line"], stats.linregress(np.log10(STRESS), np.log10(CYCLES))
    assert (line["log10_intercept"], line["slope"]) == pytest.approx((12.307, -3.001), abs=6e-4)
    assert (line["slope"], line["slope_standard_error"]) == pytest.approx((exact.slope, exact.stderr))
    assert curve["lines"][0]["log10_intercept"] == pytest.approx(exact.intercept)


def test_a_fixed_slope_gives_the_tabulated_tolerance_factor():
    line = crackfe.fit_sn({name: np.append(each, each[:2]) for name, each in WELDS.items()}, slope=3).line
    log_c = np.log10(CYCLES * STRESS**3)[[*range(8), 0, 1]]
    # For 10 tests, 95% survival and 75% confidence, tables of one-sided tolerance limits give 2.104.
    lower = log_c.mean() - 2.104 * log_c.std(ddof=1)
    assert line.characteristic_stress == pytest.approx((10**lower / 2e6) ** (1 / 3), rel=1e-4)


def test_run_outs_at_levels_without_failures_count_as_in_a_direct_maximisation():
    stress, cycles = np.append(STRESS, [90, 80, 80]), np.append(CYCLES, [5e6] * 3)
    result = crackfe.fit_sn({"stress": stress, "cycles": cycles, "run_out": cycles == 5e6})
    x, y = np.log10(stress), np.log10(cycles)

    def unlikelihood(values):
        law = stats.norm(values[0] + values[1] * x, np.exp(values[2]))
        return -np.where(cycles == 5e6, law.logsf(y), law.logpdf(y)).sum()

    best = optimize.minimize(unlikelihood, [12, -3, -2], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-9}).x
    line = result.line
    assert (line.log10_intercept, line.slope) == pytest.approx(best[:2], abs=1e-4)
    assert line.log10_sd == pytest.approx(np.exp(best[2]) * np.sqrt(8 / 6), rel=1e-4)
    assert line.slope < -3.3


@pytest.mark.parametrize("slope", [None, -3])
def test_the_characteristic_line_is_safe_three_times_in_four_with_run_outs(slope):
    random, stress = np.random.default_rng(0), np.geomspace(80, 220, 14)
    safe = []
    for _ in range(1000):
        cycles = 2e12 / stress**3 * 10 ** random.normal(0, 0.2, len(stress))
        line = fit_sn_line(stress, np.minimum(cycles, 2e6), cycles > 2e6, slope)
        safe.append(line.characteristic(np.array(2.0)) < np.log10(2e6) - 1.645 * 0.2)
    assert np.mean(safe) == pytest.approx(0.75, abs=0.04)


def test_too_few_tests_for_any_fit_are_refused_and_a_fixed_slope_needs_fewer(fit):
    text = "stress,cycles\n200,260000\n100,2100000\n"
    assert "nothing can be fitted" in fit("sn", text, status=2)
    assert fit("sn", text, "--slope", 3)["curves"][0]["line"]["mean_stress"] == pytest.approx(101.48, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("200,4e5,1\n200,6e5,1\n200,9e5,1\n", "every test is a run-out"),
        ("200,2e5,1\n150,6e5,1\n120,9e5,1\n90,5e6,0\n80,5e6,0\n", "run-outs are shorter than the failures"),
    ],
)
def test_marks_the_wrong_way_round_are_named(fit, rows, message):
    assert message in fit("sn", "stress,cycles,censored\n" + rows, status=2)


def test_tests_that_all_stop_near_a_round_number_are_named(fit):
    text = "stress,cycles\n200,260000\n150,610000\n120,1300000\n90,5000120\n85,5003400\n80,4999800\n"
    assert "row 5: cycles is '5000120' (the first of 3 such rows)" in fit("sn", text, status=2)
    assert sum(level["run_outs"] for level in fit("sn", text, "--run-out-at", 5e6)["levels"]) == 3
