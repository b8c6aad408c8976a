"""The tables of a study file, and a study that has been read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, get_args

from crackfe.assessment.calendar.table import ServiceTable
from crackfe.assessment.fracture.table import FractureTable
from crackfe.assessment.inputs.closure import ClosureTable
from crackfe.assessment.inputs.gauge import GaugeTable
from crackfe.assessment.inputs.law import LawTable
from crackfe.assessment.inputs.measured import Measured
from crackfe.assessment.inputs.service import HotSpotSN, Inspection
from crackfe.assessment.reliability.table import ReliabilityTable
from crackfe.errors import InputError
from crackfe.fracture.settings import GrowthSettings, MeshSettings
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.decks.vertical_stiffener import VerticalStiffener
from crackfe.geometry.fields.file import FieldFile
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.joints.welded_joint import WeldedJoint
from crackfe.geometry.loads import FieldLoad, Force, Loading, ModelLoad, Stress, Wheel
from crackfe.geometry.material import Material
from crackfe.geometry.specimens.compact_tension import CompactTension
from crackfe.geometry.specimens.plate import Plate
from crackfe.geometry.specimens.three_point_bend import ThreePointBend
from crackfe.loads.blocks import Blocks
from crackfe.loads.recorded import Histogram, History
from crackfe.loads.traffic import Traffic
from crackfe.section import Section
from crackfe.study.bridge.table import BridgeTable
from crackfe.study.file.dotted import value_at
from crackfe.study.file.report_table import ReportTable
from crackfe.study.file.sif_table import FromElements, Sif
from crackfe.study.file.surrogate_table import SurrogateSettings
from crackfe.uncertainty.quantity import Uncertain, extent
from crackfe.uncertainty.settings import UncertaintySettings

AnyLoad = Force | Stress | Wheel | ModelLoad | FieldLoad | Traffic | Blocks | History | Histogram

GEOMETRIES = (
    RibToDeck,
    DiaphragmCutout,
    VerticalStiffener,
    WeldedJoint,
    Plate,
    CompactTension,
    ThreePointBend,
    Imported,
)


@dataclass(frozen=True)
class Kinds:
    """A table whose other keys depend on the value of one."""

    selector: str
    sections: tuple[type[Section], ...]

    @property
    def by_name(self) -> dict[str, type[Section]]:
        return {get_args(section.model_fields[self.selector].annotation)[0]: section for section in self.sections}


TABLES: dict[str, type[Section] | Kinds] = {
    "geometry": Kinds("kind", GEOMETRIES),
    "material": Material,
    "crack": Crack,
    "load": Kinds("kind", get_args(AnyLoad)),
    "law": LawTable,
    "closure": ClosureTable,
    "uncertainty": UncertaintySettings,
    "service": ServiceTable,
    "inspection": Inspection,
    "fracture": FractureTable,
    "reliability": ReliabilityTable,
    "sn": HotSpotSN,
    "gauge": GaugeTable,
    "bridge": BridgeTable,
    "report": ReportTable,
    "measured": Measured,
    "sif": Kinds("source", get_args(Sif)),
    "mesh": MeshSettings,
    "growth": GrowthSettings,
    "surrogate": SurrogateSettings,
}
"""Every table but `[sweep]`, in the order of the manual. Each is a field of `Study`."""


NO_FILE = "Study from Python"
"""Stands in for the file's name in the path of a study that has none."""


@dataclass(frozen=True, repr=False)
class Study:
    """A valid study. Its crack and its constant-amplitude load hold nominal values; `uncertain` has the rest."""

    path: Path
    tables: dict[str, Any]  # as written, without `[sweep]`
    title: str
    crack: Crack
    uncertain: dict[str, Uncertain]  # by dotted key
    geometry: Geometry | None = None
    load: AnyLoad | None = None
    law: LawTable | None = None
    uncertainty: UncertaintySettings | None = None
    service: ServiceTable | None = None
    inspection: Inspection | None = None
    fracture: FractureTable | None = None
    reliability: ReliabilityTable | None = None
    sn: HotSpotSN | None = None
    gauge: GaugeTable | None = None
    bridge: BridgeTable | None = None
    report: ReportTable | None = None
    measured: Measured | None = None
    sif: Sif = field(default_factory=FromElements)
    material: Material = field(default_factory=Material)
    closure: ClosureTable = field(default_factory=ClosureTable)
    mesh: MeshSettings = field(default_factory=MeshSettings)
    growth: GrowthSettings = field(default_factory=GrowthSettings)
    surrogate: SurrogateSettings = field(default_factory=SurrogateSettings)
    through_wall: float | None = None  # its thickness, if the crack goes on after breaking through at `final_a`
    deep_start: tuple[float, float] | None = None  # a and c as stated, where `crack` holds a shallower one to solve
    sweep: Any = None  # as written
    replaced: tuple[str, ...] = ()  # the keys in which it differs from its file
    derived: dict[str, Any] = field(default_factory=dict, init=False, compare=False)  # kept for it, and for no copy

    def replace(self, values: Mapping[str, Any]) -> "Study":
        """Return a checked copy of the study in which some keys have new values.

        Parameters
        ----------
        values
            The new values by dotted key, each in the unit that its key names, as in `{"load.force_kn": 90}`. None
            removes a key or a table. A key that is set is no longer swept, and `{"sweep": None}` ends the sweep.
        """
        from crackfe.study.file.reading import vary

        return replace(vary(self, values), replaced=tuple(dict.fromkeys([*self.replaced, *values])))

    def __repr__(self) -> str:
        return f"<Study {self.title!r} with the tables {', '.join(name for name in self.tables if name != 'title')}>"

    @property
    def loading(self) -> Loading:
        """What the geometry is solved under. None stands for traffic."""
        return self.load.standing(self.geometry.takes if self.geometry else None) if self.load else None

    @property
    def has_found_crack(self) -> bool:
        """Whether any of the tables that state an inspection has found a crack."""
        seen = [each.found for table in (self.inspection, self.reliability) if table for each in table.observations]
        return any(seen) or any(each.found is not False for each in (self.service.inspections if self.service else ()))

    @property
    def checks_code_alone(self) -> bool:
        return checks_code_alone(self.tables)

    @property
    def has_hot_spot(self) -> bool:
        """A specimen has none: its notch is part of the crack."""
        return self.loading is None or self.loading.has_hot_spot

    @property
    def initial_a(self) -> float | Uncertain:
        return self.uncertain.get("crack.a_mm", self.deep_start[0] if self.deep_start else self.crack.a_mm)

    @property
    def initial_c(self) -> float | Uncertain | None:
        return self.uncertain.get("crack.c_mm", self.deep_start[1] if self.deep_start else self.crack.c_mm)

    @property
    def final_a(self) -> float:
        if self.crack.final_a_mm is None:
            raise InputError("crack.final_a_mm is missing. Add the depth at which growth ends, or [fracture].")
        return self.crack.final_a_mm

    @property
    def has_one_flat_crack(self) -> bool:
        """Whether depth and length say all there is about the crack. A straight front has its depth alone."""
        return not self.crack.others and not self.growth.is_free

    @property
    def solves_through_wall(self) -> bool:
        """Whether finite elements can solve the through-thickness crack. Where they cannot, its K is estimated."""
        plain = self.has_one_flat_crack and not (self.surrogate.axes or self.surrogate.a_mm)
        plain &= not (isinstance(self.sif, FromElements) and self.sif.method == "section")
        solvable = self.geometry is not None and self.geometry.wall_solved_through(self.crack) is not None
        return bool(self.through_wall) and plain and solvable and self.sif.source in ("fe", "surrogate")

    @property
    def starting_depths(self) -> dict[str, float]:
        """The least depth from which a life is asked by each key."""
        depths = {"crack.a_mm": min(extent(self.initial_a)[0], self.crack.a_mm)}
        for key, size in self.inspection.sizes.items() if self.inspection else ():
            depths |= {key: extent(size)[0]} if key.endswith("a_mm") else {}
        return {key: max(depth, self.least_depth) for key, depth in depths.items()}

    @property
    def least_depth(self) -> float:
        """The size that the crack has before any fatigue, as the unfused root of a weld has."""
        return self.geometry.least_depth(self.crack) if self.geometry else 0.0

    @property
    def sizes(self) -> tuple[float, float]:
        """The least and the greatest size at which K is needed."""
        return min(self.starting_depths.values()), self.final_a

    def geometry_or(self, stored: Mapping[str, Any]) -> Geometry:
        """Return the study's geometry, or else enough of a surrogate file's to tell its welds and its surfacing."""
        geometry = self.geometry or Kinds("kind", GEOMETRIES).by_name[stored["kind"]].model_construct(**stored)
        assert isinstance(geometry, Geometry)
        return geometry

    def geometry_value(self, key: str) -> Any:
        """The value of a dotted key of `[geometry]`, which a default or a preset may have filled."""
        return value_at({"geometry": self.geometry.model_dump()}, key) if self.geometry else None

    @property
    def geometry_files(self) -> list[Path]:
        """The files that the geometry names, and those that they include."""
        included = self.geometry.files() if isinstance(self.geometry, Imported) else []
        return list(dict.fromkeys([*_paths(self.geometry), *included]))

    @property
    def files(self) -> list[Path]:
        """Every file that the study reads, but its own."""
        named = [path for part in fields(self) if part.name in TABLES for path in _paths(getattr(self, part.name))]
        return list(dict.fromkeys([*named, *self.geometry_files]))


def checks_code_alone(tables: Mapping[str, Any]) -> bool:
    """Whether a study asks for the code check, and for nothing that needs a growing crack."""
    needs_growth = "law", "fracture", "inspection", "reliability", "uncertainty", "bridge"
    made = value_at(tables, "service.inspections") or ()
    all_clean = isinstance(made, list | tuple) and all(value_at(each, "found") is False for each in made)
    return "sn" in tables and all_clean and all(value_at(tables, key) is None for key in needs_growth)


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, FieldFile):
        yield from value.files()
    elif isinstance(value, Section | tuple):
        for member in vars(value).values() if isinstance(value, Section) else value:
            yield from _paths(member)
