import pytest
from pydantic import ValidationError

from crackfe.section import Section
from crackfe.uncertainty.quantity import Quantity, extent, nominal, notes, to_input
from crackfe.uncertainty.settings import UncertaintySettings


class Law(Section):
    m: Quantity


@pytest.mark.parametrize(
    ("table", "ends"),
    [
        (3, (3, 3)),
        ({"nominal": 3, "interval": [2, 4]}, (2, 4)),
        ({"nominal": 3, "uniform": [2, 4]}, (2, 4)),
        ({"nominal": 3, "normal": [3, 0.25]}, (2, 4)),
        ({"nominal": 3, "lognormal": [3, 0.2], "within": [2, 4]}, (2, 4)),
        ({"nominal": 3, "focal": [[2, 3, 0.5], [3, 4, 0.5], [0, 9, 0]]}, (2, 4)),
        ({"nominal": 3, "sources": [[[0, 4, 1]], [[2, 9, 1]]]}, (2, 4)),
    ],
)
def test_each_form_has_its_extent_and_survives_a_round_trip(table, ends):
    law = Law(m=table)
    assert (nominal(law.m), extent(law.m)) == (3, ends)
    assert Law.model_validate(law.model_dump()) == law


def test_rescaled_masses_conflict_and_a_stray_nominal_value_are_noted():
    m = Law(m={"nominal": 9, "sources": [[[0, 1, 0.5], [2, 3, 0.505]], [[2, 4, 1]]]}).m
    assert to_input(m).focal == [(2, 3, 1)]
    rescaled, conflict, stray = notes(m, "law.m")
    assert "1.005" in rescaled
    assert "conflict 0.498" in conflict
    assert "9 lies outside" in stray


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("3", "not a finite number"),
        (True, "not a finite number"),
        (float("nan"), "not a finite number"),
        ({"nominal": 3}, "exactly one"),
        ({"nominal": 3, "interval": [2, 4], "normal": [3, 1]}, "interval and normal"),
        ({"interval": [2, 4]}, "m.nominal"),
        ({"nominal": 3, "interval": [4, 2]}, "lower end first"),
        ({"nominal": 3, "normal": [3, 0]}, "positive standard deviation"),
        ({"nominal": 3, "normal": [3, 0.1], "within": [30, 40]}, "near the distribution"),
        ({"nominal": 3, "uniform": [2, 4], "within": [2, 3]}, "Remove it"),
        ({"nominal": 3, "focal": [[2, 4, 0.9]]}, "sum to 0.9"),
        ({"nominal": 3, "sources": [[[2, 4, 1]], [[2, 4, 0.9]]]}, "in source 2"),
    ],
)
def test_a_mistake_gives_one_message(table, message):
    with pytest.raises(ValidationError, match=message) as caught:
        Law(m=table)
    assert caught.value.error_count() == 1


def test_samples_must_reach_the_tail():
    with pytest.raises(ValidationError, match="Use 1,000,000 or more"):
        UncertaintySettings(reliability=0.99999)
