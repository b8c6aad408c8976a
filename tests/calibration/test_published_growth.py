"""The growth results of four papers, as recomputed independently from their tables. Most run a shipped study."""

import tomllib

import numpy as np
import pytest
from scipy import stats

from crackfe.calibration.growth.law_block import as_toml
from crackfe.calibration.regression import fit_line
from crackfe.life import miner

WIDE_PLATE, SPECIMEN_10_LAST_ROW = "al2024_t42_paris.toml", 186
EVIDENCE = {"methods": ["evidence"], "sensitivity": False}


def close(expected, rel=0.005):
    return pytest.approx(expected, rel=rel)


def sampled(expected, result):
    """Two runs of 100,000 draws differ by up to twice the 95% half width of one, nearly always."""
    lower, upper = result["life_confidence_cycles"]
    return pytest.approx(expected, abs=upper - lower)


def column(found, name):
    return np.array([float(row[name]) for row in found])


def belief(structure, nominal):
    return {"nominal": nominal, "focal": structure.focal}


def bins(edges, counts):
    return {
        "nominal": edges[1],
        "focal": np.column_stack([edges[:-1], edges[1:], np.divide(counts, sum(counts))]).tolist(),
    }


@pytest.fixture
def study(studies, run, tmp_path):
    """Run a shipped study with some keys of its tables replaced. None removes a key or a table."""

    def varied(name, **changes):
        if not changes:
            return run(studies / f"{name}.toml")
        tables = tomllib.loads((studies / f"{name}.toml").read_text().replace('"data/', f'"{studies.as_posix()}/data/'))
        del tables["title"]
        tables |= {key: table and tables.get(key, {}) | table for key, table in changes.items()}
        text = [
            as_toml({k: v for k, v in table.items() if v is not None}, key) for key, table in tables.items() if table
        ]
        (tmp_path / "study.toml").write_text("\n".join(text))
        return run(tmp_path / "study.toml")

    return varied


def quartic(coefficients, start, end):
    sif = {"source": "polynomial", "coefficients": list(coefficients), "a_unit": "m", "k_unit": "MPa*sqrt(m)"}
    tables = {"sif": sif | {"valid_a_mm": [start, end]}, "crack": {"a_mm": start, "final_a_mm": end}}
    return tables | {"geometry": None, "load": None, "measured": None}


CT = np.array([53.358, -7.6762e3, 6.2085e5, -2.0546e7, 2.7914e8])
RIB = 1.1219, 1.7779e3, -4.6029e5, 4.6440e7, -1.7494e9


def test_steel_compact_tension_by_the_astm_formula(study, rows):
    results = study("ct_q345", sif={"source": "handbook"})
    assert results["life"]["cycles"] == close(121_569)
    assert results["evidence"]["life_cycles"] == close([75_718, 92_461])
    assert results["evidence"]["range_cycles"] == close([65_100, 207_924])
    assert results["monte_carlo"]["life_cycles"] == sampled(83_770, results["monte_carlo"])
    lives = column(rows("steel_ct_lives"), "cycles")
    assert (lives.mean(), results["measured"]["median"]) == close((149_017, 140_966), 1e-5)


@pytest.mark.parametrize(
    ("tables", "life", "interval"),
    [
        (quartic(CT, 15, 33), 103_623, (64_414, 77_627)),
        (quartic(0.9 * CT, 15, 33), 137_286, (85_610, 105_368)),
        (quartic((1.4367, 411.42, 1.2346e4, -1.2135e6, 2.0780e7), 1, 31), 31_245_636, (11_990_448, 22_214_301)),
        (quartic((2.3469, 728.86, 3.7225e3, 6.3239e5, -3.8421e7), 1, 31), 7_513_692, (3_285_371, 5_527_120)),
        (quartic(RIB, 1, 10), 39_105_748, (13_523_107, 26_596_857)),
        (quartic(RIB, 1, 11), 61_096_110, (19_644_841, 40_139_178)),
    ],
)
def test_steel_quartics(study, tables, life, interval):
    results = study("ct_q345", **tables, uncertainty=EVIDENCE)
    assert [results["life"]["cycles"], *results["evidence"]["life_cycles"]] == close([life, *interval], 0.001)


def test_steel_range_and_sampled_life_of_the_scaled_quartic(study):
    results = study("ct_q345", **quartic(0.9 * CT, 15, 33))
    assert results["evidence"]["range_cycles"] == close([72_419, 240_614])
    assert results["monte_carlo"]["life_cycles"] == sampled(94_850, results["monte_carlo"])


@pytest.mark.parametrize(
    ("tables", "life", "expected"),
    [
        (quartic((1.4367, 411.42, 1.2346e4, -1.2135e6, 2.0780e7), 1, 31), 29_978_567, (0.209, 0.611)),
        (quartic((2.3469, 728.86, 3.7225e3, 6.3239e5, -3.8421e7), 1, 31), 7_388_205, (0.209, 0.611)),
        (quartic(RIB, 1, 10), 33_599_222, (0.209, 0.514)),
    ],
)
def test_steel_belief_in_failing_by_the_printed_life(study, tables, life, expected):
    results = study("ct_q345", **tables, uncertainty=EVIDENCE, inspection={"failure_by_cycles": [life]})
    (chance,) = results["inspection"]["failure"]
    assert (chance["belief"], chance["plausibility"]) == close(expected)


def test_aluminium_fits_with_a_geometry_factor_of_one(fit, studies, rows):
    result = fit("growth", "al2024_t42_growth", "--study", studies / WIDE_PLATE, "--skip-row", SPECIMEN_10_LAST_ROW)
    printed = rows("al2024_t42_specimens")
    assert column(result["specimens"], "m") == pytest.approx(column(printed, "m"), abs=1e-4)
    assert column(result["specimens"], "log10_c") == pytest.approx(column(printed, "log10_c_m_per_cycle"), abs=0.001)
    line = result["regression"]
    assert (line["slope"], line["intercept"], line["r"]) == close((-0.7517, -6.5898, -0.9935))
    assert round(line["sd"], 3) == 0.030


def test_aluminium_fits_with_the_true_factor_are_the_shipped_law(fit, studies):
    path = studies / "al2024_t42.toml"
    result = fit("growth", "al2024_t42_growth", "--study", path, "--skip-row", SPECIMEN_10_LAST_ROW)
    assert column(result["specimens"], "m").mean() == close(3.40)
    assert [each["name"] for each in result["held_out"] if not each["inside"]] == ["5", "6"]
    shipped = tomllib.loads(path.read_text())["law"]
    assert np.array(shipped["m"]["focal"]) == close(np.array(result["law"]["m"]["focal"]), 1e-5)


def test_the_misprinted_aluminium_reading_is_pointed_out(fit, studies):
    (warning,) = fit("growth", "al2024_t42_growth", "--study", studies / "al2024_t42.toml")["warnings"]
    assert warning.startswith("Specimen 10: the rate at 27.7 mm")


def test_laws_that_do_not_describe_the_aluminium_are_said_not_to(fit, studies, tmp_path):
    def fitted(kind, status):
        specimen = (studies / "al2024_t42.toml").read_text().partition("[uncertainty]")[0]
        law = f'[law]\nkind = "{kind}"\nrate_unit = "m/cycle"\nk_unit = "MPa*sqrt(m)"'
        (path := tmp_path / "own.toml").write_text(specimen + law)
        return fit("growth", "al2024_t42_growth", "--study", path, "--skip-row", SPECIMEN_10_LAST_ROW, status=status)

    assert "do not show two stages" in fitted("two_stage", 2)
    with_the_modulus_of_steel = fitted("wang", 0)
    assert with_the_modulus_of_steel["warnings"][0].startswith("The law does not describe these tests: 14 of 14")
    assert column(with_the_modulus_of_steel["specimens"], "threshold").tolist() == [0] * 14


def test_aluminium_lives_integrated_from_the_printed_constants(study, rows):
    for row in rows("al2024_t42_specimens"):
        crack = {"a_mm": float(row["a0_mm"]), "final_a_mm": float(row["ac_mm"])}
        law = {"m": float(row["m"]), "log10_c": float(row["log10_c_m_per_cycle"])}
        expected = 74_931 if row["specimen"] == "6" else float(row["integrated_life_cycles"])
        assert study("al2024_t42_paris", crack=crack, law=law, uncertainty=None)["life"]["cycles"] == close(expected)


@pytest.mark.parametrize(
    ("name", "interval", "whole"),
    [
        ("al2024_t42_paris", (53_272, 79_310), (52_582, 83_312)),
        ("al2024_t42_walker", (52_543, 78_042), None),
        ("al2024_t42_forman", (46_340, 77_966), (45_774, 81_199)),
        ("ti64", (3.46e6, 30.5e6), (3.46e6, 121.8e6)),
    ],
)
def test_the_shipped_studies_of_li_jingjing(study, name, interval, whole):
    results = study(name)
    assert results["evidence"]["life_cycles"] == close(interval)
    assert whole is None or results["evidence"]["range_cycles"] == close(whole)
    assert interval[0] < results["monte_carlo"]["life_cycles"] < interval[1]


def test_aluminium_without_the_band(study):
    bare = study("al2024_t42_paris", law={"log10_c": {"slope": -0.7515, "intercept": -6.5908}})
    assert bare["evidence"]["range_cycles"] == close([63_217, 69_296])
    assert bare["evidence"]["life_cycles"] == close([64_048, 65_967])


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ({}, 57_060),
        ({"log10_c": {"slope": -0.7515, "intercept": -6.5908}}, 64_299),
        (
            {"log10_c": None, "c": bins(np.array([0.84, 1.5, 2.5, 3.5, 4.5, 5.5, 5.8]) * 1e-10, [3, 5, 3, 1, 0, 2])},
            22_075,
        ),
    ],
)
def test_aluminium_sampled_within_the_plain_histogram_bins(study, law, expected):
    law = law | {"m": bins([3.47, 3.8, 4.2, 4.62], [3, 5, 6])}
    result = study("al2024_t42_paris", law=law, crack={"a_mm": bins(np.linspace(5.2, 5.5, 6), [5, 4, 0, 4, 1])})[
        "monte_carlo"
    ]
    assert result["life_cycles"] == sampled(expected, result)


def test_aluminium_with_independent_constants(study, printed):
    paris = study("al2024_t42_paris", law={"log10_c": None, "c": belief(printed("al2024_paris", "c"), 2e-10)})
    assert paris["evidence"]["range_cycles"] == close([9533, 508_096])
    assert paris["evidence"]["life_cycles"] == close([10_005, 43_837])
    walker = study("al2024_t42_walker", law={"log10_c": None, "c": belief(printed("al2024_walker", "c"), 5e-11)})
    assert walker["evidence"]["range_cycles"] == close([6336, 754_205])
    assert walker["evidence"]["life_cycles"] == close([6649, 44_553])


@pytest.mark.parametrize(
    ("ratio", "misprint", "interval", "final", "bottom"),
    [(0.1, 1, (52_946, 78_739), 106, 58_217), (0.7, 10, (52_387, 77_773), 11.7, 32_210)],
)
def test_walker_at_other_ratios(study, rows, ratio, misprint, interval, final, bottom):
    pairs = rows("al2024_t42_walker_forman", law="walker", stress_ratio=str(ratio))
    line = fit_line(column(pairs, "m"), np.log10(column(pairs, "c") / misprint))
    tables = {
        "law": {"log10_c": {"slope": line.slope, "intercept": line.intercept, "scatter": {"interval": [-0.08, 0.08]}}},
        "load": {"tension_mpa": 31.25 / (1 - ratio), "ratio": ratio},
        "uncertainty": EVIDENCE,
    }
    assert study("al2024_t42_walker", **tables)["evidence"]["life_cycles"] == close(interval)
    assert study("al2024_t42_walker", **tables, crack={"final_a_mm": final})["evidence"]["life_cycles"][0] == close(
        bottom
    )


def test_forman_fits(fit, studies, rows):
    text = (studies / "data/al2024_t42_growth.csv").read_text().replace("10,65000,", "10,62300,")
    result = fit("growth", text, "--study", studies / "al2024_t42_forman.toml", "--drop=0")
    printed = rows("al2024_t42_walker_forman", law="forman")
    assert column(result["specimens"], "m") == pytest.approx(column(printed, "m"), abs=0.04)
    line = fit_line(column(printed, "m"), column(printed, "log10_c"))
    assert (line.slope, line.intercept, round(line.sd, 3)) == close((-0.7875, -5.9274, 0.026))


def test_titanium_line_and_range_without_the_band(fit, study, studies, rows):
    result = fit("growth", "ti64_paris_pairs", "--study", studies / "ti64.toml")
    assert result["shapiro_wilk_p"]["m"] == close(stats.shapiro(column(rows("ti64_paris_pairs"), "m")).pvalue)
    line = result["regression"]
    assert (line["slope"], line["intercept"], line["sd"]) == close((-1.1384, -7.5775, 0.415))
    bare = study("ti64", law={"log10_c": {"slope": -1.1384, "intercept": -7.5775}}, uncertainty=EVIDENCE)
    assert bare["evidence"]["range_cycles"] == close([8.97e6, 46.9e6])


def test_miners_rule_over_three_blocks(study):
    loads = ({"tension_mpa": peak} for peak in (62.5, 75, 50))
    lives = [study("al2024_t42_paris", load=load, uncertainty=EVIDENCE)["evidence"]["life_cycles"][0] for load in loads]
    assert lives == close([53_272, 23_255, 118_877])
    remaining = (1 - miner.damage(np.array([20_000, 8000]), np.array(lives)[:2, None])[0]) * lives[2]
    assert remaining == close(33_352)
    # The paper takes the worst constants for each block apart. One specimen has one set, so it lasts longer.
    assert remaining < study("al2024_t42_miner")["miner"]["evidence"]["remaining_cycles"][0]


def test_notched_concrete_sampled_from_cut_normals(study, rows):
    law = {}
    for name, header in ("m", "n"), ("log10_c", "log10_c_mm_per_cycle"):
        values = column(rows("concrete_bend_paris"), header)
        law[name] = {
            "nominal": values.mean(),
            "normal": [values.mean(), values.std(ddof=1)],
            "within": [values.min(), values.max()],
        }
    result = study("concrete_notched_beam_paper", law=law, uncertainty={"methods": ["monte_carlo"]})["monte_carlo"]
    assert result["life_cycles"] == sampled(np.exp(7.425), result)


def test_notched_concrete(study, printed):
    def logs(key, **changes):
        return np.log(study("concrete_notched_beam_paper", **changes)["evidence"][key])

    assert logs("life_cycles") == close([6.344, 7.885], 2e-4)
    assert logs("range_cycles") == close([6.344, 14.420], 2e-4)
    assert logs("life_cycles", uncertainty=EVIDENCE | {"reliability": 0.4}) == close([8.635, 10.188], 2e-4)
    c = {"nominal": 0.02, "focal": [[10**a, 10**b, mass] for a, b, mass in printed("concrete_bend", "log10_c").focal]}
    law = {
        "log10_c": None,
        "c": c,
        "m": {"on": "c", "slope": 82, "intercept": 5.537, "scatter": {"interval": [-1.674, 1.674]}},
    }
    assert logs("life_cycles", law=law, uncertainty=EVIDENCE) == close([8.158, 9.636], 2e-4)
    assert logs("range_cycles", law=law, uncertainty=EVIDENCE) == close([8.158, 11.731], 2e-4)
    result = study("concrete_notched_beam_paper")["monte_carlo"]
    assert result["life_cycles"] == sampled(np.exp(6.970), result)


def test_the_virkler_panel_with_a_normal_exponent(study):
    results = study("virkler")
    assert results["life"]["cycles"] == close(243_835)
    for method, moments in ("galerkin", (243_982, 1963)), ("chaos", (243_978, 1937)):
        assert (results[method]["mean_cycles"], results[method]["std_cycles"]) == close(moments)
    assert results["chaos"]["life_cycles"] == sampled(241_037, results["chaos"])
    assert results["monte_carlo"]["mean_cycles"] == pytest.approx(243_982, abs=4 * 1963 / np.sqrt(1e5))


def test_the_virkler_panel_with_a_uniform_exponent(study):
    methods = {"methods": ["chaos", "galerkin", "interval"]}
    results = study("virkler", law={"m": {"nominal": 2.88, "uniform": [2.64, 3.10]}}, uncertainty=methods)
    assert results["interval"]["range_cycles"] == close([240_722, 248_376], 1e-4)
    for result in results["chaos"], results["galerkin"]:
        assert (result["mean_cycles"], result["std_cycles"]) == close((244_183, 2212))
        assert result["life_cycles"] == close(241_003, 2e-4)
