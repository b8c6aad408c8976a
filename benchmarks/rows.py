"""What a benchmark reports."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One measurement, in words and figures with their units. `met` is None where there is no target."""

    work: str
    measured: str
    against: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None


def print_rows(rows: Iterable[Row]) -> None:
    for row in rows:
        met = {True: "yes", False: "NO", None: ""}[None if row.met is None else bool(row.met)]
        print(f"| {row.work} | {row.measured} | {row.against} | {row.ratio} | {row.target} | {met} |", flush=True)
