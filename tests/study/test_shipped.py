"""The shipped surrogates, against real solves and each other. If one is missing or stale, run `make surrogates`."""

import json
import math

import pytest

from crackfe import run_study
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.reading import load_study
from crackfe.study.file.tomlfile import read_toml
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.solving.finite_elements import build_model, make_solver
from crackfe.surrogate.cache import Cache


def shipped(name):
    """The study's file and its surrogate."""
    request = SurrogateRequest.of(load_study(shipped_studies()[name]))
    found = Cache.at(None).find(request.name, request.served_by, pytest.fail)
    assert found, f"{request.name}.h5 is not shipped"
    return request.study.path, found[0]


@pytest.mark.parametrize(("name", "gaps"), [("rib_to_deck_toe", (1, -3)), ("ct_q345", (-3,))])
def test_the_surrogate_is_within_half_a_percent_of_solves_it_was_not_fitted_to(name, gaps):
    path, surrogate = shipped(name)
    study = load_study(path)
    solver = make_solver(study, build_model(study), study.final_a)
    for index in gaps:
        a = math.sqrt(surrogate.points[index, 0] * surrogate.points[index + 1, 0])
        solved = solver.at_shape(a, float(surrogate.fit("c", a))).cracks[0]
        assert surrogate.fit("deepest", a) == pytest.approx(solved.driving_deepest, rel=5e-3)


def test_a_wheel_scaled_to_a_hot_spot_range_is_that_wheel(study):
    tables = read_toml(shipped("rib_to_deck_toe")[0]) | {"uncertainty": {"methods": ["interval"]}}
    plain = run_study(study(tables, {"load.ratio": 0.2}))
    half = plain["hot_spot"]["range_mpa"] / 2
    scaled = run_study(study(tables, {"load.ratio": 0.2, "load.force_kn": None, "load.hot_spot_range_mpa": half}))
    assert scaled["fe_solves"] == 0
    assert scaled["hot_spot"]["force_kn"] == pytest.approx(30)
    assert scaled["life"]["cycles"] == pytest.approx(plain["life"]["cycles"] * 2**2.67)


def test_the_specimen_is_set_beside_its_fifty_tests_and_has_no_hot_spot(command):
    path, _ = shipped("ct_q345")
    results = run_study(path)
    lives = [float(line.split(",")[1]) for line in (path.parent / "data/steel_ct_lives.csv").read_text().split()[1:]]
    lower, upper = results["evidence"]["range_cycles"]
    assert results["measured"]["lives"] == 50
    assert results["measured"]["covered"] == sum(lower <= life <= upper for life in lives)
    assert "hot_spot" not in results
    assert "hot_spot_stress_mpa" not in json.loads(command("sif", path, "--json").out)


def test_the_surrogate_over_two_variables_is_within_three_percent_of_direct_growth(study):
    nominal = {"uncertainty.methods": ["interval"], "load.tension_mpa": 80, "law.log10_c": -12.7, "sweep": None}
    direct, grid = (
        run_study(study(read_toml(shipped(name)[0]), nominal))["life"]
        for name in ("plate_surface_crack", "plate_any_shape")
    )
    assert grid["cycles"] == pytest.approx(direct["cycles"], rel=0.03)
