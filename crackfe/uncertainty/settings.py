"""The `[uncertainty]` table."""

from typing import Literal, Self

from pydantic import Field, model_validator

from crackfe.errors import InputError
from crackfe.section import Section
from crackfe.uncertainty.sampling import MAX_SAMPLES

Method = Literal["evidence", "monte_carlo", "interval", "chaos", "galerkin"]

LEAST_TAIL_SAMPLES = 10


class UncertaintySettings(Section):
    """The `[uncertainty]` table."""

    methods: tuple[Method, ...] = Field(
        ("evidence", "monte_carlo"), description="How the uncertain inputs are carried through to the life."
    )
    reliability: float = Field(0.9, gt=0, lt=1, description="The probability of outlasting the reported life.")
    samples: int = Field(
        100_000, ge=100, le=MAX_SAMPLES, description="Draws for Monte Carlo, and from each chaos expansion."
    )
    seed: int = Field(0, ge=0, description="Seeds the search and the sampling. The same seed gives the same result.")
    slices: int | None = Field(
        None, ge=1, le=1000, description="Focal elements per distribution, for evidence. By default 6 to 100."
    )
    chaos_order: int = Field(6, ge=1, le=9, description="The level of the Smolyak grid, for `chaos`.")
    galerkin_order: int = Field(6, ge=1, le=6, description="The degree of the expansion, for `galerkin`.")
    sensitivity: bool = Field(True, description="With `evidence`, find which input widens the bounds most.")

    @model_validator(mode="after")
    def _samples_reach_the_tail(self) -> Self:
        needed = round(LEAST_TAIL_SAMPLES / min(self.reliability, 1 - self.reliability))
        if self.samples < needed and {"monte_carlo", "chaos", "galerkin"} & set(self.methods):
            raise InputError(
                f"samples is {self.samples:,}, too few to resolve a reliability of {self.reliability}. "
                f"Use {needed:,} or more (the limit is {MAX_SAMPLES:,}), or only the evidence and interval methods."
            )
        return self
