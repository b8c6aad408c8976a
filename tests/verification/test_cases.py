"""One solve or two of each kind, at the default mesh. `crackfe verify --all` runs the rest."""

from functools import partial

import pytest

from crackfe.cli import main
from crackfe.errors import ComputationError
from crackfe.verification import cases, decks, lives, section_method, specimens
from crackfe.verification.check import Check

CASES = {
    "compact tension": partial(specimens.compact_tension, [0.4]),
    "edge and centre": partial(specimens.through_cracks, [0.5]),
    "tilted penny": partial(specimens.penny, [45]),
    "surface": partial(specimens.surface_cracks, [(0.5, 0.4)]),
    "face pressure": specimens.face_pressure,
    "reference deck": decks.reference_deck,
    "section method against a finer solid": partial(section_method.section_decks, [12]),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_k_is_within_the_limit_of_its_independent_value(case):
    checks = list(case())
    assert checks
    assert [check for check in checks if not abs(check.error) <= check.tolerance] == []


def test_the_default_life_is_shorter_than_that_of_a_free_front_and_within_a_fifth_of_it():
    (check,) = lives.life_of_shipped_plate()
    assert -0.2 < check.error < 0


def status(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["verify", *arguments])
    return stop.value.code


def test_verify_solves_a_case_and_prints_its_error(capsys):
    assert status("corner_crack") == 0
    assert "5.0%  ok    Corner crack" in capsys.readouterr().out


@pytest.mark.parametrize("error", [0.02, float("nan")])
def test_verify_fails_if_one_check_does(error, monkeypatch, capsys):
    monkeypatch.setitem(cases.ALL, "penny", lambda: [Check("first", 0.0, 0.01), Check("second", error, 0.01)])
    assert status("penny") == 1
    assert "1 of 2 checks" in capsys.readouterr().err


def test_verify_lists_the_cases_after_a_wrong_name(capsys):
    assert status("pennies") == 2
    assert "penny, " in capsys.readouterr().err


def test_a_case_that_cannot_be_solved_fails_and_does_not_cost_the_next(monkeypatch, capsys):
    def unmeshable():
        yield Check("first", 0.0, 0.01)
        raise ComputationError("No mesh.")

    monkeypatch.setitem(cases.ALL, "penny", unmeshable)
    monkeypatch.setitem(cases.ALL, "cutout", lambda: [Check("last", 0.0, 0.01)])
    assert status("penny", "cutout") == 1
    printed = capsys.readouterr()
    assert "FAIL  penny could not be finished. No mesh." in printed.out
    assert "1 of 3 checks" in printed.err
