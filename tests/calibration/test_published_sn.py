"""The S-N results of Chen Wei 2015 and Zhu et al. 2023, as recomputed independently from their tables."""

import numpy as np
import pytest

from crackfe.calibration.sn.weibull import Weibull, kolmogorov_smirnov
from crackfe.uncertainty.bounds import propagate


def close(expected):
    return pytest.approx(expected, rel=0.005)


def weibull(row):
    return Weibull(float(row["shape"]), float(row["scale_cycles"]))


def test_three_estimators_on_plain_concrete(fit):
    found = [
        [tuple(level["methods"][name].values()) for name in ("plot", "moments", "mle")]
        for level in fit("sn", "concrete_oh_lives")["levels"]
    ]
    expected = [
        [(3.751, 2033), (4.850, 1995), (5.211, 1986)],
        [(2.551, 28_071), (2.496, 27_639), (2.501, 27_676)],
        [(2.218, 394_868), (2.171, 390_418), (2.278, 392_234)],
    ]
    assert np.array(found) == pytest.approx(np.array(expected), rel=5e-4)


def test_five_percent_lives_from_the_printed_averages(rows):
    def lives(case):
        return [weibull(row).life(0.95) for row in rows("concrete_weibull_fits", case=case, method="average")]

    assert lives("oh") == close([967, 8536, 103_233])
    assert np.round(lives("sfrc")) == close([12, 83, 998, 5290])


@pytest.mark.parametrize(("data", "case"), [("concrete_oh_lives", "oh"), ("sfrc_equivalent_lives", "sfrc")])
def test_rank_wise_lines(fit, rows, data, case):
    found = [tuple(line.values()) for line in fit("sn", data)["curves"][0]["evidence"]["ranks"]]
    expected = [
        (-abs(float(row["slope"])), float(row["log10_intercept"])) for row in rows("concrete_sn_fits", case=case)
    ]
    assert np.array(found) == pytest.approx(np.array(expected), abs=5.1e-4)


@pytest.mark.parametrize(
    ("case", "stress", "whole", "interval"),
    [
        ("concrete_oh", 0.85, (892, 3528), (968, 1844)),
        ("concrete_oh", 0.75, (8490, 52_020), (9803, 18_680)),
        ("concrete_oh", 0.65, (111_600, 1_128_000), (138_389, 263_696)),
        ("sfrc", 0.90, (25, 161), (29, 60)),
        ("sfrc", 0.85, (87, 643), (111, 232)),
        ("sfrc", 0.775, (650, 6010), (953, 2053)),
        ("sfrc", 0.675, (13_218, 170_157), (20_950, 53_510)),
    ],
)
def test_evidence_bands_from_the_printed_structures(printed, case, stress, whole, interval):
    inputs = {"slope": printed(case, "slope"), "intercept": printed(case, "log10_intercept")}
    bounds = propagate(lambda slope, intercept: 10**intercept * stress**slope, inputs)
    assert np.round(bounds.range) == close(whole)
    assert np.round(bounds.quantile(0.05)) == close(interval)


def test_the_commands_bands_span_the_corners_of_its_independent_structures(fit):
    edges = "--edges", "slope=-21.5,-20,-19,-18", "--edges", "log10_intercept=1.68,1.82,1.89,1.96,2.03"
    bands = fit("sn", "concrete_oh_lives", "--independent", *edges, "--reliability", 0.95)["curves"][0]["evidence"]
    found = [band["range_cycles"] for band in bands["bands"]]
    assert np.array(found) == close(np.array([(892, 3528), (8490, 52_020), (111_600, 1_128_000)]))


def test_chauvenet_finds_the_sources_outliers_but_for_one_listed_under_the_wrong_ratio(fit, rows):
    marked = {float(row["cycles"]) for row in rows("sfrc_singh_lives", exclusion="chauvenet_outlier")}
    result = fit("sn", "sfrc_singh_lives", "--chauvenet", "--equivalent-life")
    assert {each["cycles"] for each in result["outliers"]} == marked - {47_364}
    assert [level["failures"] for level in result["levels"]] == [10, 20, 17, 12, 1]


def test_pooled_equivalent_lives_give_the_printed_fibre_fits(fit, rows):
    levels = fit("sn", "sfrc_singh_lives", "--equivalent-life", "--column", "exclude=exclusion")["levels"]
    assert [(level["failures"], level["run_outs"]) for level in levels] == [(10, 0), (19, 0), (17, 0), (12, 0), (0, 1)]
    for ours, theirs in ("plot", "graphical"), ("moments", "moments"):
        for level, row in list(zip(levels, rows("concrete_weibull_fits", case="sfrc", method=theirs), strict=False))[
            1:
        ]:
            assert Weibull(*level["methods"][ours].values()).life(0.5) == close(weibull(row).life(0.5))


def test_freeze_thaw_fits_and_safety_factors(fit, rows):
    options = [f"--reliability={value}" for value in (0.1, 0.3, 0.5, 0.7, 0.9, 0.95)]
    levels = fit(
        "sn", "scc_freeze_thaw_lives", "--group=freeze thaw cycles", "--method=moments", "--population-sd", *options
    )["levels"]
    assert len(levels) == 18
    for level in levels:
        key = {
            "freeze_thaw_cycles": f"{level['condition']['freeze_thaw_cycles']:g}",
            "stress_level": f"{level['stress']:.2f}",
        }
        (row,) = rows("concrete_weibull_fits", case="scc", **key)
        assert level["shape"] == pytest.approx(float(row["shape"]), abs=2e-4)
        assert level["scale_cycles"] == pytest.approx(float(row["scale_cycles"]), abs=1)
        assert level["ks_critical"] == pytest.approx(0.7076, abs=1e-4)
        factors = [float(each["safety_factor"]) for each in rows("scc_safety_factors", **key)]
        assert [life["safety_factor"] for life in level["lives"]] == pytest.approx(factors, abs=6e-4)


def test_freeze_thaw_distances_from_the_printed_fits(rows):
    differing = []
    for row in rows("concrete_weibull_fits", case="scc"):
        key = {name: row[name] for name in ("freeze_thaw_cycles", "stress_level")}
        sample = np.array([float(each["cycles"]) for each in rows("scc_freeze_thaw_lives", **key)]), np.zeros(3, bool)
        at_steps = kolmogorov_smirnov(weibull(row), *sample, steps_only=True)
        assert at_steps == close(float(row["ks_distance"]))
        if (full := kolmogorov_smirnov(weibull(row), *sample)) > at_steps:
            differing.append(full)
    assert differing == close([0.2234])
