import os
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

from crackfe.errors import ComputationError, InputError
from crackfe.geometry.meshing.gmsh_process import run_gmsh
from crackfe.geometry.meshing.sizing import Sizing
from crackfe.geometry.meshing.tetrahedra import mesh_solid
from crackfe.geometry.model import EDGES
from crackfe.geometry.specimens.specimen import draw_box

CUBE = partial(draw_box, (0, 0, 0), (1, 1, 1))


def test_meshes_repeat_and_have_their_middle_nodes_in_the_order_of_vtk():
    first, second = (mesh_solid(CUBE, Sizing(0.4)).mesh for _ in range(2))
    assert np.array_equal(first.cells, second.cells)
    assert np.array_equal(first.points, second.points)
    assert first.points[first.cells[:, 4:]] == pytest.approx(first.points[first.cells[:, EDGES]].mean(axis=2))


def test_a_crash_is_retried_and_then_reported():
    with pytest.raises(ComputationError, match=r"4 attempts. Gmsh crashed with exit status 3"):
        mesh_solid(partial(os._exit, 3), Sizing(1))


def test_a_hang_is_stopped():
    with pytest.raises(ComputationError, match="stopped after 1 s"):
        run_gmsh(partial(time.sleep, 60), timeout=1)


def test_a_drawing_with_no_solid_is_bad_input():
    with pytest.raises(InputError, match="no solid"):
        mesh_solid(dict, Sizing(1))


def test_a_missing_system_library_is_named(tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ComputationError, match=r"system library.*libGLU"):
        run_gmsh(dict)


def test_a_daemonic_worker_of_an_unguarded_script_meshes_in_silence(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import functools, multiprocessing\n"
        "from crackfe.geometry.meshing import quality, sizing, tetrahedra as meshing\n"
        "from crackfe.geometry.specimens import specimen\n"
        "cube = functools.partial(specimen.draw_box, (0, 0, 0), (1, 2, 3))\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "    print(round(quality.volumes(pool.apply(meshing.mesh_solid, (cube, sizing.Sizing(1))).mesh).sum(), 6))\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (run.stdout, run.stderr) == ("6.0\n", "")
