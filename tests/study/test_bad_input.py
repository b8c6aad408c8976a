import pytest

from crackfe import InputError
from crackfe.study.file.reading import load_study
from crackfe.study.solving import workers

HANDBOOK = {"sif.source": "handbook"}
FOCAL = {"nominal": 3, "focal": [[2.5, 3, 0.5], [3, 3.5, 0.3]]}


@pytest.mark.parametrize(
    ("base", "changes", "words"),
    [
        ("plate", {"geometry.width_mm": None, "geometry.widht_mm": 9}, "geometry.widht_mm is not a known key. Did you"),
        ("plate", {"geometry.thickness_in": 1}, "Did you mean thickness_mm?"),
        ("plate", {"crack.a": 1}, "Did you mean a_mm?"),
        ("plate", {"crack.others": [{"a_mm": 1, "ofset_mm": 9}]}, "crack.others[0].ofset_mm is not a known key"),
        ("plate", {"law.m": {"nominal": 3, "intervall": [2, 4]}}, "law.m.intervall is not a known key. Did you mean i"),
        ("plate", {"uncertanty": {}}, "Did you mean uncertainty?"),
        ("plate", {"final_a_mm": 3}, "such as [crack]"),
        ("plate", {"geometry.kind": "plat"}, 'Did you mean "plate"?'),
        ("plate", {"geometry.kind": None, "geometry.Kind": "plate"}, "Did you mean kind?"),
        ("plate", {"geometry": None}, "[geometry] is missing"),
        ("plate", {"law": None}, "[law] is missing"),
        ("plate", {"law.k_unit": None}, 'law.k_unit is missing. Use "MPa*sqrt(m)"'),
        ("plate", {"crack.final_a_mm": None}, "crack.final_a_mm is missing"),
        ("plate", {"crack.final_a_mm": 25}, "crack.final_a_mm is 25, but the plate is 20 mm thick. Use less than 20."),
        ("plate", {"crack.a_mm": -1}, "crack.a_mm is -1, but must be greater than 0."),
        ("plate", {"crack.a_mm": True}, "crack.a_mm is true, but must be a number."),
        ("plate", {"crack.a_mm": "2 mm"}, 'crack.a_mm is "2 mm", but must be a number.'),
        ("plate", {"crack.a_mm": float("nan")}, "crack.a_mm is nan"),
        ("plate", {"crack.a_mm": {"nominal": 2, "normal": [2, 1]}}, "crack.a_mm runs from -2 to 6"),
        ("plate", {"crack.a_mm": {"nominal": 2, "interval": [1, 9]}}, "crack.a_mm reaches 9"),
        ("plate", {"load.ratio": {"nominal": 0.1, "interval": [0.1, 0.2]}}, "load.ratio is uncertain"),
        ("plate", {"law.m": FOCAL}, "sum to 0.8"),
        ("plate", {"surrogate.axes": {"geometry.thickness_mm": [10, 12, 14]}}, "is never extrapolated"),
        ("plate", {"surrogate.axes": {"geometry.thickness_mm": [6, 20, 30]}}, "the plate is 6 mm thick"),
        ("plate", {"surrogate.axes": {"geometry.thickness_mm": [10, 30]}}, "three or more"),
        ("plate", {"sweep": {"load.tensoin_mpa": [1, 2]}}, "Did you mean tension_mpa?"),
        ("plate", {"sweep": {"load.tension_mpa": 5}}, "must list one or more values"),
        ("plate", {"sweep": {key: [1] * 101 for key in ("crack.a_mm", "crack.c_mm")}}, "the limit is 10,000"),
        ("plate", {"uncertainty.samples": 10**12}, "uncertainty.samples is 1000000000000, but must be less than"),
        ("plate", {"measured.file": "absent.csv"}, 'measured.file is "absent.csv". There is no such file'),
        ("plate", HANDBOOK | {"geometry.width_mm": 30, "crack.c_mm": 8}, "holds from 1 to 7.5"),
        ("specimen", HANDBOOK | {"crack.a_mm": {"nominal": 15, "interval": [5, 16]}}, "crack.a_mm goes down to 5"),
        ("given", {"crack.final_a_mm": 21}, "from 1 to 20 mm, and K is never extrapolated"),
        ("given", {"sif.coefficients": [100, -20]}, "rising powers"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(study, command, tmp_path, monkeypatch, base, changes, words):
    monkeypatch.setattr(workers, "in_child", lambda *_, **__: pytest.fail("It was not refused before the solves."))
    done = command("run", study(base, changes).name, "--cache", "cache")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("Error: study.toml: ")
    assert done.err.count("\n") == 1
    assert words in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("a_mm = 1,5", "decimal point"),
        ("a_mm = .5", "digit on both sides"),
        ("a_mm = 1 mm", "number alone"),
        ("location = toe", "in quotes"),
        ("location = \u201ctoe\u201d", "straight quotes"),
        ("a_mm \uff1d 1", "full-width"),
        (r'file = "data\lives.csv"', "backslash"),
        ("[crack]", "only once"),
    ],
)
def test_a_slip_in_the_toml_names_its_line_and_remedy(tmp_path, line, remedy):
    (tmp_path / "s.toml").write_text(f"[crack]\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 2, .*{remedy}"):
        load_study(tmp_path / "s.toml")


def test_a_study_past_the_size_limit_is_refused(tmp_path):
    (tmp_path / "s.toml").write_text("#" * 1_100_000)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load_study(tmp_path / "s.toml")


@pytest.mark.parametrize("option", ["--out", "--cache"])
def test_a_folder_that_cannot_be_made_is_refused_before_any_solve(study, command, tmp_path, option):
    (tmp_path / "taken").write_text("mine")
    done = command("run", study("plate"), option, "taken/inner")
    assert done.status == 2
    assert "taken is a file" in done.err
