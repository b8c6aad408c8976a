import meshio
import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.meshing.quality import volumes

TYPES = {"C3D4": "tetra", "C3D10": "tetra10", "C3D8": "hexahedron", "C3D20": "hexahedron20", "C3D6": "wedge"}
PULLED = {
    "supports": [{f"{axis}_mm": 0, "fix": [axis]} for axis in "xyz"],
    "loads": [{"y_mm": 60, "pressure_mpa": -100}],
}


def bulging(points):
    return points + np.outer(np.sin(np.pi * points[:, 1] / 60) * points[:, 0] / 10, (1, 0, 0))


@pytest.mark.parametrize("suffix", [".bdf", ".med", ".vtu", ".xdmf"])
@pytest.mark.parametrize("kind", TYPES)
def test_a_mesh_of_another_format_is_that_of_the_input_file(bar, build, tmp_path, suffix, kind):
    block = bar(kind, warp=bulging)
    meshio.write(path := tmp_path / f"bar{suffix}", meshio.Mesh(block.points, [(TYPES[kind], block.elements)]))
    model, expected = build(path, **PULLED), build(block.mesh(), **PULLED)
    assert volumes(model.mesh).sum() == pytest.approx(volumes(expected.mesh).sum(), rel=1e-6)
    assert [file.name for file in Imported(file=path, length_unit="mm").files()] == ["bar.h5"] * (suffix == ".xdmf")


@pytest.mark.parametrize("suffix", [".bdf", ".med"])
def test_a_mesh_that_gmsh_wrote_keeps_its_curves_and_groups(build, tmp_path, suffix):
    (tmp_path / "rod.py").write_text(
        "import gmsh\ndef draw():\n    gmsh.model.occ.addCylinder(10, 0, 5, 0, 60, 0, 5)\n"
        "    gmsh.model.occ.synchronize()\n"
        "    gmsh.model.addPhysicalGroup(3, [1], 7, 'rod')\n    gmsh.model.addPhysicalGroup(2, [2], 2, 'head')\n"
        "    gmsh.option.setNumber('Mesh.ElementOrder', 2)\n    gmsh.model.mesh.generate(3)\n"
        f"    gmsh.write(r'{tmp_path / 'rod'}{suffix}')\n"
    )
    keys = {"supports": [{"y_mm": 0}], "loads": [{"group": "head", "pressure_mpa": -100}]}
    expected = build(tmp_path / "rod.py", **keys)
    keys["loads"][0]["group"] = "head" if suffix == ".med" else "2"
    model = build(tmp_path / f"rod{suffix}", **keys)
    assert volumes(model.mesh).sum() == pytest.approx(np.pi * 25 * 60, rel=0.01)
    assert len(model.loads[0].faces) == len(expected.loads[0].faces)


def test_what_a_nastran_file_holds_beside_its_mesh_is_not_lost_in_silence(bar, build, tmp_path):
    block = bar()
    grids = "".join(f"GRID,{node},,{x},{y},{z}\n" for node, (x, y, z) in enumerate(block.points, 1))
    bricks = "".join(
        "CHEXA,{},1,{},{},{},{},{},{},+\n+,{},{}\n".format(n, *nodes + 1) for n, nodes in enumerate(block.elements, 1)
    )
    text = f"BEGIN BULK\n{grids}{bricks}MAT1,1,70000.,,0.33\nENDDATA\n"
    assert "not its MAT1" in build(text, name="bar.nas", **PULLED).notes[0]
    with pytest.raises(InputError, match="local axes"):
        build(text.replace("GRID,3,,", "GRID,3,7,"), name="bar.nas", **PULLED)


@pytest.mark.parametrize("suffix", [".bdf", ".med", ".vtu", ".xdmf"])
@pytest.mark.parametrize("text", ["hello\n", "", "BEGIN BULK\n"])
def test_a_file_that_is_no_such_mesh_is_refused(build, suffix, text):
    with pytest.raises(InputError, match=r"cannot be read as a|no solid elements|cut short"):
        build(text, name=f"bar{suffix}", **PULLED)


@pytest.mark.parametrize(
    "statement",
    [
        "import gmsh, dims",
        "from lib import dims",
        "from lib.relay import dims",
        "import importlib; dims = importlib.import_module('lib.' + 'dims')",
        "import sys, os; sys.path.insert(0, os.path.dirname(__file__) + '/lib'); import dims",
    ],
)
def test_every_module_that_a_python_geometry_imports_counts_among_its_files(tmp_path, statement):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/relay.py").write_text("from . import dims\n")
    (module := tmp_path / ("lib/dims.py" if "lib" in statement else "dims.py")).write_text("width = 20\n")
    (tmp_path / "unrelated.py").write_text("")
    (tmp_path / "part.py").write_text(f"import numpy, csv\ndef draw():\n    {statement}\n    assert dims.width\n")
    files = Imported(file=tmp_path / "part.py").files()
    assert set(files) - {tmp_path / "lib/relay.py"} == {module}


def test_solids_that_only_touch_are_told_of_coherence(build):
    text = 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 20, 40, 10};\nBox(2) = {0, 40, 0, 20, 20, 10};\n'
    keys = {"name": "two.geo", "supports": [{"y_mm": 0}], "loads": PULLED["loads"]}
    with pytest.raises(InputError, match="Coherence;"):
        build(text, **keys)
    assert build(text + "Coherence;\n", **keys).notes == ()
