"""The result of a study, and of a sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from crackfe import __version__
from crackfe.entries import UNLISTED
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack
from crackfe.life.spectrum import Spectrum
from crackfe.result.fracture import Fracture
from crackfe.result.growth import ClosureEffect, Curve, GrowthHistory, SizeBounds
from crackfe.result.lives import MeasuredLives, MinerLife, Prediction, SNLife
from crackfe.result.reliability import Reliability, WhatIf
from crackfe.result.reported import Reported
from crackfe.result.service import InspectionPlan, TrafficDamage, WorstPosition
from crackfe.result.solves import HotSpot, Solves, SurrogateSummary

if TYPE_CHECKING:
    from crackfe.report.document import Document
from crackfe.tables import Reading

_HEADING = ("title", "crackfe_version", "fe_solves")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Prediction, Reported):
    """What a study found: typed attributes, and also the dict that `results.json` holds.

    A part that the study did not ask for is None, and has no key. A sweep has `cases`, each a `Result` with its
    `parameters`; one that failed has an `error` in place of a life.
    """

    curve: Curve
    closure: ClosureEffect
    traffic: TrafficDamage | None = None
    worst_position: WorstPosition | None = None
    miner: MinerLife | None = None
    sn: SNLife | None = None
    inspection: InspectionPlan | None = None
    fracture: Fracture | None = None
    reliability: Reliability | None = None
    hot_spot: HotSpot | None = None
    surrogate: SurrogateSummary | None = None
    measured: MeasuredLives | None = None
    readings: tuple[Reading, ...] | None = None  # what was read from each table

    history: GrowthHistory = field(metadata=UNLISTED)
    what_ifs: tuple[WhatIf, ...] = field(default=(), metadata=UNLISTED)  # the shortest life first
    size_bounds: SizeBounds | None = field(default=None, metadata=UNLISTED)
    spectrum: Spectrum | None = field(default=None, metadata=UNLISTED)  # K of one repeat at the initial size
    threshold: float = field(default=0.0, metadata=UNLISTED)  # of the nominal law
    solves: Solves | None = field(default=None, metadata=UNLISTED)

    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    description: tuple[str, ...] = field(default=(), metadata=UNLISTED)  # structure, cracks and load, in sentences
    inputs: Mapping[str, Any] = field(default_factory=dict, metadata=UNLISTED)  # the study's tables
    geometry: Geometry | None = field(default=None, metadata=UNLISTED)
    crack: Crack | None = field(default=None, metadata=UNLISTED)
    origin: str = field(default="", metadata=UNLISTED)  # version, study file, solver and surrogate, in words

    title: str = ""
    crackfe_version: str = __version__
    fe_solves: int = 0

    parameters: Mapping[str, Any] = field(default_factory=dict, metadata=UNLISTED)  # of a case, by dotted key
    error: str = field(default="", metadata=UNLISTED)
    cases: tuple["Result", ...] = field(default=(), metadata=UNLISTED)

    def entries(self) -> dict[str, Any]:
        entries = super().entries()
        heading = {key: entries.pop(key) for key in _HEADING}
        return ({"parameters": self.parameters} if self.parameters else heading) | entries

    def _document(self) -> "Document":
        from crackfe.report.publish import document_of

        return document_of(self)

    def __repr__(self) -> str:
        name = dict(self.parameters) or self.title
        return f"<Result of {name!r}: {self.nominal_life:.4g} {self.unit} to {self.life.a_mm:.4g} mm, {self.life.end}>"


class _WithoutLife(Result):
    """A result that has only the named attributes, and says why when it is asked for a life."""

    def __init__(self, **values: Any) -> None:
        empty = {each.name: each.default_factory() for each in fields(self) if callable(each.default_factory)}
        vars(self).update(empty | values)
        self.__post_init__()

    def _why(self) -> str:
        raise NotImplementedError

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in self.__dataclass_fields__ or name in ("unit", "nominal_life", "analysis"):
                raise AttributeError(f"There is no {name}: {self._why()}")
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")


class FailedCase(_WithoutLife):
    """A case of a sweep that has an `error` in place of a life."""

    def __init__(self, parameters: Mapping[str, Any], error: str) -> None:
        super().__init__(parameters=parameters, error=error)

    def entries(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "error": self.error}

    def _why(self) -> str:
        return f"this case failed. {self.error}"

    def _document(self) -> "Document":
        from crackfe.report.document import Document

        return Document(f"The case with {dict(self.parameters)}", [f"It failed. {self.error}"], [])

    def __repr__(self) -> str:
        return f"<FailedCase {dict(self.parameters)}: {self.error}>"


class SweepResult(_WithoutLife):
    """The `cases` of a sweep, in the order of its combinations."""

    def __init__(
        self, title: str, cases: Sequence[Result], fe_solves: int, inputs: Mapping[str, Any], origin: str
    ) -> None:
        warnings = tuple(dict.fromkeys(warning for case in cases for warning in case.warnings))
        super().__init__(
            title=title, cases=tuple(cases), fe_solves=fe_solves, inputs=inputs, origin=origin, warnings=warnings
        )

    def entries(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in (*_HEADING, "cases", "warnings")}

    def _why(self) -> str:
        return "a sweep has one for each of its `cases`."

    def __repr__(self) -> str:
        return f"<SweepResult of {self.title!r}: {len(self.cases)} cases>"
