"""From a file to a `Table`."""

import csv
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crackfe.errors import InputError
from crackfe.files import decode, read_bytes
from crackfe.tables.layout import SAMPLE_ROWS, Layout, Row, filled, find_layout, find_separator, split_lines
from crackfe.tables.options import TableOptions, spell
from crackfe.tables.suffixes import without_suffixes
from crackfe.tables.summaries import without_summaries
from crackfe.tables.table import Cells, Table
from crackfe.tables.workbook import workbook_rows

MAX_FILE_MB = 500
MAX_CELLS = 60_000_000
MAX_COLUMNS = 2000
ROWS_PER_BLOCK = 5000


def read_table(path: Path, options: TableOptions | None = None, *, key: str | None = None) -> Table:
    """Read a CSV, TSV or xlsx file. `key` is where `options` stand in a study; None means the command line."""
    options = options or TableOptions()
    raw = read_bytes(path, limit_mb=MAX_FILE_MB)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or password-protected Excel file. Save it as xlsx or CSV.")
    try:
        if raw.startswith(b"PK\x03\x04"):
            separator, rows = "", workbook_rows(raw, str(path), options.sheet, spell(key, "sheet", "NAME"))
        else:
            separator, rows = _text_rows(decode(raw, str(path), options.encoding), path)
        del raw
        sample = list(itertools.islice(rows, SAMPLE_ROWS))
        if any(len(row) > MAX_COLUMNS for _, row in sample):
            raise InputError(f"{path}: the table is wider than the limit of {MAX_COLUMNS:,} columns.")
        layout = find_layout([row for _, row in sample])
        notes = []
        if layout.header is not None and any(filled(row) for _, row in sample[: layout.header]):
            notes.append(f"{path.name}: the header is row {sample[layout.header][0]}; the rows above it were skipped.")
        body = _body(sample[layout.first :], rows, layout, separator, path, notes)
        cells, numbers = _columns(body, len(layout.columns), path)
    except csv.Error as error:
        raise InputError(f"{path}: the file is not a table ({error}). Look for a quote that is not closed.") from None
    table = Table(path, layout.columns, cells, np.array(numbers), separator, options, key, notes)
    return without_suffixes(without_summaries(table))


def _text_rows(text: str, path: Path) -> tuple[str, Iterator[tuple[int, Row]]]:
    def lines() -> Iterator[str]:
        return (match[0] for match in re.finditer(r"[^\n]+\n?|\n", text))

    def rows() -> Iterator[tuple[int, Row]]:
        reader, last = split_lines(lines(), separator), 0
        for row in reader:
            # A stray quote swallows the rows after it into one cell, where they would be lost without a word.
            if reader.line_num > last + 1 and any(
                line.count(separator) >= max(len(row) - 1, 1) and re.search(r"\d", line)
                for cell in row
                for line in cell.split("\n")[1:]
            ):
                raise InputError(f"{path}, row {last + 1}: a quote is not closed. Close or remove it.")
            if last or not stated:
                yield last + 1, row
            last = reader.line_num

    stated = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if stated and stated[1] == '"':
        stated = None
    separator = (
        stated[1] if stated else find_separator([line[:50_000] for line in itertools.islice(lines(), SAMPLE_ROWS)])
    )
    return separator, rows()


def _body(
    sample: list[tuple[int, Row]],
    rest: Iterator[tuple[int, Row]],
    layout: Layout,
    separator: str,
    path: Path,
    notes: list[str],
) -> Iterator[tuple[int, Row]]:
    """The rows that hold data, each as wide as the header."""
    width, header = len(layout.columns), [column.header for column in layout.columns]
    skipped = []
    # Where the last column is mostly empty, an unquoted 1,038 spills into it and leaves only an empty cell over.
    last_cells = [bool(row[-1].strip()) for _, row in sample if row and len(row) == width]
    may_spill = separator == "," and 2 * sum(last_cells) < len(last_cells)
    for number, row in itertools.chain(sample, rest):
        if not filled(row):
            continue
        if row == header or (row[0].startswith(("# ", "```")) and not filled(row[1:])):
            skipped.append(number)
            continue
        if len(row) != width:
            spilt = may_spill and len(row) > width and row[width - 1].isdecimal()
            if separator and (spilt or filled(row[width:])):  # in a workbook no cell can shift into the wrong column
                raise InputError(
                    f"{path}, row {number}: it has {len(row)} cells, but the header has {width}. "
                    "Give every column a header, and put quotes round a cell that contains the separator."
                )
            row = row[:width] + [""] * (width - len(row))
        yield number, row
    if skipped:
        notes.append(
            f"{path.name}: {len(skipped)} comments or repeated headers were skipped, first in row {skipped[0]}."
        )


def _columns(body: Iterator[tuple[int, Row]], width: int, path: Path) -> tuple[list[Cells], list[int]]:
    """Packs the rows block by block, since a million rows of Python strings would take gigabytes."""
    blocks: list[list[Cells]] = [[] for _ in range(width)]
    numbers: list[int] = []
    while block := list(itertools.islice(body, ROWS_PER_BLOCK)):
        numbers += [number for number, _ in block]
        if len(numbers) * width > MAX_CELLS:
            raise InputError(
                f"{path}: the table has more than the limit of {MAX_CELLS:,} cells. Remove unused columns."
            )
        for parts, cells in zip(blocks, zip(*(row for _, row in block), strict=True), strict=True):
            parts.append(np.strings.strip(np.array(cells, dtype=np.dtypes.StringDType())))
    if not numbers:
        raise InputError(f"{path}: the file has no rows of data. It needs a header, then one record per row.")
    return [np.concatenate(blocks.pop(0)) for _ in range(width)], numbers
