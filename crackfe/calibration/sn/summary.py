"""An S-N fit as the JSON that `crackfe fit sn --json` prints."""

from dataclasses import asdict
from typing import Any

import numpy as np

from crackfe.calibration.sn.fit import SnFit, SnSeries, SnSettings
from crackfe.calibration.sn.levels import Level, fit_logistic
from crackfe.calibration.sn.psn import EvidenceCurves
from crackfe.calibration.sn.weibull import kolmogorov_smirnov


def summarise_sn(fit: SnFit) -> dict[str, Any]:
    lives, settings = fit.lives, fit.settings
    return {
        "method": settings.method,
        "stress_unit": lives.stress_unit or None,
        "equivalent_life": settings.equivalent_life,
        "levels": [_level(series, level, settings) for series in fit.series for level in series.levels],
        "curves": [_curves(series, settings) for series in fit.series if series.lines or series.evidence],
        "outliers": [
            {
                "stress": None if lives.stress is None else float(lives.stress[index]),
                "cycles": float(lives.cycles[index]),
                "dropped": settings.drop_outliers,
            }
            for index in fit.outliers
        ],
        "warnings": fit.warnings,
    }


def _level(series: SnSeries, level: Level, settings: SnSettings) -> dict[str, Any]:
    fit = level.fit
    entry = {
        "condition": series.condition,
        "stress": level.stress,
        "failures": level.failures,
        "run_outs": int(level.run_out.sum()),
        "shape": fit.shape if fit else None,
        "scale_cycles": fit.scale if fit else None,
        "methods": {name: {"shape": each.shape, "scale_cycles": each.scale} for name, each in level.fits.items()},
    }
    if fit is None:
        return entry | {"reason": level.reason}
    logistic = fit_logistic(fit)
    return entry | {
        "mean_cycles": fit.mean,
        "ks_distance": kolmogorov_smirnov(fit, level.cycles, level.run_out, steps_only=settings.ks_at_steps),
        "ks_critical": level.ks_critical,
        "lives": [
            {"reliability": value, "life_cycles": fit.life(value), "safety_factor": fit.safety_factor(value)}
            for value in settings.reliabilities
        ],
        "logistic": asdict(logistic) if logistic else None,
    }


def _curves(series: SnSeries, settings: SnSettings) -> dict[str, Any]:
    return {
        "condition": series.condition,
        "lines": [
            {"reliability": value, "slope": line.slope, "log10_intercept": line.intercept, "r": line.r}
            for value, line in series.lines.items()
        ],
        "evidence": _evidence(series.evidence, settings) if series.evidence else None,
    }


def _evidence(curves: EvidenceCurves, settings: SnSettings) -> dict[str, Any]:
    beliefs = curves.beliefs
    bounds = {stress: curves.log_life(stress) for stress in curves.stresses}
    return {
        "ranks": [{"slope": line.slope, "log10_intercept": line.intercept} for line in curves.ranks],
        "intercept_on_slope": asdict(beliefs.line),
        "focal": {name: structure.focal for name, structure in beliefs.inputs.items()},
        "bands": [
            {
                "stress": stress,
                "reliability": value,
                "life_cycles": np.power(10.0, each.quantile(1 - value)).tolist(),
                "range_cycles": np.power(10.0, each.range).tolist(),
            }
            for value in settings.reliabilities
            for stress, each in bounds.items()
        ],
    }
