"""Dead load beside live load, pressure in the crack, and wheels on an imported face."""

import numpy as np
import pytest

import crackfe
from crackfe.errors import InputError

CRACK = {"centre_mm": (10, 30, 0), "normal": (0, 1, 0), "a_direction": (0, 0, 1), "a_mm": 2, "c_mm": 2}
THEN = "*END STEP\n*STEP\n*STATIC\n"
WALKER = {"kind": "walker", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "m": 3, "log10_c": -12.5, "n": 0.5}


@pytest.fixture
def study(tmp_path):
    def study(text, crack=CRACK, geometry=None, tables=None, **load):
        (path := tmp_path / "model.inp").write_text(text)
        model = {"kind": "imported", "file": path, "length_unit": "mm"} | (geometry or {})
        return crackfe.load_study(
            {"geometry": model, "crack": crack, "load": {"kind": "model"} | load} | (tables or {})
        )

    return study


def test_the_change_between_two_steps_cycles_and_the_lower_stays(model_of, bar, study, solve):
    steps = f"*DSLOAD\nSY1, P, -60.\n*TEMPERATURE\nNALL, 10.\n{THEN}*DSLOAD\nSY1, P, -100.\n*TEMPERATURE\nNALL, 30.\n"
    text = bar().deck(steps, "X0, 1\nX1, 1\nY0, 2\nZ0, 3\n").replace("*DENSITY", "*EXPANSION\n1e-5\n*DENSITY")
    model = model_of(study(text, step=2, min_step=1))
    middle = np.array([[10.0, 30, 5]])
    assert solve(model).stress(middle)[0] == pytest.approx(np.diag([12 - 40, 40, 0]), abs=1e-6)
    assert solve(model.steady).stress(middle)[0] == pytest.approx(np.diag([18 - 20, 60, 0]), abs=1e-6)
    assert model.notes == ()


@pytest.mark.usefixtures("no_child")
@pytest.mark.parametrize(("first", "second"), [(60, 100), (100, 60)])
def test_two_steps_give_the_life_of_the_ratio_that_they_equal(bar, study, tmp_path, first, second):
    crack, tables = (
        CRACK | {"final_a_mm": 2.3},
        {"law": WALKER, "growth": {"step": 0.5, "front": "free_form"}, "mesh": {"refinement": 0.5}},
    )
    text = bar().deck(f"*DSLOAD\nSY1, P, -{first}.\n{THEN}*DSLOAD\nSY1, P, -{second}.\n")
    by_steps = crackfe.run_study(study(text, crack, tables=tables, step=2, min_step=1))
    by_ratio = crackfe.run_study(study(bar().deck(), crack, tables=tables, ratio=0.6))
    assert by_steps.life.cycles == pytest.approx(by_ratio.life.cycles, rel=0.01)


@pytest.mark.parametrize(
    ("second", "keys", "message"),
    [
        ("*BOUNDARY\nY1, 2, 2, 0.1\n", {}, "hold different freedoms"),
        ("", {}, "have the same loads"),
        ("*CLOAD\nY1, 2, 1.\n", {"ratio": 0.1}, "both give the minimum"),
    ],
)
def test_two_steps_that_make_no_cycle_get_the_cause(model_of, bar, study, second, keys, message):
    with pytest.raises(InputError, match=message):
        model_of(study(bar().deck(f"*DSLOAD\nSY1, P, -60.\n{THEN}{second}"), step=2, min_step=1, **keys))


@pytest.mark.usefixtures("no_child")
def test_pressure_that_enters_a_crack_acts_like_as_much_tension(bar, study):
    crack = CRACK | {"centre_mm": (10, 30, 10), "a_direction": (0, 0, -1)}
    pressed, pulled = (
        crackfe.sif(study(bar().deck(f"*DSLOAD\n{load}\n"), crack)).cracks[0].k1_mpa_sqrt_mm
        for load in ("SZ1, P, 100.", "SY1, P, -100.")
    )
    assert np.median(pressed) == pytest.approx(np.median(pulled), rel=0.01)


def test_a_wheel_on_a_face_bends_a_beam_as_statics_says(model_of, tmp_path, bar, study, solve):
    """The beam lies along y with its roadway facing z, and hangs from a clamp through a coupling."""
    block = bar("C3D20", size=(20, 200, 10), divisions=(2, 20, 1))
    coupled = "*NODE\n9001, 10., 0., 5.\n*COUPLING, REF NODE=9001, SURFACE=SY0\n*DISTRIBUTING\n*BOUNDARY\n"
    text = block.deck(supports="9001, 1, 6\n").replace("*BOUNDARY\n", coupled)
    crack = CRACK | {"centre_mm": (8, 55, 10), "a_direction": (0, 0, -1)}
    wheel = {"force_kn": 1, "width_mm": 12, "length_mm": 30, "offset_along_mm": 100, "offset_across_mm": -2}
    model = model_of(study(text, crack, {"roadway": {"group": "SZ1", "along": "y"}}, kind="wheel", **wheel))
    (site,) = model.sites
    assert model.roadway.origin == pytest.approx([-8, 10, 55])
    assert site.normal @ solve(model).stress(site.origin[None])[0] @ site.normal == pytest.approx(
        100 / (20 * 10**2 / 6), rel=0.01
    )
    assert model.notes == ("model.inp was turned for its roadway: x, y and z in the results are the file's -x, z, y.",)
    rows = (f"{x},{y},{z},0,{x + y},0,0,0,0\n" for x, y, z in block.points)
    (file := tmp_path / "residual.csv").write_text("x,y,z,sxx,syy,szz,sxy,syz,sxz\n" + "".join(rows))
    keys = {"roadway": {"group": "SZ1", "along": "y"}}, {"closure": {"residual_field": {"file": file}}}
    residual = model_of(study(text, crack, *keys, kind="wheel", **wheel)).steady.uncracked_stress(site.origin[None])[0]
    assert residual == pytest.approx(63 * np.outer(site.normal, site.normal))
    with pytest.raises(InputError, match=r"\[geometry\.roadway\] is missing"):
        study(text, crack, kind="wheel", **wheel)
    with pytest.raises(InputError, match="must be one flat surface"):
        model_of(study(text, crack, {"roadway": {"y_mm": (50, 90), "along": "y"}}, kind="wheel", **wheel))
