"""One structure, solved again and again with cracks of different sizes."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError
from crackfe.fe.body import Body
from crackfe.fe.cutting.cracking import MeshingError, insert_cracks
from crackfe.fe.factor import solver_name
from crackfe.fe.quadratic import QuadraticModel, nodal_results, whole_space
from crackfe.fe.solid import Solid
from crackfe.fracture.analysis import Analysis
from crackfe.fracture.doubts import doubts
from crackfe.fracture.hot_spot import HotSpot
from crackfe.fracture.resolution import Resolution
from crackfe.fracture.results import Influence, Snapshot, Step, Uncracked
from crackfe.fracture.settings import MeshSettings
from crackfe.fracture.shape.cut_crack import Crack
from crackfe.fracture.shape.flat import flat_crack
from crackfe.fracture.shape.scale import scales
from crackfe.fracture.zoning import Zoning
from crackfe.geometry.model import Model, Site

ATTEMPTS = ((1.0, 0.3), (1.15, 0.2), (0.9, 0.4), (1.4, 0.1))
"""The fineness and snapping reach of each try at a mesh."""


class CrackSolver:
    """Nothing is solved until it is asked for, and the far field only once.

    `residual` gives the residual stress normal to a crack against depth. `final_a` says how much to remesh.
    """

    def __init__(
        self,
        model: Model,
        mesh: MeshSettings | None = None,
        *,
        final_a: float | None = None,
        residual: Callable[[FloatArray], FloatArray] | None = None,
        influence: bool = False,
        turning: str = "none",
        whole: bool = False,
    ) -> None:
        self.model, self.final_a, self.turning = model, final_a, turning
        self._refinement = (mesh or MeshSettings()).refinement
        self._residual, self._influence = residual, influence
        self.solid = Solid.of(model)
        self.body = Body(self.solid)
        self.zoning = Zoning(self.solid, self.body, final_a, turns=turning != "none", whole=whole)
        self.solves = 0
        self.poisson_ratio = float(np.median(model.poisson_ratio))
        self._last: Analysis | None = None

    @cached_property
    def _hot_spot(self) -> HotSpot:
        self.solves += 1
        return HotSpot.find(self.zoning, self._refinement, influence=self._influence)

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        given = tuple(site for site in self.model.sites if isinstance(site, Site))
        return given if len(given) == len(self.model.sites) else self._hot_spot.sites

    def uncracked(self) -> Uncracked:
        spot = self._hot_spot
        return Uncracked(spot.stress, spot.largest_displacement, spot.unknowns, solver_name())

    def hot_spot_influence(self) -> Influence:
        """The hot-spot stress for one newton on the roadway, in both surfaces."""
        if self._hot_spot.influence is None:
            raise ComputationError("This solver was made without influence surfaces.")
        return self._hot_spot.influence

    def initial(self) -> Step:
        return self.at_shape(self.sites[0].a, self.sites[0].c)

    def at_shape(self, a: float, c: float) -> Step:
        """With the first crack flat and of the given size, and the others as they start."""
        sizes = [(a, c), *((site.a, site.c) for site in self.sites[1:])]
        return self.solve([flat_crack(site, self.body, *size) for site, size in zip(self.sites, sizes, strict=True)])

    def solve(self, cracks: Sequence[Crack]) -> Step:
        self._last = None
        lengths, causes = scales(cracks, self.body), []
        through = all(crack.site.shape != "ellipse" for crack in cracks)
        for attempt, (fineness, reach) in enumerate(ATTEMPTS):
            resolution = Resolution(sum(lengths, ()), fineness * self._refinement, through)
            structure = self.zoning.holding(cracks, widen=attempt >= 2)
            try:
                mesh = insert_cracks(self.solid, structure.zone_tets, cracks, resolution, resolution.layers, reach)
                return self._step(Analysis(cracks, lengths, resolution, mesh, structure.couple(mesh.tets, mesh.shapes)))
            except MeshingError as error:
                causes.append(str(error))
        raise ComputationError(
            f"The crack of a = {cracks[0].a:.4g} mm could not be meshed in {len(ATTEMPTS)} tries: "
            f"{'; '.join(dict.fromkeys(causes))}. Move the crack a little, or change mesh.refinement."
        )

    def _step(self, analysis: Analysis) -> Step:
        planar = self.turning == "none"
        cracks = analysis.measure(analysis.field.zone, self._residual, None if planar else self.poisson_ratio)
        influence = analysis.influence() if self._influence else None
        warnings = (*self.model.notes, *doubts(cracks, self.solid, analysis.mesh, planar=planar))
        self.solves += 1
        self._last = analysis
        return Step(cracks, analysis.system.unknowns, influence, warnings=warnings)

    @property
    def last(self) -> Analysis:
        if self._last is None:
            raise ComputationError("No cracked model has been solved yet.")
        return self._last

    def snapshot(self) -> Snapshot:
        """The whole structure as last solved."""
        whole = whole_space(self.last.system)
        cells, sides = np.nonzero(whole.tets.tags > self.solid.interface_tag)
        flanks = whole.face_nodes(cells, sides)[:, :3]
        return Snapshot(whole.points, whole.nodes, *nodal_results(self.last.field, whole), flanks)

    def quadratic_model(self) -> QuadraticModel:
        return QuadraticModel.of(self.last.system)
