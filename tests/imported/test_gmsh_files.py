import subprocess
import sys

import numpy as np
import pytest
from pydantic import ValidationError

from crackfe.errors import InputError
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.meshing.quality import volumes
from crackfe.report.check import model_summary

GEO = """
Point(1) = {0, 0, 0}; Point(2) = {20, 0, 0}; Point(3) = {20, 0, 10}; Point(4) = {0, 0, 10};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 12;
out[] = Extrude {0, 60, 0} {Surface{1}; LAYERS};
Physical Volume("bar") = {out[1]}; Physical Surface("Foot") = {1}; Physical Surface("head") = {out[0]};
"""
TETRAHEDRA, WEDGES = GEO.replace("LAYERS", ""), GEO.replace("LAYERS", "Layers{3}; Recombine;")
BRICKS = WEDGES.replace("out[] =", "Transfinite Curve{1:4} = 3; Transfinite Surface{1}; Recombine Surface{1}; out[] =")
ROLLERS = [{"group": "foot", "fix": ["y"]}, {"x_mm": 0, "fix": ["x"]}, {"z_mm": 0, "fix": ["z"]}]
PULLED = {"supports": ROLLERS, "loads": [{"group": "head", "force_kn": (0, 20, 0)}]}
BY_PLANES = {"supports": [{"y_mm": 0}], "loads": [{"y_mm": 60, "pressure_mpa": -100}]}
TOE = {"centre_mm": (14, 8, 0), "normal": (1, 0, 0), "a_direction": (0, -1, 0)}
PYTHON = "import gmsh\n\ndef draw(width_mm, depth_mm=10):\n    gmsh.model.occ.addBox(0, 0, 0, width_mm, 60, depth_mm)\n"


def saved(folder, name, script):
    (folder / "make.geo").write_text(f'{script}\nSave "{name}";\n')
    program = "import gmsh; gmsh.initialize(); gmsh.open('make.geo')"
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True, capture_output=True)
    return folder / name


def assert_in_uniform_tension(model, solve):
    assert volumes(model.mesh).sum() == pytest.approx(12000)
    assert np.allclose(solve(model).stress(np.array([[3.0, 57, 2], [11, 4, 9]])), np.diag([0, 100, 0]), atol=1e-6)


@pytest.mark.parametrize("script", [TETRAHEDRA, WEDGES], ids=["tetrahedra", "wedges"])
def test_a_geo_file_is_meshed_and_loaded_by_its_groups(build, solve, script):
    assert_in_uniform_tension(build(script, "bar.geo", **PULLED), solve)


@pytest.mark.parametrize(
    ("name", "script"),
    [
        ("linear.msh", TETRAHEDRA + "Mesh 3; Mesh.MshFileVersion = 2.2;"),
        ("binary.msh", BRICKS + "Mesh 3; SetOrder 2; Mesh.Binary = 1;"),
        ("wedges.msh", WEDGES + "Mesh.SecondOrderIncomplete = 1; Mesh 3; SetOrder 2;"),
        ("gmsh.inp", TETRAHEDRA + "Mesh 3; SetOrder 2;"),
    ],
    ids=lambda value: value[:10].strip(),
)
def test_meshes_that_gmsh_saves_are_read_with_their_groups(build, solve, tmp_path, name, script):
    assert_in_uniform_tension(build(saved(tmp_path, name, script), **PULLED), solve)


def test_a_geo_file_in_metres_is_scaled_and_its_includes_are_known(build, solve, tmp_path):
    (tmp_path / "sizes.geo").write_text("length = 0.06;\n")
    script = 'Include "sizes.geo";\nSetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 0.02, length, 0.01};\n'
    supports = [{"y_mm": 0, "fix": ["y"]}, *ROLLERS[1:]]
    assert_in_uniform_tension(
        build(script, "bar.geo", length_unit="m", supports=supports, loads=BY_PLANES["loads"]), solve
    )
    assert [file.name for file in Imported(file=tmp_path / "bar.geo", length_unit="m").files()] == ["sizes.geo"]


def test_a_step_solid_has_its_volume_and_its_own_unit(build, meshes):
    keys = {"supports": [{"x_mm": -150}], "loads": [{"x_mm": 150, "traction_mpa": (100, 0, 0)}]}
    text = (meshes / "cruciform_joint.step").read_text()
    volume = 100 * (300 * 16 + 2 * 60 * 12 + 2 * 8 * 8)
    model = build(text.encode("utf-16"), "接头 1.STP", crack=TOE, **keys)
    assert volumes(model.mesh).sum() == pytest.approx(volume)
    assert "(160, 0, 0) kN" in model_summary(model)[-1]
    in_cm = text.replace(".MILLI.", ".CENTI.")
    with pytest.raises(InputError, match='declares "cm"'):
        build(in_cm, "joint.step", crack=TOE, **keys)
    keys = {"supports": [{"x_mm": -1500}], "loads": [{"x_mm": 1500, "pressure_mpa": 1}], "length_unit": None}
    model = build(in_cm, "joint.step", crack=TOE | {"centre_mm": (140, 80, 0)}, **keys)
    assert volumes(model.mesh).sum() == pytest.approx(1000 * volume)


def test_touching_step_solids_are_bonded(build, solve, tmp_path):
    script = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 20, 25, 10}; Box(2) = {0, 25, 0, 20, 35, 10};'
    supports = [{"y_mm": 0, "fix": ["y"]}, *ROLLERS[1:]]
    model = build(saved(tmp_path, "two.step", script), supports=supports, loads=BY_PLANES["loads"])
    assert_in_uniform_tension(model, solve)


def test_a_range_loads_exactly_its_patch_whatever_the_mesh(bar, build):
    from crackfe.fe.forces import nodal_forces
    from crackfe.fe.solid import Solid
    from crackfe.fe.space import Space

    loads = [{"z_mm": 10, "x_mm": (3, 8), "y_mm": (33, 60), "pressure_mpa": 2}]
    solid = Solid.of(build(bar().mesh(), supports=[{"y_mm": 0}], loads=loads))
    forces = nodal_forces(
        solid, Space.on(solid.tets, solid.shapes, 2), np.ones(len(solid.tets.points), dtype=bool), solid.model
    )
    assert forces.sum(axis=0) == pytest.approx([0, 0, -2 * 5 * 27])


def test_a_python_geometry_takes_parameters_and_places_its_crack(build, meshes):
    keys = {"supports": [{"group": "anchor"}], "loads": [{"group": "eye", "pressure_mpa": -1}]}
    unplaced = dict.fromkeys(("centre_mm", "normal", "a_direction"))
    model = build(meshes / "tie_rod.py", crack=unplaced, parameters={"diameter_mm": 30, "length_mm": 90}, **keys)
    assert volumes(model.mesh).sum() == pytest.approx(np.pi * 15**2 * 90, rel=1e-3)
    assert model.sites[0].origin == pytest.approx([0, 45, 15])


@pytest.mark.parametrize(
    ("name", "text", "keys", "message"),
    [
        ("bar.py", PYTHON, {"parameters": {"widht_mm": 20}}, "widht_mm is not a parameter.*Did you mean width_mm"),
        ("bar.py", PYTHON, {}, "parameters.width_mm is missing"),
        ("bar.py", PYTHON, {"parameters": {"width_mm": 0}}, r"bar\.py, line 4: .*Degenerate"),
        ("bar.py", "x = (", {}, r"bar\.py: SyntaxError"),
        ("bar.py", "x = 1", {}, "no function draw"),
        ("bar.geo", "Point(1) = {0, 0;\n", {}, r"bar\.geo: Gmsh cannot read.*line 1"),
        ("bar.geo", TETRAHEDRA.encode("utf-16"), {}, "neither UTF-16"),
        ("bar.geo", "Point(1) = {0, 0, 0};\n", {}, "holds no solid"),
        ("bar.geo", TETRAHEDRA, {"element_size_mm": 0.01}, "the limit is 600,000"),
        ("bar.msh", TETRAHEDRA, {}, "not a Gmsh mesh file"),
        ("bar.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1", {}, "cut short"),
        ("bar.step", "ISO-10303-21;\nHEADER;", {}, "cut short"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_a_faulty_drawing_gets_its_cause(build, name, text, keys, message):
    with pytest.raises(InputError, match=message):
        build(text, name, **BY_PLANES | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"supports": [{"group": "YO"}]}, r'supports\[0\].group is "YO"'),
        ({"supports": [{"y_mm": 61}]}, "selects no node. The model spans x 0 to 20, y 0 to 60"),
        ({"supports": [{"point_mm": (0, 900, 0)}]}, "840 mm from the nearest node"),
        ({"loads": [{"y_mm": 20, "force_kn": (1, 0, 0)}]}, "selects no outer face"),
        ({"loads": [{"y_mm": 60, "x_mm": (0, 7), "force_kn": (1, 0, 0)}]}, "cuts through elements"),
        ({"loads": [{"y_mm": 60}]}, "exactly one of"),
        ({"supports": [{"fix": ["x"]}]}, "Say where"),
        ({"length_unit": None}, "length_unit is missing"),
        ({"parameters": {"a": 1}}, "does not apply to a .inp"),
    ],
)
def test_a_faulty_selector_gets_its_cause(bar, build, keys, message):
    with pytest.raises((InputError, ValidationError), match=message):
        build(bar().mesh(), **BY_PLANES | keys)


def test_a_pin_presses_on_half_of_its_bore_with_its_whole_force(build, solve):
    lug = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 20, 60, 10}; Cylinder(2) = {10, 50, 0, 0, 0, 10, 4};\n'
    lug += "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n"
    lug += 'Physical Volume("lug") = {1}; Physical Surface("bore") = Surface In BoundingBox{5, 45, -1, 15, 55, 11};\n'
    held = [{"y_mm": 0, "fix": ["y"]}, {"x_mm": 0, "y_mm": 0, "fix": ["x"]}, {"z_mm": 0, "y_mm": 0, "fix": ["z"]}]
    model = build(lug, "lug.geo", supports=held, loads=[{"group": "bore", "bearing_kn": (0, 20, 0)}])
    far, pressed, free = solve(model).stress(np.array([[10.0, 10, 5], [10, 54.001, 5], [10, 45.999, 5]]))[:, 1, 1]
    assert far == pytest.approx(100, rel=0.01)
    assert (pressed, free) == pytest.approx((-2 * 20e3 / (np.pi * 4 * 10), 0), abs=20)
    with pytest.raises(InputError, match="cannot be carried by pressure"):
        build(lug, "lug.geo", supports=held, loads=[{"group": "bore", "bearing_kn": (0, 5, 20)}])
