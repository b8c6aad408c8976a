"""A table that has been read: its columns by role, and their cells as numbers."""

import contextlib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.tables.headers import Column, likeness, unit_of, words
from crackfe.tables.numerals import BLANKS, decimal_marks, readings
from crackfe.tables.options import TableOptions, spell

Cells = NDArray[Any]  # of NumPy's variable-width strings

LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as text, column by column. `rows` are their numbers in the file; `notes` are for the user."""

    path: Path
    columns: list[Column]
    cells: list[Cells]
    rows: IntArray
    separator: str  # empty for a workbook
    options: TableOptions
    key: str | None
    notes: list[str]

    def __len__(self) -> int:
        return len(self.rows)

    def check_roles(self, roles: Collection[str]) -> None:
        """Refuse options about a role that this kind of table does not have."""
        for role in (*self.options.columns, *self.options.units):
            if role not in roles:
                raise InputError(f"{self.path}: no column has the role {role!r}. The roles are {', '.join(roles)}.")

    def matching(self, names: Sequence[str]) -> list[Column]:
        """The columns that one of `names` fits best. See `headers.likeness`."""
        scores = [likeness(column, tuple(names)) for column in self.columns]
        best = max(scores, default=0)
        return [column for column, score in zip(self.columns, scores, strict=True) if score == best > 0]

    def named(self, name: str | int) -> Column:
        """The column that the user calls by its header or number."""
        text = words(str(name))
        for field in ("header", "key", "name"):
            if len(found := [column for column in self.columns if words(getattr(column, field)) == text]) == 1:
                return found[0]
        if text.isdecimal() and 1 <= int(text) <= len(self.columns):
            return self.columns[int(text) - 1]
        raise InputError(f"{self.path}: there is no single column {name!r}. The columns are {self._headers()}.")

    def find(self, role: str, names: Sequence[str] = ()) -> Column | None:
        """The column for a role: the one that the options name, or else the one called `role` or one of `names`."""
        if role in self.options.columns:
            return self.named(self.options.columns[role])
        taken = {self.named(name).index for name in self.options.columns.values()}
        found = [column for column in self.matching([role, *names]) if column.index not in taken]
        if len(found) > 1:
            raise InputError(
                f"{self.path}: the columns {self._headers(found)} could each be {role}. "
                f"Choose one, by header or number, with {spell(self.key, 'column', 'HEADER', role)}."
            )
        return found[0] if found else None

    def require(self, role: str, names: Sequence[str] = ()) -> Column:
        column = self.find(role, names)
        if column is None:
            raise InputError(
                f"{self.path}: no column is called {role}. The columns are {self._headers()}. "
                f"Rename one, or say which it is with {spell(self.key, 'column', 'HEADER', role)}."
            )
        return column

    def unit(self, column: Column, role: str) -> str:
        """The unit from the header or the options, spelt as by `unit_of`; empty if there is none."""
        return unit_of(self.options.units[role]) if role in self.options.units else column.unit

    def scale(self, column: Column, role: str, units: Mapping[str, float]) -> float:
        """The factor in `units` for the column's unit. A missing unit is refused unless `units` lists ""."""
        unit = self.unit(column, role)
        if column.unit and column.unit in units and units.get(unit, units[column.unit]) != units[column.unit]:
            raise InputError(f"{self.path}: column {column.header!r} is in {column.unit}, but the option says {unit}.")
        if unit not in units:
            known = [name for name in units if name]
            problem = f"has the unit {unit!r}, which is not known" if unit else "has no unit"
            raise InputError(
                f"{self.path}: column {column.header!r} {problem}. Put one of {', '.join(known)} in the header, as in "
                f"'{column.name} ({known[0]})', or give it with {spell(self.key, 'unit', known[0], role)}."
            )
        return units[unit]

    def texts(self, column: Column) -> list[str]:
        return [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in self.cells[column.index].tolist()]

    def with_texts(self, column: Column, texts: Sequence[str]) -> "Table":
        """The table with one column's cells replaced, for a caller that strips marks from numbers."""
        cells = list(self.cells)
        cells[column.index] = np.array(texts, dtype=np.dtypes.StringDType())
        return replace(self, cells=cells)

    def numbers(self, column: Column, *, blanks: bool = False, counts: bool = False) -> FloatArray:
        """Finite numbers, or with `blanks` NaN for an empty cell. `counts` says that they are usually whole."""
        cells, blank = self.cells[column.index], self.blank(column)
        values = np.full(len(cells), np.nan)
        values[~blank] = self._parse(cells[~blank], column, np.flatnonzero(~blank), counts)
        self.refuse(~(np.abs(values) < LARGEST) & ~(blank & blanks), column, "Write a number.")
        return values

    def number_lists(self, column: Column) -> tuple[FloatArray, IntArray]:
        """For cells that each list numbers, as in "70 130" or "70;130": all the numbers, and how many each row has."""
        marks = dict.fromkeys(map(ord, ";|/[]()" + "," * (self.separator == ",")), " ")
        values, counts = [], []
        for start in range(0, len(self), 50_000):
            cells = self.cells[column.index][start : start + 50_000].tolist()
            lists: list[list[str]] = [
                [] if cell in BLANKS else cell.replace(", ", " ").translate(marks).split() for cell in cells
            ]
            counts.append(np.array([len(items) for items in lists]))
            owners = start + np.repeat(np.arange(len(lists)), counts[-1])
            items = np.array([item for items in lists for item in items], dtype=np.dtypes.StringDType())
            values.append(self._parse(items, column, owners, counts=False))
        numbers, lengths = np.concatenate(values), np.concatenate(counts)
        bad = np.bincount(np.repeat(np.arange(len(self)), lengths), ~(np.abs(numbers) < LARGEST), len(self)) > 0
        self.refuse(bad, column, "Write numbers with spaces between them.")
        return numbers, lengths

    def refuse(self, bad: BoolArray, column: Column, remedy: str) -> None:
        """If any row is bad, name the first with its cell, and the count."""
        if bad.any():
            first, count = int(bad.argmax()), int(bad.sum())
            cell = str(self.cells[column.index][first])
            raise InputError(
                f"{self.path}, row {self.rows[first]}: {column.header or f'column {column.index + 1}'} is "
                + (repr(cell[:60]) if cell else "empty")
                + (f" (the first of {count:,} such rows). " if count > 1 else ". ")
                + remedy
            )

    def without(self, dropped: BoolArray, reason: str) -> "Table":
        """The table less some rows, with a note that lists them."""
        if dropped.all():
            raise InputError(f"{self.path}: no rows are left once those {reason} are left out.")
        if not dropped.any():
            return self
        rows = ", ".join(map(str, self.rows[dropped][:20])) + ", ..." * int(dropped.sum() > 20)
        self.notes.append(f"{self.path.name}: rows {reason} were left out: {rows}.")
        return replace(self, cells=[cells[~dropped] for cells in self.cells], rows=self.rows[~dropped])

    def skipping(self, rows: Collection[int]) -> "Table":
        """The table less the rows with these numbers in the file."""
        if missing := set(rows) - set(self.rows.tolist()):
            raise InputError(f"{self.path}: row {min(missing)} is to be skipped, but holds no data.")
        return self.without(np.isin(self.rows, list(rows)), "skipped on request")

    def unused(self, used: Collection[Column | None]) -> list[Column]:
        """The other columns that hold anything."""
        return [column for column in self.columns if column not in used and not self.blank(column).all()]

    def note_unused(self, used: Collection[Column | None], advice: str) -> None:
        if unused := self.unused(used):
            self.notes.append(f"{self.path.name}: not used: {self._headers(unused)}. {advice}")

    def blank(self, column: Column) -> BoolArray:
        return np.asarray(np.logical_or.reduce([self.cells[column.index] == mark for mark in BLANKS]))

    def filled_down(self, column: Column) -> "Table":
        """Where a column names each block of rows only once, as merged cells do, the name is carried down."""
        texts, blank = np.array(self.texts(column)), self.blank(column)
        named = texts[~blank]
        if blank[0] or blank.sum() < len(named) or (named[1:] == named[:-1]).any():
            return self
        self.notes.append(f"{self.path.name}: empty cells of {column.header} were given the value above them.")
        return self.with_texts(column, named[np.cumsum(~blank) - 1].tolist())

    def _parse(self, cells: Cells, column: Column, owners: IntArray, counts: bool) -> FloatArray:
        """NaN where a cell is no number. `owners` gives each cell's row."""
        if not ((np.strings.find(cells, ".") == np.strings.str_len(cells) - 4).any() and self._points_may_group):
            with contextlib.suppress(ValueError):
                return cells.astype(float)
        texts = cells.tolist()
        point, comma = np.array([readings(text) for text in texts], dtype=float).reshape(-1, 2).T
        values = np.asarray(np.where(np.isnan(point), comma, point), dtype=float)
        doubtful = (point < comma) | (point > comma)
        if not doubtful.any():
            return values
        marks = {self.options.decimal} if self.options.decimal else decimal_marks(set(texts)) or self._marks
        if not marks and counts and (point[doubtful] > comma[doubtful]).all():
            marks = {"point"}  # a count of 12,345
        if not marks and not counts and self.separator != ";" and (point[doubtful] < comma[doubtful]).all():
            marks = {"point"}  # a measurement of 12.345, in a file with no sign of decimal commas
        if len(marks) != 1:
            first = int(doubtful.argmax())
            raise InputError(
                f"{self.path}, row {self.rows[owners[first]]}: {column.header} is {texts[first]!r}, which may mean "
                f"{point[first]:g} or {comma[first]:g}. Give {spell(self.key, 'decimal', 'point')} for the first, or "
                f"{spell(self.key, 'decimal', 'comma')} for the second."
            )
        return np.where(doubtful, point if marks == {"point"} else comma, values)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the first rows prove, in any column."""
        return decimal_marks({cell for cells in self.cells for cell in cells[:1000].tolist()})

    @property
    def _points_may_group(self) -> bool:
        return self.options.decimal == "comma" or self._marks != {"point"}

    def _headers(self, columns: Sequence[Column] = ()) -> str:
        headers = [repr(re.sub(r"\s+", " ", column.header)[:40]) for column in columns or self.columns]
        return ", ".join(headers[:20]) + ", ..." * (len(headers) > 20)
