import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.imported.elements import shapes

CRACK = {"centre_mm": (10, 100, 0), "a_mm": 1, "c_mm": 1}
COUPLED = "*NODE\n9001, 14., 210., 2.\n*COUPLING, REF NODE=9001, SURFACE=SY1, CONSTRAINT NAME=C\n*KINEMATIC\n1, 3\n"
LOADS = "*DSLOAD\nSY1, P, -100.\nSZ1, P, 0.1\n*DLOAD\nEALL, BX, 0.01\n*CLOAD\nX1, 2, 1.\n*BOUNDARY\nY1, 3, 3, 0.1\n"


def skewed(points):
    return points + np.outer(np.sin(points[:, 1] / 7) * np.sin(np.pi * points[:, 0] / 20), (1, 0, 0))


@pytest.mark.parametrize(
    ("kind", "model", "step"),
    [("C3D8I", "", LOADS), ("C3D20", "", LOADS), ("C3D8I", COUPLED, "*CLOAD\n9001, 2, 9000.\n")],
)
def test_far_bricks_carry_their_loads_to_the_crack_as_in_calculix(
    bar, build, displacements, calculix, monkeypatch, tmp_path, kind, model, step
):
    block = bar(kind, size=(20, 200, 10), divisions=(3, 30, 2), warp=skewed)
    text = block.deck(f"{step}*NODE PRINT, NSET=NALL\nU\n", "Y0, 1, 3\n").replace("*STEP\n", f"{model}*STEP\n", 1)
    monkeypatch.setattr(shapes, "MAX_TETRAHEDRA", 600)
    built = build(text, crack=CRACK)
    assert len(built.mesh.cells) < 400
    assert "split only round the cracks" in built.notes[0]
    corners = np.unique(block.elements[:, :8])
    nodes = corners[np.abs(block.points[corners, 1] - 100) < 15]
    theirs = calculix(tmp_path / "model.inp")[0][nodes]
    assert displacements(built, block.points[nodes]) == pytest.approx(theirs, abs=0.01 * np.abs(theirs).max())


def test_a_large_model_must_say_where_to_seek_the_peak(bar, build, monkeypatch):
    monkeypatch.setattr(shapes, "MAX_TETRAHEDRA", 30)
    with pytest.raises(InputError, match=r"Give crack\.centre_mm"):
        build(bar().deck(), crack=dict.fromkeys(("centre_mm", "normal", "a_direction")) | {"at_peak": True})
