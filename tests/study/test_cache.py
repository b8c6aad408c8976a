import json

import h5py
import pytest

from crackfe import InputError, run_study
from crackfe.study.file.reading import load_study
from crackfe.study.intensity.request import SurrogateRequest

HANDBOOK = {"sif.source": "handbook"}


@pytest.fixture
def run(study, formula, tmp_path):
    return lambda changes=None, **options: run_study(study("plate", changes), cache=tmp_path / "cache", **options)


def life(results):
    return results["life"]["cycles"]


def test_only_a_change_of_the_model_costs_a_solve(run, formula):
    first = run()
    assert first["fe_solves"] == len(formula.solves()) > 5
    assert life(first) == pytest.approx(life(run(HANDBOOK)), rel=2e-3)
    assert run() == first | {"fe_solves": 0}
    for changes in (
        {"load.tension_mpa": 200},
        {"load.ratio": 0.5},
        {"crack.final_a_mm": 5},
        {"law.log10_c": -12},
        {"load.tension_mpa": {"nominal": 90, "interval": [80, 100]}, "uncertainty.samples": 500},
        {"crack.a_mm": {"nominal": 2, "interval": [2, 3]}, "uncertainty.samples": 500},
        {"load": {"kind": "blocks", "blocks": [{"max_mpa": 100, "cycles": 1}, {"max_mpa": 50, "cycles": 9}]}},
    ):
        results = run(changes)
        assert results["fe_solves"] == 0
        assert life(results) == pytest.approx(life(run(changes | HANDBOOK)), rel=2e-3)
    assert len(formula.solves()) == first["fe_solves"]
    assert run(fresh=True) == first


@pytest.mark.parametrize(
    "changes",
    [
        {"geometry.thickness_mm": 21},
        {"material.poisson_ratio": 0.25},
        {"crack.c_mm": 3},
        {"crack.offset_mm": 5},
        {"load.bending_mpa": 10},
        {"load.tension_mpa": -100},
        {"mesh.refinement": 1.5},
        {"growth.shape_exponent": 4},
        {"closure.residual_stress_mpa": [[0, 100], [20, 0]]},
        {"crack.others": [{"location": "surface", "a_mm": 1, "c_mm": 1, "offset_mm": 30}]},
    ],
)
def test_whatever_changes_k_changes_the_key(study, changes):
    assert (
        SurrogateRequest.of(load_study(study("plate", changes))).key
        != SurrogateRequest.of(load_study(study("plate"))).key
    )


def test_an_imported_file_counts_by_its_contents_and_those_it_includes(study, tmp_path):
    def key(name):
        geometry = {"kind": "imported", "file": name, "length_unit": "mm"}
        crack = {"centre_mm": [0, 0, 0], "normal": [0, 1, 0], "a_direction": [1, 0, 0], "a_mm": 1, "c_mm": 1}
        changes = {"geometry": geometry, "crack": crack | {"final_a_mm": 2}, "load": {"kind": "model"}}
        return SurrogateRequest.of(load_study(study("plate", changes))).key

    for name in ("one.inp", "two.inp"):
        (tmp_path / name).write_text("*INCLUDE, INPUT=nodes.inp\n")
    (tmp_path / "nodes.inp").write_text("*NODE\n1, 0, 0, 0\n")
    before = key("one.inp")
    assert key("two.inp") == before
    (tmp_path / "nodes.inp").write_text("*NODE\n1, 0, 0, 1\n")
    assert key("one.inp") != before


def test_a_smaller_initial_size_adds_only_its_own_solves_and_keeps_the_nominal_life(run, formula):
    first = run()
    wide = run({"crack.a_mm": {"nominal": 2, "interval": [1, 2]}, "uncertainty.methods": ["interval"]})
    assert [solve.a < 2 for solve in formula.solves()[first["fe_solves"] :]] == [True] * 3
    assert life(wide) == pytest.approx(life(first), rel=1e-6)
    # Below 2 mm the crack keeps a/c = 0.5, for which K is 0.896 * 100 sqrt(pi a) by Newman and Raju.
    early = 2 * (1 - 2**-0.5) / (10**-12.5 * (89.6 * 3.14159**0.5) ** 3)
    assert wide["interval"]["range_cycles"] == pytest.approx([life(first), life(first) + early], rel=5e-3)


def test_a_larger_final_size_is_solved_and_then_serves_the_smaller(run):
    run()
    assert run({"crack.final_a_mm": 12})["life"]["a_mm"] == pytest.approx(12)
    assert run()["fe_solves"] == 0


def test_a_damaged_file_is_set_aside_and_a_newer_one_is_refused(run, tmp_path, caplog):
    first = run()
    (path,) = (tmp_path / "cache").glob("*.h5")
    path.write_bytes(path.read_bytes()[:5000])
    assert run() == first
    assert "set aside" in caplog.text
    assert path.with_suffix(".h5.damaged").stat().st_size == 5000
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    newer = path.read_bytes()
    with pytest.raises(InputError, match="newer format version 99"):
        run()
    assert path.read_bytes() == newer


def test_a_poor_solve_warns_and_an_early_stop_is_named(run, formula):
    formula.fault("rough", size=4)
    assert "estimated error of K reaches 8.0%" in run()["warnings"][0]
    formula.fault("meet", size=4)
    stopped = run(fresh=True)
    assert (stopped["life"]["end"], stopped["life"]["a_mm"]) == ("cracks_meet", pytest.approx(2 * 1.25**4))
    assert "two cracks meet" in stopped["warnings"][0]
    assert run({"crack.final_a_mm": 12})["fe_solves"] == 0


def test_a_surrogate_file_is_a_source_only_for_what_it_was_solved_for(run, tmp_path, command):
    first = run()
    (path,) = (tmp_path / "cache").glob("*.h5")
    source = {"sif": {"source": "surrogate", "file": f"cache/{path.name}"}}
    assert life(run(source | {"geometry": None, "load.tension_mpa": 200})) == pytest.approx(life(first) / 8)
    assert "has c = 4 mm" in run(source | {"crack.c_mm": 8})["warnings"][0]
    for changes, words in (
        ({"geometry.thickness_mm": 25}, "geometry.thickness_mm is 25, but in .* it is 20"),
        ({"load.bending_mpa": 50}, "load.bending is 0.5"),
        ({"crack.location": "corner"}, "crack.location is corner"),
        ({"crack.final_a_mm": 9}, "does not extrapolate"),
    ):
        with pytest.raises(InputError, match=words):
            run(source | changes)
    assert "a_mm 2 to 8" in command("show", path).out
    assert command("show", "study.toml").status == 2


def test_sif_gives_the_same_k_from_a_solve_and_from_the_cache(run, study, command, formula):
    solved = json.loads(command("sif", study("plate"), "--json", "--cache", "cache").out)
    run()
    cached = json.loads(command("sif", study("plate"), "--json", "--cache", "cache").out)
    assert cached == solved | {"fe_solves": 0}
    assert solved["cracks"][0]["k1_mpa_sqrt_mm"][5] == pytest.approx(89.6 * (2 * 3.14159) ** 0.5, rel=0.01)


def test_a_surrogate_over_size_and_shape_serves_any_flaw_and_law(run):
    shapes = {"surrogate.a_over_c": [0.25, 1], "surrogate.a_mm": [1, 8]}
    error = run(shapes)["surrogate"]["fit_error"]
    assert error < 0.005
    for changes in ({"crack.c_mm": 7}, {"crack.a_mm": 1, "crack.c_mm": 1.2, "law.m": 4, "law.log10_c": -15}):
        results = run(shapes | changes)
        assert results["fe_solves"] == 0
        assert life(results) == pytest.approx(life(run(changes | HANDBOOK)), rel=changes.get("law.m", 3) * error)


def test_a_design_surrogate_serves_a_thickness_that_was_never_solved(run):
    axes = {"surrogate.axes": {"geometry.thickness_mm": [14, 20, 28]}}
    error = run(axes)["surrogate"]["fit_error"]
    between = run(axes | {"geometry.thickness_mm": 16})
    exact = run(HANDBOOK | {"geometry.thickness_mm": 16})
    assert between["fe_solves"] == run({"geometry.thickness_mm": 14})["fe_solves"] == 0
    assert between["curve"]["delta_k_mpa_sqrt_mm"] == pytest.approx(exact["curve"]["delta_k_mpa_sqrt_mm"], rel=error)
    assert life(between) == pytest.approx(life(exact), rel=0.01)
