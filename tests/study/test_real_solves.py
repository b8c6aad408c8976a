"""Studies with finite elements: killed on the way, on a cluster, and at a cut-out."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import filelock
import meshio
import numpy as np
import psutil
import pytest

from crackfe import run_study
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.tomlfile import read_toml
from crackfe.study.intensity.key import site_load
from crackfe.study.solving.finite_elements import build_model, site_solver
from crackfe.surrogate import store
from crackfe.surrogate.design_interpolation import DesignInterpolation
from crackfe.surrogate.model import Checkpoint, Surrogate
from crackfe.verification.surrogates import shipped as shipped_surrogate

SHORT = {"crack.c_mm": 2.5, "crack.final_a_mm": 2.5, "surrogate": {"a_over_c": [0.7, 0.85]}, "sweep": None}
PLATE = read_toml(shipped_studies()["plate_any_shape"])


def test_a_plate_resumes_after_a_kill_to_the_life_of_the_handbook_and_of_the_shipped_file(study, command, tmp_path):
    shipped = run_study(study(PLATE, SHORT))
    handbook = run_study(study(PLATE, SHORT | {"surrogate": None, "sif.source": "handbook"}))
    arguments = ["run", study(PLATE, SHORT), "--fresh", "--cache", "cache", "--out", "out"]

    with subprocess.Popen([sys.executable, "-m", "crackfe", *arguments], cwd=tmp_path) as run:
        while not (saved := [store.read(path, Checkpoint) for path in tmp_path.glob("cache/*.checkpoint")]):
            assert run.poll() is None
            time.sleep(0.05)
        run.kill()
    assert run.returncode != 0
    with filelock.FileLock(next(tmp_path.glob("cache/.*.lock")), timeout=60):  # the solver ends with its parent
        assert not list(tmp_path.glob("cache/*.h5"))
    done = command(*arguments)
    assert done.status == 0
    assert "Resuming an interrupted run" in done.err

    results = json.loads((tmp_path / "out/results.json").read_text())
    shapes = store.read(next(tmp_path.glob("cache/*.h5")), Surrogate).shapes
    assert saved[0].shapes.k[0, 0, 0] in shapes.k[:, 0, 0]
    assert 0 < results["fe_solves"] <= len(shapes.a)  # the uncracked structure again, but not the first crack
    assert shipped["fe_solves"] == 0
    assert shipped["life"]["cycles"] == pytest.approx(results["life"]["cycles"], rel=0.03)
    # The formula is good to a few percent in K, and the life goes with its cube.
    assert (results["life"]["cycles"] / handbook["life"]["cycles"]) ** (1 / 3) == pytest.approx(1, abs=0.03)
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count("data:image/") >= 3
    assert meshio.read(tmp_path / "out/cracked_model.vtu").cells[0].type == "tetra10"


def test_a_cluster_that_loses_a_worker_while_it_solves_gives_the_life_of_one_core(
    study, cluster, tmp_path, monkeypatch
):
    address, workers = cluster
    path = study(PLATE, SHORT | {"mesh.refinement": 0.6})  # the two runs are compared only with each other
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run_study, path, cache=tmp_path / "cache", scheduler=address)
        while not (busy := [w for w in map(psutil.Process, workers) if saved_in(tmp_path) and w.children()]):
            assert not running.done(), running.result()
            time.sleep(0.05)
        busy[0].kill()
        results = running.result(timeout=900)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert results.fe_solves > 3
    assert results.life.cycles == pytest.approx(run_study(path, cache=tmp_path / "serial").life.cycles, rel=1e-3)


def saved_in(folder):
    return any(folder.glob("cache/*.checkpoint"))


def test_a_corner_crack_at_a_cut_out_goes_through_the_diaphragm_with_the_shipped_k():
    study, surrogate = shipped_surrogate("cutout_c1")
    solver = site_solver(study, build_model(study, study.crack, site_load(study)), 20, 10)
    table = DesignInterpolation.at(surrogate, {}).function(surrogate.shapes.k[:, 0, 0])
    corner, through = (solver.at_shape(*size).cracks[0] for size in ((3.3, 2.9), (17, 0)))
    assert (corner.stage, through.stage) == ("corner", "through")
    assert table(np.array(3.3), np.array(2.9)) == pytest.approx(corner.deepest[0], rel=0.01)
    assert table(np.array(17.0), np.array(170.0)) == pytest.approx(through.deepest[0], rel=0.01)
