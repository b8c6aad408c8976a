import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crackfe import Evidence
from crackfe.calibration.histogram import bin_counts, histogram_evidence
from crackfe.errors import InputError


def assert_same(found, expected):
    """Masses are printed to two or three decimals."""
    found, expected = np.array(sorted(found.focal)), np.array(sorted(expected.focal))
    assert found[:, :2] == pytest.approx(expected[:, :2], rel=1e-9, abs=0)
    assert found[:, 2] == pytest.approx(expected[:, 2], abs=0.006)


@pytest.mark.parametrize(
    ("table", "column", "edges", "counts", "structure"),
    [
        (
            "al2024_t42_specimens",
            "c_m_per_cycle",
            np.array([0.84, 1.5, 2.5, 3.5, 4.5, 5.5, 5.8]) * 1e-10,
            [3, 5, 3, 1, 0, 2],
            ("al2024_paris", "c"),
        ),
        ("al2024_t42_specimens", "m", [3.47, 3.8, 4.2, 4.62], [3, 5, 6], ("al2024_paris", "m")),
        ("ti64_paris_pairs", "m", [3.7, 4.2, 4.7, 5.2, 5.7, 6.2], [4, 5, 3, 2, 2], ("ti64", "m")),
        ("ti64_paris_pairs", "log10_c_m_per_cycle", [-15, -14, -13, -12, -11.6], [2, 4, 7, 3], ("ti64", "log10_c")),
        (
            "concrete_bend_paris",
            "log10_c_mm_per_cycle",
            [-2.918, -2.418, -1.918, -1.418, -0.923],
            [1, 2, 4, 5],
            ("concrete_bend", "log10_c"),
        ),
    ],
)
def test_the_rule_gives_the_printed_structures(rows, printed, table, column, edges, counts, structure):
    values = np.array([float(row[column]) for row in rows(table)])
    assert bin_counts(values, np.array(edges)).tolist() == counts
    assert_same(histogram_evidence(values, edges), printed(*structure))


def test_the_steel_pairs_give_the_printed_line_and_structures(fit, studies, printed):
    edges = "m=2.3,2.5,2.7,2.9,3.1,3.3", "relative_scatter=-0.016,-0.0113,-0.0066,-0.0019,0.0028,0.0075,0.0122"
    options = "--study", studies / "ct_q345.toml", "--drop=3", "--relative", *(f"--edges={each}" for each in edges)
    result = fit("growth", "steel_paris_pairs", *options)
    line, law = result["regression"], result["law"]
    assert sorted(line["dropped"]) == ["2", "8", "9"]
    for found, expected in (line, (-1.6374, -6.3896, -0.9780)), (line["before_screening"], (-1.6363, -6.3977, -0.9441)):
        assert (found["slope"], found["intercept"], found["r"]) == pytest.approx(expected, abs=1e-4)
    assert_same(Evidence(law["m"]["focal"]), printed("steel", "m"))
    assert_same(Evidence(law["log10_c"]["relative_scatter"]["focal"]), printed("steel", "epsilon"))


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.lists(st.integers(-50, 50), min_size=1, max_size=40))
def test_the_values_own_distribution_lies_between_belief_and_plausibility(values):
    structure = histogram_evidence(values)
    for value in np.arange(-51, 51) + 0.5:
        share = np.mean(np.array(values) <= value)
        assert (
            structure.mass[structure.upper <= value].sum() - 1e-9
            <= share
            <= structure.mass[structure.lower <= value].sum() + 1e-9
        )


def test_edges_that_miss_the_values_are_refused():
    with pytest.raises(InputError, match="Move the outer edges"):
        histogram_evidence([1, 2, 5], [0, 2, 4])
