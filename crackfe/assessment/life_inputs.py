"""What a study asks of the life."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, reduce

import numpy as np

from crackfe.assessment.calendar.plan import EraPlan
from crackfe.assessment.calendar.table import ServiceTable
from crackfe.assessment.fracture.section import CrackedSection
from crackfe.assessment.fracture.table import FractureTable
from crackfe.assessment.inputs.closure import ClosureTable
from crackfe.assessment.inputs.gauge import GaugeTable
from crackfe.assessment.inputs.law import LawTable
from crackfe.assessment.inputs.service import HotSpotSN, Inspection
from crackfe.assessment.record import FoundCrack, Record
from crackfe.assessment.reliability.table import ReliabilityTable
from crackfe.geometry.loads import Loading, LoadKind
from crackfe.life.closure import Closure
from crackfe.life.laws import Constant
from crackfe.life.years import Clock
from crackfe.loads.service_load import LoadSetting
from crackfe.result.lives import LifeUnit
from crackfe.uncertainty.quantity import Quantity, Spread, nominal
from crackfe.uncertainty.settings import UncertaintySettings

Values = Mapping[str, Constant] | None
"""Values for any of the inputs, by their keys in the study. The rest are nominal."""


@dataclass(frozen=True, kw_only=True)
class LifeInputs:
    law: LawTable
    load: LoadKind
    initial_a: Quantity
    final_a: float  # with a `wall`, the depth at which the crack breaks through it
    final_c: float | None = None  # a half length that ends the life too
    wall: float | None = None  # its thickness, if the crack is followed through it
    level: Quantity | None = None  # of a constant amplitude, if it differs from the table's own number
    k_factor: Quantity = 1.0  # `sif.factor`
    initial_c: Quantity | None = None
    standing: Loading = None  # for blocks and histories: what K was solved under, if it was
    closure: ClosureTable = field(default_factory=ClosureTable)
    welded: bool = False
    youngs_modulus_mpa: float = 206000.0
    uncertainty: UncertaintySettings | None = None  # None: the defaults if any input is uncertain
    inspection: Inspection | None = None
    sn: HotSpotSN | None = None
    gauge: GaugeTable | None = None
    fracture: FractureTable | None = None
    sections: tuple[CrackedSection, ...] = ()  # with `fracture`, one for each crack
    reliability: ReliabilityTable | None = None
    jcss_inputs: Mapping[str, Spread] = field(default_factory=dict)  # for the reliability, in place of plain numbers
    tips: int = 1  # how many times c, or else a, shows on the surface
    hidden: bool = False  # the crack starts on a face that cannot be reached
    thickness: float | None = None  # of the wall in which the crack grows
    service: ServiceTable | None = None
    eras: tuple[EraPlan, ...] = ()  # with `service`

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

    @property
    def end_depth(self) -> float:
        """The depth that ends the life. A crack that is followed through its wall has none."""
        return np.inf if self.wall else self.final_a

    @property
    def time_unit(self) -> LifeUnit:
        """What the times of the inspections count in."""
        return self.reliability.unit if self.reliability else "years" if self.volume else "cycles"

    @property
    def quantities(self) -> dict[str, float | Spread]:
        """Everything that the life in cycles depends on but the crack's size, by its key."""
        key, level = self.load.level
        factors = {key: level if self.level is None else self.level, "sif.factor": self.k_factor}
        return self.law.quantities() | factors | (self.fracture.quantities() if self.fracture else {})

    @property
    def analyses_life(self) -> bool:
        """Whether uncertain inputs bound the life. They are left to `[reliability]` if nothing else asks for that."""
        return self.uncertainty is not None or self.reliability is None or self.inspection is not None

    @cached_property
    def clock(self) -> Clock:
        """The nominal volume through the years. Ask only if the load has a volume."""
        assert self.volume
        if not self.eras:
            return Clock.growing(nominal(self.volume[1]), self.load.annual_growth)
        return reduce(lambda clock, era: clock.then(era.start, era.clock), self.eras, Clock(()))

    @property
    def today(self) -> float:
        """In the unit of the record. Without a calendar, it is the time of the last inspection."""
        return self.service.age if self.service else self.record.last_time

    @property
    def eras_so_far(self) -> int:
        """How many eras have begun before today. The one from the opening always has."""
        return 1 + sum(era.start < self.today for era in self.eras[1:])

    @property
    def last_inspection(self) -> float:
        """The time of the last one that could have found the crack, or else the `origin`."""
        return max((each.time for each in self.record.observations if not each.blind), default=self.origin)

    @property
    def opened(self) -> float:
        """What turns a time into a date. Without a calendar, times stay as they are."""
        return self.service.opened if self.service else 0.0

    @cached_property
    def origin(self) -> float:
        """When the life of the initial flaw starts: at the opening, or when the detail was last rewelded."""
        past = [era for era in self.eras if self.service and era.start < self.service.age]
        return max((era.start for era in past for each in era.measures if each.repair == "reweld"), default=0.0)

    @cached_property
    def record(self) -> Record:
        """What was seen of today's crack. That leaves out a crack that has been repaired and measured again."""
        seen = [each for table in (self.inspection, self.reliability) if table for each in table.observations]
        if not (service := self.service):
            return Record.of(seen)
        dated = [each.observation(service.opened, tips=self.tips, hidden=self.hidden) for each in service.inspections]
        record = Record.of(
            [*seen, *(each.as_depth() if self.initial_c is None else each for each in dated)], service.age
        )
        measured = max((each.time for each in record.measurements), default=0.0)
        repairs = [era.start for era in self.eras if era.start < measured and any(each.repair for each in era.measures)]
        return record.since(start) if (start := max([self.origin, *repairs])) else record

    @cached_property
    def found(self) -> FoundCrack | None:
        """The crack that an inspection found, if any did."""
        return self.found_in(self.record)

    def found_in(self, record: Record) -> FoundCrack | None:
        deepest = self.wall or (self.sections[0].ligament if self.sections else np.inf)
        through = self.wall or max(self.final_a, deepest if self.sections else 0.0)
        if (has_length := self.initial_c is not None) and self.thickness:
            deepest = min(deepest, max(self.thickness, through))
        return record.found_crack(tips=self.tips, has_length=has_length, through_depth=through, deepest=deepest)

    @property
    def load_setting(self) -> LoadSetting:
        return LoadSetting(
            standing=self.load.constant.standing(None) if self.load.constant else self.standing,
            level=self.level,
            closure=self.crack_closure,
            profile=self.closure.profile_rows,
            has_steady_k=self.closure.has_steady_k,
            law=cache(lambda: self.law.nominal_law(self.youngs_modulus_mpa)),
            k_factor=nominal(self.k_factor),
            initial_a=nominal(self.initial_a),
            initial_c=None if self.initial_c is None else nominal(self.initial_c),
            final_a=self.final_a,
        )
