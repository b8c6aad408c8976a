from math import log10, sqrt

import numpy as np
import pytest

from crackfe.life.closure import Closure
from crackfe.life.laws import LAWS, Paris, Wang, opening_newman1984
from crackfe.life.presets import PRESETS
from crackfe.units import LawUnits

METRIC = LawUnits("m/cycle", "MPa*sqrt(m)")
POWER = {"log10_c": -11, "m": 3}
ENDS = {"threshold": 4, "toughness": 60}

# At a range of 20 and R = 0.2, so that Kmax is 25.
BY_HAND = {
    "paris": (POWER, 8e-8),
    "two_stage": (POWER | {"log10_c_low": -14, "m_low": 5}, 3.2e-8),
    "table": ({"points": ((5, 1e-9), (10, 1e-8), (40, 16e-8))}, 4e-8),
    "walker": (POWER, 1e-11 * (20 / sqrt(0.8)) ** 3),
    "forman": (POWER | {"toughness": 60}, 8e-8 / 28),
    "donahue": (POWER | {"threshold": 4}, 4096e-11),
    "priddle": (POWER | ENDS, 1e-11 * (16 / 35) ** 3),
    "zheng_hirt": ({"log10_c": -10, "threshold": 4}, 256e-10),
    "wang": (ENDS | {"youngs_modulus_mpa": 2e5}, 4.8 / 4e10 * 4 * (1 / 20 - 1 / 48) ** -1.5),
    "elber": (POWER | {"k_op": 10}, 3375e-11),
    "forman_mettu": (
        POWER | ENDS | {"p": 0.5, "q": 1, "constraint": 1, "flow_ratio": 0},
        1e-11 * ((1 - 0.535 - 0.395 * 0.04 - 0.07 * 0.008) * 25) ** 3 * sqrt(0.8) / (35 / 60),
    ),
}


@pytest.mark.parametrize("kind", LAWS)
def test_each_law_gives_the_rate_worked_by_hand(kind):
    constants, metres = BY_HAND[kind]
    assert LAWS[kind](units=METRIC, **constants).rate(np.array(20 * sqrt(1000)), 0.2) / metres == pytest.approx(1000)


@pytest.mark.parametrize("kind", LAWS)
def test_each_law_stops_at_the_threshold_and_runs_away_at_the_toughness(kind):
    law = LAWS[kind](units=METRIC, **BY_HAND[kind][0] | ENDS)
    assert law.rate(sqrt(1000) * np.array([0, 3.99, 48.01]), 0.2).tolist() == [0, 0, np.inf]


def test_paris_constants_converted_by_hand_give_the_same_rate_in_inches():
    inches = Paris(units=LawUnits("in/cycle", "ksi*sqrt(in)"), log10_c=log10(1e-11 / 0.0254 * 1.098843**3), m=3)
    assert inches.rate(np.array(500.0)) == pytest.approx(Paris(units=METRIC, **POWER).rate(np.array(500.0)), rel=1e-5)


def test_wangs_law_does_not_depend_on_the_units():
    mixed = Wang(units=LawUnits("in/cycle", "MPa*sqrt(m)"), youngs_modulus_mpa=2e5, **ENDS)
    inner = Wang(youngs_modulus_mpa=2e5, threshold=4 * sqrt(1000), toughness=60 * sqrt(1000))
    assert mixed.rate(np.array(500.0), 0.1) == pytest.approx(inner.rate(np.array(500.0), 0.1))


def test_a_crack_at_a_high_ratio_is_always_open():
    assert opening_newman1984(0.9, 2.5, 0.3) == 0.9


@pytest.mark.parametrize(
    ("name", "knee"),
    [("mean_low_ratio", 363), ("design_low_ratio", 315), ("mean_high_ratio", 196), ("design_high_ratio", 144)],
)
def test_the_stages_of_bs_7910_cross_at_its_transition_points(name, knee):
    preset = PRESETS[f"bs7910_{name}"]
    assert LAWS[preset.kind](**preset.constants).knee == pytest.approx(knee, rel=0.005)


@pytest.mark.parametrize(
    ("kind", "ends", "residual", "delta_k", "ratio"),
    [
        ("tension_only", (100, 10), 50, 90, 0.1),
        ("tension_only", (-60, 100), 0, 100, 0),
        ("tension_only", (0, -60), 0, 0, 0),
        ("as_welded", (0, -60), 0, 60, 0.5),
        ("as_welded", (100, 80), 0, 20, 0.8),
        ("profile", (0, -60), 100, 60, 0.4),
        ("profile", (0, -60), 25, 25, 0),
        ("profile", (100, 10), -150, 0, 0),
    ],
)
def test_closure_keeps_the_part_of_the_cycle_in_which_the_crack_is_open(kind, ends, residual, delta_k, ratio):
    cycle = Closure(kind).effective(*np.array(ends, float), residual)
    assert (cycle.delta_k, cycle.ratio) == pytest.approx((delta_k, ratio))
