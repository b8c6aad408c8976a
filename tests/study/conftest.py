import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import formula_solver
from crackfe import run_study
from crackfe.cli import main
from crackfe.study.file.dotted import with_values

PARIS = {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "m": 3, "log10_c": -12.5}

STUDIES = {
    "specimen": {
        "geometry": {"kind": "compact_tension", "width_mm": 50, "thickness_mm": 12.5, "plane_strain": True},
        "crack": {"a_mm": 15, "final_a_mm": 30},
        "load": {"kind": "force", "max_kn": 10, "ratio": 0.1},
        "law": PARIS,
    },
    "plate": {
        "geometry": {"kind": "plate", "width_mm": 200, "length_mm": 400, "thickness_mm": 20},
        "crack": {"location": "surface", "a_mm": 2, "c_mm": 4, "final_a_mm": 8},
        "load": {"kind": "stress", "tension_mpa": 100},
        "law": PARIS,
    },
    "given": {  # K = 100 + 20 a, in MPa sqrt(mm) and mm
        "sif": {
            "source": "polynomial",
            "coefficients": [100, 20],
            "a_unit": "mm",
            "k_unit": "MPa*sqrt(mm)",
            "valid_a_mm": [1, 20],
        },
        "crack": {"a_mm": 1, "final_a_mm": 10},
        "law": PARIS,
    },
}


def _toml(value):
    if isinstance(value, dict):
        pairs = (f"{json.dumps(key)} = {_toml(inner)}" for key, inner in value.items() if inner is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


@pytest.fixture(scope="session")
def write_study():
    """Writes one of `STUDIES`, or the given tables, with some dotted keys changed. None removes a key."""

    def write(path, base, changes=None):
        tables = with_values(STUDIES[base] if isinstance(base, str) else base, changes or {})
        lines = [f"{json.dumps(name)} = {_toml(table)}\n" for name, table in tables.items() if table is not None]
        path.write_text("".join(lines), encoding="utf-8")
        return path

    return write


@pytest.fixture
def study(tmp_path, write_study):
    return lambda base, changes=None, name="study.toml": write_study(tmp_path / name, base, changes)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `crackfe` in the test's folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run


@pytest.fixture
def formula(tmp_path, monkeypatch):
    """Child processes solve by formula. `solves()` lists their solves, and `fault(...)` spoils the coming ones."""
    folder, log = str(Path(__file__).with_name("by_formula")), tmp_path / "solves.log"
    log.touch()
    monkeypatch.syspath_prepend(folder)
    for needed in str(Path(formula_solver.__file__).parent), folder:
        monkeypatch.setenv("PYTHONPATH", needed, prepend=os.pathsep)
    monkeypatch.setenv("SOLVER_LOG", str(log))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # so that one process solves a site, in a fixed order

    def solves():
        rows = (line.split() for line in log.read_text().splitlines())
        return [SimpleNamespace(pid=int(p), parent=int(q), threads=t, a=float(a), fault=f) for p, q, t, a, f in rows]

    def fault(what, size=0, thickness=20, after=0):
        monkeypatch.setenv("SOLVER_FAULT", f"{thickness} {size} {after} {what}")

    def wait_for(happened, running):
        deadline = time.monotonic() + 120
        while not (found := [solve for solve in solves() if happened(solve)]):
            assert running()
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found[0]

    return SimpleNamespace(solves=solves, fault=fault, wait_for=wait_for)


@pytest.fixture
def run_in_children(study, formula, tmp_path):
    """Runs the plate with some keys changed, solving by formula."""
    return lambda changes=None, **options: run_study(study("plate", changes), cache=tmp_path / "cache", **options)


@pytest.fixture
def run(run_in_children, no_child, monkeypatch):
    """The same in this process, for the tests of what gets solved."""
    formula_solver.put_in_place(monkeypatch.setattr, partial(monkeypatch.setitem, sys.modules))
    return run_in_children


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler and two workers on loopback."""

    def start(module, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact, *arguments]
        process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
        stack.callback(process.kill)
        return process

    (elsewhere := tmp_path / "elsewhere").mkdir()
    contact = elsewhere / "scheduler.json"
    with ExitStack() as stack:
        scheduler = start("dask_scheduler", "--port", "0")
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", elsewhere]
        workers = [start("dask_worker", *options).pid for _ in range(2)]
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        yield json.loads(contact.read_text())["address"], workers
