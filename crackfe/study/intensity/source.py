"""K as the life takes it, with what a reader must know of where it came from."""

from dataclasses import dataclass

from crackfe.fracture.results import Stop
from crackfe.life.intensity import KDescription, OfSize
from crackfe.surrogate.model import Surrogate


@dataclass(frozen=True)
class Source:
    k: KDescription
    name: str  # in words that follow "K from"
    surrogate: Surrogate | None = None
    stop: Stop | None = None  # what ends the curve, if no larger crack could be solved
    half_length: OfSize | None = None  # c against a, where the source fixes the shape
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def a_range(self) -> tuple[float, float]:
        known = self.k.shapes or self.k.curve
        assert known
        return known.a_range
