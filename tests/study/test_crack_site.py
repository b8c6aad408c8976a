"""One surrogate for a crack site, which serves any load, flaw and law. The solves are by formula."""

import json
import math
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from crackfe import ComputationError, InputError, load_study, load_surrogate, run_study, sif
from crackfe.fracture.handbook.lookup import handbook_solution
from crackfe.geometry.loads import Stress
from crackfe.study.intensity.remarks import POOR_FIT
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.solving.child_process import cores
from crackfe.surrogate import layout, legacy, store
from crackfe.surrogate.model import Surrogate

HANDBOOK = {"sif.source": "handbook"}
LONG = {"crack.c_mm": 45}  # far outside the shapes that a crack of 2 by 4 mm is solved for
FORMAT_1 = Path(__file__).parents[1] / "surrogate/format-1.h5"
SOLVER_2 = Path(__file__).parents[1] / "life/studies/plate_through.h5"


def assert_as_the_formula(run, changes, result):
    """Half a percent of K, cubed."""
    assert result.life.cycles == pytest.approx(run(changes | HANDBOOK).life.cycles, rel=0.015), changes


def test_only_a_change_of_the_model_costs_a_solve(run, formula):
    first = run()
    assert first.fe_solves == len(formula.solves()) > 5
    assert first.warnings == run(HANDBOOK).warnings
    assert_as_the_formula(run, {}, first)
    assert run() == first | {"fe_solves": 0}
    for changes in (
        {"load.tension_mpa": 200},
        {"load.ratio": 0.5},
        {"load.bending_mpa": 50},
        {"crack.final_a_mm": 5},
        {"crack.a_mm": 3, "crack.c_mm": 4.5},
        {"crack.c_mm": 6},
        {"law.log10_c": -15, "law.m": 4},
        {"load.tension_mpa": {"nominal": 90, "interval": [80, 100]}, "uncertainty.samples": 500},
        {"crack.a_mm": {"nominal": 2, "interval": [2, 3]}, "uncertainty.samples": 500},
        {"load": {"kind": "blocks", "blocks": [{"max_mpa": 100, "cycles": 1}, {"max_mpa": 50, "cycles": 9}]}},
    ):
        result = run(changes)
        assert result.fe_solves == 0, changes
        assert_as_the_formula(run, changes, result)
    assert len(formula.solves()) == first.fe_solves
    assert run(fresh=True) == first


def test_a_residual_profile_costs_no_solve_and_gives_the_k_of_that_stress(run, study):
    run()
    result = run({"closure.residual_stress_mpa": [[0, 80], [20, -80]]})
    plate, history = load_study(study("plate")), result.history
    bending = handbook_solution(plate.geometry, plate.crack, Stress(bending_mpa=1))
    assert result.fe_solves == 0
    solved = [step.cracks[0] for step in result.solves.steps]
    assert [k.residual_deepest for k in solved] == pytest.approx([80 * bending.deepest(k.a, k.c) for k in solved])
    # Between the solves, an error counts against the K that the same stress gives when it is uniform.
    missed = history.k_residual - 80 * bending.deepest(history.a, history.c)
    assert np.abs(missed / (80 * history.k)).max() < POOR_FIT


@pytest.mark.parametrize("changes", [LONG, {"crack.final_a_mm": 12}, {"crack.a_mm": 0.5, "crack.c_mm": 1}])
def test_a_crack_beyond_the_solved_shapes_adds_its_own_solves_and_keeps_the_rest(run, changes):
    first, wider = run(), run(changes)
    assert wider.fe_solves > 0
    assert_as_the_formula(run, changes, wider)
    assert run(changes) == wider | {"fe_solves": 0}
    again = run()
    assert again.fe_solves == 0
    assert again.life.cycles == pytest.approx(first.life.cycles, rel=0.005)


def test_stated_ranges_serve_any_flaw_within_them(run, study):
    shapes = {"surrogate.a_over_c": [0.25, 1], "surrogate.a_mm": [1, 8]}
    surrogate, plate = load_surrogate(run(shapes).surrogate.file), load_study(study("plate"))
    a, aspect = np.meshgrid(np.geomspace(1, 8, 15), np.geomspace(0.25, 1, 15))
    exact = handbook_solution(plate.geometry, plate.crack, plate.load)
    assert surrogate.k1(a, a / aspect) == pytest.approx(exact.deepest(a, a / aspect), rel=0.005)
    assert surrogate.k1(a, a / aspect, "surface") == pytest.approx(exact.surface(a, a / aspect), rel=0.005)
    for changes in ({"crack.c_mm": 7}, {"crack.a_mm": 1, "crack.c_mm": 1.2, "law.m": 4, "law.log10_c": -15}):
        result = run(shapes | changes)
        assert result.fe_solves == 0
        assert_as_the_formula(run, changes, result)


def test_a_file_is_a_source_only_for_what_it_was_solved_for(run, tmp_path, command):
    first = run()
    (path,) = (tmp_path / "cache").glob("*.h5")
    source = {"sif": {"source": "surrogate", "file": f"cache/{path.name}"}}
    assert run(source | {"geometry": None, "load.tension_mpa": 200}).life.cycles == pytest.approx(first.life.cycles / 8)
    for changes, words in (
        ({"geometry.thickness_mm": 25}, "geometry.thickness_mm is 25, but in .* it is 20"),
        ({"crack.location": "corner"}, "crack.location is corner"),
        ({"crack.final_a_mm": 9}, "does not extrapolate"),
        ({"growth.front": "free_form"}, "is for one flat crack"),
    ):
        with pytest.raises(InputError, match=words):
            run(source | changes)
    assert "2 to 8" in command("show", path).out


def test_a_file_never_gives_a_wrong_life_in_silence_as_the_crack_leaves_its_shapes(run, tmp_path):
    run()
    source, outcomes = {"sif": {"source": "surrogate", "file": str(next((tmp_path / "cache").glob("*.h5")))}}, []
    for c in np.geomspace(4, 49, 14).tolist():
        try:
            result = run(source | {"crack.c_mm": c})
        except InputError as error:
            outcomes.append("refused" if "does not extrapolate" in str(error) else str(error))
            continue
        outcomes.append("warned" if any("were not solved" in text for text in result.warnings) else "served")
        if outcomes[-1] == "served":
            assert_as_the_formula(run, {"crack.c_mm": c}, result)
    assert list(dict.fromkeys(outcomes)) == ["served", "warned", "refused"]


def test_shapes_that_cannot_be_solved_end_the_life_early_and_say_so(run, formula, tmp_path):
    formula.fault("unmeshable", size=6)
    result = run(out=tmp_path / "out")
    assert (result.life.end, result.life.a_mm < 6) == ("unmeshable", True)
    assert "could not be meshed" in " ".join(result.warnings)
    assert_as_the_formula(run, {"crack.final_a_mm": result.life.a_mm}, result)
    formula.fault("unmeshable")
    with pytest.raises(ComputationError, match="could not be meshed"):
        run(fresh=True)


def test_a_poor_solve_warns(run, formula):
    formula.fault("rough", size=4)
    assert "estimated error of K reaches 8.0%" in " ".join(run().warnings)


def test_a_design_surrogate_serves_a_thickness_that_was_never_solved(run):
    axes = {"surrogate.axes": {"geometry.thickness_mm": [14, 20, 28]}}
    run(axes)
    between, exact = (run(given | {"geometry.thickness_mm": 16}) for given in (axes, HANDBOOK))
    assert between.fe_solves == run({"geometry.thickness_mm": 14}).fe_solves == 0
    k = np.interp(between.curve.a_mm, exact.curve.a_mm, exact.curve.delta_k_mpa_sqrt_mm)
    assert between.curve.delta_k_mpa_sqrt_mm == pytest.approx(k, rel=min(between.surrogate.fit_error, POOR_FIT))
    assert between.life.cycles == pytest.approx(exact.life.cycles, rel=0.01)


@pytest.mark.skipif(cores() == 1, reason="It needs two cores")
def test_two_processes_give_the_life_of_one(run_in_children, formula, monkeypatch):
    one = run_in_children()
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    formula.fault("slow")
    assert run_in_children(fresh=True).life.cycles == pytest.approx(one.life.cycles, rel=1e-9)
    assert len({solve.pid for solve in formula.solves()[one.fe_solves :] if solve.a}) == 2


def test_sif_gives_the_same_k_from_a_solve_and_from_the_cache(run, study, command, tmp_path):
    solved = json.loads(command("sif", study("plate"), "--json", "--cache", "cache").out)
    run()
    assert sif(study("plate"), cache=tmp_path / "cache") == solved | {"fe_solves": 0}
    assert solved["cracks"][0]["k1_mpa_sqrt_mm"][5] == pytest.approx(89.6 * (2 * math.pi) ** 0.5, rel=0.01)


def test_a_loaded_surrogate_gives_the_formulas_k_and_does_not_extrapolate(run, study, tmp_path):
    run()
    surrogate, plate = load_surrogate(next((tmp_path / "cache").glob("*.h5"))), load_study(study("plate"))
    a, c = np.array([2.2, 4, 7.5]), np.array([4, 9, 11])
    for name, load in ("tension", None), ("bending", {"tension": 0, "bending": 1}):
        exact = handbook_solution(plate.geometry, plate.crack, Stress(**{f"{name}_mpa": 1}))
        assert surrogate.k1(a, c, load=load) == pytest.approx(exact.deepest(a, c), rel=0.005)
        assert surrogate.k1(a, c, "surface", load=load) == pytest.approx(exact.surface(a, c), rel=0.005)
    for sizes in (9, 12), (2, 60), (2, None):
        with pytest.raises(InputError, match=r"extrapolate|c_mm is missing"):
            surrogate.k1(*sizes)


def test_a_file_of_the_first_format_gives_the_k_of_its_solves():
    cracks = [step.cracks[0] for step in store.read(FORMAT_1, Surrogate).steps]
    k = load_surrogate(FORMAT_1).k1([crack.a for crack in cracks], [crack.c for crack in cracks])
    assert k == pytest.approx([crack.deepest[0] for crack in cracks], rel=0.005)


def test_a_file_of_the_first_format_in_the_cache_serves_with_a_warning(formula, tmp_path):
    stored = store.read(FORMAT_1, Surrogate)
    inputs, (low, high) = json.loads(stored.origin.inputs), stored.depths
    tables = {name: inputs[name] for name in ("geometry", "material", "mesh", "growth")} | {
        "crack": inputs["crack"] | {"final_a_mm": high},
        "load": {"kind": "stress", **{f"{name}_mpa": 100 * inputs["load"][name] for name in ("tension", "bending")}},
        "law": {"preset": "bs7910_simplified"},
    }
    assert SurrogateRequest.of(load_study(tables)).names[-1] == f"plate-{stored.origin.key}"
    shutil.copy(FORMAT_1, tmp_path / f"plate-{stored.origin.key}.h5")
    result = run_study(tables, cache=tmp_path)
    assert (result.fe_solves, result.curve.a_mm[0]) == (0, pytest.approx(low))
    assert "a file of the first format" in " ".join(result.warnings)


def test_a_site_of_the_second_solver_in_the_cache_serves(formula, tmp_path):
    stored = store.read(SOLVER_2, Surrogate)
    inputs = json.loads(stored.origin.inputs)
    assert inputs["solver_version"] == 2
    tables = {name: inputs[name] for name in ("geometry", "material", "mesh")} | {
        "crack": inputs["crack"] | {"a_mm": 4, "c_mm": 6, "final_a_mm": 8},
        "load": {"kind": "stress", "tension_mpa": 100},
        "law": {"preset": "bs7910_simplified"},
    }
    shutil.copy(SOLVER_2, tmp_path / f"plate-{stored.origin.key}.h5")
    result = run_study(tables, cache=tmp_path)
    assert (result.fe_solves, result.life.end) == (0, "final_size")
    assert "Solve it again" not in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("path", "location", "stored", "warning"),
    [
        (FORMAT_1, "root", {"solver_version": 2}, "too long, by half or more"),
        (FORMAT_1, "root", {"solver_version": 2, "ends_run_ahead": True}, None),
        (FORMAT_1, "root", {"solver_version": 3}, None),
        (SOLVER_2, "root", {}, None),
        (SOLVER_2, "toe", {"files": ["a fingerprint"]}, "does not say whether"),
        (SOLVER_2, "toe", {"files": ["a fingerprint"], "solver_version": 3}, None),
    ],
)
def test_an_older_file_says_where_it_may_have_missed_a_notch(path, location, stored, warning):
    old = store.read(path, Surrogate)
    inputs = json.loads(old.origin.inputs) | stored
    inputs["crack"]["location"] = location
    found = legacy.faults(replace(old, origin=replace(old.origin, inputs=json.dumps(inputs))), None, 10)
    found = [text for text in found if "first format" not in text]
    assert [warning in text for text in found] == [True] * bool(warning)


@pytest.mark.parametrize("stored", layout.FIELDS, ids=lambda stored: stored.__name__)
def test_every_field_of_a_stored_class_has_its_path(stored):
    assert sorted(layout.FIELDS[stored].values()) == sorted(field.name for field in fields(stored))
