"""A table that has been read: its columns by role, and their cells as numbers."""

import contextlib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.tables.account import Reading, Role
from crackfe.tables.headers import Column, likeness
from crackfe.tables.numerals import BLANKS, decimal_marks, readings
from crackfe.tables.options import TableOptions, spell
from crackfe.tables.unit_names import COUNT, shown, unit_of, usual, words

Cells = NDArray[Any]  # of NumPy's variable-width strings, or of floats from a long log

LARGEST = 1e100
MOST_LABELS = 200


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as text, column by column. `rows` are their numbers in the file.

    Every table that is made from another shares its `notes`, `remarks` and `roles`, which `reading` hands to the user.
    """

    path: Path
    columns: list[Column]
    cells: dict[int, Cells]
    rows: IntArray
    separator: str  # empty for a workbook
    options: TableOptions
    key: str | None
    ignored: tuple[Column, ...] = ()
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    roles: dict[int, Role] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def advise(self, option: str, value: str | int, role: str | None = None) -> str:
        """An option as this user would write it."""
        return spell(self.key, option, value, role)

    def pointer(self, column: Column) -> str | int:
        """What calls this column in an option: its header, if that is short and its own."""
        alike = sum(words(each.header) == words(column.header) for each in self.columns)
        return (
            column.header if alike == 1 and column.title == column.header and words(column.header) else column.index + 1
        )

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
        for part in ("header", "key", "name") if isinstance(name, str) else ():
            if len(found := [column for column in self.columns if words(getattr(column, part)) == text]) == 1:
                return found[0]
        if found := [column for column in self.columns if str(column.index + 1) == text]:
            return found[0]
        raise InputError(f"{self.path}: there is no single column {name!r}. The columns are {self.headers()}.")

    def find(self, role: str, names: Sequence[str] = (), units: Collection[str] = ()) -> Column | None:
        """The column for a role: as the options say, else called `role` or one of `names`, else in one of `units`."""
        if role in self.options.columns:
            return self.named(self.options.columns[role])
        taken = {self.named(name).index for name in self.options.columns.values()}
        found = self.matching([role, *names]) or [column for column in self.columns if column.unit in units]
        return self.only(role, [column for column in found if column.index not in taken])

    def only(self, role: str, found: Sequence[Column]) -> Column | None:
        """Asks which is meant, if several columns could fill a role."""
        if len(found) > 1:
            raise InputError(
                f"{self.path}: the columns {self.headers(found)} could each be {role}. "
                f"Choose one, by header or number, with {self.advise('column', 'HEADER', role)}."
            )
        return found[0] if found else None

    def require(self, role: str, names: Sequence[str] = (), units: Collection[str] = ()) -> Column:
        column = self.find(role, names, units)
        if column is None:
            raise InputError(
                f"{self.path}: no column is called {role}. The columns are {self.headers()}. "
                f"Rename one, or say which it is with {self.advise('column', 'HEADER', role)}."
            )
        return column

    def unit(self, column: Column, role: str, units: Mapping[str, float] | None = None) -> str:
        """The unit from the header or the options, spelt as by `unit_of`; empty if there is none."""
        if role not in self.options.units:
            return column.unit
        unit, sizes = unit_of(self.options.units[role]), units or {}
        # "Cycles (n)" and "kcycles" leave room for no other unit, but "Life cycles" may well be in thousands.
        stated = column.sure_of_unit or (column.unit in sizes and column.unit not in ("", "cycles"))
        stated &= column.unit != "cycles" or column.key == column.name
        if stated and sizes.get(unit, unit) != sizes.get(column.unit, column.unit):
            raise InputError(
                f"{self.path}: column {column.header!r} is in {shown(column.unit)}, but the option says {shown(unit)}. "
                "Remove the option, or correct the header."
            )
        return unit

    def scale(self, column: Column, role: str, units: Mapping[str, float]) -> float:
        """The factor in `units` for the column's unit. A missing unit is refused unless `units` lists ""."""
        unit = self.unit(column, role, units)
        if unit in units:
            return units[unit]
        known, where = usual(units), f"{self.path}: column {column.header!r}"
        if not known:
            raise InputError(f"{where} has the unit {shown(unit)!r}, but a {role} has none. Choose another column.")
        if not unit:
            raise InputError(
                f"{where} has no unit. Put it in the header or give it, as in '{column.name} ({known[0]})' or "
                f"{self.advise('unit', known[0], role)}. Known are {', '.join(known)}."
            )
        if " and " in unit:
            raise InputError(f"{where} has two units, {shown(unit)}. Correct the header or the row of units.")
        if column.sure_of_unit:
            raise InputError(
                f"{where} has the unit {shown(unit)!r}, which is no unit of {role}. Convert it to one of "
                f"{', '.join(known)}, or choose another column with {self.advise('column', 'HEADER', role)}."
            )
        raise InputError(
            f"{where} has the unit {unit!r}, which is not known. If that means one of {', '.join(known)}, say which "
            f"with {self.advise('unit', 'UNIT', role)}. If not, convert the column."
        )

    def values(
        self, column: Column, role: str, units: Mapping[str, float] | None = None, *, blanks: bool = False
    ) -> FloatArray:
        """A role's numbers, converted by `units`. Those that count cycles one by one are usually whole."""
        scale = 1.0 if units is None else self.scale(column, role, units)
        numbers = self.numbers(column, blanks=blanks, counts=units is COUNT and scale == 1)
        unit = self.unit(column, role, units)
        self.use(column, role, numbers, "" if units is COUNT and scale == 1 else unit)
        if re.match(r"(?:lg|log|log10|log_10)_", column.key):
            self.remarks.append(f"{column.title!r} holds logarithms to the base 10.")
            self.refuse(np.abs(numbers) > 30, column, "That is no logarithm. Correct the header.")
            numbers = 10**numbers
        return numbers * scale

    def use(self, column: Column, role: str, numbers: FloatArray | None = None, unit: str = "") -> None:
        """Records that a column took a role, with its numbers as they are written, or else as labels."""
        if numbers is None:
            distinct = len(set(self.cells[column.index].tolist())) if column.index in self.cells else None
            self.roles[column.index] = Role(role, (column.title,), distinct=distinct)
        elif (known := np.isfinite(numbers)).any():
            least, greatest = numbers.min(where=known, initial=np.inf), numbers.max(where=known, initial=-np.inf)
            self.roles[column.index] = Role(role, (column.title,), shown(unit), float(least), float(greatest))

    def note(self, text: str) -> None:
        """A warning for the user."""
        if (note := f"{self.path.name}: {text}") not in self.notes:
            self.notes.append(note)

    def reading(self) -> Reading:
        """What has been read so far. Columns that share a role and a unit, as axles do, stand together."""
        alike: dict[tuple[str, str], list[Role]] = {}
        for _, role in sorted(self.roles.items()):
            alike.setdefault((role.role, role.unit), []).append(role)
        roles = []
        for group in alike.values():
            ends = [end for role in group for end in (role.least, role.greatest) if end is not None]
            headers = tuple(role.headers[0] for role in group)
            roles.append(
                replace(group[0], headers=headers, least=min(ends, default=None), greatest=max(ends, default=None))
            )
        left = sorted([*self.unused(), *self.ignored], key=lambda column: column.index)
        rows = int(self.rows[0]), int(self.rows[-1])
        titles = tuple(column.title for column in left)
        return Reading(
            self.path.name, len(self), rows, tuple(roles), titles, tuple(dict.fromkeys(self.remarks)), tuple(self.notes)
        )

    def texts(self, column: Column) -> list[str]:
        return [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in self.cells[column.index].tolist()]

    def with_texts(self, column: Column, texts: Sequence[str]) -> "Table":
        """The table with one column's cells replaced, for a caller that strips marks from numbers."""
        cells = dict(self.cells)
        cells[column.index] = np.array(texts, dtype=np.dtypes.StringDType())
        return replace(self, cells=cells)

    def numbers(self, column: Column, *, blanks: bool = False, counts: bool = False) -> FloatArray:
        """Finite numbers, or with `blanks` NaN for an empty cell. `counts` says that they are usually whole."""
        values = self.loose_numbers(column, counts=counts)
        self.refuse(~(np.abs(values) < LARGEST) & ~(np.isnan(values) & blanks), column, "Write a number.")
        return values

    def loose_numbers(self, column: Column, *, counts: bool = False) -> FloatArray:
        """NaN for an empty cell, and infinity for one that is no number."""
        cells = self.cells[column.index]
        if cells.dtype == float:
            return cells
        written, values = np.flatnonzero(~self.blank(column)), np.full(len(cells), np.nan)
        parsed = self._parse(cells[written], column, written, counts)
        values[written] = np.where(np.isnan(parsed), np.inf, parsed)
        return values

    def decimal_mark(self, column: Column) -> str | None:
        """The one that the options give, or that the column or the file proves."""
        marks = (
            {self.options.decimal} if self.options.decimal else decimal_marks(set(self.texts(column))) or self._marks
        )
        return min(marks) if len(marks) == 1 else None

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
                f"{self.path}, row {self.rows[first]}: {column.header or column.title} is "
                + (repr(cell[:60]) if cell else "empty")
                + (f" (the first of {count:,} such rows). " if count > 1 else ". ")
                + remedy
            )

    def suspect(self, doubtful: BoolArray, column: Column, reason: str, *, may_keep: bool = True) -> BoolArray:
        """The rows to leave out, of those that can hardly be meant. Unless the options decide, the user is asked."""
        choice = self.options.suspect_rows
        if choice is None or (choice == "keep" and not may_keep):
            keep = f", or keep them with {self.advise('suspect_rows', 'keep')}" * may_keep
            self.refuse(
                doubtful, column, f"{reason} Leave such rows out with {self.advise('suspect_rows', 'skip')}{keep}."
            )
        if choice == "keep" and doubtful.any():
            self.note(f"suspect rows were kept on request: {self.listed(doubtful)}. {reason}")
        return doubtful & (choice == "skip")

    def refuse_mixture(self, column: Column, things: str) -> None:
        """Asks which rows are meant, if a column that has no role tells several things apart."""
        cells = self.cells[column.index]
        if column.index in self.roles or not (cells != cells[0]).any():
            return
        names, pointer = list(dict.fromkeys(cells[~self.blank(column)].tolist())), self.pointer(column)
        if 1 < len(names) < len(self) and len(names) <= MOST_LABELS:
            raise InputError(
                f"{self.path}: column {column.title!r} tells {len(names)} {things} apart ({', '.join(names[:8])}), "
                f"which would be read as one. Choose one, as with {self.advise('where', names[0], str(pointer))}. "
                f"If they belong together, give {self.advise('ignore', pointer)}."
            )

    def listed(self, chosen: BoolArray) -> str:
        """The numbers of some rows."""
        count = int(chosen.sum())
        return ", ".join(map(str, self.rows[chosen][:20])) + f", ... ({count:,} of {len(self):,})" * (count > 20)

    def without(self, dropped: BoolArray, reason: str) -> "Table":
        """The table less some rows, with a note that lists them."""
        if dropped.all():
            raise InputError(f"{self.path}: no rows are left once those {reason} are left out.")
        if dropped.any():
            self.note(f"rows {reason} were left out: {self.listed(dropped)}.")
        return self.keeping(~dropped)

    def without_ignored(self) -> "Table":
        if self.ignored or not self.options.ignore:
            return self
        ignored = tuple(map(self.named, self.options.ignore))
        return replace(self, columns=[column for column in self.columns if column not in ignored], ignored=ignored)

    def selected(self) -> "Table":
        """The rows and columns that the options ask for."""
        table, skipped = self, self.options.skip_rows
        if skipped:
            if missing := set(skipped) - set(self.rows[np.isin(self.rows, skipped)].tolist()):
                raise InputError(f"{self.path}: row {min(missing)} is to be skipped, but holds no data.")
            table = table.without(np.isin(self.rows, skipped), "skipped on request")
        for name, value in self.options.where.items():
            table = table._where(self.named(name), value)
        return table.without_ignored()

    def unused(self, used: Collection[Column | None] = ()) -> list[Column]:
        """The other columns that have no role, and hold anything."""
        taken = {*self.roles, *(column.index for column in used if column)}
        return [
            column
            for column in self.columns
            if column.index not in taken
            and (not self.blank(column).all() if column.index in self.cells else bool(column.header))
        ]

    def note_unused(self, used: Collection[Column | None], advice: str) -> None:
        if unused := self.unused(used):
            self.note(f"not used: {self.headers(unused)}. {advice}")

    def blank(self, column: Column) -> BoolArray:
        cells = self.cells[column.index]
        if cells.dtype == float:
            return np.asarray(np.isnan(cells))
        blank = cells == ""
        short = np.flatnonzero(((cells < "0") | (cells > ":")) & ~blank)  # digits sort between these
        blank[short] = [cell in BLANKS for cell in cells[short].tolist()]
        return np.asarray(blank)

    def filled_down(self, column: Column) -> "Table":
        """Where a column names each block of rows only once, as merged cells do, the name is carried down."""
        texts, blank = np.array(self.texts(column)), self.blank(column)
        named = texts[~blank]
        if blank[0] or blank.sum() < len(named) or (named[1:] == named[:-1]).any():
            return self
        self.note(f"empty cells of {column.header} were given the value above them.")
        return self.with_texts(column, named[np.cumsum(~blank) - 1].tolist())

    def headers(self, columns: Sequence[Column] = ()) -> str:
        titles = [repr(column.title) for column in columns or self.columns]
        return ", ".join(titles[:20]) + ", ..." * (len(titles) > 20)

    def keeping(self, kept: BoolArray) -> "Table":
        if kept.all():
            return self
        return replace(self, cells={index: cells[kept] for index, cells in self.cells.items()}, rows=self.rows[kept])

    def _where(self, column: Column, value: str | float) -> "Table":
        """Whatever the letter case, and however a number is written."""
        cells, wanted = self.cells[column.index], str(value).strip()
        labels = sorted(set(cells.tolist()))
        numbers = set(readings(wanted)[:1]) - {None} or set(readings(wanted)) - {None}
        same = [label for label in labels if label.casefold() == wanted.casefold() or numbers & set(readings(label))]
        if not same:
            raise InputError(
                f"{self.path}: no row has {wanted!r} in {column.title!r}. It holds {', '.join(map(repr, labels[:20]))}."
            )
        self.roles[column.index] = Role(f"the choice of {wanted!r}", (column.title,))
        return self.keeping(np.logical_or.reduce([cells == label for label in same]))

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
                f"{point[first]:g} or {comma[first]:g}. Give {self.advise('decimal', 'point')} for the first, or "
                f"{self.advise('decimal', 'comma')} for the second."
            )
        return np.where(doubtful, point if marks == {"point"} else comma, values)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the first rows prove, in any column."""
        return decimal_marks({cell for cells in self.cells.values() for cell in cells[:1000].astype("T").tolist()})

    @property
    def _points_may_group(self) -> bool:
        return self.options.decimal == "comma" or self._marks != {"point"}
