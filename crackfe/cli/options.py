"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated, Literal

import typer

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.", show_default=False)]
CacheFolder = Annotated[Path | None, typer.Option(metavar="DIR", help="The only place for surrogates.")]
FiguresOption = Annotated[
    Literal["pdf", "svg", "png"] | None, typer.Option(help="Also write each plot as such a file.")
]
Fresh = Annotated[bool, typer.Option("--fresh", help="Solve again, whatever is cached.")]
