"""Where the header and the data lie among a file's first rows, and what separates the cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from crackfe.tables.headers import Column, is_unit, parse_header, split_suffix
from crackfe.tables.numerals import BLANKS

if TYPE_CHECKING:
    from _csv import Reader

SAMPLE_ROWS = 200
SEPARATORS = ("\t", ";", ",", "|", " ")
NO_SEPARATOR = "\x1f"

Row = list[str]

_NUMERIC = re.compile(r"[<>≥≤~+\-\u2212\[ ]*[.,]?\d[\d.,\s';|/eE+\-\]]*")


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    header: int | None
    first: int  # the first row after the header and its units


def split_lines(lines: Iterable[str], separator: str) -> "Reader":
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def find_separator(lines: list[str]) -> str:
    """The separator under which the rows are as wide as their header, and hold numbers."""

    def merit(separator: str) -> float:
        rows = list(split_lines(lines, separator))
        layout = find_layout(rows)
        body = [row for row in rows[layout.first :] if filled(row)]
        width = len(layout.columns)
        if width < 2 or not body or all(len(row) < 2 for row in body):
            return 0
        fitting = sum(1 if len(row) == width else 0.8 if len(row) > 1 else 0 for row in body) / len(body)
        cells = [cell for row in body for cell in row if cell.strip()]
        # Without a header, "0,85" could as well be one number as two.
        return (fitting + sum(map(is_numeric, cells)) / len(cells) / 4) * (1 if layout.header is not None else 0.1)

    merits = {separator: merit(separator) for separator in SEPARATORS}
    merits[" "] *= 0.5  # spaces also stand inside cells
    titled = find_layout([[line] for line in lines]).header is not None
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] > (0.2 if titled else 0) else NO_SEPARATOR


def find_layout(rows: list[Row]) -> Layout:
    """The header is the row that best covers the columns of numbers with words; of equals, the one nearest the data."""
    width = max(map(len, rows), default=0)
    cells = [
        ["" if cell.strip() in BLANKS else cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows
    ]
    numbers = [[is_numeric(cell) for cell in row] for row in cells]
    for column in range(width):
        # "5.5 mm" is a number where the column repeats the unit; a lone "120 MPa" may be a header.
        if sum(suffixed := [split_suffix(row[column]) is not None for row in cells]) > 1:
            for flags, has_unit in zip(numbers, suffixed, strict=True):
                flags[column] |= has_unit
    numeric = [
        column
        for column in range(width)
        if 4 * sum(row[column] for row in numbers) > sum(bool(row[column]) for row in cells) - 4
        and any(row[column] for row in numbers)
    ]
    candidates = []
    for index in _rows_before_data(cells, numbers, numeric):
        row = cells[index]
        covered = [column for column in numeric or range(width) if row[column]]
        worded = sum(not numbers[index][column] for column in covered)
        if worded and not row[0].startswith("```"):
            candidates.append((len(covered), not _is_units(row), worded, index if numeric else -index))
    if not candidates:
        return Layout([parse_header(index, f"column {index + 1}") for index in range(width)], None, 0)
    header = cells.index(cells[abs(max(candidates)[-1])])
    below = next((index for index in range(header + 1, len(rows)) if any(cells[index])), None)
    has_units = below is not None and _is_units(cells[below])
    units = cells[below] if below is not None and has_units else [""] * width
    groups = _groups(cells[header - 1]) if header else [""] * width
    columns = [parse_header(n, cells[header][n], units[n], groups[n]) for n in range(len(rows[header]))]
    return Layout(columns, header, (below if below is not None and has_units else header) + 1)


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.strip()))


def filled(row: Row) -> bool:
    return bool("".join(row).strip())


def _rows_before_data(cells: list[Row], numbers: list[list[bool]], numeric: list[int]) -> Iterator[int]:
    """Stops at the third full row of plain numbers running, so that a footer is never taken for the header."""
    run = 0
    most = max((sum(row) for row in numbers), default=0)
    for index, row in enumerate(cells):
        plain = all(numbers[index][column] or not row[column] for column in numeric)
        run = run + 1 if plain and 2 * sum(numbers[index]) > most else 0
        if run == 3:
            return
        yield index


def _is_units(row: Row) -> bool:
    if [cell.casefold() for cell in row] in (["cycles"], ["n"]):
        return False  # the header of a plain list of lives
    return any(row) and all(map(is_unit, row)) and not any(map(is_numeric, row))


def _groups(row: Row) -> Row:
    """A merged cell is saved in its first column only."""
    groups: Row = []
    for cell in row:
        groups.append(cell or (groups[-1] if groups else ""))
    return groups
