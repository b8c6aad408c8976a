"""What names a surrogate in the cache, and what becomes of a file that cannot be read."""

import h5py
import pytest

from crackfe import InputError
from crackfe.study.file.reading import load_study
from crackfe.study.intensity.request import SurrogateRequest

OF_THE_MODEL = [
    {"geometry.thickness_mm": 21},
    {"material.poisson_ratio": 0.25},
    {"crack.offset_mm": 5},
    {"mesh.refinement": 1.5},
    {"crack.others": [{"location": "surface", "a_mm": 1, "c_mm": 1, "offset_mm": 30}]},
]
OF_A_GROWN_CRACK = [
    {"crack.c_mm": 3},
    {"load.bending_mpa": 10},
    {"load.tension_mpa": -100},
    {"closure.residual_stress_mpa": [[0, 100], [20, 0]]},
]


@pytest.mark.parametrize("changes", [*OF_THE_MODEL, *OF_A_GROWN_CRACK, {"growth.shape_exponent": 4}])
def test_whatever_changes_a_grown_cracks_k_changes_its_key(study, changes):
    grown = {"growth": {"front": "free_form", "shape_exponent": 3}}
    assert key_of(study("plate", grown | changes)) != key_of(study("plate", grown))


@pytest.mark.parametrize("changes", [*OF_THE_MODEL, *OF_A_GROWN_CRACK])
def test_only_the_model_changes_the_key_of_a_crack_site(study, changes):
    assert (key_of(study("plate", changes)) != key_of(study("plate"))) == (changes in OF_THE_MODEL)


def key_of(path):
    return SurrogateRequest.of(load_study(path)).key


def test_an_imported_file_counts_by_its_contents_and_those_it_includes(study, tmp_path):
    def key(name):
        geometry = {"kind": "imported", "file": name, "length_unit": "mm"}
        crack = {"centre_mm": [0, 0, 0], "normal": [0, 1, 0], "a_direction": [1, 0, 0], "a_mm": 1, "c_mm": 1}
        changes = {"geometry": geometry, "crack": crack | {"final_a_mm": 2}, "load": {"kind": "model"}}
        return key_of(study("plate", changes))

    for name in ("one.inp", "two.inp"):
        (tmp_path / name).write_text("*INCLUDE, INPUT=nodes.inp\n")
    (tmp_path / "nodes.inp").write_text("*NODE\n1, 0, 0, 0\n")
    before = key("one.inp")
    assert key("two.inp") == before
    (tmp_path / "nodes.inp").write_text("*NODE\n1, 0, 0, 1\n")
    assert key("one.inp") != before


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
