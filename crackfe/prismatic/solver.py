"""One crack site by the section method. It gives what the solid model's solver gives, in the same types."""

from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import ComputationError
from crackfe.fracture.modes import equivalent_k
from crackfe.fracture.notch import SHARP, Mouth
from crackfe.fracture.results import CrackK, CrackLimits, FrontK, Influence, RoadSurfaces, Step, Uncracked, Weights
from crackfe.geometry.prism import Prism
from crackfe.life.roadway import stretch_weights
from crackfe.prismatic.ellipse import Ellipse, Remainder
from crackfe.prismatic.openings import last_wave
from crackfe.prismatic.structure import Structure

SOLVER_NAME = "the section method"

DEEPEST = 0.82
"""The share of its wall up to which a crack is solved."""

NARROWEST = 2.5  # a / c
MESH_ERROR = 0.005  # the most that a finer cross-section changes K, at the default mesh

_DEPTHS = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
_FRONT = np.linspace(0, 1, 81)
_STATIONS = _FRONT[::5]

Patch = tuple[float, float, float, float]
"""The offsets of a loaded rectangle across and along, and then its width and length, in mm."""


class SectionSolver:
    """The cross-section is solved once, when it is first needed. Results are for one newton on the `patch`.

    `smallest` is the depth of the smallest crack that will be asked for, in mm.
    """

    def __init__(self, prism: Prism, patch: Patch, smallest: float, refinement: float = 1.0) -> None:
        self.prism, self.patch, self._smallest, self._refinement = prism, patch, smallest, refinement

    @cached_property
    def structure(self) -> Structure:
        depths = self._smallest, DEEPEST * self.prism.wall
        shortest_wave = last_wave(self._refinement) * NARROWEST / self._smallest
        return Structure(self.prism, depths, shortest_wave, self._refinement)

    def limits(self) -> CrackLimits:
        site, sides = self.prism.site, np.sort(np.abs(self.structure.road.along[[0, -1]]))
        ratio = self.structure.constants[1]
        return CrackLimits(self.prism.wall, sides, False, ratio, site.one_sided, **vars(self._mouth))

    def uncracked(self) -> Uncracked:
        """Return the hot-spot stress, and the largest deflection of the roadway."""
        structure = self.structure
        stress = np.cos(structure.phases) @ structure.work_of(self._wheel, structure.hot_spot)[:, 0]
        deflection = np.abs(structure.surfaces(structure.roadway, self._wheel)).max()
        return Uncracked(float(stress), float(deflection), structure.space.size, SOLVER_NAME)

    def hot_spot_influence(self) -> Influence:
        structure = self.structure
        (values,) = structure.surfaces(structure.hot_spot, np.cos(structure.phases)[:, None, None])
        return Influence(structure.road.across, structure.road.along, values, values)

    def stress_near_crack(self) -> tuple[IntArray, FloatArray]:
        return self.structure.stress_near_crack(self._wheel)

    def at_shape(self, a: float, c: float, *, along_front: bool = False) -> Step:
        """Solve a half ellipse of depth `a` and half length `c`. `along_front` asks for K along its whole front too."""
        structure, prism = self.structure, self.prism
        if not (0 < c < np.abs(prism.supported_at - prism.site.origin[2]).min() and a <= DEEPEST * prism.wall * 1.001):
            raise ComputationError(
                "The section method cannot solve a crack that reaches a support or the far face. "
                'Use sif.method = "solid".'
            )
        ellipse, stations = Ellipse(self._remainder, a, c, self._refinement), _STATIONS[: along_front * len(_STATIONS)]
        jumps, ratio = ellipse.weights(ellipse.angles(stations)), structure.constants[1]
        forces = ellipse.forces(self._traction)

        def under_wheel(weights: list[FloatArray]) -> FloatArray:
            return np.asarray(weights[0] @ forces[0] + weights[1] @ forces[1])

        k = under_wheel(jumps)[:3]
        driving, coarse = (
            equivalent_k(each, ratio) for each in (k, under_wheel(ellipse.weights(_FRONT[:0], coarse=True)))
        )
        error = (
            np.abs(np.abs(driving) - np.abs(coarse)).max() / np.abs(driving).max() + MESH_ERROR / self._refinement**2
        )
        fronts: tuple[FrontK, ...] = ()
        if along_front:
            angles = ellipse.angles(_FRONT)
            along = under_wheel(ellipse.weights(angles))[3:]
            fronts = (FrontK(ellipse.points(angles), _FRONT, along, np.nan * along, np.nan * angles, 0 * angles),)
        crack = CrackK(
            *(a, c, "surface", fronts, k[0], k[1], float(driving[0]), float(driving[1]), 0.0, 0.0),
            error=float(error),
            state=np.empty(0),
            origin=prism.site.origin,
            resolves_notch=True,
            **vars(self._mouth),
        )
        rows, values = len(jumps[0]), structure.surfaces(structure.jump, ellipse.transforms(jumps))
        faces, own = ellipse.face_weights(jumps, a * _DEPTHS), np.column_stack([k, np.zeros(3)])
        weights = Weights(stations, a * _DEPTHS, faces, own, roadway=np.eye(3 * rows).reshape(rows, 3, -1))
        surfaces = RoadSurfaces(structure.road.across, structure.road.along, values)
        return Step((crack,), structure.space.size, warnings=prism.notes, weights=weights, surfaces=surfaces)

    @cached_property
    def _mouth(self) -> Mouth:
        mesh = self.prism.mesh
        mouth = np.linalg.norm(mesh.points - self.prism.site.origin[:2], axis=1).argmin()
        angle = round(float(np.degrees(mesh.solid_angles()[mouth])), 2)
        return Mouth(at_notch=angle > SHARP, mouth_angle=angle)

    @cached_property
    def _remainder(self) -> Remainder:
        return Remainder(self.structure)

    @cached_property
    def _wheel(self) -> FloatArray:
        road, (across, along, width, length) = self.structure.road, self.patch
        return self.structure.wheel(
            stretch_weights(road.across, across, width), stretch_weights(road.along, along, length)
        )

    @cached_property
    def _traction(self) -> FloatArray:
        return self.structure.work_of(self._wheel, self.structure.jump)
