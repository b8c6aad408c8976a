"""Solves one cracked model of a study and writes it for another solver, for `crackfe export`."""

from pathlib import Path
from typing import Any

import numpy as np

from crackfe.errors import InputError
from crackfe.files import write_bytes, write_text
from crackfe.report.document import Table
from crackfe.report.output.sheets import sheet
from crackfe.study.file.description import shown_load
from crackfe.study.file.reading import load_study, naming, study_from
from crackfe.study.output import is_among
from crackfe.study.progress import Progress
from crackfe.study.solving import finite_elements
from crackfe.study.solving.child_process import in_child


def export_study(path: Path, out: Path, a_mm: float | None, progress: Progress) -> list[str]:
    """Returns what was written, in words."""
    study = load_study(path)
    with naming(path):
        if study.geometry is None or study.sif.source != "fe":
            raise InputError(f'sif.source is "{study.sif.source}", so there is no mesh to export. Use "fe".')
        if out.suffix.lower() != ".inp" or out.is_dir():
            raise InputError(f"--out is {out}. Name a file that ends in .inp.")
        if is_among(out, study.files) or is_among(_displacements(out), study.files):
            raise InputError(f"--out is {out}, which would overwrite a file that the study reads. Name another.")
        if a_mm is not None and not study.crack.a_mm <= a_mm < np.inf:
            raise InputError(f"--a-mm is {a_mm:g}, but the crack starts at {study.crack.a_mm:g} mm. Use that or more.")
        finite_elements.require_extra("fe")
        final_a = None if a_mm == study.crack.a_mm else a_mm
        job = {"tables": study.tables, "path": str(path), "out": str(out), "final_a": final_a}
        lines: list[str] = in_child(solve_and_write, job, progress)
        return lines


def solve_and_write(job: dict[str, Any], progress: Progress) -> list[str]:
    from crackfe.fe.export import as_inp
    from crackfe.fracture.growth.stepping import grow, steps_expected

    study, out, final_a = study_from(job["tables"], Path(job["path"])), Path(job["out"]), job["final_a"]
    expected = 1 + (steps_expected(study.crack.a_mm, final_a, study.growth) if final_a else 1)
    progress.update("Solving", 0, expected, "the uncracked structure")
    model = finite_elements.build_model(study, study.crack.model_copy(update={"final_a_mm": final_a}), study.loading)
    solver = finite_elements.make_solver(study, model, final_a)
    load, load_name = shown_load(study, solver.uncracked().hot_spot_stress)
    for done, step in enumerate(grow(solver, study.growth) if final_a else [solver.initial()], 1):
        progress.update("Solving", done, max(expected, done + 1), f"a = {step.cracks[0].a:.3g} mm")
    snapshot, quadratic = solver.snapshot(), solver.quadratic_model()
    crack_nodes = np.unique(snapshot.crack_faces)
    columns = load * np.hstack([quadratic.solve(), snapshot.displacement])
    header = ["node", *(f"u{axis}{order}_mm" for order in ("", "_cubic") for axis in "xyz")]
    rows = [[label, *row] for label, row in enumerate(columns.tolist(), 1)]
    write_bytes(_displacements(out), sheet(Table("", header, rows)))
    write_text(out, as_inp(quadratic, load, crack_nodes, study.title))
    early = f" Growth ended there: {step.stop.replace('_', ' ')}." if step.stop and step.stop != "final_size" else ""
    return [
        f"{out}: {len(quadratic.cells):,} C3D10 elements under {load_name}, with a = {step.cracks[0].a:.4g} mm.{early}",
        f"{_displacements(out)}: our displacements with the same elements, and with the cubic ones that give K.",
    ]


def _displacements(out: Path) -> Path:
    return out.with_name(f"{out.stem}_displacements.csv")
