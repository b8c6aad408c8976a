"""Meshes a study's model and draws it, for `crackfe check`."""

from pathlib import Path

from crackfe.errors import InputError
from crackfe.geometry.imported.table import Imported
from crackfe.study.file.description import describe
from crackfe.study.file.reading import naming
from crackfe.study.file.schema import Study
from crackfe.study.solving.finite_elements import build_model


def draw_study(study: Study, out: Path | None) -> list[str]:
    """What the mesh shows, in lines of text. An imported model is always drawn, and any other only with `out`."""
    if out is None and not isinstance(study.geometry, Imported):
        return []
    with naming(study.path):
        if study.geometry is None:
            raise InputError("[geometry] is missing, so there is no model to draw. Leave out --out.")
        model = build_model(study, study.crack, study.loading)
    from crackfe.report.check import model_summary, write_check

    page = (out or Path("results", study.path.stem)) / "check.html"
    write_check(study.title, describe(study), model, page)
    return [*model_summary(model), *(f"Warning: {note}" for note in model.notes), f"Pictures of the model: {page}"]
