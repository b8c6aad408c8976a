import json
import os
import signal
import subprocess
import sys

import filelock
import pytest

from crackfe import ComputationError, run_study
from crackfe.study.solving import child_process as isolation

DONE = 5  # the solves before the one that goes wrong
POSIX = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signal")


@pytest.fixture(params=[{}, {"growth": {"front": "free_form", "shape_exponent": 3}}], ids=["site", "grown"])
def plate(study, request):
    return study("plate", request.param)


def start(path, out):
    command = [sys.executable, "-m", "crackfe", "run", path, "--cache", path.parent / "cache", "--out", out]
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on its deafness
    run = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True)
    signal.signal(signal.SIGINT, before)
    return run


def assert_resumes(path, formula):
    assert not list((path.parent / "cache").glob("*.h5"))
    formula.fault("none")
    resumed = run_study(path, cache=path.parent / "cache")
    whole = run_study(path, cache=path.parent / "other")
    sizes = [solve.a for solve in formula.solves() if solve.fault.lower() == "none"][: DONE + resumed.fe_solves]
    assert sum(a > 0 for a in sizes) == sum(solve.a > 0 for solve in formula.solves()[-whole.fe_solves :])
    assert resumed["life"] == whole["life"]
    assert not list((path.parent / "cache").glob("*.checkpoint"))


@pytest.mark.parametrize("how", ["kill", pytest.param("ctrl_c", marks=POSIX)])
def test_a_run_that_is_stopped_resumes_to_the_same_life(plate, formula, tmp_path, how):
    formula.fault("hang", after=DONE)
    with start(plate, tmp_path / "out") as run:
        formula.wait_for(lambda solve: solve.fault == "hang", lambda: run.poll() is None)
        run.kill() if how == "kill" else os.killpg(run.pid, signal.SIGINT)
        assert b"Traceback" not in run.communicate(timeout=30)[1]
    assert run.returncode == (130 if how == "ctrl_c" else 1 if os.name == "nt" else -9)
    with filelock.FileLock(next((tmp_path / "cache").glob(".*.lock")), timeout=20):  # the solver ended with its parent
        assert not (tmp_path / "out").exists()
    assert_resumes(plate, formula)


@pytest.mark.parametrize(
    ("fault", "words"), [pytest.param("crash", "was killed", marks=POSIX), ("full", "No space left on device")]
)
def test_a_solver_that_fails_gets_a_message_and_resumes(plate, formula, command, fault, words):
    formula.fault(fault, after=DONE)
    done = command("run", plate, "--cache", "cache")
    assert done.status == 1
    assert words in done.err
    assert_resumes(plate, formula)


def test_a_solver_that_hangs_is_stopped_at_the_limit(study, formula, tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "SILENCE_LIMIT_S", 1.0)
    formula.fault("hang")
    with pytest.raises(ComputationError, match="limit of 1 s without progress"):
        run_study(study("plate"), cache=tmp_path)


def test_two_runs_that_share_a_cache_solve_once(study, formula, tmp_path):
    formula.fault("slow")
    path = study("plate")
    runs = [start(path, tmp_path / name) for name in "ab"]
    assert [run.communicate(timeout=120) and run.returncode for run in runs] == [0, 0]
    first, second = (json.loads((tmp_path / name / "results.json").read_text()) for name in "ab")
    assert first["life"] == second["life"]
    assert first["fe_solves"] + second["fe_solves"] == len(formula.solves()) > DONE
