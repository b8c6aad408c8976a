"""Traffic on the finite-element influence surfaces that ship with crackfe."""

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.interpolate import RegularGridInterpolator, make_interp_spline

from crackfe import run_study
from crackfe.life.traffic.load_models import MODELS
from crackfe.study.commands.examples import shipped_studies
from crackfe.surrogate import store
from crackfe.surrogate.model import Surrogate

STUDIES = "rib_to_deck_traffic", "cutout_traffic"
PARIS = '[law]\nkind = "paris"\nrate_unit = "mm/cycle"\nk_unit = "MPa*sqrt(mm)"\nm = 2.67\nlog10_c = -11.8\n'


@pytest.fixture
def run(tmp_path):
    """A shipped deck under another load, and a law without uncertainty."""

    def run(name, load, rest=""):
        deck = shipped_studies()[name].read_text(encoding="utf-8").partition("[load]")[0]
        load = f'[load]\nkind = "traffic"\nvehicles_per_year = 5e5\noffset_across_mm = 150\n{load}\n'
        (tmp_path / "study.toml").write_text(deck + load + PARIS + rest, encoding="utf-8")
        results = run_study(tmp_path / "study.toml")
        assert results["fe_solves"] == 0
        return results

    return run


def plain_ranges(plain, influence):
    """Of a drawn stream of 1,000 FLM3 lorries: point loads 20 mm apart, on patches widened by 50 mm of surfacing."""
    grid = influence.across, influence.along
    surface = RegularGridInterpolator(grid, influence.deepest, bounds_error=False, fill_value=0)
    along, patch, passages = np.arange(-6000, 15_000, 20.0), np.arange(-240, 250, 20.0), []
    for line in 150 + np.array(plain.bands[0]):
        strip = sum(surface((centre + patch[:, None], along[:600])).mean(axis=0) for centre in (line, line - 2000))
        axle = np.convolve(np.pad(strip, (0, len(along) - 600)), np.full(len(patch), 60e3 / len(patch)), "same")
        passages.append(sum(np.roll(axle, lag // 20) for lag in (0, 1200, 7200, 8400)))
    return np.subtract(*plain.stream(passages, 10 * np.array(plain.bands[1])))


@pytest.mark.parametrize("name", STUDIES)
def test_the_life_matches_a_plain_sum_over_cycles_with_and_without_a_threshold(name, run, shipped, plain):
    steps = store.read(shipped(name)[1], Surrogate).steps
    solved, spectra = (
        np.array([step.cracks[0].a for step in steps]),
        [plain_ranges(plain, step.influence) for step in steps],
    )
    a = np.geomspace(solved[0], solved[-1], 2000)
    for threshold in 0, 63:
        rates = [10**-11.8 * (ranges[ranges > threshold] ** 2.67).sum() / 1000 for ranges in spectra]
        rate = np.exp(make_interp_spline(np.log(solved), np.log(rates), 2)(np.log(a)))
        life = run(name, 'model = "flm3"', f"threshold = {threshold}")["life"]
        assert life["vehicles"] == pytest.approx(trapezoid(1 / rate, a), rel=0.01)


def test_without_residual_tension_the_lorries_hold_the_cut_out_shut(run):
    results = run(STUDIES[1], 'model = "flm3"\nwander = false', '[closure]\nkind = "tension_only"')
    assert (results["life"]["years"] or np.inf) > 1e6
    assert "the load holds it shut" in " ".join(results["warnings"])


def test_no_traffic_model_needs_a_solve(run):
    cases = run(STUDIES[0], 'model = "flm3"', f'[sweep]\n"load.model" = {list(MODELS)}')["cases"]
    years = {case["parameters"]["load.model"]: case["life"]["years"] for case in cases}
    assert years["flm4_long"] < years["flm4_medium"] < years["flm4_local"]
    assert years["gross_overloaded"] < years["jtg3"] < years["gross_ordinary"]


def test_doubling_every_axle_load_in_the_records_divides_the_life_by_two_to_the_m(run, tmp_path):
    lives = []
    for times in 1, 2:
        rows = f"{70 * times} {130 * times},4.5\n{70 * times} {120 * times} {95 * times},4.2 1.3\n"
        (tmp_path / f"{times}.csv").write_text("axle_loads_kn,axle_spacings_m\n" + rows)
        lives.append(run(STUDIES[0], f'vehicles = "{times}.csv"')["life"]["years"])
    assert lives[0] / lives[1] == pytest.approx(2**2.67, rel=1e-6)


@pytest.mark.parametrize("name", STUDIES)
def test_a_shipped_study_gives_years_with_bounds_and_every_figure(name, tmp_path):
    results = run_study(shipped_studies()[name], out=tmp_path)
    lower, upper = results["evidence"]["life_years"]
    assert (results["fe_solves"], results["life"]["end"]) == (0, "final_size")
    assert results["inspection"]["interval"]["years"] < lower < results["monte_carlo"]["life_years"] < upper
    assert all(
        each["belief"] <= each["monte_carlo"] <= each["plausibility"] for each in results["inspection"]["failure"]
    )
    figures = {"influence_surface", "passage", "cycle_histogram", "damage_share", "size_against_years"}
    assert figures <= {path.stem for path in tmp_path.glob("*.csv")}
