"""What was measured on the structure, beside what the model computes: gauges, wander and temperatures."""

import numpy as np
import pytest

from crackfe import InputError, load_study, run_study
from crackfe.assessment.calendar.asphalt import Asphalt
from crackfe.loads.recorded import History
from crackfe.loads.traffic import Traffic
from crackfe.study.commands.examples import shipped_studies

pytestmark = pytest.mark.usefixtures("no_solves")


def two_gauges(folder, near, far):
    wave = np.sin(np.pi * np.arange(2001) / 20) ** 2  # 100 cycles
    rows = "".join(f"{n / 100},{near * each / 0.206},{far * each / 0.206}\n" for n, each in enumerate(wave))
    (file := folder / "log.csv").write_text(f"time (s),SG1 (microstrain),SG2 (microstrain)\n{rows}")
    return {"file": file, "hot_spot_gauges": ["SG1", "SG2"]}


def test_two_gauges_give_the_hot_spot_stress(tmp_path):
    found = History(**two_gauges(tmp_path, 50, 40)).read()
    assert found.spectrum.ranges == pytest.approx(1.67 * 50 - 0.67 * 40, rel=0.002)
    assert (found.spectrum.count.sum(), found.reading.warnings) == (100, ())
    assert "swapped" in History(**two_gauges(tmp_path, 40.0, 50.5)).read().reading.warnings[0]


def test_a_gauge_stands_beside_the_traffic_and_can_scale_it(tmp_path):
    deck = load_study(shipped_studies()["rib_to_deck_traffic"])
    deck = deck.replace(
        dict.fromkeys(("inspection", "uncertainty")) | {"law": {"preset": "bs7910_simplified"}, "load.load_factor": 1}
    )
    gauge = two_gauges(tmp_path, 70, 60) | {"vehicles": 50}
    beside = run_study(deck.replace({"gauge": gauge | {"scale": False}}))
    scaled = run_study(deck.replace({"gauge": gauge}), out=tmp_path / "out")
    by_hand = run_study(deck.replace({"load.load_factor": beside.gauge.factor}))
    assert beside.gauge.measured_range_mpa == pytest.approx(2 ** (1 / 3) * (1.67 * 70 - 0.67 * 60), rel=0.002)
    assert any("gauge measured" in warning for warning in beside.warnings)
    assert (scaled.life.years, scaled.sn.years) == pytest.approx((by_hand.life.years, by_hand.sn.years))
    assert float(by_hand.sn.spectrum.count @ by_hand.sn.spectrum.ranges**3) ** (1 / 3) == pytest.approx(
        beside.gauge.measured_range_mpa
    )
    assert scaled.life.years < beside.life.years
    mild = [run_study(deck.replace({"gauge": gauge | {"vehicles": 5e3} | own})).gauge for own in ({}, {"scale": True})]
    assert [(each.factor < 1, each.scaled) for each in mild] == [(True, False), (True, True)]
    with pytest.raises(InputError, match="the seasons are: none"):
        run_study(deck.replace({"gauge": gauge | {"season": "Summer"}}))


def test_lateral_positions_give_the_wander_unless_the_study_does(tmp_path):
    rows = "".join(f"400,{position}\n" for position in [1.7] + [1.8] * 6 + [1.9])
    (file := tmp_path / "wim.csv").write_text(f"gross weight (kN),lateral position (m)\n{rows}")
    keys = {"vehicles": file, "vehicles_per_year": 1e5}
    assert Traffic(**keys).bands == ((-100, 0.125), (0, 0.75), (100, 0.125))
    assert Traffic(**keys, wander=False).bands == ((0, 1),)


def test_a_weight_limit_lightens_only_the_lorries_above_it():
    loads = Traffic(model="flm4_long", vehicles_per_year=1, weight_limit_kn=400).fleet()[0].loads
    assert loads.sum(axis=1) / 1000 == pytest.approx([200, 310, 400, 390, 400])


def test_the_shares_of_the_moduli_keep_the_mean_of_their_logarithm():
    temperatures = [2, 8, 15, 22, 31, 38]
    shares = Asphalt(temperatures_c=temperatures, daily_swing_c=0).shares()
    logs = np.interp(temperatures, [0, 20, 40], np.log([15000, 4000, 500]))
    assert (sum(shares.values()), np.log(list(shares)) @ list(shares.values())) == pytest.approx((1, logs.mean()))
    assert min(Asphalt(temperatures_c=temperatures).shares()) < min(Asphalt(temperatures_c=[20]).shares())


def test_surfacing_that_only_spreads_the_wheel_is_warned_of():
    assert any("hot day" in warning for warning in run_study(shipped_studies()["root_at_diaphragm"]).warnings)
