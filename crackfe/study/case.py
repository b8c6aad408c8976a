"""One study with its K at hand, assessed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from crackfe.assessment import assess
from crackfe.errors import InputError
from crackfe.failures import message_of
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.loads import NEWTONS_PER_KN, Wheel
from crackfe.result import FailedCase, Result
from crackfe.result.growth import RangeCurve
from crackfe.result.lives import MeasuredLives
from crackfe.result.solves import HotSpotRange, Merge, Solves, SurrogateSummary
from crackfe.study.file.description import describe, origin, other_load, shown_load
from crackfe.study.file.reading import study_from
from crackfe.study.file.schema import Study
from crackfe.study.file.unused import unused_keys
from crackfe.study.intensity.source import STOPS, KSource
from crackfe.study.life_inputs import life_inputs, source_of
from crackfe.study.progress import Progress
from crackfe.study.readings import readings_of
from crackfe.surrogate.model import Surrogate
from crackfe.uncertainty.quantity import extent

Extremes = tuple[float, float] | None
"""The nominal maximum and minimum in unit loads, if the amplitude is constant."""


@dataclass(frozen=True)
class Case:
    study: Study
    surrogate_file: Path | None = None  # for K from finite elements
    parameters: Mapping[str, Any] = field(default_factory=dict)  # what a sweep has set

    def as_job(self) -> dict[str, Any]:
        """In plain values, for `run_cases` in another process."""
        surrogate, path = self.surrogate_file and str(self.surrogate_file), str(self.study.path.absolute())
        return {"tables": self.study.tables, "path": path, "surrogate": surrogate, "parameters": self.parameters}


def assess_case(case: Case) -> Result:
    study = case.study
    source = source_of(study, case.surrogate_file)
    if source.stop and (largest := extent(study.initial_a)[1]) >= source.a_range[1]:
        raise InputError(
            f"crack.a_mm reaches {largest:g}, but at {source.a_range[1]:.4g} mm {STOPS[source.stop]}. Use less."
        )
    given = life_inputs(study, source)
    found = assess(source.k, given)
    life, warnings, surrogate = found.life, [*source.warnings, *found.warnings], source.surrogate
    if source.stop and given.final_a < study.final_a * (1 - 1e-6):
        warnings.append(
            f"The growth was followed to {given.final_a:.4g} mm and not to {study.final_a:g} mm, because there "
            f"{STOPS[source.stop]}. Every life is up to that size."
        )
        if life.end == "final_size":
            life = replace(life, end=source.stop)
    warnings += unused_keys(study)
    extremes = given.load.constant.extremes(source.k.hot_spot_stress) if given.load.constant else None
    readings, merges = readings_of(study), _merges(source, found)
    warnings += [warning for reading in readings for warning in reading.warnings]
    return replace(
        found,
        readings=readings or None,
        title=study.title,
        parameters=case.parameters,
        life=life,
        curve=_curve(source, found, extremes),
        hot_spot=_hot_spot(study, source, extremes),
        surrogate=_summary(case, source, surrogate) if surrogate else None,
        solves=_solves(case, source, extremes),
        merges=merges or None,
        measured=_measured(study, found),
        assumptions=(*source.assumptions, *found.assumptions, *map(_merge_in_words, merges)),
        warnings=tuple(dict.fromkeys(warnings)),
        description=tuple(describe(study)),
        inputs=study.tables,
        geometry=study.geometry,
        crack=study.crack,
        origin=origin(study, surrogate),
    )


def run_cases(job: dict[str, Any], progress: Progress) -> list[Result]:
    """The result of each of `job["cases"]`. When one fails, the rest go on."""
    results = []
    for case in job["cases"]:
        try:
            study, file = study_from(case["tables"], Path(case["path"])), case["surrogate"] and Path(case["surrogate"])
            results.append(assess_case(Case(study, file, case["parameters"])))
        except Exception as error:
            results.append(FailedCase(case["parameters"], message_of(error)))
        progress.update(job["task"], len(results), len(job["cases"]))
    return results


def _curve(source: KSource, found: Result, extremes: Extremes) -> RangeCurve:
    return replace(
        found.curve,
        c_mm=source.half_length(found.curve.a_mm) if source.half_length else found.curve.c_mm,
        source=source.name + ("" if extremes else ", for the widest cycle"),
        fit_error=source.fit_error,
    )


def _hot_spot(study: Study, source: KSource, extremes: Extremes) -> HotSpotRange | None:
    if extremes is None or source.k.hot_spot_stress is None or not study.has_hot_spot:
        return None
    top, bottom = (load * source.k.hot_spot_stress for load in extremes)
    force = extremes[0] / NEWTONS_PER_KN if isinstance(study.load, Wheel) else None
    return HotSpotRange(top, abs(top - bottom), force, isinstance(study.geometry, Imported))


def _summary(case: Case, source: KSource, surrogate: Surrogate) -> SurrogateSummary:
    solver = surrogate.uncracked.solver if surrogate.uncracked else None
    uncovered, likely_error = source.uncovered() if source.uncovered else (None, 0.0)
    return SurrogateSummary(
        surrogate.origin.key,
        source.fit_error,
        source.solve_error,
        solver,
        uncovered,
        likely_error,
        None if case.parameters else case.surrogate_file or getattr(case.study.sif, "file", None),
    )


def _solves(case: Case, source: KSource, extremes: Extremes) -> Solves | None:
    if (surrogate := source.surrogate) is None:
        return None
    steps, (maximum, name) = source.k.steps, shown_load(case.study, source.k.hot_spot_stress)
    driving = np.array([step.cracks[0].driving_deepest for step in steps])
    delta_k = np.abs(driving * (extremes[0] - extremes[1])) if extremes else None
    if case.parameters:  # thousands of cases are held at once, and their report shows the fronts alone
        return Solves([replace(step, influence=None) for step in steps], maximum, name, delta_k)
    other = other_load(case.study, surrogate, maximum)
    return Solves(steps, maximum, name, delta_k, surrogate.pictures, surrogate.snapshot, other)


def _merges(source: KSource, found: Result) -> tuple[Merge, ...]:
    history = found.history
    return tuple(
        Merge(float(np.interp(before.cracks[0].a, history.a, history.cycles)), len(after.cracks), crack.a, crack.c)
        for before, after in pairwise(source.k.steps)
        if len(after.cracks) < len(before.cracks) and before.cracks[0].a < history.a[-1]
        for crack in after.cracks[:1]
    )


def _merge_in_words(merge: Merge) -> str:
    return (
        f"After {merge.cycles:,.0f} cycles cracks meet, and merge into the deeper one's depth over their whole length. "
        f"That leaves {merge.cracks_left}, the first with a = {merge.a_mm:.3g} and c = {merge.c_mm:.3g} mm."
    )


def _measured(study: Study, found: Result) -> MeasuredLives | None:
    if study.measured is None or study.measured.file is None or found.unit != "cycles":
        return None
    return MeasuredLives.beside(found.analysis_cycles, *study.measured.lives(), study.measured.credit)
