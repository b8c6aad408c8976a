"""The list of commands."""

from typing import Annotated

import typer

from crackfe import __version__
from crackfe.cli import check, example, export, fit, run, show, sif, verify

app = typer.Typer(
    help="Fatigue crack growth life from cracked finite-element models, with bounds.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"crackfe {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


for command in (run.run, sif.sif, check.check, export.export, example.example, show.show, verify.verify):
    app.command()(command)
app.add_typer(fit.app, name="fit")
