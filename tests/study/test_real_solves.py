"""A study from its file to its report with finite elements, killed on the way."""

import json
import signal
import subprocess
import sys
import time

import filelock
import meshio
import pytest

from crackfe import run_study
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.tomlfile import read_toml
from crackfe.surrogate import store
from crackfe.surrogate.model import Checkpoint, Surrogate

SHORT = {"crack.c_mm": 2.5, "crack.final_a_mm": 4, "growth.step": 0.5}


def test_a_plate_resumes_after_a_kill_to_the_life_of_the_handbook_and_of_a_grid(study, command, tmp_path):
    tables = read_toml(shipped_studies()["plate_any_shape"]) | {"sweep": None}
    grid = run_study(study(tables, SHORT))
    handbook = run_study(study(tables, SHORT | {"surrogate": None, "sif.source": "handbook"}))
    arguments = ["run", study(tables, SHORT | {"surrogate": None}), "--fresh", "--cache", "cache", "--out", "out"]

    with subprocess.Popen([sys.executable, "-m", "crackfe", *arguments], cwd=tmp_path) as run:
        while not (saved := [store.read(path, Checkpoint) for path in tmp_path.glob("cache/*.checkpoint")]):
            assert run.poll() is None
            time.sleep(0.05)
        run.kill()
    assert run.returncode == -signal.SIGKILL
    with filelock.FileLock(next(tmp_path.glob("cache/.*.lock")), timeout=60):  # the solver ends with its parent
        assert not list(tmp_path.glob("cache/*.h5"))
    done = command(*arguments)
    assert done.status == 0
    assert "Resuming an interrupted run" in done.err

    results = json.loads((tmp_path / "out/results.json").read_text())
    steps = store.read(next(tmp_path.glob("cache/*.h5")), Surrogate).steps
    assert steps[0].cracks[0].driving_deepest == saved[0].grown[0].cracks[0].driving_deepest
    assert 0 < results["fe_solves"] <= len(steps)  # the uncracked structure again, but not the first crack
    assert grid["fe_solves"] == 0
    assert grid["life"]["cycles"] == pytest.approx(results["life"]["cycles"], rel=0.03)
    # The formula is good to a few percent in K, and the life goes with its cube.
    assert (results["life"]["cycles"] / handbook["life"]["cycles"]) ** (1 / 3) == pytest.approx(1, abs=0.03)
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count("data:image/png") >= 3
    assert meshio.read(tmp_path / "out/cracked_model.vtu").cells[0].type == "tetra10"
