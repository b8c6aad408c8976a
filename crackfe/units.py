"""The units that users may write, and their sizes in the N, mm and MPa used inside."""

import math
from dataclasses import dataclass
from typing import Literal

LengthUnit = Literal["m", "cm", "mm", "in", "ft"]
RateUnit = Literal["m/cycle", "mm/cycle", "in/cycle"]
KUnit = Literal["MPa*sqrt(m)", "MPa*sqrt(mm)", "ksi*sqrt(in)"]

INCH = 25.4
KIP = 4448.2216152605
KSI = KIP / INCH**2

LENGTH_IN_MM: dict[str, float] = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "in": INCH, "ft": 12 * INCH}
RATE_IN_MM_PER_CYCLE: dict[str, float] = {"m/cycle": 1000.0, "mm/cycle": 1.0, "in/cycle": INCH}
K_IN_MPA_SQRT_MM: dict[str, float] = {
    "MPa*sqrt(m)": math.sqrt(1000.0),
    "MPa*sqrt(mm)": 1.0,
    "ksi*sqrt(in)": KSI * math.sqrt(INCH),
}


@dataclass(frozen=True)
class LawUnits:
    """The units in which the constants of a growth law are written."""

    rate_unit: RateUnit = "mm/cycle"
    k_unit: KUnit = "MPa*sqrt(mm)"

    @property
    def rate(self) -> float:
        """One `rate_unit` in mm/cycle."""
        return RATE_IN_MM_PER_CYCLE[self.rate_unit]

    @property
    def k(self) -> float:
        """One `k_unit` in MPa sqrt(mm)."""
        return K_IN_MPA_SQRT_MM[self.k_unit]
