"""The `blocks` and `history` kinds of `[load]`: one pattern of load whose level varies."""

from collections.abc import Collection
from typing import Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.loads import Force, ModelLoad, Stress, Wheel
from crackfe.loads.traffic import VariableLoad, require_within
from crackfe.paths import StudyPath
from crackfe.section import Section
from crackfe.tables import TableOptions, read_table
from crackfe.tables.headers import FORCE_N, STRESS_MPA
from crackfe.uncertainty.quantity import Quantity

Measure = Literal["stress", "force", "factor"]
Standing = Force | Stress | Wheel | ModelLoad

LARGEST_STRESS = 1e4


class LoadPattern(Section):
    """How the load of blocks or of a history acts. Each geometry takes only its own keys."""

    bending_share: float | None = Field(
        None, ge=0, le=1, description="On a plate: the share of the surface stress that is bending. The default is 0."
    )
    width_mm: float | None = Field(None, gt=0, description="On a deck: the wheel's patch, across. The default is 600.")
    length_mm: float | None = Field(None, gt=0, description="On a deck: the wheel's patch, along. The default is 200.")
    offset_across_mm: float | None = Field(None, description="On a deck: as for a wheel.")
    offset_along_mm: float | None = Field(None, description="On a deck: as for a wheel.")
    step: int | str | None = Field(None, description="On an imported model: which step of the `.inp` file.")


class PatternLoad(VariableLoad):
    pattern: LoadPattern = Field(default_factory=LoadPattern, description="How the load acts on the geometry.")

    def standing(self, load_kinds: Collection[str]) -> Standing:
        """The constant-amplitude load under which to solve a geometry that takes these kinds."""
        keys = self.pattern.model_dump(exclude_none=True)
        try:
            if "stress" in load_kinds:
                share = keys.pop("bending_share", 0.0)
                return Stress(tension_mpa=1 - share, bending_mpa=share, **keys)
            if "wheel" in load_kinds:
                return Wheel.model_validate({"force_kn": 1, "width_mm": 600, "length_mm": 200} | keys)
            return Force(max_kn=1, **keys) if "force" in load_kinds else ModelLoad(**keys)
        except ValidationError as error:
            key = error.errors()[0]["loc"][0]
            raise InputError(f"load.pattern.{key} does not apply to this geometry. Remove it.") from None

    def levels(self) -> tuple[Measure, FloatArray, list[str]]:
        """What the levels measure, the levels in MPa or N, and notes for the user."""
        raise NotImplementedError


def unit_loads(measure: Measure, standing: Standing | None, hot_spot_stress: float | None) -> float:
    """Unit loads for each MPa, N or factor of 1. `standing` is None where the source gives K itself."""
    if measure == "stress" and isinstance(standing, Stress):
        return 1 / sum(standing.mix)
    if measure == "stress" and hot_spot_stress:
        return 1 / hot_spot_stress
    natural = "stress" if isinstance(standing, Stress) else "force" if isinstance(standing, Force | Wheel) else "factor"
    if measure != natural:
        key = {"stress": "max_mpa", "force": "max_kn", "factor": "max_factor"}[natural]
        raise InputError(
            f"The load's levels are a {measure}, which this study cannot turn into K. Give a {natural}: {key} in "
            f"blocks, or a column called {natural} in a history. A stress also serves with a finite-element model."
        )
    return 1.0


class Block(Section):
    """Cycles of one amplitude. Give exactly one of the three maxima, the same in every block."""

    cycles: float | None = Field(
        None, gt=0, le=1e15, description="How many. Leave it out of a last block that goes on."
    )
    max_mpa: float | None = Field(
        None, ge=-LARGEST_STRESS, le=LARGEST_STRESS, description="Surface stress of a plate, or else hot-spot stress."
    )
    max_kn: float | None = Field(None, gt=0, le=1e6, description="The force of a specimen or a wheel.")
    max_factor: float | None = Field(None, gt=0, le=1e6, description="Times an imported model's load, or a given K.")
    ratio: float = Field(0.0, ge=-1000, lt=1, description="Minimum load over maximum load.")

    @property
    def maxima(self) -> dict[Measure, float]:
        stated: dict[Measure, float | None] = {"stress": self.max_mpa, "force": self.max_kn, "factor": self.max_factor}
        return {measure: value * (1000 if measure == "force" else 1) for measure, value in stated.items() if value}


class Blocks(PatternLoad):
    """Blocks that repeat; or, if the last has no `cycles`, blocks that come once, in order."""

    kind: Literal["blocks"] = Field("blocks", description="A block spectrum.")
    blocks: tuple[Block, ...] = Field(min_length=1, max_length=200, description="The blocks, in order.")
    cycles_per_year: Quantity | None = Field(None, description="Gives the life in years too. It may be uncertain.")

    @model_validator(mode="after")
    def _blocks_agree(self) -> Self:
        for index, block in enumerate(self.blocks):
            if len(block.maxima) != 1 or block.maxima.keys() != self.blocks[0].maxima.keys():
                raise InputError(
                    f"load.blocks[{index}] needs exactly one of max_mpa, max_kn and max_factor, not zero, and the "
                    "same one in every block."
                )
            if block.cycles is None and index < len(self.blocks) - 1:
                raise InputError(f"load.blocks[{index}].cycles is missing. Only the last block may go on without end.")
        require_within("load.cycles_per_year", self.cycles_per_year, 1e-3, 1e12)
        return self

    @property
    def counts(self) -> FloatArray:
        return np.array([block.cycles for block in self.blocks if block.cycles is not None])

    def levels(self) -> tuple[Measure, FloatArray, list[str]]:
        """A row for each block: its maximum and minimum."""
        (measure,) = self.blocks[0].maxima
        return (
            measure,
            np.array([[block.maxima[measure] * end for end in (1, block.ratio)] for block in self.blocks]),
            [],
        )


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

    def levels(self) -> tuple[Measure, FloatArray, list[str]]:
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
        return (
            measure,
            values,
            [*table.notes, f"{self.file.name}: {len(values):,} values of {column.header} were read."],
        )
