"""What a study asks of the life."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from crackfe.assessment.fracture.section import CrackedSection
from crackfe.assessment.fracture.table import FractureTable
from crackfe.assessment.inputs.closure import ClosureTable
from crackfe.assessment.inputs.law import LawTable
from crackfe.assessment.inputs.service import HotSpotSN, Inspection
from crackfe.assessment.reliability.table import ReliabilityTable
from crackfe.errors import InputError
from crackfe.geometry.loads import Loading, LoadKind
from crackfe.life.closure import Closure
from crackfe.life.intensity import OfSize
from crackfe.uncertainty.quantity import Quantity, Spread, extent, require_within
from crackfe.uncertainty.settings import UncertaintySettings


@dataclass(frozen=True, kw_only=True)
class LifeInputs:
    law: LawTable
    load: LoadKind
    initial_a: Quantity
    final_a: float
    final_c: float | None = None  # a half length that ends the life too
    goes_through: bool = False  # `final_a` is no end: there the crack breaks through, and goes on to `final_c`
    level: Quantity | None = None  # of a `CyclicLoad`, if it differs from the table's own number
    k_factor: Quantity = 1.0  # `sif.factor`
    k_error: float | None = None  # of the fit and the solves together, as a share of K, where it is known
    shape_exponent: float | None = 3.0  # of the Paris law that shaped a single curve; None if the study's own did
    initial_c: Quantity | None = None  # used with K over a and a/c
    standing: Loading = None  # for blocks and histories: what K was solved under, if it was
    closure: ClosureTable = field(default_factory=ClosureTable)
    welded: bool = False
    spread: float = 0.0  # mm that the surfacing adds to each side of a tyre
    youngs_modulus_mpa: float = 206000.0
    uncertainty: UncertaintySettings | None = None  # None: the defaults if any input is uncertain
    inspection: Inspection | None = None
    sn: HotSpotSN | None = None
    fracture: FractureTable | None = None
    section: CrackedSection | None = None  # with `fracture`
    free_reach: float = 0.0  # a depth beyond the final one, up to which K costs nothing
    reliability: ReliabilityTable | None = None
    jcss_inputs: Mapping[str, Spread] = field(default_factory=dict)  # for the reliability, in place of plain numbers
    half_length: OfSize | None = None  # against depth, along a single curve of K
    tips: int = 1  # how many times c, or else a, shows on the surface
    hidden: bool = False  # the crack starts on a face that cannot be reached

    @property
    def settings(self) -> UncertaintySettings:
        return self.uncertainty or UncertaintySettings()

    @property
    def crack_closure(self) -> Closure:
        return self.closure.closure(self.welded, self.law)

    @property
    def volume(self) -> tuple[str, Quantity] | None:
        """The key that gives the yearly volume, and its value."""
        return self.load.volume

    def check(self) -> None:
        """Refuse, before any solve, whatever can be seen to be wrong without K. This reads the load's files."""
        self.law.check()
        require_within("crack.a_mm", self.initial_a, 1e-4, self.final_a)
        require_within("crack.c_mm", self.initial_c, 1e-4, 1e6)
        self.load.check()
        if (constant := self.load.constant) and self.level is not None:
            least, greatest = extent(self.level)
            if least * greatest < 0:
                raise InputError(f"load.{constant.level_key} runs from {least:g} to {greatest:g}. Keep it to one sign.")
        if self.inspection is not None:
            self.inspection.check(extent(self.initial_a)[0], self.final_a)
        if self.reliability is not None:
            self.reliability.check(self.volume is not None, self.final_a)
        in_years = {
            "inspection.failure_by_years": self.inspection and self.inspection.failure_by_years,
            "load.annual_growth_percent": self.load.annual_growth,
        }
        for key, value in in_years.items():
            if value and self.volume is None:
                raise InputError(
                    f"{key} needs a load with a yearly volume: traffic, blocks with cycles_per_year, or a history with "
                    "repeats_per_year. Give one, or remove the key."
                )
