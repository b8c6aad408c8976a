"""One result: typed, a dict, a file, figures and a notebook's cell."""

import copy
import dataclasses
import json
import math
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import crackfe
from crackfe import ComputationError, load_study, run_study
from crackfe.cli import main
from crackfe.report import publish
from crackfe.study.commands.examples import shipped_studies

UNCERTAIN = {
    "crack.a_mm": {"nominal": 1, "uniform": [1, 2]},
    "uncertainty": {"methods": ["evidence", "interval", "monte_carlo", "chaos", "galerkin"], "samples": 500},
    "inspection": {"measured_a_mm": 3, "detectable_a_mm": 2, "failure_by_cycles": [1e6]},
}


def test_the_result_is_typed_and_is_the_dict_of_its_file(tables, exact, tmp_path):
    result = run_study(load_study(tables).replace(UNCERTAIN), out=tmp_path)
    assert isinstance(result, dict)
    assert not dataclasses.is_dataclass(result)  # or pandas would not take it for a dict
    assert result == json.loads((tmp_path / "results.json").read_text()) == json.loads(json.dumps(result))
    assert result.life.cycles == result["life"]["cycles"] == pytest.approx(exact())
    assert result.inspection.remaining.life.cycles == pytest.approx(exact(a=3))
    assert result.curve.delta_k_mpa_sqrt_mm == pytest.approx(100 + 20 * result.curve.a_mm)
    assert result.history.cycles == pytest.approx(exact(final_a=result.history.a), abs=1)
    assert result.traffic is None
    assert "traffic" not in result


def test_an_unbounded_life_is_infinite_and_null_in_json(tables):
    result = run_study(load_study(tables).replace({"law.threshold": 500}))
    assert (result.life.cycles, result["life"]["cycles"]) == (math.inf, None)


@pytest.mark.parametrize("changes", [UNCERTAIN, {"sweep": {"crack.a_mm": [1, 50]}}], ids=["single", "sweep"])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_a_copy_keeps_both_faces(tables, exact, changes, duplicate):
    twin = duplicate(result := run_study(load_study(tables).replace(changes)))
    assert twin == result
    assert (twin.cases or [twin])[0].life.cycles == pytest.approx(exact())


def test_cases_come_back_typed_from_other_processes_and_a_failed_one_says_why(tables, exact):
    result = run_study(tables | {"sweep": {"crack.a_mm": [1, 50, 2]}}, jobs=2)
    first, failed, last = result.cases
    assert [first.history.cycles[-1], last.life.cycles] == pytest.approx([exact(), exact(a=2)])
    assert result["cases"] == [first, {"parameters": {"crack.a_mm": 50}, "error": failed.error}, last]
    assert {type(case) for case in result["cases"]} == {dict}
    with pytest.raises(AttributeError, match=r"this case failed. crack.*50"):
        _ = failed.life
    with pytest.raises(AttributeError, match="one for each of its `cases`"):
        _ = result.life
    assert all(repr(each) and each._repr_html_() for each in (result, first, failed))


def test_a_figure_is_matplotlibs_and_keeps_what_is_done_to_it(tables, exact):
    result = run_study(tables)
    figure = result.figures["growth"]
    assert isinstance(figure, Figure)
    cycles, a = np.asarray(figure.axes[0].lines[0].get_data())
    assert cycles == pytest.approx(exact(final_a=a), abs=1)
    assert result.figures["growth"] is figure


def test_a_notebook_shows_the_conclusion_with_the_title_escaped(tables):
    html = run_study(tables)._repr_html_()
    assert "Bar &lt;A&gt;" in html
    assert "1.46 million cycles" in html


def test_matplotlib_is_not_imported_until_a_figure_is_asked_for():
    script = f"""
import sys, crackfe
result = crackfe.run_study({str(shipped_studies()["rib_to_deck_toe"])!r})
result._repr_html_(), list(result.figures)
assert "matplotlib" not in sys.modules
result.figures["growth"]
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_command_prints_the_answer_before_it_draws(tmp_path, capsys, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(publish, "publish", fail)
    with pytest.raises(SystemExit, match="1"):
        main(["run", str(shipped_studies()["ti64"]), "--out", str(tmp_path)])
    assert "With nominal inputs the crack grows" in capsys.readouterr().out


def test_figures_are_files_that_a_later_run_without_them_clears(tables, tmp_path):
    (tmp_path / "mine.pdf").touch()
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(shipped_studies()["ti64"]), "--out", str(tmp_path), "--figures", "pdf"])
    assert (tmp_path / "growth.pdf").read_bytes().startswith(b"%PDF")
    result = run_study(tables, out=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {*result["files"], "results.json", "mine.pdf"}
    assert [path.name for path in tmp_path.glob("*.pdf")] == ["mine.pdf"]


def test_a_file_that_another_program_holds_open_leaves_the_earlier_results_whole(tables, tmp_path, monkeypatch):
    def as_on_windows(source, target, replace=os.replace):
        if tmp_path / "inputs.csv" in (Path(source), Path(target)):
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    run_study(tables, out=tmp_path)
    earlier = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(ComputationError, match=r"inputs\.csv cannot be replaced.*Close"):
        run_study(load_study(tables).replace({"crack.a_mm": 2}), out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == earlier


def test_every_public_name_is_there_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    for module in crackfe, crackfe.uncertainty:
        for name in module.__all__:
            assert getattr(module, name).__doc__, name
            assert f"`{name}`" in manual
