"""`crackfe export`."""

from pathlib import Path
from typing import Annotated

import typer

from crackfe.cli.options import StudyFile


def export(
    study: StudyFile,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The .inp file to write. Default: NAME_cracked.inp.")
    ] = None,
    a_mm: Annotated[float | None, typer.Option(metavar="SIZE", help="Grow the crack to this size first.")] = None,
) -> None:
    """Write the cracked mesh for CalculiX or ABAQUS."""
    from crackfe.cli.bars import ProgressBars
    from crackfe.study.commands.exporting import export_study

    with ProgressBars() as progress:
        lines = export_study(study, out or Path(f"{study.stem}_cracked.inp"), a_mm, progress)
    print("\n".join(lines))
