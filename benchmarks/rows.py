"""What a benchmark reports."""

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
