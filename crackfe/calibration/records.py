"""The a-N records of growth tests, read from a table in long or wide form."""

from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray
from crackfe.calibration.lives import CYCLES_NAMES, SPECIMEN_NAMES
from crackfe.errors import InputError
from crackfe.tables import Column, Table
from crackfe.tables.headers import COUNT, LENGTH_MM, parse_header
from crackfe.tables.layout import is_numeric

ROLES = ("specimen", "cycles", "a")
SIZE_NAMES = (
    "a", "crack", "length", "crack_length", "crack_size", "crack_depth", "depth", "half_length", "half_crack_length",
    "risslänge", "裂纹长度", "裂纹半长",
)  # fmt: skip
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
    wide = _wide_columns(table)
    if wide:
        table.notes.append(
            f"{table.path.name}: read as one specimen per column: {', '.join(name for name, _, _ in wide)}."
        )
        readings = [_readings(table, cycles, size) for _, cycles, size in wide]
        return [
            _record(table, name, size, cycles, a, ~np.isnan(cycles + a))
            for (name, _, size), (cycles, a) in zip(wide, readings, strict=True)
        ]
    columns = table.require("cycles", CYCLES_NAMES), table.require("a", SIZE_NAMES)
    specimen = table.find("specimen", SPECIMEN_NAMES[:1]) or table.find("specimen", SPECIMEN_NAMES)
    table.note_unused([*columns, specimen], "If one names the specimens, give --column specimen=HEADER.")
    if specimen is not None:
        table = table.filled_down(specimen)
    table = table.without(
        table.blank(columns[0]) | table.blank(columns[1]), f"with an empty {columns[0].header} or {columns[1].header}"
    )
    names = np.array(["1"] * len(table) if specimen is None else [_name(text) for text in table.texts(specimen)])
    if specimen is not None:
        table.refuse(table.blank(specimen), specimen, "Name the specimen of every reading.")
    if len(distinct := list(dict.fromkeys(names.tolist()))) > MAX_SPECIMENS:
        raise InputError(f"{table.path}: there are {len(distinct):,} specimens, and the limit is {MAX_SPECIMENS:,}.")
    cycles, a = _readings(table, *columns)
    return [_record(table, name, columns[1], cycles, a, names == name) for name in distinct]


def _wide_columns(table: Table) -> list[tuple[str, Column, Column]]:
    """Each specimen's name with its columns of cycles and size. Empty for the long form."""
    cycles, sizes = (
        [table.named(table.options.columns[role])] if role in table.options.columns else table.matching([role, *names])
        for role, names in (("cycles", CYCLES_NAMES), ("a", SIZE_NAMES))
    )
    if "a" not in table.options.columns and [size.name for size in sizes] == ["a"] and table.matching(["b"]):
        sizes = []  # specimens called A, B and so on
    if len(cycles) == len(sizes) == 1 or "specimen" in table.options.columns or table.matching(SPECIMEN_NAMES[:1]):
        return []
    if len(cycles) == len(sizes):
        named = len({size.group for size in sizes}) == len(sizes)
        return [(size.group if named else str(n + 1), cycles[n], size) for n, size in enumerate(sizes)]
    if 1 not in (len(cycles), len(sizes)):
        return []
    shared, units = (cycles[0], LENGTH_MM) if len(cycles) == 1 else (sizes[0], COUNT)
    others = [
        column if column.unit else replace(column, unit=_unit_above(column, units))
        for column in table.columns
        if column != shared and column.unit in ("", *units) and column not in table.matching(SPECIMEN_NAMES)
        if column.unit or any(map(is_numeric, table.texts(column)))
    ]
    if len(others) < 2:
        return []
    distinct = len({column.header for column in others}) == len(others)
    names = [column.header if distinct else column.group or f"column {column.index + 1}" for column in others]
    return [
        (name, shared, each) if len(cycles) == 1 else (name, each, shared)
        for name, each in zip(names, others, strict=True)
    ]


def _unit_above(column: Column, units: dict[str, float]) -> str:
    unit = parse_header(column.index, column.group).unit
    return unit if unit in units else ""


def _readings(table: Table, cycles: Column, size: Column) -> tuple[FloatArray, FloatArray]:
    scale = table.scale(cycles, "cycles", COUNT)
    counts = table.numbers(cycles, blanks=True, counts=scale == 1) * scale
    a = table.numbers(size, blanks=True) * table.scale(size, "a", LENGTH_MM)
    table.refuse(counts < 0, cycles, "Cycles cannot be negative.")
    table.refuse(a <= 0, size, "A crack size must be positive. Leave the cell empty where there is no reading.")
    return counts, a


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


def _name(text: str) -> str:
    """A spreadsheet may write specimen 3 as 3.0."""
    return text.removesuffix(".0") if text.removesuffix(".0").isdecimal() else text
