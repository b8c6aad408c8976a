"""The `history` kind of `[load]`."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from crackfe.errors import InputError
from crackfe.geometry.loads import Measure
from crackfe.life.spectrum import count_repeating
from crackfe.loads.patterns import LARGEST_STRESS, Levels, PatternLoad
from crackfe.paths import StudyPath
from crackfe.tables import TableOptions, read_table
from crackfe.tables.headers import FORCE_N, STRESS_MPA
from crackfe.uncertainty.quantity import Quantity, require_within


class History(PatternLoad):
    """A measured history, which is taken to repeat."""

    kind: Literal["history"] = Field("history", description="A measured history, counted by rainflow.")
    file: StudyPath = Field(description="A table with a column `stress`, `force` or `factor`, in order of time.")
    table: TableOptions | None = Field(None, description="How to read `file`, where a message asks.")
    repeats_per_year: Quantity | None = Field(
        None, description="How often the history fits into a year: 365 for a day. It may be uncertain."
    )

    @model_validator(mode="after")
    def _volume_is_positive(self) -> Self:
        require_within("load.repeats_per_year", self.repeats_per_year, 1e-3, 1e12)
        return self

    @property
    def volume(self) -> tuple[str, Quantity] | None:
        return None if self.repeats_per_year is None else ("load.repeats_per_year", self.repeats_per_year)

    def describe(self) -> str:
        return f"the history in {self.file.name}"

    def levels(self) -> Levels:
        roles: dict[Measure, tuple[list[str], dict[str, float]]] = {
            "stress": (["sigma", "s", "\u03c3", "hot_spot_stress", "nominal_stress", "应力"], STRESS_MPA),
            "force": (["load", "p", "f"], FORCE_N),
            "factor": (["load_factor"], {"": 1.0}),
        }
        table = read_table(self.file, self.table, key="load.table")
        table.check_roles(roles)
        named = [role for role in roles if role in table.options.columns]
        found = named or [role for role, (names, _) in roles.items() if table.find(role, names)]
        measure: Measure = found[0] if found else "stress"
        column = table.require(measure, roles[measure][0])
        values = table.numbers(column) * table.scale(column, measure, roles[measure][1])
        if measure == "stress":
            table.refuse(
                abs(values) > LARGEST_STRESS, column, f"That is beyond {LARGEST_STRESS:,g} MPa: check the unit."
            )
        if not np.ptp(values):
            raise InputError(f"{self.file}: {column.header} never changes, so there are no cycles. Give a history.")
        spectrum = count_repeating(values)
        cycles = float(spectrum.count.sum())
        notes = (
            *table.notes,
            f"{self.file.name}: {len(values):,} values of {column.header} were read.",
            f"Rainflow counts {cycles:,g} cycles in the history, which is taken to repeat.",
        )
        return Levels(measure, spectrum, notes, per_volume=cycles)
