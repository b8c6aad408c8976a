"""One structure, solved again and again with cracks of different sizes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError
from crackfe.fe.body import Body
from crackfe.fe.cholesky import SOLVER_NAME
from crackfe.fe.cutting.cracking import MeshingError, insert_cracks
from crackfe.fe.cutting.refine import SizeField, TooManyCells
from crackfe.fe.quadratic import QuadraticModel, nodal_results, normal_stress, whole_space
from crackfe.fe.solid import Solid
from crackfe.fracture.analysis import CrackedSolution
from crackfe.fracture.doubts import doubts
from crackfe.fracture.face_loads import Profile
from crackfe.fracture.hot_spot import HotSpot, placed_sites
from crackfe.fracture.influence import RoadGrid
from crackfe.fracture.resolution import Resolution
from crackfe.fracture.results import CrackLimits, Influence, Snapshot, Step, Uncracked
from crackfe.fracture.settings import MeshSettings
from crackfe.fracture.shape.cut_crack import CutCrack
from crackfe.fracture.shape.flat import flat_crack, side_distances, through_thickness_crack, with_mouth
from crackfe.fracture.shape.scale import scales
from crackfe.fracture.shape.surface import Surface
from crackfe.fracture.zoning import Zoning
from crackfe.geometry.model import Model, Site

ATTEMPTS = ((1.0, 0.3), (1.15, 0.2), (0.9, 0.4), (1.4, 0.1))
"""The fineness and snapping reach of each try at a mesh."""

STEP_BACK = 0.85
"""The factor on a refinement above one, for as long as the mesh round a crack would have too many elements."""

STATIONS = np.linspace(0, 1, 17)


class CrackSolver:
    """Nothing is solved until it is asked for, and the far field only once.

    `residual` gives the residual stress normal to a crack against depth. `final_a` and `final_c` say how much to
    remesh. With `weights` each step holds its weight functions, and with `influence` each crack's influence surfaces.
    """

    def __init__(
        self,
        model: Model,
        mesh: MeshSettings | None = None,
        *,
        final_a: float | None = None,
        final_c: float | None = None,
        residual: Profile | None = None,
        influence: bool = False,
        weights: bool = False,
        turning: str = "none",
        whole: bool = False,
    ) -> None:
        self.model, self.final_a, self.turning = model, final_a, turning
        self._mesh = mesh or MeshSettings()
        self._residual, self._influence, self._weights = residual, influence, weights
        self.solid = Solid.of(model)
        self.body = Body(self.solid)
        self.zoning = Zoning(self.solid, self.body, (final_a, final_c), turns=turning != "none", whole=whole)
        self.solves = 0
        self.poisson_ratio = float(np.median(model.poisson_ratio))
        self._last: CrackedSolution | None = None

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return tuple(with_mouth(site, self.body) for site in placed_sites(self.zoning))

    @cached_property
    def _hot_spot(self) -> HotSpot:
        self.solves += 1
        return HotSpot.of(self.zoning, self.sites, self._mesh.refinement)

    @cached_property
    def _road(self) -> RoadGrid:
        return RoadGrid(self.solid, self.sites[0].origin)

    def uncracked(self) -> Uncracked:
        spot = self._hot_spot
        parts = spot.system.solve(self.model).parts
        largest = max(float(np.linalg.norm(values[: len(part.held)], axis=1).max()) for part, values in parts)
        cases = {name: spot.stress(case) for name, case in self.model.cases.items()}
        return Uncracked(spot.stress(self.model), largest, spot.system.unknowns, SOLVER_NAME, cases)

    def hot_spot_influence(self) -> Influence:
        return self._hot_spot.influence(self._road)

    def limits(self) -> CrackLimits:
        return self._room

    @cached_property
    def _room(self) -> CrackLimits:
        site = self.sites[0]
        surface = Surface(site)
        directions = np.outer([1, -1], surface.axes[1])
        ahead, behind = self.body.exit_distance(surface.origin + directions * site.a, directions, self.body.extent)
        both_ways = site.shape == "centre" or flat_crack(site, self.body, site.a, site.c).stage == "embedded"
        sides = side_distances(surface, self.body, site.a) if site.shape == "ellipse" else np.empty(0)
        sides = np.sort(sides[np.isfinite(sides) & (sides > 0.3 * min(site.a, site.c))])
        depth = site.a + float(min(ahead, behind) if both_ways else ahead)
        straight = site.shape != "ellipse"
        return CrackLimits(
            depth,
            sides,
            straight,
            self.poisson_ratio,
            site.one_sided,
            site.toe_ends,
            at_notch=site.at_notch,
            mouth_angle=site.mouth_angle,
        )

    def initial(self) -> Step:
        return self.at_shape(self.sites[0].a, self.sites[0].c)

    def at_shape(self, a: float, c: float, *, along_front: bool = False) -> Step:
        """With the first crack flat and of the given size, and the others as they start. No c makes it straight."""
        if c and self._room.is_through_thickness(a):
            return self.solve([through_thickness_crack(self.sites[0], self.body, a, c)])
        sizes = [(a, c), *((site.a, site.c) for site in self.sites[1:])]
        cracks = [flat_crack(site, self.body, *size) for site, size in zip(self.sites, sizes, strict=True)]
        return self.solve(cracks, along_front=along_front)

    def solve(self, cracks: Sequence[CutCrack], *, along_front: bool = False, limit: SizeField | None = None) -> Step:
        """`along_front` asks for weight functions at stations along the first front too. `limit` refines the mesh."""
        self._last, refinement = None, self._mesh.refinement
        while True:
            try:
                step = self._solve_with(refinement, cracks, STATIONS if along_front else STATIONS[:0], limit)
                break
            except TooManyCells:
                if refinement <= 1:
                    raise
                refinement = max(STEP_BACK * refinement, 1.0)
        if refinement == self._mesh.refinement:
            return step
        note = (
            f"The mesh round some cracks has a refinement of {refinement:.2g}, since mesh.refinement = "
            f"{self._mesh.refinement:g} would pass the limit on elements. The stated error of K allows for that."
        )
        return replace(step, warnings=(*step.warnings, note))

    def _solve_with(
        self, refinement: float, cracks: Sequence[CutCrack], stations: FloatArray, limit: SizeField | None
    ) -> Step:
        lengths, causes = scales(cracks, self.body, refinement), []
        through = all(crack.site.shape != "ellipse" and crack.surface.flat for crack in cracks)
        for attempt, (fineness, reach) in enumerate(ATTEMPTS):
            resolution = Resolution(sum(lengths, ()), fineness * refinement, through, limit, self._mesh.refinement)
            structure = self.zoning.holding(cracks, widen=attempt >= 2)
            zone = replace(structure.zone_tets, stretch=lengths[0][0].stretch)
            try:
                mesh = insert_cracks(self.solid, zone, cracks, resolution, resolution.layers, reach)
                analysis = CrackedSolution(cracks, lengths, resolution, mesh, structure.couple(mesh.tets, mesh.shapes))
                return self._step(analysis, stations)
            except MeshingError as error:
                causes.append(str(error))
        raise ComputationError(
            f"The crack of a = {cracks[0].a:.4g} mm could not be meshed in {len(ATTEMPTS)} tries: "
            f"{'; '.join(dict.fromkeys(causes))}. Move the crack a little, or change mesh.refinement."
        )

    def _step(self, analysis: CrackedSolution, stations: FloatArray) -> Step:
        cracks = analysis.measure(residual=self._residual)
        step = Step(
            cracks, analysis.system.unknowns, warnings=(*self.model.notes, *doubts(cracks, self.solid, analysis.mesh))
        )
        if self._weights:
            weights, surfaces = analysis.weights(self._road if self.model.roadway else None, stations)
            step = replace(step, weights=weights, surfaces=surfaces)
        elif self._influence:
            mixes, surfaces = analysis.influence_surfaces(self._road)
            cracks = tuple(replace(crack, roadway=mix) for crack, mix in zip(cracks, mixes, strict=True))
            step = replace(step, cracks=cracks, surfaces=surfaces)
        self.solves += 1
        self._last = analysis
        return step

    def cracks_of(self, step: Step) -> list[CutCrack]:
        """A merged crack lies on the line of its first site, along c."""

        def site_of(number: int, origin: FloatArray | None) -> Site:
            if origin is None or len(step.cracks) == len(self.sites):
                return self.sites[number]
            on_line = min(self.sites, key=lambda site: np.abs(Surface(site).local(origin)[1:]).sum())
            return replace(on_line, origin=origin)

        return [CutCrack.restore(site_of(n, crack.origin), crack.state) for n, crack in enumerate(step.cracks)]

    def again(self, step: Step) -> Step:
        """Solve a step's cracks once more."""
        return self.solve(self.cracks_of(step))

    def restraint_warnings(self, step: Step) -> tuple[str, ...]:
        """How much a step's K depends on what holds a cut that the model leaves free. It costs one more solve."""
        if not self.model.restraint:
            return ()
        model = replace(self.model, supports=(*self.model.supports, *self.model.restraint), sites=self.sites)
        clamped, free = CrackSolver(model, self._mesh).again(step).cracks[0], step.cracks[0]
        self.solves += 1
        return (
            "The part that was kept is free where it was cut from the rest of the model, which is the safe side. With "
            f"that cut clamped, K at a = {free.a:.3g} mm is {1 - clamped.driving_deepest / free.driving_deepest:.1%} "
            "lower.",
        )

    @property
    def last(self) -> CrackedSolution:
        if self._last is None:
            raise ComputationError("No cracked model has been solved yet.")
        return self._last

    def snapshot(self) -> Snapshot:
        """The whole structure as last solved."""
        whole = whole_space(self.last.system)
        cells, sides = np.nonzero(whole.tets.tags > self.solid.interface_tag)
        flanks = whole.face_nodes(cells, sides)[:, :3]
        return Snapshot(whole.points, whole.nodes, *nodal_results(self.last.field, whole), flanks)

    def uncracked_snapshot(self) -> Snapshot:
        spot = self._hot_spot
        whole, field = whole_space(spot.system), spot.system.solve(self.model)
        stress = normal_stress(field, whole, spot.normal)
        if given := self.model.uncracked_stress:
            stress += given(whole.points) @ spot.normal @ spot.normal
        return Snapshot(whole.points, whole.nodes, *nodal_results(field, whole), np.empty((0, 3), int), stress)

    def quadratic_model(self) -> QuadraticModel:
        return QuadraticModel.of(self.last.system, self.last.face_forces(whole_space(self.last.system)))
