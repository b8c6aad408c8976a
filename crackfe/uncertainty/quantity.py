"""A number in a study file that may be uncertain."""

import math
from numbers import Real
from typing import Annotated, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from crackfe.errors import InputError
from crackfe.section import Section
from crackfe.uncertainty.distributions import Distribution, Lognormal, Normal, Uniform
from crackfe.uncertainty.evidence import Evidence, combine
from crackfe.uncertainty.scipy_distributions import named

FORMS = ("interval", "focal", "sources", "uniform", "normal", "lognormal", "scipy")
HIGH_CONFLICT = 0.5

Number = Annotated[float, Field(strict=True)]
Pair = tuple[Number, Number]
Focal = tuple[tuple[Number, Number, Number], ...]


class Spread(Section):
    """How a number is uncertain. Give exactly one form."""

    interval: Pair | None = Field(
        None, description="`[lower, upper]`. The value lies anywhere between them, and nothing else is known."
    )
    focal: Focal | None = Field(None, description="A belief structure: a list of `[lower, upper, mass]`.")
    sources: tuple[Focal, ...] | None = Field(
        None, description="Several belief structures from independent sources, combined by Dempster's rule."
    )
    uniform: Pair | None = Field(None, description="`[lower, upper]` of a uniform distribution.")
    normal: Pair | None = Field(None, description="`[mean, standard deviation]` of a normal distribution.")
    lognormal: Pair | None = Field(None, description="`[mean, coefficient of variation]` of a lognormal distribution.")
    scipy: dict[str, Number | str] | None = Field(
        None,
        description='A continuous distribution of `scipy.stats`: `{ name = "gamma", a = 2, scale = 1 }`.',
    )
    within: Pair | None = Field(
        None,
        description="`[lower, upper]`, at which a distribution is truncated. The default is at 4 standard deviations.",
    )

    @model_validator(mode="after")
    def _has_one_valid_form(self) -> Self:
        given = [form for form in FORMS if getattr(self, form) is not None]
        if len(given) != 1:
            stated = f"has {' and '.join(given)}" if given else "does not say how it is uncertain"
            raise InputError(f"the table {stated}. Give exactly one of {', '.join(FORMS)}; or write a plain number.")
        if self.within is not None and given[0] not in ("normal", "lognormal", "scipy"):
            raise InputError(f"within cuts only a normal, a lognormal or scipy, not {given[0]}. Remove it.")
        if self.interval is not None and self.interval[0] > self.interval[1]:
            raise InputError(f"interval is {list(self.interval)}. Put the lower end first.")
        self.as_input()
        return self

    def as_input(self) -> Evidence | Distribution:
        if self.interval is not None:
            return Evidence([(*self.interval, 1.0)])
        if self.uniform is not None:
            return Uniform(*self.uniform)
        if self.normal is not None:
            return Normal(*self.normal, self.within)
        if self.lognormal is not None:
            return Lognormal(*self.lognormal, self.within)
        if self.scipy is not None:
            return named(self.scipy, self.within)
        return combine(*self.structures())[0]

    def structures(self) -> list[Evidence]:
        """The belief structures as stated, before any combination."""
        if self.focal is not None:
            return [Evidence(self.focal)]
        structures = []
        for number, source in enumerate(self.sources or (), 1):
            try:
                structures.append(Evidence(source))
            except InputError as error:
                raise InputError(f"in source {number}, {error}") from None
        return structures


class Uncertain(Spread):
    """An uncertain number: its nominal value, and exactly one form of uncertainty."""

    nominal: Number = Field(description="The value used for the single, nominal life.")


def _number_or(table: type[Spread]) -> WrapValidator:
    """Validate only the branch that the user wrote, so that a mistake gives one message and not one per branch."""

    def validate(value: object, _: ValidatorFunctionWrapHandler) -> float | Spread:
        if isinstance(value, dict | table):
            return table.model_validate(value)
        if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) < 1e300:
            raise InputError(f"{value!r} is not a finite number. Write a number, or a table with one of {_FORM_LIST}.")
        return float(value)

    return WrapValidator(validate)


_FORM_LIST = ", ".join(FORMS)

Quantity = Annotated[float | Uncertain, _number_or(Uncertain)]
"""A plain number, or a table with `nominal` and one form."""

Scatter = Annotated[float | Spread, _number_or(Spread)]
"""A plain number, or a table with one form and no `nominal`."""


def nominal(quantity: float | Uncertain) -> float:
    return quantity.nominal if isinstance(quantity, Uncertain) else quantity


def to_input(quantity: float | Spread) -> float | Evidence | Distribution:
    """The quantity as `propagate` and the other methods take it."""
    return quantity.as_input() if isinstance(quantity, Spread) else quantity


def extent(quantity: float | Spread) -> tuple[float, float]:
    """The least and greatest value that any method may use, the nominal one included."""
    if not isinstance(quantity, Spread):
        return quantity, quantity
    values = [*quantity.as_input().extent, *([quantity.nominal] if isinstance(quantity, Uncertain) else [])]
    return min(values), max(values)


def require_within(key: str, quantity: float | Uncertain | None, low: float, high: float) -> None:
    """Refuse a quantity of which any possible value is out of range."""
    least, greatest = (low, high) if quantity is None else extent(quantity)
    if least < low or greatest > high:
        found = f"is {least:g}" if least == greatest else f"runs from {least:g} to {greatest:g}"
        raise InputError(f"{key} {found}. Keep it between {low:g} and {high:g}.")


def notes(quantity: float | Spread, key: str) -> list[str]:
    """What the user should be told about the quantity at `key`: rescaled masses, conflict, a cut, a stray nominal."""
    if not isinstance(quantity, Spread):
        return []
    structures = quantity.structures()
    found = [
        f"{key}: the masses sum to {structure.stated_mass:.6g} and were rescaled to 1."
        for structure in structures
        if not math.isclose(structure.stated_mass, 1)
    ]
    if len(structures) > 1:
        conflict = combine(*structures)[1]
        caution = " They mostly disagree, so the result rests on a small overlap." if conflict > HIGH_CONFLICT else ""
        found.append(
            f"{key}: Dempster's rule combined {len(structures)} sources with conflict {conflict:.3f}.{caution}"
        )
    source = quantity.as_input()
    lower, upper = source.extent
    if isinstance(source, Distribution) and source.tail:
        found.append(
            f"{key}: samples and full ranges stay between {lower:.4g} and {upper:.4g}. Values outside that "
            f"range have a probability of {source.tail:.1e}. It is added to the plausibility of failure, but sampling "
            "leaves it out."
        )
    if isinstance(quantity, Uncertain) and not lower <= quantity.nominal <= upper:
        found.append(f"{key}: the nominal value {quantity.nominal:g} lies outside its range, {lower:g} to {upper:g}.")
    return found
