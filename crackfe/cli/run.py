"""`crackfe run`."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from crackfe.cli.options import CacheFolder, Fresh, StudyFile
from crackfe.errors import ComputationError


def run(
    study: StudyFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the results. Default: results/NAME.")
    ] = None,
    cache: CacheFolder = None,
    fresh: Fresh = False,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="How many models to solve at once.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
) -> None:
    """The whole assessment, from geometry to report."""
    from crackfe.cli.bars import Bars
    from crackfe.study.run import Options, execute

    out = out or Path("results", study.stem)
    try:
        with Bars() as progress:
            outcome = execute(study, Options(out, cache, fresh, jobs, scheduler), progress)
    except KeyboardInterrupt:
        print("Interrupted. Every finished solve is saved, and the same command resumes.", file=sys.stderr)
        raise
    for warning in outcome.results["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    for paragraph in outcome.summary:
        print(textwrap.fill(paragraph, 100, break_on_hyphens=False))
    print(f"Report: {out / 'report.html'}")
    if failed := [case for case in outcome.results.get("cases", ()) if "error" in case]:
        raise ComputationError(
            f"{len(failed)} of {len(outcome.results['cases'])} cases failed. The first: {failed[0]['error']}"
        )
