"""The a-N records of growth tests, read from a table in long or wide form."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray
from crackfe.calibration.growth.wide import named_like_sizes, wide_columns
from crackfe.calibration.names import CYCLES_NAMES, SIZE_NAMES, SPECIMEN_NAMES, specimen_name
from crackfe.errors import InputError
from crackfe.tables import Column, Table
from crackfe.tables.headers import COUNT, LENGTH_MM, parse_header, words

ROLES = ("specimen", "cycles", "a")
RATE_NAMES = ("da_dn", "growth_rate")
LARGEST_FALL = 0.03  # of the size: more is a wrong entry, not reading error
MAX_READINGS = 200_000
MAX_SPECIMENS = 1000


@dataclass(frozen=True)
class Record:
    """One specimen. Both the cycles and the sizes, in mm, rise strictly."""

    name: str
    cycles: FloatArray
    a: FloatArray


def read_records(table: Table) -> list[Record]:
    """Long form has a row per reading. Wide form has a column, or a pair of them, per specimen."""
    table.check_roles(ROLES)
    if len(table) > MAX_READINGS:
        raise InputError(f"{table.path}: there are {len(table):,} rows, and the limit is {MAX_READINGS:,}.")
    wide = wide_columns(table)
    if wide:
        table.notes.append(
            f"{table.path.name}: read as one specimen per column: {', '.join(name for name, _, _ in wide)}."
        )
        readings = [_readings(table, cycles, size) for _, cycles, size in wide]
        return [
            _record(table, name, size, cycles, a, ~np.isnan(cycles + a))
            for (name, _, size), (cycles, a) in zip(wide, readings, strict=True)
        ]
    if table.matching(RATE_NAMES) and not table.find("a", SIZE_NAMES):
        raise InputError(
            f"{table.path}: the table holds growth rates, but the fit needs the readings behind them: cycles and "
            "crack size a. It also takes ready pairs of m and lg C."
        )
    columns = table.require("cycles", CYCLES_NAMES), table.require("a", SIZE_NAMES)
    specimen = table.find("specimen", SPECIMEN_NAMES[:1]) or table.find("specimen", SPECIMEN_NAMES)
    table.note_unused([*columns, specimen], "If one names the specimens, give --column specimen=HEADER.")
    if specimen is not None:
        table = table.filled_down(specimen)
    table = table.without(
        table.blank(columns[0]) | table.blank(columns[1]), f"with an empty {columns[0].header} or {columns[1].header}"
    )
    names = np.array(["1"] * len(table) if specimen is None else [*map(specimen_name, table.texts(specimen))])
    if specimen is not None:
        table.refuse(table.blank(specimen), specimen, "Name the specimen of every reading.")
    if len(distinct := list(dict.fromkeys(names.tolist()))) > MAX_SPECIMENS:
        raise InputError(f"{table.path}: there are {len(distinct):,} specimens, and the limit is {MAX_SPECIMENS:,}.")
    cycles, a = _readings(table, *columns)
    return [_record(table, name, columns[1], cycles, a, names == name) for name in distinct]


def _readings(table: Table, cycles: Column, size: Column) -> tuple[FloatArray, FloatArray]:
    scale = table.scale(cycles, "cycles", COUNT)
    counts = table.numbers(cycles, blanks=True, counts=scale == 1) * scale
    a = table.numbers(size, blanks=True) * table.scale(size, "a", LENGTH_MM)
    table.refuse(counts < 0, cycles, "Cycles cannot be negative.")
    table.refuse(a <= 0, size, "A crack size must be positive. Leave the cell empty where there is no reading.")
    label = f"{size.header} {size.group if parse_header(0, size.group).unit in LENGTH_MM else ''}"
    if "2a" not in words(label).split("_") or named_like_sizes(table):
        return counts, a
    if (note := f"{table.path.name}: the sizes are headed 2a, and were halved to give a.") not in table.notes:
        table.notes.append(note)
    return counts, a / 2


def _record(table: Table, name: str, size: Column, cycles: FloatArray, a: FloatArray, own: BoolArray) -> Record:
    places = np.flatnonzero(own)
    places = places[np.lexsort((a[places], cycles[places]))]
    longest = np.maximum.accumulate(np.append(0, a[places]))[:-1]
    grown = a[places] > longest
    for wrong, fault in (
        (a[places] < (1 - LARGEST_FALL) * longest, "is shorter than it was earlier"),
        (grown & (np.diff(cycles[places], prepend=-1) == 0), "has another size at the same cycles"),
    ):
        table.refuse(
            np.isin(np.arange(len(table)), places[wrong]),
            size,
            f"The crack of specimen {name} {fault}. Correct the entry or leave it out with --skip-row; if the table "
            "holds several specimens, name their column with --column specimen=HEADER.",
        )
    if not grown.all():
        table.notes.append(
            f"{table.path.name}: specimen {name} shows no growth in {(~grown).sum()} readings, first in row "
            f"{table.rows[places[~grown][0]]}. Each was joined to the next step."
        )
    return Record(name, cycles[places[grown]], a[places[grown]])
