"""`*AMPLITUDE`: the factor on a load at a given time."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.geometry.imported.abaqus.cards import Card
from crackfe.geometry.imported.abaqus.keywords import option_fault

_OPTIONS = {"TIME": "STEPTIME|TOTALTIME", "DEFINITION": "TABULAR|SMOOTHSTEP|EQUALLYSPACED", "VALUE": "RELATIVE"}
_OPTIONS |= dict.fromkeys(
    ("NAME", "INPUT", "SMOOTH", "SCALEX", "SCALEY", "SHIFTX", "SHIFTY", "BEGIN", "FIXEDINTERVAL"), ".*"
)


@dataclass(frozen=True, eq=False)
class Amplitude:
    name: str
    times: FloatArray
    factors: FloatArray
    total_time: bool
    smooth: bool

    @classmethod
    def used_by(cls, user: Card, definitions: dict[str, Card]) -> "Amplitude | None":
        if "AMPLITUDE" not in user.options:
            return None
        if (card := definitions.get(user.name("AMPLITUDE"))) is None:
            raise user.error(f"names the amplitude {user.options['AMPLITUDE']}, which is not defined.")
        if fault := option_fault(card, _OPTIONS):
            raise fault
        numbers = np.array([line.real(text) for line in card.rows() for text in line.fields()])
        if card.says("DEFINITION") == "EQUALLYSPACED":
            card.name("FIXEDINTERVAL")
            times, factors = card.number("BEGIN") + card.number("FIXEDINTERVAL") * np.arange(len(numbers)), numbers
        else:
            times, factors = numbers[::2], numbers[1::2]
        times = card.number("SCALEX", 1) * times + card.number("SHIFTX") + user.number("TIMEDELAY")
        if len(times) != len(factors) or np.any(np.diff(times) < 0):
            raise card.error("needs pairs of a time and a factor, with the times rising.")
        factors = card.number("SCALEY", 1) * factors + card.number("SHIFTY")
        total_time, smooth = card.says("TIME") == "TOTALTIME", card.says("DEFINITION") == "SMOOTHSTEP"
        return cls(card.options["NAME"], times, factors, total_time, smooth)

    def during(self, start: float, period: float) -> FloatArray:
        """The factors at its corners within a step that starts at that total time, and last at the step's end."""
        begin = start if self.total_time else 0.0
        place = np.interp(begin + period, self.times, np.arange(len(self.times)))
        share = place % 1
        if self.smooth:
            place += share**3 * (10 - 15 * share + 6 * share**2) - share
        within = (self.times > begin) & (self.times < begin + period)
        return np.append(self.factors[within], np.interp(place, np.arange(len(self.times)), self.factors))
