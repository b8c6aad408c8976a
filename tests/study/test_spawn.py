"""Worker processes that are spawned, as on Windows and macOS, and so inherit nothing. The solves are by formula."""

import pytest

from crackfe.study.solving.child_process import cores


@pytest.mark.slow
@pytest.mark.skipif(cores() == 1, reason="It needs two cores")
def test_spawned_workers_give_the_life_of_the_formula(run_in_children, formula, monkeypatch, tmp_path):
    (ids := tmp_path / "spawned.log").touch()
    monkeypatch.setenv("SOLVER_SPAWNED", str(ids))
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    result = run_in_children()
    solvers = {solve.pid for solve in formula.solves() if solve.a}
    assert solvers
    assert solvers <= set(map(int, ids.read_text().split()))
    assert result.life.cycles == pytest.approx(run_in_children({"sif.source": "handbook"}).life.cycles, rel=0.015)
