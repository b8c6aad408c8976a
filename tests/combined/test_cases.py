"""Studies in which two features meet, each with the value that an independent run of one feature gives."""

import math
import shutil
from pathlib import Path

import pytest

from crackfe import InputError, load_study, run_study
from crackfe.cli import main
from crackfe.shipped import shipped_folder

CASES = Path(__file__).with_name("cases")


def study(name, changes=None):
    return load_study(CASES / f"{name}.toml").replace(changes or {})


def printed(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(each) for each in arguments])
    return stop.value.code, " ".join("".join(capsys.readouterr()).split())


def test_the_reliability_starts_from_a_crack_that_was_measured_today():
    measured = run_study(study("measurement_ignored", {"inspection.measured_c_mm": 11}))
    restated = run_study(study("measurement_ignored", {"inspection": None, "crack.a_mm": 8, "crack.c_mm": 11}))
    for found in measured.reliability, restated.reliability:
        assert found.failure_probability[-1] == pytest.approx(0.46, abs=0.04)
        assert found.next_inspection == pytest.approx(0.67, rel=0.15)
    assert (measured.verdict.action, measured.verdict.by_year) == ("repair", measured.reliability.next_inspection)
    assert run_study(study("measurement_ignored")).verdict.by_year < measured.verdict.by_year


@pytest.mark.parametrize("name", ["old_record_wins", "today_only", "uncertain_depth"])
def test_a_crack_that_may_be_9_mm_deep_where_7_is_critical_must_be_repaired(name):
    result = run_study(study(name))
    assert (result.verdict.action, result.verdict.a_mm) == ("repair_now", 9)
    assert result.fracture.critical_a_mm == pytest.approx(6.88, abs=0.01)
    assert "9 mm" in result.verdict.reason


def test_a_crack_that_was_seen_is_as_large_as_the_eye_finds():
    verdict = run_study(study("seen_not_measured")).verdict
    assert (verdict.action, verdict.c_mm > 50) == ("repair_now", True)
    assert "seen but not measured" in verdict.reason


@pytest.mark.usefixtures("no_solves")
def test_a_record_takes_a_length_and_one_without_it_is_taken_to_be_long():
    whole, depth_only = run_study(study("long_crack")), study("long_crack_depth_only")
    assert whole.fracture.found.kr == pytest.approx(1.037, rel=0.005)
    reserve = whole.fracture.found.reserve_factor  # 0.1% of K moves it by 2%, since the residual stress gives most of K
    record = {"year": 22, "measured_a_mm": 5, "measured_c_mm": 35, "sizing_sd_mm": 1e-3}
    recorded, unknown = run_study(depth_only.replace({"reliability.inspections": [record]})), run_study(depth_only)
    assert recorded.fracture.found.reserve_factor == pytest.approx(reserve, abs=0.01)
    assert unknown.fracture.found.reserve_factor <= reserve < 0.6
    assert {each.verdict.action for each in (whole, recorded, unknown)} == {"repair_now"}
    assert "length was not measured" in unknown.verdict.reason


def test_the_terminal_and_the_first_page_give_one_answer_with_its_index(capsys, tmp_path):
    _, text = printed(capsys, "run", CASES / "index_not_printed.toml", "--out", tmp_path)
    page = " ".join((tmp_path / "report.html").read_text(encoding="utf-8").split())
    due = run_study(study("index_not_printed")).reliability.next_inspection
    closely = study("index_not_printed", {"reliability.relative_error": 0.02, "reliability.samples": 60_000})
    # Commit aa7f50d gives that with these keys. With the study's own, it scatters from 3.7 to 4.0 between seeds.
    assert run_study(closely).reliability.next_inspection == pytest.approx(3.90, rel=0.1)
    for shown in text, page:
        assert f"Inspect by year {due:.3g}"[:-1] in shown
        assert "which is an index of" in shown
        assert "Inspection interval: unbounded" not in shown


@pytest.mark.usefixtures("no_solves")
def test_found_cracks_are_ranked_by_what_is_left_of_their_lives(tmp_path):
    result = run_study(CASES / "found_cracks_ranked.toml", out=tmp_path)
    remaining = result.cases[1].remaining
    assert remaining.life.years == pytest.approx(0.88, abs=remaining.life.years - remaining.raised_k.life.years)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    table = page[page.index("<table") :]
    assert table.index("C002") < table.index("C003") < table.index("C001")
    assert "S-N" in table[: table.index("</table>")]


@pytest.mark.usefixtures("no_solves")
def test_the_critical_depth_watches_every_crack():
    result = run_study(study("critical_depth_two_cracks"))
    interval = result.inspection.interval
    to_that_depth = study("critical_depth_two_cracks", {"inspection": None})
    # That figure is of a mesh which left K low at the notch.
    assert 3.39e6 / (1 + result.surrogate.solve_error) ** 3 < interval.cycles <= 3.39e6
    assert interval.cycles < run_study(to_that_depth).life.cycles / 3


@pytest.mark.usefixtures("no_solves")
def test_a_file_of_the_first_format_serves_only_its_own_case_of_a_sweep(tmp_path):
    cache = shutil.copytree(CASES / "old_cache", tmp_path / "cache")
    for file in shipped_folder("surrogates").glob("rib_to_deck-*.h5"):
        shutil.copy(file, cache)
    near, far = run_study(CASES / "old_cache_sweep.toml", cache=cache).cases
    assert (near.life.cycles, far.life.cycles) == pytest.approx((36e6, 12.2e6), rel=0.03)


@pytest.mark.usefixtures("no_solves")
def test_the_first_format_alone_serves_its_own_case_and_fails_the_other(tmp_path):
    near, far = run_study(CASES / "old_cache_sweep.toml", cache=shutil.copytree(CASES / "old_cache", tmp_path / "c"))[
        "cases"
    ]
    assert near["life"]["cycles"] == pytest.approx(36.1e6, rel=0.01)
    assert "life" not in far


@pytest.mark.usefixtures("no_solves")
@pytest.mark.parametrize(
    ("changes", "cycles"),
    [({"law": {"preset": "bs7910_design_high_ratio"}}, 6.13e6), ({"load.force_kn": 45, "law.threshold": 2}, None)],
)
def test_a_toe_crack_beside_a_root_crack_lasts_no_longer_than_the_root_crack_alone(changes, cycles):
    both = study("critical_depth_two_cracks", {"inspection": None} | changes)
    root = run_study(both.replace({"crack.location": "root", "crack.others": None, "sif.method": "solid"}))
    assert math.isfinite(alone := root.life.cycles)
    if cycles:  # that figure is of a mesh which left K low at the notch
        assert cycles / (1 + root.surrogate.solve_error) ** 3 < alone <= cycles
    assert 0.9 * alone < run_study(both).life.cycles < 1.06 * alone


def test_the_order_of_two_cracks_under_traffic_changes_nothing(tmp_path):
    half = {"load.load_factor": 0.5}
    small, large = (run_study(study(name, half), cache=tmp_path) for name in ("small_first", "large_first"))
    assert 7.03 / (1 + small.surrogate.solve_error) ** 3 < small.life.years <= 7.03  # the error of K, in Paris' law
    assert (large.life.years, large.fe_solves) == (small.life.years, 0)
    assert (small.life.crack, large.life.crack) == ("crack.others[0]", "crack")


def test_a_free_front_takes_a_measured_length(tmp_path):
    result = run_study(study("late_refusal"), cache=tmp_path)
    assert (result.remaining.from_a_mm, result.remaining.from_c_mm) == (4.2, 6)
    assert 0.4 * result.life.cycles < result.remaining.life.cycles < 0.4 / 0.6 * result.life.cycles


def test_check_refuses_a_force_on_a_plate_as_run_does(capsys):
    file = CASES / "force_on_plate_passes_check" / "study.toml"
    with pytest.raises(InputError) as refusal:
        run_study(file)
    status, text = printed(capsys, "check", file)
    assert status == 2
    assert " ".join(str(refusal.value).split())[-60:] in text


@pytest.mark.usefixtures("no_solves")
def test_an_inspection_that_was_due_long_ago_is_overdue(tmp_path):
    result = run_study(study("age_ignored", {"service": {"opened": 2004, "today": 2026}}), out=tmp_path)
    assert (result.verdict.action, result.verdict.by_year) == ("inspect", 2026)
    assert "overdue since 2004" in result.verdict.reason
    assert result.reliability.years.tolist() == [2026, 2036, 2046]
    assert result.reliability.plan.inspections[0] == 2026
