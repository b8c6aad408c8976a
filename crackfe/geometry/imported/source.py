"""What a file of any format gives, in N, mm and MPa."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.crack import Vector
from crackfe.geometry.meshing.skin import Skin
from crackfe.geometry.model import Couplings, Load, Mesh, Model, PeakSite, Roadway, Site, Support

if TYPE_CHECKING:
    from crackfe.geometry.imported.elements.interpolation import FileMesh
    from crackfe.geometry.imported.elements.splitting import Split

StepName = int | str | None
"""A step by its number from 1, or by its name."""

StressAt = Callable[[FloatArray], FloatArray]
"""Tensors (n, 3, 3) at points (n, 3)."""


def _no_nodes() -> IntArray:
    return np.empty(0, dtype=int)


@dataclass(frozen=True)
class Group:
    """A named set of nodes, or a named surface with its nodes."""

    nodes: IntArray
    faces: IntArray | None = None  # places in the skin; -1 for a face inside the solid


@dataclass(frozen=True)
class LoadCase:
    """What holds and loads a mesh."""

    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    couplings: Couplings | None = None
    expansion: FloatArray | None = None
    uneven: IntArray = field(default_factory=_no_nodes)  # under nodal forces that stand for no smooth traction
    stress: StressAt | None = None  # uncracked, from another solver

    @property
    def is_loaded(self) -> bool:
        imposed = [support.displacement for support in self.supports]
        imposed += [self.couplings.values, self.couplings.forces] if self.couplings else []
        return (
            bool(self.loads or self.stress) or self.expansion is not None or any(np.any(values) for values in imposed)
        )


@dataclass(frozen=True)
class ModelFile:
    mesh: Mesh
    skin: Skin
    groups: Mapping[str, Group]
    elastic: FloatArray | None = None  # (cells, 2): Young's modulus and Poisson's ratio
    case: LoadCase = field(default_factory=LoadCase)  # the one that cycles
    steady: LoadCase | None = None
    crack_keys: Mapping[str, Vector] = field(default_factory=dict)  # defaults for the `[crack]` table
    notes: tuple[str, ...] = ()
    severed: IntArray = field(default_factory=_no_nodes)  # the nodes at which what was left out held on
    straightened: IntArray = field(default_factory=_no_nodes)  # nodes that meshing took off a curved face
    cut: "Split | None" = None  # how the mesh came from the elements of a file
    roadway: Roadway | None = None
    axes: FloatArray = field(default_factory=partial(np.eye, 3))  # those of the mesh, as rows in the file's
    bonding: str = ""  # how to join, in this format, solids that only touch

    @property
    def elements(self) -> "FileMesh | None":
        return self.cut.given if self.cut else None


@dataclass(frozen=True)
class ImportedModel(Model):
    """A model that keeps its file's groups, for the user to see."""

    groups: Mapping[str, Group] = field(default_factory=dict)
    elements: "FileMesh | None" = None
    axes: FloatArray = field(default_factory=partial(np.eye, 3))
    settle: Callable[[StressAt], "ImportedModel"] | None = None
    """Given the uncracked stress, the model with its cracks at their peaks, and mirrored if they need that."""

    @classmethod
    def of(cls, source: ModelFile, sites: tuple[Site | PeakSite, ...], notes: tuple[str, ...]) -> "ImportedModel":
        assert source.elastic is not None
        modulus, poisson = source.elastic.T
        bare = cls(
            source.mesh,
            modulus,
            poisson,
            (),
            (),
            sites,
            source.roadway,
            notes=notes,
            groups=source.groups,
            elements=source.elements,
            axes=source.axes,
        )

        def under(case: LoadCase) -> ImportedModel:
            acting = replace(bare, supports=case.supports, loads=case.loads, couplings=case.couplings)
            return replace(acting, expansion=case.expansion, uncracked_stress=case.stress)

        clamps = tuple(Support(source.severed, axis) for axis in range(3) if len(source.severed))
        return replace(under(source.case), steady=under(source.steady) if source.steady else None, restraint=clamps)
