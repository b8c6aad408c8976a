"""The list of commands."""

import typer

from crackfe.cli import fit

app = typer.Typer(
    help="Fatigue crack growth life from cracked finite-element models, with bounds.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _options() -> None:
    pass


app.add_typer(fit.app, name="fit")
