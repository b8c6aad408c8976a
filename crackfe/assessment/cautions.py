"""What an engineer should know before relying on a life."""

import numpy as np

from crackfe.assessment.estimate import LifeEstimate
from crackfe.life.closure import EffectiveCycle
from crackfe.life.driving import End
from crackfe.life.intensity import KCurve
from crackfe.result.growth import GrowthHistory
from crackfe.uncertainty.quantity import nominal

FAST_GROWTH_CYCLES = 100
NEARLY_SHUT = 0.05  # the effective range, as a share of the applied one


def cautions(estimate: LifeEstimate, history: GrowthHistory) -> list[str]:
    checks = _held_shut, _arrest, _off_the_table, _preset_ratio, _too_long, _very_short
    return [warning for check in checks if (warning := check(estimate, history))]


def _held_shut(estimate: LifeEstimate, history: GrowthHistory) -> str | None:
    service = estimate.model.service
    applied = np.abs(history.k * nominal(service.factor)) * max(each.ranges.max() for each in service.loading.spectra)
    if service.loading.closure.kind != "tension_only" or (history.effective_range >= NEARLY_SHUT * applied).all():
        return None
    arrests = estimate.nominal.end[0] == End.arrest
    return (
        f"The crack {'arrests' if arrests else 'lasts this long'} only because the load holds it shut for nearly all "
        "of each cycle. Residual tension, as at any weld, would open it: unless there is none, use "
        'closure.kind = "as_welded" or a residual stress profile.'
    )


def _arrest(estimate: LifeEstimate, history: GrowthHistory) -> str | None:
    growth, a = estimate.model.growth(), history.a[-1:]
    if estimate.nominal.end[0] != End.arrest or not isinstance(growth.k, KCurve) or growth.k.surface is None:
        return None
    if not growth.loading.rate(growth.law, list(growth.points(a))[1]).any():
        return None
    return (
        "The deepest point arrests, but the crack still grows along the surface, which raises K at depth and "
        "may restart it. A single curve cannot follow that, so do not rely on the arrest."
    )


def _off_the_table(estimate: LifeEstimate, history: GrowthHistory) -> str | None:
    table = estimate.model.given.law
    ranges = history.effective_range[history.effective_range > 0] / table.units.k
    if table.points is None or not len(ranges):
        return None
    first, last = table.points[0][0], table.points[-1][0]
    if first <= max(ranges.min(), nominal(table.threshold or 0.0)) and ranges.max() <= last:
        return None
    return (
        f"law.points covers ranges of K from {first:g} to {last:g} {table.k_unit}, but the crack sees "
        f"{ranges.min():.4g} to {ranges.max():.4g}. The table's end slopes were extended."
    )


def _preset_ratio(estimate: LifeEstimate, history: GrowthHistory) -> str | None:
    preset = estimate.model.given.law.preset or ""
    ratio = EffectiveCycle(history.effective_range, history.k_max).ratio.max()
    if preset.endswith("low_ratio") and ratio > 0.5 - 1e-9:
        return f'The preset is for R < 0.5, but R reaches {ratio:.2f}. Use "{preset.replace("low_", "high_")}".'
    return None


def _too_long(estimate: LifeEstimate, history: GrowthHistory) -> str | None:
    end = estimate.nominal
    if end.end[0] != End.too_long or end.c is None:
        return None
    return (
        f"At a depth of {end.a[0]:.3g} mm the crack has a half length of {end.c[0]:.3g} mm, and K is not known for a "
        "longer one. The life is counted up to there, which errs on the safe side."
    )


def _very_short(estimate: LifeEstimate, history: GrowthHistory) -> str | None:
    if estimate.nominal.end[0] == End.final_size and estimate.nominal_cycles < FAST_GROWTH_CYCLES:
        return (
            f"The life is under {FAST_GROWTH_CYCLES} cycles, which is not fatigue. Check the units of the law and load."
        )
    return None
