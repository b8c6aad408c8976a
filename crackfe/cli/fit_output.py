"""What a fit command writes and prints."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from crackfe.entries import as_json as plain
from crackfe.errors import InputError
from crackfe.files import write_text
from crackfe.report.document import Cell, Document, Table
from crackfe.report.numbers import rounded
from crackfe.report.output.page import write_report
from crackfe.study.output import check_folder


def deliver(
    document: Document,
    table: Table,
    summary: dict[str, Any],
    extras: Mapping[str, str],
    inputs: Sequence[Path],
    out: Path | None,
    as_json: bool,
) -> None:
    """Write the report, `fit.json` and the `extras`; then print the JSON, or `table` and the conclusion."""
    folder = out or Path("results", f"{inputs[0].stem}_fit")
    text = json.dumps(plain(summary), indent=2, allow_nan=False)
    files = {"fit.json": text + "\n", **extras}
    sheets = [f"{getattr(block, 'name', '')}.csv" for chapter in document.chapters for block in chapter.blocks]
    check_folder(folder)
    for name in (*files, *sheets):
        if (folder / name).exists() and any((folder / name).samefile(path) for path in inputs):
            raise InputError(f"{folder / name}: the report would overwrite this input. Give --out another folder.")
    page = write_report(document, folder)[0]
    for name, contents in files.items():
        write_text(folder / name, contents)
    print(text if as_json else "\n".join([*_aligned(table), "", *document.conclusion]))
    for warning in document.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print("Wrote", ", ".join(map(str, [page, *(folder / name for name in files)])), file=sys.stderr)


def _aligned(table: Table) -> list[str]:
    rows = [table.header, *([_cell(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]


def _cell(cell: Cell) -> str:
    return "-" if cell is None else cell if isinstance(cell, str) else rounded(cell, 5)
