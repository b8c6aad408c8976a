"""A study from a dict, and changed from Python."""

import copy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import crackfe
from crackfe import Evidence, InputError, load_study, run_study
from crackfe.study.commands.examples import shipped_studies
from crackfe.uncertainty import Lognormal, Normal, Uniform


def test_a_dict_a_study_and_a_changed_study_give_the_closed_form(tables, exact):
    given, study = copy.deepcopy(tables), load_study(tables)
    changed = run_study(study.replace({"crack.a_mm": 2}))
    assert changed.life.cycles == pytest.approx(exact(a=2))
    assert run_study(tables).life.cycles == run_study(study).life.cycles == pytest.approx(exact())
    assert tables == given


def test_numpys_numbers_and_arrays_serve_as_pythons(tables):
    plain = {"crack.a_mm": {"nominal": 1, "uniform": [1, 2]}, "uncertainty": {"samples": 500, "sensitivity": False}}
    numpy = {
        "crack.a_mm": {"nominal": np.int64(1), "uniform": np.array([1, 2])},
        "crack.final_a_mm": np.array(10),
        "law.m": np.float32(3),
        "law.kind": np.str_("paris"),
        "sif.coefficients": (np.float64(100), np.uint8(20)),
        "uncertainty": {"samples": np.int32(500), "sensitivity": np.False_},
    }
    study = load_study(tables)
    assert run_study(study.replace(numpy), jobs=np.int64(1)) == run_study(study.replace(plain))


@pytest.mark.parametrize(
    ("ours", "scipys", "written"),
    [
        (Normal(2, 0.1), stats.norm(2, 0.1), {"normal": [2, 0.1]}),
        (Uniform(1, 3), stats.uniform(1, 2), {"uniform": [1, 3]}),
        (Lognormal(2, 0.1), stats.lognorm(np.log(1.01) ** 0.5, scale=2 / 1.01**0.5), {"lognormal": [2, 0.1]}),
    ],
)
def test_a_distribution_serves_as_its_table_with_its_mean_as_the_nominal_value(tables, ours, scipys, written):
    study = load_study(tables).replace({"uncertainty.samples": 500})
    results = [run_study(study.replace({"crack.a_mm": a})) for a in ({"nominal": 2} | written, ours, scipys)]
    lives = [(result.life.cycles, result["monte_carlo"]["life_cycles"]) for result in results]
    assert lives[1:] == [pytest.approx(lives[0], rel=1e-9)] * 2


def test_evidence_bounds_the_life_by_its_ends(tables, exact):
    changes = {"crack.a_mm": Evidence([(1, 2, 0.5), (2, 4, 0.5)]), "crack.a_mm.nominal": 2}
    result = run_study(load_study(tables).replace(changes))
    assert result.analysis.bounds.range == pytest.approx((exact(a=4), exact(a=1)))
    assert result.life.cycles == pytest.approx(exact(a=2))


def test_none_removes_a_key(tables, exact):
    arrested = load_study(tables).replace({"law.threshold": 500})
    assert run_study(arrested).life.end == "arrest"
    freed = arrested.replace({"law.threshold": None, "inspection.critical_a_mm": None})
    assert run_study(freed).life.cycles == pytest.approx(exact())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crack.a_m": 2}, "^crack.a_m is not a known key. Did you mean a_mm"),
        ({"law.treshold": None}, "law.treshold is not a known key. Did you mean threshold"),
        ({"crack.a_mm": np.nan}, "crack.a_mm is nan"),
        ({"crack.a_mm": np.arange(1, 3)}, r"crack.a_mm is \[1, 2\], but must be a number"),
        ({"crack.a_mm": np.True_}, "crack.a_mm is true"),
        ({"crack.a_mm": 1j}, "crack.a_mm is 1j"),
        ({"crack.a_mm": stats.poisson(3)}, "crack.a_mm"),
        ({"crack": None}, r"\[crack\] is missing"),
    ],
)
def test_a_wrong_change_names_its_key(tables, changes, words):
    with pytest.raises(InputError, match=words):
        load_study(tables).replace(changes)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"study": 3}, "The study is 3"),
        ({"jobs": 1.5}, "jobs is 1.5"),
        ({"figures": "eps", "out": "out"}, "figures is 'eps'"),
        ({"figures": "pdf"}, "figures needs a folder"),
    ],
)
def test_a_wrong_argument_is_named(tables, arguments, words):
    with pytest.raises(InputError, match=words):
        run_study(**{"study": tables} | arguments)


def test_a_loaded_sweep_runs_as_its_tables_do_even_if_it_alone_gives_a_key(tables, exact):
    del tables["crack"]["a_mm"]
    tables["sweep"] = {"crack.a_mm": np.array([1, 2]), "crack": {"final_a_mm": range(8, 10)}}
    study = load_study(tables)
    assert run_study(study) == run_study(tables)
    fixed = run_study(study.replace({"crack.a_mm": 3}))
    assert [case.life.cycles for case in fixed.cases] == pytest.approx([exact(3, 8), exact(3, 9)])
    assert run_study(study.replace({"crack.a_mm": 3, "sweep": None})).life.cycles == pytest.approx(exact(3, 8))


def test_a_change_that_the_sweep_would_undo_is_refused(tables):
    study = load_study(tables | {"sweep": {"crack": [tables["crack"]]}})
    with pytest.raises(InputError, match="replaces the whole of crack"):
        study.replace({"crack.a_mm": 2})


def test_a_study_finds_its_files_after_a_change_of_folder(tables, tmp_path, monkeypatch):
    (tmp_path / "lives.csv").write_text("cycles\n100\n300\n")
    monkeypatch.chdir(tmp_path)
    from_dict = load_study(tables | {"measured": {"file": Path("lives.csv")}})
    monkeypatch.chdir(shipped_studies()["ti64"].parent)
    from_file = load_study("concrete_notched_beam_paper.toml")
    monkeypatch.chdir(tmp_path.parent)
    assert run_study(from_dict.replace({"crack.a_mm": 2})).measured.median == 200
    assert from_file.replace({"title": "Beam"}).files == from_file.files != []


def test_the_report_of_a_changed_study_does_not_pass_for_that_of_its_file():
    study = load_study(shipped_studies()["ti64"]).replace({"uncertainty.samples": 500})
    assert "ti64.toml with uncertainty.samples replaced" in run_study(study).origin


def test_sif_gives_the_k_of_the_standard_as_arrays_and_as_the_commands_json():
    specimen = {
        "geometry": {"kind": "compact_tension", "width_mm": 50, "thickness_mm": 12.5},
        "crack": {"a_mm": 25},
        "load": {"kind": "force", "max_kn": np.int64(10)},
        "sif": {"source": "handbook"},
    }
    found = crackfe.sif(specimen)
    assert found.cracks[0].k1_mpa_sqrt_mm == pytest.approx(9.659 * 10_000 / (12.5 * 50**0.5), rel=1e-4)
    assert found["cracks"][0]["k1_mpa_sqrt_mm"] == found.cracks[0].k1_mpa_sqrt_mm.tolist()
