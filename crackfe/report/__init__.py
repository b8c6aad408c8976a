"""Plots, tables and the HTML report."""

from pathlib import Path

from crackfe.result import Result


def summary(result: Result) -> list[str]:
    """The conclusion, in paragraphs."""
    from crackfe.report import assessment, sweep

    return [" ".join(sweep.sweep_conclusion(result.cases))] if result.cases else assessment.summary(result)


def write_report(result: Result, folder: Path, figures: str | None = None) -> list[Path]:
    from crackfe.report import assessment, sweep

    return (sweep.write_sweep if result.cases else assessment.write_assessment)(result, folder)
