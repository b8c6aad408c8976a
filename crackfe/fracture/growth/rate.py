"""How fast each point of a front grows, beside the others."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.modes import equivalent_k
from crackfe.fracture.results import Step

Rate = Callable[[FloatArray, FloatArray], FloatArray]
"""Growth in any unit of time, of the signed driving K per unit load and the K_I that does not cycle."""

USUAL_EXPONENT = 3.0


@dataclass(frozen=True)
class Shaping:
    """A rate, with the Paris exponent that it has round the K of one step."""

    rate: Rate
    exponent: float

    @classmethod
    def at(cls, step: Step, exponent: float | str, law: Rate | None, poisson_ratio: float) -> "Shaping":
        """Where the law grows no point, or fractures one, the life is over and any shape will do."""
        if law is not None:
            fronts = [front for crack in step.cracks for front in crack.fronts]
            k = np.concatenate([equivalent_k(front.k[4:-4], poisson_ratio) for front in fronts])
            rates, faster = (
                law(factor * k, np.concatenate([f.k_residual[4:-4] for f in fronts])) for factor in (1, 1.02)
            )
            if rates.any() and np.isfinite(faster).all():
                slopes = np.log(faster[rates > 0] / rates[rates > 0]) / np.log(1.02)
                return cls(
                    lambda k, residual: np.minimum(law(k, residual), 1e3 * rates.max()),
                    float(np.median(slopes).clip(1, 8)),
                )
        power = USUAL_EXPONENT if isinstance(exponent, str) else exponent
        return cls(lambda k, _: np.abs(k) ** power, power)
