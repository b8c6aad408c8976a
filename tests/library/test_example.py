import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import crackfe
from crackfe.study.commands.examples import shipped_studies

EXAMPLE = Path(__file__).with_name("example.py")


def test_the_example_runs_and_its_surrogate_gives_the_k_of_its_life(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    at_60_kn = crackfe.run_study(shutil.copy(shipped_studies()["rib_to_deck_toe"], "deck.toml"))
    shutil.copy(at_60_kn.surrogate.file, "toe.h5")
    names = runpy.run_path(str(EXAMPLE))
    result, curve = names["result"], names["result"].curve
    assert result.life.cycles == pytest.approx(at_60_kn.life.cycles / 1.5**2.67, rel=1e-3)
    k = names["surrogate"].k1(a_mm=curve.a_mm, c_mm=curve.c_mm)
    mode_one = 90_000 * abs(k) / curve.delta_k_mpa_sqrt_mm  # the life's K has the shear modes in it too
    assert 0.85 < mode_one.min() <= mode_one.max() <= 1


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
