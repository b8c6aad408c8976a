"""Fatigue crack growth life from cracked finite-element models, with bounds."""

import importlib
from typing import TYPE_CHECKING

from crackfe.errors import ComputationError, InputError

if TYPE_CHECKING:
    from crackfe.study.run import run_study
    from crackfe.uncertainty.bounds import propagate
    from crackfe.uncertainty.evidence import Evidence

__version__ = "0.1.0"
__all__ = ["ComputationError", "Evidence", "InputError", "propagate", "run_study"]

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Evidence": "crackfe.uncertainty.evidence",
    "propagate": "crackfe.uncertainty.bounds",
    "run_study": "crackfe.study.run",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'crackfe' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
