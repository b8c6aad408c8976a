import csv
import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest

from crackfe import files, run_study
from crackfe.study.commands.examples import shipped_studies

UNCERTAIN = {"law.m": {"nominal": 3, "interval": [2.9, 3.1]}, "uncertainty.samples": 1000}


def test_help_loads_no_numerical_library():
    script = "import sys, crackfe.cli; print({'numpy', 'pydantic', 'rich'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("name", shipped_studies())
def test_every_example_is_copied_whole_and_is_valid(command, name):
    assert command("example", name).status == 0
    done = command("check", f"{name}.toml")
    assert (done.status, done.err) == (0, "")
    assert "is valid" in done.out


def test_an_example_never_overwrites_an_edited_file(command, tmp_path):
    (tmp_path / "ct_q345.toml").write_text("mine")
    assert command("example", "ct_q345").status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert "Did you mean ct_q345?" in command("example", "ct_q354").err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_study_saved_on_windows_gives_the_same_life(study, tmp_path, encoding):
    expected = run_study(study("given"))["life"]
    folder = tmp_path / "桥梁 检测"
    (folder / "试验 数据").mkdir(parents=True)
    (folder / "试验 数据" / "寿命.csv").write_text("cycles\n100\n300\n")
    text = study("given", {"title": "顶板焊缝", "measured.file": "试验 数据\\寿命.csv"}).read_text(encoding="utf-8")
    (folder / "算例 一.toml").write_bytes(f"# 疲劳裂纹\n{text}".replace("\n", "\r\n").encode(encoding))
    results = run_study(folder / "算例 一.toml", out=folder / "结果")
    assert (results["life"], results["title"], results["measured"]["median"]) == (expected, "顶板焊缝", 200)
    assert "顶板焊缝" in (folder / "结果/report.html").read_text(encoding="utf-8")


def test_a_title_stays_text_in_the_report_and_in_a_spreadsheet(study, tmp_path):
    run_study(study("given", {"title": "=1+1<script>alert(1)</script>"}), out=tmp_path / "out")
    assert "<script>" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    with (tmp_path / "out/inputs.csv").open(encoding="utf-8-sig") as stream:
        assert dict(csv.reader(stream))["title"].startswith("'=1+1")


def test_a_run_removes_the_tables_of_the_last_but_not_the_users(study, command, tmp_path):
    out = tmp_path / "results/study"
    assert command("run", study("given", UNCERTAIN)).status == 0
    before = {path.name for path in out.iterdir()}
    (out / "mine.csv").write_text("mine")
    command("run", study("given"))
    listed = json.loads((out / "results.json").read_text())["files"]
    assert before - {*listed, "results.json"}
    assert {path.name for path in out.iterdir()} == {*listed, "results.json", "mine.csv"}


def test_results_never_overwrite_a_file_that_the_study_reads(study, command, tmp_path):
    table = "a_mm,delta_k_mpa_sqrt_mm\n1,100\n10,400\n"
    (tmp_path / "k_against_size.csv").write_text(table)
    done = command("run", study("given", {"sif": {"source": "table", "file": "k_against_size.csv"}}), "--out", ".")
    assert done.status == 2
    assert (tmp_path / "k_against_size.csv").read_text() == table


def test_a_full_disk_leaves_the_earlier_results_whole(study, command, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    command("run", study("given"), "--out", "out")
    before = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    monkeypatch.setattr(files, "write_text", full)
    done = command("run", study("given", {"law.m": 4}), "--out", "out")
    assert (done.status, done.err) == (
        1,
        "Error: No space left on device. Free some space; the same command resumes.\n",
    )
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == before
