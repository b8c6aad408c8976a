"""A factorised structure with its cracks cut, and what can be read from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fe.cutting.cracking import CrackedMesh
from crackfe.fe.structure import Field, System
from crackfe.fracture.influence import influence_surfaces
from crackfe.fracture.integrals.domain import Domain, face_samples
from crackfe.fracture.integrals.measure import measure_front, summarise
from crackfe.fracture.integrals.readings import readings
from crackfe.fracture.resolution import Resolution
from crackfe.fracture.results import CrackK, Influence
from crackfe.fracture.shape.cut_crack import Crack
from crackfe.fracture.shape.scale import Scale


@dataclass(frozen=True)
class Analysis:
    cracks: Sequence[Crack]
    scales: Sequence[Sequence[Scale]]  # of each front of each crack
    resolution: Resolution
    mesh: CrackedMesh
    system: System

    @cached_property
    def field(self) -> Field:
        return self.system.solve()

    @cached_property
    def _domains(self) -> list[list[Domain]]:
        solid, zone = self.system.structure.solid, self.system.zone
        return [
            [Domain(solid, zone, self.mesh, crack, index, scale) for scale in self.scales[index]]
            for index, crack in enumerate(self.cracks)
        ]

    def measure(
        self,
        displacement: FloatArray,
        residual: Callable[[FloatArray], FloatArray] | None = None,
        mixed: float | None = None,
    ) -> tuple[CrackK, ...]:
        """K from a displacement of the zone's nodes. `mixed` is that of `summarise`."""
        pressed, results = self._pressed(residual) if residual else None, []
        for crack, tag, own, domains in zip(self.cracks, self.mesh.crack_tags, self.scales, self._domains, strict=True):
            flanks = (self.system.zone.space, tag, crack.surface.axes[2])
            measured = [measure_front(domain, displacement, pressed, flanks, self.resolution) for domain in domains]
            results.append(summarise(crack, measured, readings(crack, own), mixed))
        return tuple(results)

    def influence(self) -> Influence:
        """Of the first crack."""
        rows = readings(self.cracks[0], self.scales[0])
        forces = [domain.adjoint_loads(own) for domain, own in zip(self._domains[0], rows, strict=True)]
        deepest, surface = np.sum(forces, axis=0)
        return influence_surfaces(self.system, deepest, surface, self.cracks[0].surface.origin)

    def _pressed(self, residual: Callable[[FloatArray], FloatArray]) -> tuple[FloatArray, FloatArray]:
        """The displacement under a stress against depth, as a pressure on the cracks' faces, and that pressure."""
        space, mesh = self.system.zone.space, self.mesh
        pressure = np.zeros(len(space.keys))
        for crack, tag in zip(self.cracks, mesh.crack_tags, strict=True):
            nodes = np.unique(space.face_nodes(*np.nonzero(space.tets.tags == tag)))
            pressure[nodes] = residual(crack.surface.local(space.points[nodes])[:, 1])
        cells, sides = np.nonzero(np.isin(space.tets.tags, mesh.crack_tags))
        samples = face_samples(self.system.zone, cells, sides, np.hstack(mesh.fronts))
        forces = samples.integrate(len(pressure), -samples.interpolate(pressure[:, None]) * samples.normals)
        return self.system.solve(forces).zone, pressure
