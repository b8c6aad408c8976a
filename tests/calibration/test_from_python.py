import json
import pickle

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import crackfe

LAW = {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)"}
STUDY = {
    "geometry": {"kind": "compact_tension", "width_mm": 40, "thickness_mm": 10},
    "crack": {"a_mm": 13, "final_a_mm": 25},
    "load": {"kind": "force", "max_kn": 9.81, "ratio": 0.1},
    "sif": {"source": "handbook"},
    "law": LAW,
}
A = np.linspace(13, 25, 2001)
X = A / 40
DELTA_K = 0.9 * 9810 / 10 / np.sqrt(40e3) * (2 + X) / (1 - X) ** 1.5 * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], X)
CYCLES = cumulative_trapezoid(1 / (1e-8 * DELTA_K**3), A, initial=0)


def log(count, noise, seed=0, resolution=1e-4):
    """Readings at equal steps of cycles, from m = 3 and C = 1e-8."""
    cycles = np.linspace(0, CYCLES[-1], count)
    a = np.interp(cycles, CYCLES, A) + np.random.default_rng(seed).normal(0, noise, count)
    return {"cycles": cycles, "a_mm": np.round(a / resolution) * resolution}


@pytest.mark.parametrize(
    ("count", "noise", "resolution"),
    [(300, 0.02, 1e-4), (100, 0.03, 1e-4), (5000, 0.01, 1e-4), (3000, 0.15, 1e-4), (2000, 0, 0.05)],
)
def test_a_dense_noisy_log_gives_its_law_without_being_asked(count, noise, resolution):
    for seed in range(3):
        fit = crackfe.fit_growth(log(count, noise, seed, resolution), STUDY)
        life = np.trapezoid(1 / (10 ** fit.constants["log10_c"] * DELTA_K ** fit.constants["m"]), A)
        assert fit.rates == "averaged"
        assert (fit.constants["m"], life) == pytest.approx((3, CYCLES[-1]), rel=0.03)


def test_clean_readings_keep_the_secant_and_a_dense_log_warns_against_it():
    assert crackfe.fit_growth(log(60, 0.002), STUDY).rates == "secant"
    assert "dense, noisy log" in " ".join(crackfe.fit_growth(log(300, 0.02), STUDY, rates="secant").warnings)


def test_a_stray_reading_in_a_dense_log_is_named():
    columns = log(300, 0.02)
    columns["a_mm"][99] = 24
    with pytest.raises(crackfe.InputError, match=r"row 100: a_mm is '24.*suspect_rows=\"skip\""):
        crackfe.fit_growth(columns, STUDY)
    assert crackfe.fit_growth(columns, STUDY, suspect_rows="skip").constants["m"] == pytest.approx(3, rel=0.03)


def test_two_dense_logs_are_not_taken_for_one_that_is_noisy():
    first, second = log(200, 0.01), log(200, 0.01)
    second["cycles"] = 1.3 * second["cycles"] + 1
    with pytest.raises(crackfe.InputError, match="specimen"):
        crackfe.fit_growth({name: np.append(first[name], second[name]) for name in first}, STUDY)


def test_a_fitted_law_runs_in_its_study_and_the_result_is_its_json(tmp_path):
    fit = crackfe.fit_growth(log(25, 0), crackfe.load_study(STUDY), out=tmp_path)
    life = crackfe.run_study(crackfe.load_study(STUDY).replace({"law": fit.law})).life.cycles
    assert life == pytest.approx(CYCLES[-1], rel=0.01)
    assert fit.specimens[0].measured_cycles == fit["specimens"][0]["measured_cycles"] == pytest.approx(CYCLES[-1])
    assert json.loads((tmp_path / "fit.json").read_text()) == fit == pickle.loads(pickle.dumps(fit))


def test_columns_and_their_file_give_one_result_which_shows_itself(studies, rows):
    tests = rows("concrete_oh_lives")
    columns = {name: np.array([float(row[name]) for row in tests]) for name in ("stress_level", "cycles")}
    fit = crackfe.fit_sn(columns)
    assert fit["curves"] == crackfe.fit_sn(studies / "data" / "concrete_oh_lives.csv")["curves"]
    assert fit.figures["sn_line"].axes[0].get_ylabel() == "stress_level"
    assert "characteristic value" in fit._repr_html_()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"stress": [1, 2], "cycles": [1]}, {}, "'stress' has 2, 'cycles' has 1"),
        ([1, 2, 3], {}, "columns by name"),
        ({"cycles": [1, 2, "many"]}, {}, "row 3: cycles is 'many'"),
        ({"cycles": [1, 2, 3]}, {"colums": {}}, "Did you mean.*columns"),
        ({"cycles": [1, 2, 3]}, {"method": "best"}, "Use one of"),
    ],
)
def test_bad_arguments_are_named(data, options, message):
    with pytest.raises(crackfe.InputError, match=message):
        crackfe.fit_sn(data, **options)


@pytest.mark.parametrize(
    ("header", "k_unit", "rate_unit"),
    [
        ("delta_k,da/dN", 1, 1),
        ("ΔK (N/mm^1.5),da/dN (m/cycle)", 1000**-0.5, 1000),
        ("X (ksi√in),Y (in/cyc)", 1.09884, 25.4),
    ],
)
def test_a_table_of_rates_in_any_units_is_the_law(tmp_path, header, k_unit, rate_unit):
    rows = "".join(f"{k / k_unit},{1e-8 * k**3 / rate_unit}\n" for k in (90, 10, 20, 40))
    (path := tmp_path / "rates.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
    result = crackfe.run_study(STUDY | {"law": LAW | {"kind": "table", "file": path}})
    assert result.life.cycles == pytest.approx(CYCLES[-1], rel=1e-3)
    assert [role.role for role in result.readings[0].roles] == ["delta_k", "rate"]


def test_scattered_rates_give_their_mean_law_and_say_so(tmp_path):
    random = np.random.default_rng(0)
    k = np.exp(random.uniform(np.log(10), np.log(90), 2000))
    path, study = tmp_path / "rates.csv", STUDY | {"law": LAW | {"kind": "table", "file": tmp_path / "rates.csv"}}
    np.savetxt(path, np.column_stack([k, 1e-8 * k**3 * 10 ** random.normal(0, 0.1, 2000)]), header="dK da/dN")
    result = crackfe.run_study(study)
    assert result.life.cycles == pytest.approx(CYCLES[-1], rel=0.03)
    assert "is a mean law" in " ".join(result.warnings)
    path.write_text("R,dK,da/dN\n0.1,10,1e-5\n0.1,20,8e-5\n0.5,10,2e-5\n0.5,20,2e-4\n")
    with pytest.raises(crackfe.InputError, match="tells 2 conditions apart"):
        crackfe.run_study(study)
