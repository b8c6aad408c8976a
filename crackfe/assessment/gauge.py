"""A gauge's spectrum beside the model's, and the model scaled to it."""

from dataclasses import replace

from crackfe.assessment.calendar.eras import Situation
from crackfe.assessment.life_model import LifeModel
from crackfe.life.spectrum import Spectrum
from crackfe.result.service import GaugeComparison
from crackfe.uncertainty.quantity import nominal

NOTICEABLE = 1.1  # a ratio of the measured stress to the computed one


def beside_the_gauge(model: LifeModel) -> LifeModel:
    """Return the model with its comparison, and scaled to the measurement if the study asks for that."""
    if (table := (given := model.given).gauge) is None:
        return model
    recorded = table.read(given.youngs_modulus_mpa).spectrum
    measured = replace(recorded, count=recorded.count / table.vehicles)
    era = given.eras_so_far - 1
    names = given.eras[era].names if given.eras else ("",)
    seasons = [each for name, (each, _) in zip(names, model.eras[era].seasons, strict=True) if name == table.season]
    computed = min(map(_stress, seasons or [each for each, _ in model.eras[era].seasons]), key=_equivalent)
    factor = _equivalent(measured) / _equivalent(computed)
    scales = factor >= NOTICEABLE if table.scale is None else table.scale
    comparison = GaugeComparison(factor, scales, _equivalent(measured), _equivalent(computed), measured, computed)

    def scaled(each: Situation) -> Situation:
        return replace(each, service=replace(each.service, factor=factor * nominal(each.service.factor)))

    return replace(model.with_situations(scaled) if scales else model, gauge=comparison)


def gauge_cautions(found: GaugeComparison | None) -> list[str]:
    if found is None or found.factor < NOTICEABLE:
        return []
    outcome = (
        "every load was raised by that factor" if found.scaled else "with gauge.scale = false the lives are too long"
    )
    return [
        f"The gauge measured {found.factor:.2f} times the stress that the model computes, so {outcome}. Find out why."
    ]


def _stress(situation: Situation) -> Spectrum:
    assert situation.service.stress
    return situation.service.stress.scaled(nominal(situation.service.factor))


def _equivalent(spectrum: Spectrum) -> float:
    """Return the range that does the damage of the average vehicle in one cycle, on a slope of 3."""
    return float(spectrum.count @ spectrum.ranges**3) ** (1 / 3)  # type: ignore[no-any-return]
