"""`crackfe example`."""

from pathlib import Path
from typing import Annotated

import typer


def example(name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The study to copy.")] = None) -> None:
    """List the shipped studies, or copy one with its data to the current folder."""
    from crackfe.study.commands.examples import copy_example, titles

    if name is None:
        listed = titles()
        for known, title in listed.items():
            print(f"{known:{max(map(len, listed))}}  {title}")
        return
    copied = copy_example(name, Path())
    print(f"Copied {', '.join(map(str, copied))}.")
    if copied[0].suffix == ".toml":
        print(f"Next: crackfe run {copied[0]}")
