"""The chapter on the tables that were read."""

from collections.abc import Sequence

from crackfe.report.document import Block, Chapter, Table
from crackfe.tables import Reading


def readings_chapter(readings: Sequence[Reading]) -> Chapter:
    blocks: list[Block] = [
        Table(
            reading.file,
            ("Role", "Columns", "Unit", "Least", "Greatest"),
            [(role.role, ", ".join(role.headers), role.unit, role.least, role.greatest) for role in reading.roles]
            + [("left", ", ".join(reading.left), "", None, None)] * bool(reading.left),
            "Check each role and unit: every number in this report rests on them.",
        )
        for reading in readings
    ]
    return Chapter("What was read", blocks, [reading.describe() for reading in readings])
