"""`crackfe show`."""

from pathlib import Path
from typing import Annotated

import typer


def show(file: Annotated[Path, typer.Argument(metavar="FILE.h5", help="A surrogate file.")]) -> None:
    """What a surrogate holds: its range, error and origin."""
    from crackfe.report.surrogate import describe_surrogate
    from crackfe.surrogate import store
    from crackfe.surrogate.model import Surrogate

    print("\n".join(describe_surrogate(store.read(file, Surrogate))))
