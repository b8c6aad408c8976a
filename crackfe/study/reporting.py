"""Hands an answered study to the report, and writes its files for ParaView."""

from pathlib import Path
from typing import Literal

import numpy as np

from crackfe import __version__
from crackfe.arrays import FloatArray
from crackfe.fracture.results import Step
from crackfe.geometry.imported.table import Imported
from crackfe.loads.traffic import Traffic
from crackfe.report.assessment import write_assessment
from crackfe.report.chapters.service import load_chapters, load_facts
from crackfe.report.document import Fact
from crackfe.report.findings import Findings, Growth, KCurve, Solves
from crackfe.report.numbers import rounded
from crackfe.report.output.vtu import write_fronts, write_snapshot
from crackfe.study.case import Answer
from crackfe.study.file.description import describe, shown_load
from crackfe.study.file.schema import Study
from crackfe.surrogate.model import Surrogate


def findings_of(answer: Answer) -> Findings:
    study, found, results, surrogate = answer.study, answer.assessment, answer.results, answer.source.surrogate
    history, in_years = found.history, found.history.years is not None
    unit: Literal["cycles", "years"] = "years" if in_years else "cycles"
    life = results["life"][unit]
    elapsed = history.cycles if history.years is None else history.years
    a, delta_k = (np.array(results["curve"][key], dtype=float) for key in ("a_mm", "delta_k_mpa_sqrt_mm"))
    # A threshold acts on the effective range, so it is drawn only where that is the range shown.
    effective = np.allclose(np.interp(history.a, a, delta_k), history.effective_range, rtol=0.01)
    facts = list(load_facts(found))
    if hot_spot := results.get("hot_spot"):
        sense = "tensile" if hot_spot["stress_mpa"] > 0 else "compressive"
        force = f", under {rounded(hot_spot['force_kn'], 3)} kN" if "force_kn" in hot_spot else ""
        label, note = "Hot-spot stress range", f"MPa, {sense}{force}"
        if isinstance(study.geometry, Imported):  # read at the crack's centre, and not extrapolated to a weld
            label, note = "Stress range at the crack", f"{note}, uncracked; not converged at a sharp corner"
        facts.append(Fact(label, rounded(hot_spot["range_mpa"], 3), note))
    source = answer.source.name + ("" if answer.extremes else ", for the widest cycle")
    # Traffic takes K from the influence surfaces, and not from the fit.
    fit_error = surrogate.fit.error if surrogate and not isinstance(study.load, Traffic) else None
    measured = None if in_years else study.measured
    return Findings(
        study.title,
        KCurve(source, a, delta_k, fit_error, found.threshold * effective),
        Growth(np.inf if life is None else life, results["life"]["end"], history.a, elapsed, unit),
        _solves(answer),
        found.analysis_years if in_years else found.analysis,
        measured.lives() if measured else None,
        measured.credit if measured else "",
        describe(study),
        study.tables,
        results["assumptions"],
        results["warnings"],
        facts,
        load_chapters(found),
        origin(study) + (f" {_provenance(surrogate)}" if surrogate else ""),
    )


def origin(study: Study) -> str:
    return f"crackfe {__version__}, from {study.path.name}."


def write_files(answer: Answer, findings: Findings, folder: Path) -> list[Path]:
    written = write_assessment(findings, folder)
    if (solves := findings.solves) is None or (surrogate := answer.source.surrogate) is None:
        return written
    if solves.steps:
        written.append(folder / "fronts.vtu")
        write_fronts(solves.steps, written[-1], solves.maximum)
    if surrogate.snapshot is not None:
        written.append(folder / "cracked_model.vtu")
        write_snapshot(surrogate.snapshot, written[-1], solves.maximum)
    return written


def _solves(answer: Answer) -> Solves | None:
    if (surrogate := answer.source.surrogate) is None:
        return None
    maximum, name = shown_load(answer.study, answer.source.k.hot_spot_stress)
    steps = list(answer.source.k.steps)
    return Solves(steps, maximum, _solved_ranges(answer, steps), surrogate.pictures, name)


def _solved_ranges(answer: Answer, steps: list[Step]) -> FloatArray | None:
    if answer.extremes is None:
        return None
    maximum, minimum = answer.extremes
    return np.array([abs(step.cracks[0].driving_deepest * (maximum - minimum)) for step in steps])


def _provenance(surrogate: Surrogate) -> str:
    solver = f" by {surrogate.uncracked.solver}" if surrogate.uncracked else ""
    return f"Surrogate {surrogate.origin.key}, solved{solver} on {surrogate.origin.created[:10]}."
