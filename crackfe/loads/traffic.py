"""The `traffic` kind of `[load]`."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from crackfe.errors import InputError
from crackfe.life.traffic.load_models import GROSS_WEIGHT_NOTE, MODELS, WANDER, ModelName
from crackfe.life.traffic.vehicles import Fleet
from crackfe.loads.vehicle_file import read_vehicles
from crackfe.paths import StudyPath
from crackfe.section import Section
from crackfe.tables import TableOptions
from crackfe.uncertainty.quantity import Quantity, Uncertain, extent

Bands = tuple[tuple[float, float], ...]


def _one_message(remedy: str) -> WrapValidator:
    def validate(value: object, handler: ValidatorFunctionWrapHandler) -> object:
        try:
            return handler(value)
        except ValueError:
            raise InputError(remedy) from None

    return WrapValidator(validate)


def require_within(key: str, quantity: float | Uncertain | None, low: float, high: float) -> None:
    """Refuse a quantity of which any possible value is out of range."""
    least, greatest = (low, high) if quantity is None else extent(quantity)
    if least < low or greatest > high:
        found = f"is {least:g}" if least == greatest else f"runs from {least:g} to {greatest:g}"
        raise InputError(f"{key} {found}. Keep it between {low:g} and {high:g}.")


class VariableLoad(Section):
    """What traffic, blocks and histories share."""

    load_factor: Quantity = Field(1.0, description="Multiplies every load. It may be uncertain.")
    dynamic_factor: float = Field(1.0, ge=1, le=3, description="Multiplies every load again, for impact.")
    annual_growth_percent: float = Field(
        0.0, ge=-50, le=50, description="By how much the yearly volume grows each year, compounded."
    )

    @model_validator(mode="after")
    def _factor_is_positive(self) -> Self:
        require_within("load.load_factor", self.load_factor, 0.001, 1000)
        return self


class Traffic(VariableLoad):
    """Lorries that pass one at a time in one lane."""

    kind: Literal["traffic"] = Field("traffic", description="Lorries rolled over the deck.")
    model: ModelName | None = Field(None, description="A built-in traffic model.")
    vehicles: StudyPath | None = Field(None, description="In place of `model`: a table of vehicle records.")
    table: TableOptions | None = Field(None, description="How to read `vehicles`, where a message asks.")
    vehicles_per_year: Quantity = Field(description="In the lane, in the first year. It may be uncertain.")
    offset_across_mm: Annotated[
        Annotated[float, Field(strict=True, ge=-1e5, le=1e5)] | Literal["worst"],
        _one_message('Give a distance in mm, or "worst".'),
    ] = Field(
        0.0,
        description="Where one wheel line usually runs: from the middle rib's centre line, positive towards the crack. "
        'The other runs one track to the negative side. `"worst"` finds the offset with the shortest nominal life.',
    )
    wander: Annotated[bool | Bands, _one_message("Give true, false or a list of [distance in mm, share].")] = Field(
        True, description="`true`: the five bands of EN 1991-2. `false`: none. Or a list of `[distance in mm, share]`."
    )
    track_mm: float | None = Field(
        None, ge=500, le=5000, description="Between the wheel lines. By default 2,000, or 6 ft for `aashto`."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.model is None) == (self.vehicles is None):
            raise InputError(f"Give exactly one of load.model ({', '.join(MODELS)}) and load.vehicles (a file).")
        require_within("load.vehicles_per_year", self.vehicles_per_year, 1, 1e9)
        if not isinstance(self.wander, bool):
            shares = [share for _, share in self.wander]
            if abs(sum(shares) - 1) > 0.01 or min(shares) < 0:
                raise InputError(f"load.wander has shares that sum to {sum(shares):g}. Give positive shares of 1.")
            if len(shares) > 41 or any(abs(distance) > 5000 for distance, _ in self.wander):
                raise InputError("load.wander is past the limit of 41 bands, each within 5,000 mm of the usual line.")
        return self

    @property
    def bands(self) -> Bands:
        if isinstance(self.wander, bool):
            return WANDER if self.wander else ((0.0, 1.0),)
        total = sum(share for _, share in self.wander)
        return tuple((distance, share / total) for distance, share in self.wander if share)

    def fleet(self) -> tuple[Fleet, list[str]]:
        """The vehicles, and what the user should know about them."""
        if self.vehicles is not None:
            fleet, notes = read_vehicles(self.vehicles, self.table)
        else:
            assert self.model is not None
            fleet, notes = MODELS[self.model][1], [GROSS_WEIGHT_NOTE] if self.model.startswith("gross") else []
        return replace(fleet, track=self.track_mm or fleet.track), notes

    def describe(self) -> str:
        return MODELS[self.model][0] if self.model else f"the vehicles of {getattr(self.vehicles, 'name', '')}"
