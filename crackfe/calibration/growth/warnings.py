"""What the user should know before trusting a growth fit."""

import numpy as np

from crackfe.calibration.growth.fit import GrowthFit
from crackfe.calibration.growth.population import FEWEST_SPECIMENS
from crackfe.calibration.growth.specimens import FittedSpecimen

POOR_LIFE = 0.1
STRAY_RATE = 4.0


def growth_warnings(fit: GrowthFit) -> list[str]:
    found = [f"No fit for specimen {each.name}: {each.reason}." for each in fit.specimens if each.reason]
    misses = {
        each.name: each.integrated_cycles / each.measurement.cycles - 1
        for each in fit.specimens
        if each.measurement and each.integrated_cycles is not None
    }
    poor = {name: miss for name, miss in misses.items() if abs(miss) > POOR_LIFE}
    if len(poor) > max(len(misses) / 2, 1):
        found.append(
            f"The law does not describe these tests: {len(poor)} of {len(misses)} specimens miss their own life, by "
            f"up to {max(poor.values(), key=abs):+.0%}. Check the study's fixed constants, or choose another law."
        )
    else:
        found += filter(None, (_stray_rate(each, fit) for each in fit.specimens))
        found += [
            f"Specimen {name}: its own constants miss its life by {miss:+.0%}. Look at its record."
            for name, miss in poor.items()
        ]
    found += [
        f"Specimen {each.name}: {each.measurement.unreachable} rates were left out, as the law gives no finite growth "
        "at their K."
        for each in fit.specimens
        if each.measurement and each.measurement.unreachable
    ]
    population = fit.population
    if population.dropped:
        found.append(
            f"Screening dropped specimens {', '.join(each.name for each in population.dropped)}, which the bounds "
            "therefore need not cover. --drop 0 keeps them."
        )
    if not population.inputs:
        found.append(f"Scatter takes {FEWEST_SPECIMENS} or more specimens, so the law has plain numbers and no bounds.")
    if population.is_loose:
        found.append(
            "The law relates only each coefficient to its exponent. Its other fitted constants also compensate for "
            "each other, so its bounds are wider than the tests."
        )
    return found


def _stray_rate(specimen: FittedSpecimen, fit: GrowthFit) -> str | None:
    if specimen.measurement is None or fit.rig is None:
        return None
    cycle = fit.rig.cycle(specimen.measurement.a)
    factors = specimen.measurement.rates / fit.template(specimen.constants).rate(cycle.delta_k, cycle.ratio)
    worst = np.abs(np.log(factors)).argmax()
    if 1 / STRAY_RATE < factors[worst] < STRAY_RATE:
        return None
    return (
        f"Specimen {specimen.name}: the rate at {specimen.measurement.a[worst]:.4g} mm is {factors[worst]:.2g} times "
        "the fitted one, and pulls the fit. If a reading there is wrong, use --skip-row."
    )
