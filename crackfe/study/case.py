"""One study with its K at hand, assessed: the entries of `results.json`."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment import LifeInputs, assess
from crackfe.assessment.result import Assessment
from crackfe.errors import InputError
from crackfe.failures import message_of
from crackfe.geometry.loads import NEWTONS_PER_KN, CyclicLoad, Wheel
from crackfe.study.file.reading import study_from
from crackfe.study.file.schema import Study
from crackfe.study.intensity.from_surrogate import STOPS
from crackfe.study.intensity.source import Source
from crackfe.study.life_inputs import life_inputs, source_of
from crackfe.study.progress import Progress
from crackfe.uncertainty.quantity import extent

CURVE_POINTS = 60


@dataclass(frozen=True)
class Case:
    study: Study
    surrogate_file: Path | None = None  # for K from finite elements

    def as_job(self) -> dict[str, Any]:
        """In plain values, for `run_cases` in another process."""
        surrogate = self.surrogate_file and str(self.surrogate_file)
        return {"tables": self.study.tables, "path": str(self.study.path.absolute()), "surrogate": surrogate}


@dataclass(frozen=True)
class Answer:
    study: Study
    source: Source
    given: LifeInputs
    assessment: Assessment
    results: dict[str, Any]

    @property
    def extremes(self) -> tuple[float, float] | None:
        """The nominal maximum and minimum in unit loads, if the amplitude is constant."""
        return _extremes(self.given, self.source)


def answer(case: Case) -> Answer:
    study = case.study
    source = source_of(study, case.surrogate_file)
    if source.stop and (largest := extent(study.initial_a)[1]) >= source.a_range[1]:
        raise InputError(
            f"crack.a_mm reaches {largest:g}, but at {source.a_range[1]:.4g} mm {STOPS[source.stop]}. Use less."
        )
    given = life_inputs(study, source)
    found = assess(source.k, given)
    results = {"curve": _curve(study, source, given, found), **found.results}
    warnings = [*source.warnings, *found.warnings]
    if source.stop and given.final_a < study.final_a * (1 - 1e-6):
        warnings.append(
            f"The growth was followed to {given.final_a:.4g} mm and not to {study.final_a:g} mm, because there "
            f"{STOPS[source.stop]}. Every life is up to that size."
        )
        if results["life"]["end"] == "final_size":
            results["life"] = results["life"] | {"end": source.stop}
    if source.largest_c and (c := results["life"].get("c_mm", 0)) > source.largest_c:
        raise InputError(
            f"crack.final_a_mm is {study.final_a:g}, by when the crack has c = {c:.4g} mm, but {source.name} holds up "
            f'to c = {source.largest_c:g} mm in this plate. Use less, or sif.source = "fe".'
        )
    if isinstance(study.load, CyclicLoad) and given.load is not study.load:
        warnings.append(f"K comes from {source.name} as it stands: load.{study.load.level_key} does not change it.")
    if (extremes := _extremes(given, source)) and source.k.hot_spot_stress is not None and study.has_hot_spot:
        top, bottom = (load * source.k.hot_spot_stress for load in extremes)
        results["hot_spot"] = {"stress_mpa": top, "range_mpa": abs(top - bottom)}
        if isinstance(given.load, Wheel):
            results["hot_spot"]["force_kn"] = extremes[0] / NEWTONS_PER_KN
    if (surrogate := source.surrogate) is not None:
        results["surrogate"] = {
            "key": surrogate.origin.key,
            "fit_error": surrogate.fit.error,
            "solve_error": surrogate.solve_error,
            "solver": surrogate.uncracked and surrogate.uncracked.solver,
        }
    results["assumptions"] = [*source.assumptions, *found.assumptions]
    results["warnings"] = list(dict.fromkeys(warnings))
    return Answer(study, source, given, found, strict(results))


def run_cases(job: dict[str, Any], progress: Progress) -> list[dict[str, Any]]:
    """The results of each of `job["cases"]`. One that fails has `error`, and the rest go on."""
    results = []
    for case in job["cases"]:
        try:
            study = study_from(case["tables"], Path(case["path"]))
            results.append(answer(Case(study, case["surrogate"] and Path(case["surrogate"]))).results)
        except Exception as error:
            results.append({"error": message_of(error)})
        progress.update(job["task"], len(results), len(job["cases"]))
    return results


def strict(value: Any) -> Any:
    """Plain values for strict JSON, in which what is unbounded is null."""
    if isinstance(value, dict):
        return {str(key): strict(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return strict(value.tolist())
    if isinstance(value, list | tuple):
        return [strict(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _extremes(given: LifeInputs, source: Source) -> tuple[float, float] | None:
    return given.load.extremes(source.k.hot_spot_stress) if isinstance(given.load, CyclicLoad) else None


def _curve(study: Study, source: Source, given: LifeInputs, found: Assessment) -> dict[str, FloatArray]:
    """The applied range of K before closure; under a varying load, the widest effective range."""
    history, extremes = found.history, _extremes(given, source)
    rows = np.unique(history.a, return_index=True)[1]
    a, k, c = history.a[rows], history.k[rows], None if history.c is None else history.c[rows]
    if extremes and source.k.curve and not source.k.shapes:  # known beyond any arrest or fracture
        a = np.geomspace(study.crack.a_mm, given.final_a, CURVE_POINTS)
        k = source.k.curve.deepest(a)
    c = source.half_length(a) if source.half_length else c
    curve = {"a_mm": a} if c is None else {"a_mm": a, "c_mm": c}
    if extremes is None:
        return curve | {"delta_k_mpa_sqrt_mm": history.effective_range[rows]}
    return curve | {"delta_k_mpa_sqrt_mm": np.abs(k * (extremes[0] - extremes[1]))}
