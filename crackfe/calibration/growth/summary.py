"""A growth fit as the JSON that `crackfe fit growth --json` prints."""

from dataclasses import asdict
from typing import Any

from crackfe.calibration.growth.fit import GrowthFit
from crackfe.calibration.growth.specimens import Specimen
from crackfe.calibration.growth.warnings import growth_warnings


def summarise_growth(fit: GrowthFit, law: dict[str, Any]) -> dict[str, Any]:
    """`law` is the calibrated `[law]` table."""
    population = fit.population
    summary: dict[str, Any] = {
        "rate_unit": fit.template.units.rate_unit,
        "k_unit": fit.template.units.k_unit,
        "rates": fit.method,
        "specimens": [_specimen(each, fit) for each in fit.specimens],
        "regression": None,
        "shapiro_wilk_p": population.normality(),
        "law": law,
    }
    if population.pair and population.unscreened:
        summary["regression"] = asdict(population.pair.line) | {
            "dropped": [each.name for each in population.dropped],
            "before_screening": asdict(population.unscreened),
        }
    if fit.held_out:
        summary["held_out"] = [
            {"name": each.name, "range_cycles": each.range_cycles, "inside": each.inside} for each in fit.held_out
        ]
    if comparison := fit.comparison:
        summary["comparison"] = {
            "a_mm": comparison.sizes,
            "correlated_range_cycles": comparison.correlated.range,
            "independent_range_cycles": comparison.independent.range,
        }
    return summary | {"warnings": growth_warnings(fit)}


def _specimen(specimen: Specimen, fit: GrowthFit) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": specimen.name} | {name: specimen.constants.get(name) for name in fit.template.free}
    if specimen.reason:
        entry["reason"] = specimen.reason
    if specimen.measurement and specimen.integrated_cycles is not None:
        entry |= {
            "a_mm": specimen.measurement.record.a[[0, -1]].tolist(),
            "points": len(specimen.measurement.rates),
            "log10_rate_sd": specimen.log10_sd,
            "measured_cycles": specimen.measurement.cycles,
            "integrated_cycles": specimen.integrated_cycles,
        }
    return entry
