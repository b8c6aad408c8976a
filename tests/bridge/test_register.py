"""A register of cracks: as owners write it, and each row against the same crack as a study of its own."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pytest

from crackfe import InputError, load_study, run_study
from crackfe.study.bridge import words
from crackfe.study.bridge.register import read_register
from crackfe.study.bridge.stage import bridge_of
from crackfe.study.bridge.table import BridgeTable
from crackfe.study.commands.examples import shipped_studies

PLATE = {
    "geometry": {"kind": "plate", "width_mm": 800, "length_mm": 1600, "thickness_mm": 16},
    "sif": {"source": "handbook"},
    "crack": {"location": "surface", "a_mm": 0.3, "c_mm": 0.6, "final_c_mm": 150},
    "load": {"kind": "stress", "tension_mpa": 45, "cycles_per_year": 1e5},
    "law": {"preset": "bs7910_simplified"},
    "service": {"opened": 2004, "today": 2026.5},
}
EXAMPLE = shipped_studies()["whole_bridge"]
HOSTILE = "<script>document.title='run'</script>"
ROWS = f"""id,date,length (mm),depth (mm),method
007,2026-05-12,30,3,TOFD
B,2020-05-12,20,,MT
B,2026-05-12,26,,MT
C,2026-05-12,90,through,visual
D,2026-05-12,400,,visual
E,last spring,30,,visual
=1+1,2026-05-12,8,1,UT
{HOSTILE},2026-05-12,about 40,,visual
"""


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("register")
    (folder / "cracks.csv").write_text(ROWS, encoding="utf-8")
    report = {"project": "North viaduct", "author": "The author", "checker": "The checker", "revision": 2}
    return run_study(
        PLATE | {"bridge": {"register": folder / "cracks.csv"}, "report": report}, out=folder / "out"
    ), folder / "out"


def test_no_row_is_dropped_and_those_without_an_answer_stand_above_those_that_can_wait(plate):
    rows = plate[0].register
    assert [(row.id, row.action) for row in rows[:3]] == [
        ("D", "repair_now"),
        (HOSTILE, "unchecked"),
        ("E", "unchecked"),
    ]
    assert "'last spring'" in rows[2].reason
    # The initial flaw hardly grows at this stress, so the cracks that were measured once are soon to be measured again.
    assert [(row.id, row.by_year == 2028.5) for row in rows[3:]] == [
        ("C", True),
        ("007", True),
        ("=1+1", True),
        ("B", False),
    ]
    assert plate[0].verdict.action == "repair_now"


@pytest.mark.parametrize(
    ("name", "made"),
    [
        ("007", [{"year": "2026-05-12", "length_mm": 30, "depth_mm": 3}]),
        ("B", [{"year": "2020-05-12", "length_mm": 20}, {"year": "2026-05-12", "length_mm": 26}]),
        ("C", [{"year": "2026-05-12", "length_mm": 90, "through": True}]),
    ],
)
def test_a_row_equals_the_same_crack_as_a_study_of_its_own(plate, name, made):
    (row,) = (row for row in plate[0]["register"] if row["id"] == name)
    alone = run_study(PLATE | {"service": PLATE["service"] | {"inspections": made}})
    assert (row["action"], row["by_year"], row["failure_year"]) == (
        alone.verdict.action,
        alone.verdict.by_year,
        alone.service.failure_year,
    )


def test_the_owners_text_stays_text_and_the_report_can_be_signed(plate):
    result, out = plate
    page = (out / "report.html").read_text(encoding="utf-8")
    assert HOSTILE not in page
    assert all(text in page for text in ("North viaduct", "The checker", "Signature", result.checksums["cracks.csv"]))
    with (out / "register.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {"007", "'=1+1", HOSTILE} < {row["id"] for row in csv.DictReader(file)}
    assert json.loads((out / "results.json").read_text())["register"][0]["id"] == "D"


@pytest.mark.skipif(sys.platform != "linux" and not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_table_is_sorted_and_filtered_in_a_browser(plate, tmp_path):
    """A second page holds the report as it is in a frame, and works it as a reader would."""
    shutil.copy(plate[1] / "report.html", tmp_path)
    (tmp_path / "reader.html").write_text(
        """<iframe src="report.html" onload="read(this.contentDocument)"></iframe><pre></pre><script>
        function read(page) {
          const all = selector => [...page.querySelectorAll(selector)];
          const shown = () => all('.sortable tbody tr:not([hidden])').map(row => row.cells[1].textContent[0]).join('');
          const length = all('.sortable button').find(button => button.textContent == 'length mm');
          const seen = [shown()];
          for (const _ of [0, 1]) { length.click(); seen.push(shown()); }
          const filter = page.querySelector('input');
          filter.value = 'Repair_Now';
          filter.dispatchEvent(new Event('input'));
          document.querySelector('pre').textContent = [...seen, shown(), page.title].join('|');
        }</script>""",
        encoding="utf-8",
    )
    flags = "--headless --disable-gpu --disable-background-networking --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (os.name == "posix" and os.geteuid() == 0)  # Chromium has no sandbox for root
    command = [
        "chromium",
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "reader.html").as_uri(),
    ]
    shown = re.search(
        "<pre>(.*)</pre>", subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    )[1]
    assert shown.replace("&lt;", "<").split("|") == ["D<EC0=B", "=B0CD<E", "DC0B=<E", "D", plate[0].title]


def read(path):
    cracks, reading = read_register(BridgeTable.model_validate({"register": path}), 2026.5)
    return [
        (each.id, each.detail, each.rib, each.side, each.inspections, each.problems) for each in cracks
    ], reading.warnings


@pytest.mark.parametrize(
    ("day", "delimiter", "in_rows"),
    [
        ("%d.%m.%Y", ";", False),
        ("%d/%m/%Y", ",", True),
        ("%m/%d/%y", "\t", False),
        ("%d %b %Y", ",", True),
        ("%Y年%m月%d日", ",", False),
    ],
)
def test_a_copy_that_was_saved_another_way_gives_the_same_cracks(day, delimiter, in_rows, tmp_path):
    header, *rows = openpyxl.load_workbook(original := EXAMPLE.with_name("cracks.xlsx")).active.values
    if in_rows:
        header = [*header[:6], "Inspection date", "Crack length [mm]", "Depth/mm"]
        rows = [[*row[:6], *row[start : start + 3]] for row in rows for start in (6, 9) if row[start]]

    def written(cell):
        return (
            cell.strftime(day)
            if hasattr(cell, "year")
            else str(cell).replace(".", ",")
            if cell and delimiter == ";"
            else cell
        )

    with (copy := tmp_path / "copy.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([header, *([written(cell) for cell in row] for row in rows)])
    assert read(copy) == read(original)
    assert len(read(copy)[0]) == 140


def test_dates_that_may_be_read_either_way_are_warned_of_and_take_the_earlier(tmp_path):
    (file := tmp_path / "cracks.csv").write_text("id,date,length_mm\nA,03/04/2020,20\nB,02/11/2021,30\n")
    cracks, (warning,) = read(file)
    assert "bridge.day_first" in warning
    assert cracks[1][4][0]["year"] == pytest.approx(2021.11, abs=0.01)


@pytest.mark.parametrize(
    ("word", "detail"),
    [
        ("Cope hole", "cut_out"),
        ("deck plate at crossbeam", "root_at_crossbeam"),
        ("rib wall at crossbeam weld end", "weld_end"),
        ("deck plate in span (root)", "root"),
        ("顶板焊趾", "toe"),
        ("toe at crossbeam", None),
        ("bolt hole", None),
    ],
)
def test_the_owners_words_are_known_or_else_asked_about(word, detail):
    assert words.meaning(word, words.DETAILS) == detail
    assert words.meaning(word, words.DETAILS, {word.upper(): "throat"}) == "throat"


def test_each_case_of_a_sweep_over_a_bridge_equals_that_bridge_run_alone(plate, tmp_path):
    study = PLATE | {"bridge": {"register": plate[1].parent / "cracks.csv"}}
    swept = run_study(study | {"sweep": {"load.tension_mpa": [45, 60, "much"]}}, out=tmp_path)
    usual, heavier, wrong = swept["cases"]
    assert usual["register"] == plate[0]["register"]
    assert heavier["register"] == run_study(load_study(study).replace({"load.tension_mpa": 60}))["register"]
    assert heavier["register"] != usual["register"]
    assert (heavier["parameters"], "tension_mpa" in wrong["error"]) == ({"load.tension_mpa": 60}, True)
    assert {"cases.csv", "register_C1.csv", "register_C2.csv"} < set(swept["files"])
    assert "C3 failed" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_register_lists_the_unchecked_constants_of_its_rows_for_signing(plate, tmp_path):
    steel = {"yield_mpa": 355, "tensile_mpa": 470, "toughness_mpa_sqrt_m": 100}
    run_study(PLATE | {"bridge": {"register": plate[1].parent / "cracks.csv"}, "fracture": steel}, out=tmp_path)
    assert "Option 1 of BS 7910" in (tmp_path / "report.html").read_text(encoding="utf-8").split("Basis for signing")[1]


def test_a_bridge_needs_a_calendar():
    with pytest.raises(InputError, match=r"needs \[service\]"):
        run_study({name: table for name, table in PLATE.items() if name != "service"} | {"bridge": {"sites": 10}})


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return run_study(EXAMPLE, out=tmp_path_factory.mktemp("bridge"))


def test_every_crack_of_the_example_gets_an_action(example):
    assert (len(example.register), example.fe_solves) == (140, 0)
    assert {row.action for row in example.register} <= {"repair_now", "repair", "none"}
    assert (
        example.forecast.high - example.forecast.low
        < example.forecast.uncalibrated.high - example.forecast.uncalibrated.low
    ).all()


@pytest.mark.parametrize(
    ("name", "site", "offset", "made"),
    [
        # The wheel lines are 1,400 and 3,400 mm from rib 1, and the ribs 600 mm apart.
        ("C005", {"location": "root", "offset_mm": 1800}, 2200, {"method": "tofd", "length_mm": 69, "depth_mm": 7.3}),
        ("C010", {"location": "root", "offset_mm": 1800}, 1600, {"method": "tofd", "length_mm": 53, "depth_mm": 4.1}),
        ("C001", {"location": "root", "offset_mm": 1800}, 2200, {"method": "visual", "length_mm": 47}),
    ],
)
def test_a_row_of_a_deck_equals_its_site_and_its_lane_as_a_study(example, name, site, offset, made):
    (row,) = (row for row in example.register if row.id == name)
    keys = {"bridge": None, "crack": site | {"a_mm": 1, "c_mm": 1, "final_a_mm": 11.2}, "load.offset_across_mm": offset}
    alone = run_study(load_study(EXAMPLE).replace(keys | {"service.inspections": [made | {"year": "2026-05-12"}]}))
    assert alone.fe_solves == 0
    assert (row.action, row.by_year, row.failure_year) == (
        alone.verdict.action,
        alone.verdict.by_year,
        alone.service.failure_year,
    )


def test_a_remark_about_a_leak_is_not_passed_over(tmp_path):
    rows = "A,2026-05-12,30,3,Leaking water\nB,2026-05-12,30,3,not through\nC,2026-05-12,30,through,leaks\n"
    (tmp_path / "cracks.csv").write_text("id,date,length (mm),depth (mm),Remarks\n" + rows, encoding="utf-8")
    (warning,) = read(tmp_path / "cracks.csv")[1]
    assert "A has the remark 'Leaking water'" in warning


def test_a_rib_that_the_deck_does_not_have_is_named(tmp_path):
    rows = "A,2026-05-12,30,toe,8,L\nB,2026-05-12,30,toe,14,L\n"
    (tmp_path / "cracks.csv").write_text("id,date,length (mm),detail,rib,side\n" + rows, encoding="utf-8")
    study = load_study(EXAMPLE).replace({"bridge": {"register": tmp_path / "cracks.csv", "ribs": 8}})
    assert [each.error for each in bridge_of(study).variants] == ["", "It is on rib 14, but bridge.ribs is 8."]
