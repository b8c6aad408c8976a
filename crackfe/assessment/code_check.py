"""The code check: Miner's sum of the hot-spot stress on a code's S-N curve, through the seasons and the years."""

import math
from dataclasses import dataclass

import numpy as np

from crackfe.assessment.calendar.eras import Situation
from crackfe.assessment.inputs.service import HotSpotSN
from crackfe.assessment.life_model import LifeModel
from crackfe.life import miner
from crackfe.life.spectrum import Spectrum
from crackfe.result.lives import SNLife
from crackfe.uncertainty.quantity import nominal

CODES = {"en1993": "EN 1993-1-9", "aashto": "AASHTO LRFD", "jtg_d64": "JTG D64-2015"}

FATIGUE_I, FATIGUE_II, DYNAMIC_ALLOWANCE, AT_A_DECK = 1.75, 0.8, 1.15, 1.3
"""AASHTO's factors on its fatigue truck. The last raises Fatigue I at the details of an orthotropic deck."""


@dataclass(frozen=True)
class _Curve:
    """The S-N curve of a study, with its partial factor."""

    table: HotSpotSN

    @property
    def limit(self) -> float:
        """The range in MPa that does no damage at a constant amplitude."""
        category = self.table.detail_category
        whole = (
            miner.AASHTO[category][1] * miner.KSI if isinstance(category, str) else miner.fatigue_limit_en1993(category)
        )
        return whole / self.table.strength_factor

    def damage(self, stress: Spectrum) -> float:
        """Return the damage of one repeat, in a life that has some range above the limit."""
        category, stress = self.table.detail_category, stress.scaled(self.table.strength_factor)
        if isinstance(category, str):
            return miner.damage_aashto(stress, category)
        return miner.damage_en1993(stress, category, complete=False)

    def stress(self, situation: Situation) -> tuple[Spectrum, float]:
        """Return the factored spectrum of one repeat, and the widest range that is ever to be expected.

        That is infinite under traffic, since a few lorries are heavier than any in a model or a sample. Only AASHTO
        says how much heavier, for its own truck.
        """
        service, factor = situation.service, nominal(situation.service.factor)
        assert service.stress is not None
        if (rolled := service.rolled) is None:
            return (stress := service.stress.scaled(factor)), float(stress.ranges.max())
        own_truck = self.table.code == rolled.load.model == "aashto"
        if own_truck:
            factor *= FATIGUE_II * (1.0 if "dynamic_factor" in rolled.load.model_fields_set else DYNAMIC_ALLOWANCE)
        stress = rolled.hot_spot_stress(lambda each: self.damage(each.scaled(factor))).scaled(factor)
        return stress, float(stress.ranges.max()) * FATIGUE_I * AT_A_DECK / FATIGUE_II if own_truck else math.inf


def code_check(model: LifeModel, table: HotSpotSN) -> SNLife:
    """Return the check under the nominal load. Rewelding starts the sum again, and no other repair lowers it."""
    given, curve, lead = model.given, _Curve(table), model.lead
    stresses = {each: curve.stress(each) for each in model.situations}
    rates, widest = [], 0.0
    for era, scale in zip(model.eras, model.stress_scales, strict=True):
        widest = max(widest, *(scale * stresses[each][1] for each, _ in era.seasons))
        damages = (
            share * each.repeats_per_volume * curve.damage(stresses[each][0].scaled(scale))
            for each, share in era.seasons
        )
        rates.append(sum(damages) / lead.repeats_per_volume)
    total = _MinerSum(
        np.array([model.repeats_at(era.start) if era.start else 0.0 for era in model.eras]),
        np.array(rates) * (widest > curve.limit),
        [any(each.repair == "reweld" for each in era.measures) for era in model.eras],
    )
    origin = float(model.repeats_at(given.origin)) if given.origin else 0.0
    repeats, spectrum = total.reaches_one(origin) - origin, stresses[lead][0]
    cycles = repeats * model.service.cycles_per_repeat
    years = float(model.to_years(cycles)) if given.volume else None
    today, at_end, failure_year, passes, next_year = None, None, None, None, None
    if (service := given.service) and years is not None:
        today, at_end = (total.by(float(model.repeats_at(time))) for time in (service.age, service.life))
        failure_year = service.opened + given.origin + years
        passes = failure_year >= service.last_year
        if given.last_inspection >= given.origin + years:
            again = total.reaches_one(float(model.repeats_at(given.last_inspection))) - origin
            next_year = service.opened + given.origin + float(model.to_years(again * model.service.cycles_per_repeat))
    return SNLife(
        cycles=cycles,
        vehicles=repeats if given.load.rolls else None,
        years=years,
        code=table.code,
        detail_category=table.detail_category,
        partial_factor=table.strength_factor,
        largest_range_mpa=max(float(stress.ranges.max()) for stress, _ in stresses.values()),
        fatigue_limit_mpa=curve.limit,
        damage_today=today,
        damage_at_end=at_end,
        failure_year=failure_year,
        passes=passes,
        next_failure_year=next_year,
        spectrum=spectrum,
        notes=tuple(_notes(model, table)),
    )


@dataclass(frozen=True)
class _MinerSum:
    """For each era: the repeats at its start, the damage of each repeat, and whether the sum starts again there."""

    starts: np.ndarray
    rates: np.ndarray
    renewed: list[bool]

    def by(self, repeats: float) -> float:
        damage = 0.0
        for start, end, rate, renewed in zip(self.starts, self._ends, self.rates, self.renewed, strict=True):
            if start < repeats:
                damage = damage * (not renewed) + rate * (min(end, repeats) - start)
        return float(damage)

    def reaches_one(self, since: float) -> float:
        """Return the repeats at which the damage that is done after `since` reaches one."""
        damage = 0.0
        for start, end, rate, renewed in zip(self.starts, self._ends, self.rates, self.renewed, strict=True):
            if end > since:
                damage *= not renewed
                if rate and (at := max(start, since) + (1 - damage) / rate) <= end:
                    return float(at)
                damage += rate * (end - max(start, since)) if rate else 0.0
        return math.inf

    @property
    def _ends(self) -> list[float]:
        return [*self.starts[1:], math.inf]


def _notes(model: LifeModel, table: HotSpotSN) -> list[str]:
    notes = [
        f"The code check follows {CODES[table.code]}, whose constants come from secondary sources and are unconfirmed. "
        f"The strength is divided by {table.strength_factor:g}, and the whole range of the hot-spot stress counts."
    ]
    if table.code == "aashto" and (rolled := model.service.rolled) and rolled.load.model == "aashto":
        notes.append(
            f"The truck is multiplied by {FATIGUE_II:g} for the finite life (Fatigue II), and by {FATIGUE_I:g} times "
            f"{AT_A_DECK:g} for the infinite one (Fatigue I). The dynamic allowance is 15%, unless load.dynamic_factor "
            "is given."
        )
    elif table.code == "aashto":
        notes.append("AASHTO's load factors belong to its own truck, so this load is taken as it is.")
    return notes
