import base64
import contextlib
import io
import json
import re

import meshio
import numpy as np
import platformdirs
import pytest
from PIL import Image

from crackfe.cli import main
from crackfe.fracture.handbook.newman_raju import hole_corner_newman_raju1984
from crackfe.geometry.model import EDGES
from crackfe.report.pictures.canvas import RED


def command(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code


@pytest.fixture(scope="module")
def hole(tmp_path_factory):
    """The folder in which the shipped plate with a hole was run, over a little of its growth."""
    with contextlib.chdir(folder := tmp_path_factory.mktemp("hole")):
        assert command("example", "plate_with_hole") == 0
        study = folder / "plate_with_hole.toml"
        study.write_text(study.read_text().replace("final_a_mm = 8", "final_a_mm = 2.4\n[growth]\nstep = 0.5"))
        assert command("run", study, "--out", "out", "--cache", "cache") == 0
    return folder


def test_a_corner_crack_at_a_hole_agrees_with_newman_and_raju(hole, capsys):
    assert command("sif", hole / "plate_with_hole.toml", "--json", "--cache", hole / "cache") == 0
    (front,) = json.loads(capsys.readouterr().out)["cracks"]
    x, _, z = np.array(front["points_mm"]).T
    formula = 100 * hole_corner_newman_raju1984(2, 2, np.arctan2(z, x - 10), radius=10, thickness=10, width=200)
    ratio = np.interp(np.linspace(0.05, 0.95, 37), front["position"], front["k1_mpa_sqrt_mm"] / formula)
    assert ratio == pytest.approx(1, abs=0.06)


def test_the_manuals_commands_give_a_life_and_a_mesh(hole, manual_block, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: hole / "cache")
    monkeypatch.chdir(hole)
    manual_block()
    assert json.loads((hole / "results/plate_with_hole/results.json").read_text())["life"]["a_mm"] == 2.4
    assert "C3D10" in (hole / "plate_with_hole_cracked.inp").read_text()


def test_the_report_shows_the_crack_and_has_a_sheet_for_every_plot(hole):
    html = (hole / "out/report.html").read_text(encoding="utf-8")
    plots = [figure for figure in re.findall(r"<figure.*?</figure>", html, re.DOTALL) if "<img" not in figure]
    sheets = [re.search(r"<code>(.*?)</code>", plot)[1] for plot in plots]
    assert {"k_against_size.csv", "front_shapes.csv", "size_against_life.csv"} <= set(sheets)
    assert all(len((hole / "out" / sheet).read_bytes().splitlines()) > 10 for sheet in sheets)
    pictures = [Image.open(io.BytesIO(base64.b64decode(png))) for png in re.findall(r'<img .*?base64,(.*?)"', html)]
    model, _, _, crack, front = (np.array(picture.convert("RGB"), dtype=int) for picture in pictures)
    for pixels in model, crack, front:
        assert (np.abs(pixels - RED).max(axis=2) < 25).sum() > 100


def test_paraview_gets_the_cracked_mesh_under_the_models_load(hole):
    mesh, fronts = (meshio.read(hole / "out" / name) for name in ("cracked_model.vtu", "fronts.vtu"))
    nodes = mesh.points[mesh.cells_dict["tetra10"]]
    outer = np.linalg.norm(nodes.mean(axis=1), axis=1) > 90
    middles = nodes[outer][:, EDGES].mean(axis=2)
    gaps = np.linalg.norm(nodes[outer, 4:, None] - middles[:, None], axis=3).mean(axis=0)
    assert gaps.argmin(axis=1).tolist() == list(range(6))
    assert np.median(mesh.cell_data["von_mises_mpa"][0][outer]) == pytest.approx(100, rel=0.02)
    assert np.ptp(mesh.point_data["displacement_mm"][:, 1]) == pytest.approx(100 / 206000 * 300, rel=0.05)
    on_crack = mesh.points[mesh.point_data["on_crack"] == 1]
    assert on_crack[:, 1:].max(axis=0) == pytest.approx([0, 2.4], abs=0.01)
    assert fronts.points[:, 2].max() == pytest.approx(2.4, abs=0.01)
    first = np.loadtxt(hole / "out/k_along_initial_front.csv", delimiter=",", skiprows=1, usecols=2, max_rows=81)
    assert fronts.point_data["k1_mpa_sqrt_mm"][:81] == pytest.approx(first)


@pytest.mark.parametrize(("name", "load"), [("cruciform_joint", "(160, 0, 0) kN"), ("tie_rod", "(0, 120, 0) kN")])
def test_check_draws_a_shipped_model_and_sums_its_load(meshes, tmp_path, capsys, name, load):
    assert command("check", meshes / f"{name}.toml", "--out", tmp_path) == 0
    said = capsys.readouterr().out
    assert load in said
    assert "Warning" not in said
    assert (tmp_path / "check.html").read_text(encoding="utf-8").count("<img") == 5


def test_calculix_solves_an_exported_mesh_to_our_displacements(bar, calculix, tmp_path):
    second = "*ELSET, ELSET=A\n1, 2, 7, 8\n*ELSET, ELSET=B\n3, 4, 5, 6, 9, 10, 11, 12\n*MATERIAL, NAME=AL\n"
    sections = f"{second}*ELASTIC\n7e4, 0.33\n*SOLID SECTION, ELSET=A, MATERIAL=AL\n*SOLID SECTION, ELSET=B"
    loads = "*DSLOAD\nSY1, P, -100.\n*DLOAD\nEALL, BY, 0.5\n*BOUNDARY\nY1, 1, 1, 0.02\n"
    (tmp_path / "bar.inp").write_text(bar().deck(loads, "Y0, 1, 3\n").replace("*SOLID SECTION, ELSET=EALL", sections))
    (study := tmp_path / "bar.toml").write_text(
        '[geometry]\nkind = "imported"\nfile = "bar.inp"\nlength_unit = "mm"\n'
        "[crack]\ncentre_mm = [12, 31, 0]\nnormal = [0, 1, 0]\na_direction = [0, 0, 1]\na_mm = 3\nc_mm = 4\n"
        '[load]\nkind = "model"\nfactor = 1.5\n'
    )
    assert command("export", study, "--out", tmp_path / "bar.inp") == 2
    assert command("export", study, "--out", tmp_path / "cracked.inp") == 0
    (theirs,) = calculix(tmp_path / "cracked.inp")
    ours = np.loadtxt(tmp_path / "cracked_displacements.csv", delimiter=",", skiprows=1, encoding="utf-8")
    assert np.abs(ours[:, 1:4] - theirs).max() < 1e-3 * np.abs(theirs).max()
    assert np.isclose(theirs[:, 0], 1.5 * 0.02).sum() >= 25
