"""The `imported` kind of `[geometry]`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack, Flaw, Vector
from crackfe.geometry.imported.conditions import Held, Loaded
from crackfe.geometry.imported.formats.drawings import STEP, Drawing, named_files, step_unit
from crackfe.geometry.imported.formats.program import Parameter
from crackfe.geometry.imported.materials import elastic_constants, unit_notes
from crackfe.geometry.imported.sites.peak import peak_site
from crackfe.geometry.imported.sites.placing import check_final_depth, check_flaw, place
from crackfe.geometry.imported.sites.surroundings import check_surroundings, crack_notes, drive_notes
from crackfe.geometry.imported.source import ImportedModel, Source
from crackfe.geometry.imported.stability import check_held
from crackfe.geometry.loads import Loading, ModelLoad
from crackfe.geometry.material import Material
from crackfe.geometry.model import PeakSite, Site
from crackfe.geometry.overlap import check_apart
from crackfe.paths import StudyPath
from crackfe.units import KIP, LENGTH_IN_MM, LengthUnit

_FORMATS = {".inp": "ABAQUS or CalculiX model", ".msh": "Gmsh mesh", ".geo": "Gmsh geometry", ".py": "Python geometry"}
_FORMATS |= dict.fromkeys(STEP, "STEP solid")
_NEWTONS = {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": KIP / 1000, "kip": KIP}


class Imported(Geometry):
    """A model of the user's own, without its crack. `.geo` and Python files are programs: use only trusted ones."""

    load_kinds: ClassVar[tuple[str, ...]] = ("model",)

    kind: Literal["imported"] = Field(default="imported", description="A model from a file.")
    file: StudyPath = Field(description="An `.inp`, `.msh`, `.geo`, `.step`, `.stp` or `.py` file.")
    length_unit: LengthUnit | None = Field(
        default=None, description="Of the file. STEP declares its own, and Python is in mm unless this says otherwise."
    )
    force_unit: Literal["N", "kN", "MN", "lbf", "kip"] | None = Field(
        default=None, description="Of an `.inp` file. By default N, or lbf with inches and feet."
    )
    element_size_mm: float | None = Field(
        default=None, gt=0, description="The largest element in a solid that is meshed here. By default from its walls."
    )
    parameters: dict[str, Parameter] = Field(default={}, description="The arguments of `draw` in a Python file.")
    supports: tuple[Held, ...] = Field(default=(), description="`[[geometry.supports]]` tables, added to the file's.")
    loads: tuple[Loaded, ...] = Field(default=(), description="`[[geometry.loads]]` tables, added to the file's.")

    @model_validator(mode="after")
    def _suits_its_format(self) -> Self:
        if self._suffix not in _FORMATS:
            raise InputError(f"geometry.file is {self.file.name}. Use a file that ends in {', '.join(_FORMATS)}.")
        if self.length_unit is None and self._suffix not in (".py", *STEP):
            raise InputError(
                f'geometry.length_unit is missing, and {self.file.name} does not say. Add it, such as "mm".'
            )
        applies = {"force_unit": (".inp",), "parameters": (".py",), "element_size_mm": (".geo", ".py", *STEP)}
        for key, suffixes in applies.items():
            if getattr(self, key) and self._suffix not in suffixes:
                raise InputError(f"geometry.{key} does not apply to a {self._suffix} file. Remove it.")
        return self

    def describe(self) -> str:
        units = f", in {self.length_unit}" if self.length_unit else ""
        units += f" and {self._force_unit}" if self._suffix == ".inp" else ""
        values = ", ".join(f"{name} = {value}" for name, value in self.parameters.items())
        return f"{_FORMATS[self._suffix]} {self.file.name}{units}{f', with {values}' if values else ''}."

    def files(self) -> list[Path]:
        """The further files that `file` reads."""
        if self._suffix == ".inp":
            from crackfe.geometry.imported.abaqus.cards import included_files

            return included_files(self.file)
        return named_files(self.file) if self._suffix in (".geo", ".py") else []

    def check(self, crack: Crack, load: Loading) -> None:
        super().check(crack, load)
        for key, flaw in crack.flaws.items():
            check_flaw(key, flaw, placed_by_file=self._suffix == ".py")
        if isinstance(load, ModelLoad) and load.step is not None and self._suffix != ".inp":
            raise InputError(f"load.step does not apply to a {self._suffix} file, which has no steps. Remove it.")
        if self._suffix in STEP and self.length_unit and (unit := step_unit(self.file)) not in (None, self.length_unit):
            raise InputError(
                f'geometry.length_unit is "{self.length_unit}", but {self.file.name} declares "{unit}". '
                "Remove the key if the file is right, and otherwise export it again."
            )

    def build(self, crack: Crack, load: Loading, material: Material, refinement: float = 1.0) -> ImportedModel:
        self.check(crack, load)
        return self._model(self._read(crack, load, refinement), crack, material)

    def _read(self, crack: Crack, load: Loading, refinement: float = 1.0) -> Source:
        """The file alone."""
        from crackfe.geometry.imported.abaqus.reader import read_inp
        from crackfe.geometry.imported.formats.gmsh_files import read_drawing

        assert isinstance(load, ModelLoad)
        millimetres = 1.0 if self._suffix in STEP else LENGTH_IN_MM[self.length_unit or "mm"]
        if self._suffix == ".inp":
            return read_inp(self.file, millimetres, _NEWTONS[self._force_unit], load.step)
        drawing = Drawing(self.file, self.parameters)
        return read_drawing(drawing, millimetres, self.element_size_mm, partial(_paths, crack), refinement)

    def _model(self, source: Source, crack: Crack, material: Material) -> ImportedModel:
        """The file with the study's supports, loads and cracks."""
        file = self.file.name
        notes = unit_notes(source, file, self.length_unit or "mm", self._force_unit, force_stated=bool(self.force_unit))
        modulus, poisson = elastic_constants(source, material, file).T
        held = [
            one for n, table in enumerate(self.supports) for one in table.supports(source, f"geometry.supports[{n}]")
        ]
        loads = [table.load(source, f"geometry.loads[{n}]") for n, table in enumerate(self.loads)]
        source = replace(source, supports=(*source.supports, *held), loads=(*source.loads, *loads))
        if (pieces := check_held(source.mesh, source.supports, file)) > 1:
            notes.append(
                f"{file}: the mesh is {pieces} pieces that share no face. No load passes where they only touch."
            )
        if not source.loads and not any(np.any(support.displacement) for support in source.supports):
            raise InputError(
                f"{file}: the model has no load. Add one to the file's step, or [[geometry.loads]] to the study."
            )
        sites = _sites(crack, source)
        notes += [*source.notes, *drive_notes(source, file)]
        for (key, flaw), site in zip(crack.flaws.items(), sites, strict=True):
            notes += crack_notes(key, site, crack.reach(flaw), source)
        return ImportedModel(
            source.mesh,
            modulus,
            poisson,
            source.supports,
            source.loads,
            sites,
            groups=source.groups,
            notes=tuple(notes),
        )

    @property
    def _suffix(self) -> str:
        return self.file.suffix.lower()

    @property
    def _force_unit(self) -> str:
        return self.force_unit or ("lbf" if self.length_unit in ("in", "ft") else "N")


def _completed(flaw: Flaw, defaults: Mapping[str, Vector]) -> Flaw:
    if flaw.at_peak:
        return flaw
    return flaw.model_copy(update={key: value for key, value in defaults.items() if getattr(flaw, key) is None})


def _paths(crack: Crack, defaults: Mapping[str, Vector]) -> list[FloatArray]:
    flaws = [_completed(flaw, defaults) for flaw in crack.flaws.values()]
    if any(flaw.centre_mm is None for flaw in flaws):
        return []
    reach = [max(crack.reach(flaw), flaw.c_mm or 0, flaw.radius_mm or 0) for flaw in flaws]
    return [np.array(flaw.centre_mm) + np.array([[-far], [far]]) for flaw, far in zip(flaws, reach, strict=True)]


def _sites(crack: Crack, source: Source) -> tuple[Site | PeakSite, ...]:
    sites = {
        key: (peak_site if flaw.at_peak else place)(key, _completed(flaw, source.crack_keys), crack.reach(flaw), source)
        for key, flaw in crack.flaws.items()
    }
    check_apart(placed := {key: site for key, site in sites.items() if isinstance(site, Site)})
    for key, site in placed.items():
        check_surroundings(key, site, source)
    if isinstance(tracked := sites["crack"], Site):
        check_final_depth(tracked, crack.reach(crack), source)
    return tuple(sites.values())
