"""Belief structures and their bounds in a report."""

from collections.abc import Mapping

from crackfe.report.document import Table
from crackfe.uncertainty.evidence import Evidence


def focal_table(title: str, structures: Mapping[str, Evidence], name: str) -> Table:
    return Table(
        title,
        ("Input", "From", "To", "Mass"),
        [(label, *element) for label, structure in structures.items() for element in structure.focal],
        "Each mass is the share of the values in a bin. A sparse bin is widened to take in its fuller neighbour.",
        name,
    )
