"""Models that engineers have, each with a value from statics or from CalculiX."""

from pathlib import Path

import numpy as np
import pytest

import crackfe
from crackfe.errors import InputError
from crackfe.report.check import model_summary
from crackfe.study.solving.finite_elements import build_model

CASES = Path(__file__).parent / "cases"


def case_model(name, **keys):
    study = crackfe.load_study(CASES / (name if "/" in name else f"{name}/study.toml")).replace(keys)
    return build_model(study, study.crack, study.loading)


def stress_at_the_crack(model, solve):
    (site,) = model.sites
    return site.normal @ solve(model).stress(site.origin[None])[0] @ site.normal


def deepest_k(name):
    (crack,) = crackfe.sif(CASES / name).cracks
    return np.interp(0.5, crack.position, crack.k1_mpa_sqrt_mm)


@pytest.mark.parametrize(
    ("name", "stress"),
    [
        ("nodal_forces_near_crack", 100),
        ("nodal_forces_near_crack/under_node.toml", 100),
        ("nodal_forces_near_crack/one_element_away.toml", 100),
        ("op_new_on_second_card", 91),
        ("coupling", 100),
        ("transform", 100),
        ("amplitude_on_load", 100),
        ("later_frequency_step", 100),
        ("unused_definitions", 100),
        ("centrifugal", 47.1),
        ("meshio_inp", 100),
        ("msh22_volume_in_two_groups", 100),
        ("tangent_boss", 100),
    ],
)
def test_the_stress_at_the_crack_is_right(solve, name, stress):
    model = case_model(name)
    assert stress_at_the_crack(model, solve) == pytest.approx(stress, rel=0.015)
    assert len(model.notes) == (name == "op_new_on_second_card")


def test_nodal_forces_give_the_k_of_the_pressure_that_they_equal():
    assert deepest_k("nodal_forces_near_crack/study.toml") == pytest.approx(123.7, rel=0.01)


def test_a_peak_on_a_plane_of_symmetry_gives_the_k_of_the_whole_model():
    model = case_model("at_peak_on_symmetry_plane")
    assert model.sites[0].origin[:2] == pytest.approx([5, 0], abs=1e-6)
    assert "at_peak put the crack at centre_mm = [5.0, 0.0" in model.notes[0]
    assert "mirrored" in model.notes[1]
    assert deepest_k("at_peak_on_symmetry_plane/study.toml") == pytest.approx(186, rel=0.02)


def test_a_file_of_either_dialect_is_asked_about(solve):
    with pytest.raises(InputError, match=r"geometry\.dialect"):
        case_model("dsload_then_dload_new")
    for dialect, stress in (("calculix", 40), ("abaqus", 140)):
        model = case_model("dsload_then_dload_new", **{"geometry.dialect": dialect})
        assert stress_at_the_crack(model, solve) == pytest.approx(stress, rel=0.01)


def test_supports_that_disagree_are_refused():
    with pytest.raises(InputError, match=r"held along y at both 0\.02 mm and 0 mm"):
        case_model("supports_clash")


def test_blanks_in_a_quoted_name_count():
    assert "(0, 1, 0) kN" in model_summary(case_model("set_names_merge"))[-1]


def test_a_closing_end_is_passed_over(tmp_path):
    (tmp_path / "model.inp").write_text((CASES / "meshio_inp/model.inp").read_text() + "*end\n")
    assert "(0, 10, 0) kN" in model_summary(case_model("meshio_inp", **{"geometry.file": tmp_path / "model.inp"}))[-1]
