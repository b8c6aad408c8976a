"""A result, of one study or of a sweep, as words, figures and files."""

from pathlib import Path

from crackfe.report.assessment import assessment_document
from crackfe.report.document import Document
from crackfe.report.output.gallery import FigureFormat
from crackfe.report.output.page import write_report
from crackfe.report.output.vtu import write_meshes
from crackfe.report.sweeps.report import sweep_document
from crackfe.result import Result


def document_of(result: Result) -> Document:
    """What the report says. Nothing is drawn yet."""
    return sweep_document(result) if result.cases else assessment_document(result)


def publish(result: Result, folder: Path, figures: FigureFormat | None = None) -> list[Path]:
    """Writes `report.html`, a CSV and perhaps a file for each of its figures, and the meshes for ParaView."""
    written = write_report(document_of(result), folder, figures=figures)
    return written + (write_meshes(result.solves, folder) if result.solves else [])
