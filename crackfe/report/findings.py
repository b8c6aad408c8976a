"""What an assessment found: all that its report needs. Sizes are in mm and K in MPa sqrt(mm)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from crackfe.arrays import FloatArray
from crackfe.fracture.results import Step
from crackfe.report.document import Chapter, Fact
from crackfe.uncertainty.analysis import Analysis


@dataclass(frozen=True)
class KCurve:
    """The range of K against size, as the life used it."""

    source: str  # in words: "finite elements", "the handbook formula of Srawley (1976)"
    a: FloatArray
    delta_k: FloatArray
    fit_error: float | None = None  # the surrogate's cross-validated error, as a share of K
    threshold: float = 0.0


@dataclass(frozen=True)
class Solves:
    """The cracked models behind the curve, per unit load."""

    steps: Sequence[Step]
    maximum: float  # the load at the top of the cycle, in unit loads
    delta_k: FloatArray | None = None  # one per step, on the scale of `KCurve.delta_k`
    pictures: Mapping[str, bytes] = field(default_factory=dict)  # from `pictures.draw_pictures`
    load_name: str = "the maximum load"


@dataclass(frozen=True)
class Growth:
    """The life with every input at its nominal value."""

    life: float  # infinite at arrest
    end: str  # `life.end` of results.json
    a: FloatArray  # from the initial size to where growth ends
    elapsed: FloatArray  # at each of those sizes
    unit: Literal["cycles", "years"] = "cycles"  # of every life in the findings


@dataclass(frozen=True)
class Findings:
    title: str
    curve: KCurve
    growth: Growth
    solves: Solves | None = None
    analysis: Analysis | None = None
    measured: FloatArray | None = None  # lives of test specimens
    measured_credit: str = ""
    description: Sequence[str] = ()  # structure, crack, load and law, a sentence each
    inputs: Mapping[str, Any] = field(default_factory=dict)  # the study's tables, nested as in the file
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    facts: Sequence[Fact] = ()  # further headline figures
    chapters: Sequence[Chapter] = ()  # further chapters, such as traffic; they follow the life
    origin: str = ""  # the footer: version, study file, solver, surrogate
