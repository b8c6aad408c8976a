"""What was read from a table, for the user to check."""

from dataclasses import dataclass, field

from crackfe.entries import UNLISTED, Part


@dataclass(frozen=True)
class Role(Part):
    """The columns that took one role. Numbers have a range, in the file's own unit; labels have `distinct`."""

    role: str
    headers: tuple[str, ...]
    unit: str = ""
    least: float | None = None
    greatest: float | None = None
    distinct: int | None = None

    def describe(self) -> str:
        columns = repr(self.headers[0]) + f" to {self.headers[-1]!r}" * (len(self.headers) > 1)
        if self.least is None or self.greatest is None:
            return f"{self.role} from {columns}" + f" ({self.distinct} different)" * bool(self.distinct)
        usual = ".6g" if self.role == "year" else ",.6g"
        ends = " to ".join(format(end, ",.0f" if 1e5 <= abs(end) < 1e12 else usual) for end in self._ends)
        return f"{self.role} from {columns} ({f'{ends} {self.unit}'.strip()})"

    @property
    def _ends(self) -> list[float]:
        return sorted({end for end in (self.least, self.greatest) if end is not None})


@dataclass(frozen=True)
class Reading(Part):
    """An account of how a table was read.

    `remarks` say how the numbers were understood. `warnings` say what was left out or looks wrong.
    """

    file: str
    records: int
    rows: tuple[int, int]  # the first and the last, as numbered in the file
    roles: tuple[Role, ...]
    left: tuple[str, ...]
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = field(default=(), metadata=UNLISTED)

    def describe(self) -> str:
        left = ", ".join(map(repr, self.left[:20])) + ", ..." * (len(self.left) > 20)
        rows = f"{self.records:,} row{'s' * (self.records > 1)} ({self.rows[0]:,} to {self.rows[1]:,})"
        return " ".join(
            [
                f"Read from {self.file}, {rows}:",
                "; ".join(role.describe() for role in self.roles) + ".",
                f"Columns not used: {left or 'none'}.",
                *self.remarks,
            ]
        )
