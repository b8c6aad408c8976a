"""`crackfe check`."""

from pathlib import Path
from typing import Annotated

import typer

from crackfe.cli.options import CacheFolder, StudyFile


def check(
    study: StudyFile,
    cache: CacheFolder = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw the model here. Imported ones default to results/NAME.")
    ] = None,
) -> None:
    """Validate and describe a study without solving."""
    from crackfe.cli.bars import ProgressBars
    from crackfe.study.commands.checking import check_study

    print("\n".join(check_study(study, cache, ProgressBars(), out)))
