"""Which method a study gets, and what it then reports."""

import json
import os
import subprocess
import sys

import pytest

from crackfe import load_study, load_surrogate, run_study, sif
from crackfe.errors import InputError
from crackfe.shipped import shipped_folder
from crackfe.study.intensity.request import SurrogateRequest

FILE = shipped_folder("studies") / "rib_to_deck_toe.toml"
TOE = load_study(FILE).replace({"uncertainty": {"methods": ["interval"]}})
THROUGH = {"crack.final_a_mm": None, "crack.final_c_mm": 100}
WITHOUT_A_COMPILER = "import sys\nsys.modules.update(dict.fromkeys(['sfepy', 'pymetis', 'psutil', 'threadpoolctl']))\n"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A folder in which the command has solved the toe from nothing, where no process could import SfePy or METIS."""
    folder = tmp_path_factory.mktemp("section")
    (folder / "sitecustomize.py").write_text(WITHOUT_A_COMPILER)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    command = [sys.executable, "-m", "crackfe", "run", FILE, "--cache", "cache", "--out", "out"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


def test_a_new_site_needs_no_compiler_and_its_life_is_a_little_shorter_than_the_solid_models(solved):
    results, solid = json.loads((solved / "out/results.json").read_text()), run_study(TOE)
    assert (results["surrogate"]["method"], solid.surrogate.method, solid.fe_solves) == ("section", "solid", 0)
    assert results["fe_solves"] > 12
    assert 0.92 < results["life"]["cycles"] / solid.life.cycles < 1.02
    assert "The cross-section" in (solved / "out/report.html").read_text(encoding="utf-8")
    (file,) = solved.glob("cache/*.h5")
    assert load_surrogate(file).k1(4, 12) == pytest.approx(load_surrogate(solid.surrogate.file).k1(4, 12), rel=0.025)


@pytest.mark.parametrize(
    "changes",
    [
        {"load": {"kind": "traffic", "model": "flm4_long", "vehicles_per_year": 5e5, "offset_across_mm": 150}},
        {"load.offset_across_mm": 180, "load.offset_along_mm": 120},
        {"closure.residual_stress_mpa": [[0, 300], [14, 100]]},
    ],
    ids=["traffic", "a wheel off the crack", "residual stress"],
)
def test_the_site_serves_other_loads_as_a_solid_one_does(solved, changes):
    section, solid = run_study(TOE.replace(changes), cache=solved / "cache"), run_study(TOE.replace(changes))
    assert (section.surrogate.method, solid.surrogate.method) == ("section", "solid")
    assert 0.92 < section.nominal_life / solid.nominal_life < 1.02


def test_a_check_solves_three_shapes_by_both_methods_once(tmp_path):
    study = TOE.replace({"crack.final_a_mm": 2, "geometry.ribs": 1, "geometry.span_mm": 1800})
    plain = run_study(study, cache=tmp_path)
    checked, again = (run_study(study.replace({"sif.check": True}), cache=tmp_path) for _ in range(2))
    assert (plain.surrogate.check_error, checked.fe_solves, again.fe_solves) == (None, 6, 0)
    assert 0 < checked.surrogate.check_error == again["surrogate"]["check_error"] < 0.05
    assert checked.life.cycles == plain.life.cycles


def test_k_along_the_initial_front_is_the_solid_models():
    section, solid = sif(TOE.replace({"sif.method": "section"})), sif(TOE)
    assert (section.fe_solves, solid.fe_solves) == (2, 0)
    ours, theirs = section.cracks[0], solid.cracks[0]
    for mode in "k1_mpa_sqrt_mm", "k2_mpa_sqrt_mm", "k3_mpa_sqrt_mm":
        found, expected = getattr(ours, mode)[8:-8], getattr(theirs, mode)[8:-8]
        assert found == pytest.approx(expected, abs=0.03 * abs(theirs.k1_mpa_sqrt_mm).max())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"geometry.spans": 2, "crack.location": "root", "crack.offset_mm": 1800}, "0 mm from a diaphragm"),
        ({"geometry.spans": 2, "geometry.diaphragm_span_mm": 9000}, "diaphragms go on beyond a side"),
        ({"growth.front": "free_form"}, "one flat crack"),
        ({"crack.final_a_mm": 13}, "only to a depth of 11.5 mm"),
        ({"crack.location": "splice", "crack.final_a_mm": 6}, "splice"),
    ],
)
def test_the_solid_model_takes_over_unless_the_section_method_is_named(changes, reason):
    request = SurrogateRequest.of(TOE.replace(changes))
    assert request.method == "solid"
    assert reason in request.why_solid
    with pytest.raises(InputError, match=f'sif.method is "section", but .*{reason}'):
        run_study(TOE.replace(changes | {"sif.method": "section"}))


def test_a_named_method_is_never_served_by_the_other():
    unnamed, section, solid = (SurrogateRequest.of(TOE.replace({"sif.method": m})) for m in (None, "section", "solid"))
    assert unnamed.names[:2] == [section.name, solid.name]
    assert not set(section.names) & set(solid.names)


def test_a_through_crack_is_solved_where_a_solid_model_is_possible_and_else_estimated():
    methods = [{}, {"sif.method": "section"}, {"geometry.ribs": 24}]
    studies = [TOE.replace(THROUGH | each) for each in methods]
    assert [SurrogateRequest.of(study).method for study in studies] == ["solid", "section", "section"]
    assert [study.solves_through_wall for study in studies] == [True, False, False]


@pytest.mark.parametrize("changes", [{"sif.method": "solid"}, {"growth.front": "free_form"}])
def test_a_deck_that_is_too_large_for_the_solid_model_is_refused_before_any_solve(changes, no_solves):
    with pytest.raises(InputError, match=r"geometry\.ribs is 16, which is too many for a solid model\. Use at most 15"):
        run_study(TOE.replace(changes | {"geometry.ribs": 16}))
