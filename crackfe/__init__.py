"""Fatigue crack growth life from cracked finite-element models, with bounds.

The manual's page "From Python" lists the public names. All else is private, and may change.
"""

import importlib
from typing import TYPE_CHECKING

from crackfe.errors import ComputationError, InputError

__version__ = "0.1.0"
__all__ = [
    "ComputationError",
    "Evidence",
    "GrowthFitResult",
    "InputError",
    "Result",
    "SifResult",
    "SnFitResult",
    "StressIntensity",
    "Study",
    "fit_growth",
    "fit_sn",
    "load_study",
    "load_surrogate",
    "propagate",
    "run_study",
    "sif",
]

# Each is imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Evidence": "uncertainty.evidence",
    "GrowthFitResult": "result.growth_fit",
    "Result": "result",
    "SifResult": "result.front",
    "SnFitResult": "result.sn_fit",
    "StressIntensity": "surrogate.evaluating",
    "Study": "study.file.schema",
    "fit_growth": "study.commands.fits",
    "fit_sn": "study.commands.fits",
    "load_study": "api",
    "load_surrogate": "surrogate.evaluating",
    "propagate": "uncertainty.bounds",
    "run_study": "api",
    "sif": "api",
}

if TYPE_CHECKING:
    from crackfe.api import load_study, run_study, sif
    from crackfe.result import Result
    from crackfe.result.front import SifResult
    from crackfe.result.growth_fit import GrowthFitResult
    from crackfe.result.sn_fit import SnFitResult
    from crackfe.study.commands.fits import fit_growth, fit_sn
    from crackfe.study.file.schema import Study
    from crackfe.surrogate.evaluating import StressIntensity, load_surrogate
    from crackfe.uncertainty.bounds import propagate
    from crackfe.uncertainty.evidence import Evidence
else:  # unseen by a type checker, which can then flag a misspelt name

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'crackfe' has no attribute {name!r}")
        return getattr(importlib.import_module(f"crackfe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
