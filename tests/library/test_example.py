import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import crackfe
from crackfe.study.commands.examples import shipped_studies

EXAMPLE = Path(__file__).with_name("example.py")


def test_the_example_runs_and_its_surrogate_gives_the_k_of_its_solves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    at_60_kn = crackfe.run_study(shutil.copy(shipped_studies()["rib_to_deck_toe"], "deck.toml"))
    shutil.copy(at_60_kn.surrogate.file, "toe.h5")
    names = runpy.run_path(str(EXAMPLE))
    result = names["result"]
    assert result.life.cycles == pytest.approx(at_60_kn.life.cycles / 1.5**2.67, rel=1e-3)
    a, c, k = zip(
        *((step.cracks[0].a, step.cracks[0].c, step.cracks[0].deepest[0]) for step in result.solves.steps), strict=True
    )
    assert names["surrogate"].k1(a, c) == pytest.approx(k, abs=0.005 * max(map(abs, k)))


def test_mypy_accepts_the_example_and_sees_its_types(tmp_path):
    slips = [
        "result.life.cylces",
        "result.curve.a_mm.upper()",
        "result.figures['growth'].save()",
        "crackfe.run_studies",
    ]
    slips += ["crackfe.sif(study).cracks[0].k1", "crackfe.fit_sn(data).serie", "surrogate.k1(1, 2, point='tip')"]
    lines = EXAMPLE.read_text().splitlines()
    (script := tmp_path / "script.py").write_text("\n".join([*lines, *slips]))
    command = [sys.executable, "-m", "mypy", "--strict", script]
    said = subprocess.run(command, cwd=EXAMPLE.parents[2], capture_output=True, text=True).stdout
    errors = [line.rpartition(": error:")[0] for line in said.splitlines() if ": error:" in line]
    assert [int(place.rpartition(":")[2]) - len(lines) for place in errors] == list(range(1, len(slips) + 1)), said
