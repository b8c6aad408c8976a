"""The uncracked structure: where its cracks go, and the stress there."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError, InputError
from crackfe.fe.curved import locate
from crackfe.fe.part import Part
from crackfe.fe.structure import Field
from crackfe.fracture.influence import influence_surfaces
from crackfe.fracture.results import Influence
from crackfe.fracture.shape.front import unit
from crackfe.fracture.zoning import Zoning
from crackfe.geometry.model import PeakSite, Site


@dataclass(frozen=True)
class HotSpot:
    sites: tuple[Site, ...]
    stress: float
    largest_displacement: float
    unknowns: int
    influence: Influence | None

    @classmethod
    def find(cls, zoning: Zoning, refinement: float, *, influence: bool) -> "HotSpot":
        model = zoning.solid.model
        sites = [site for site in model.sites if isinstance(site, Site)]
        if len(sites) < len(model.sites):
            sites = _place(zoning)
        points, weights = model.hot_spot or (sites[0].origin[None], np.ones(1))
        # Extrapolation points stand near a singular corner, so the cells there must be small beside that distance.
        gap = np.linalg.norm(points - sites[0].origin, axis=1).min() if model.hot_spot else 0.0
        size = 0.5 * gap / refinement or np.inf
        tree = KDTree(np.vstack([points, sites[0].origin]))
        structure = zoning.around(sites, tree.data, 2 * gap + 1e-3 * sites[0].a)
        system = structure.uncracked(lambda centres, radii: size + np.maximum(tree.query(centres)[0] - radii, 0))
        field = system.solve()
        forces = _normal_stress_forces(system.zone, points, weights, unit(sites[0].normal))
        largest = max(float(np.linalg.norm(displacement, axis=1).max()) for _, displacement in field.parts)
        surfaces = influence_surfaces(system, forces, forces, sites[0].origin) if influence else None
        return cls(tuple(sites), float((forces * field.zone).sum()), largest, system.unknowns, surfaces)


def _place(zoning: Zoning) -> list[Site]:
    sites = zoning.solid.model.sites
    places = np.vstack([site.candidates if isinstance(site, PeakSite) else site.origin[None] for site in sites])
    field = zoning.searching(places).uncracked(lambda centres, _: np.full(len(centres), np.inf)).solve()
    return [site if isinstance(site, Site) else site.place(_stress(field, site.candidates)) for site in sites]


def _stress(field: Field, points: FloatArray) -> FloatArray:
    stress = field.stress(points)
    if np.isnan(stress).any():
        raise ComputationError("A point at which the peak stress is sought lies outside the mesh.")
    return stress


def _normal_stress_forces(zone: Part, points: FloatArray, weights: FloatArray, normal: FloatArray) -> FloatArray:
    """The forces g for which g . u is the weighted sum of the stresses along `normal` at the points."""
    cells, coordinates = locate(zone.space.shapes, points, tolerance=0.05)
    if (cells < 0).any():  # the centre of an ellipse may lie outside the body: take the nearest cell's centre
        outside = cells < 0
        distances, cells[outside] = KDTree(zone.space.shapes.mean(axis=1)).query(points[outside])
        coordinates[outside] = 0.25
        if distances.max() > 3 * np.ptp(zone.space.shapes[cells[outside]], axis=1).max():
            raise InputError(f"The crack at {np.round(points[0], 3).tolist()} mm misses the body.")
    flux = zone.elastic[cells].stress(weights[:, None, None, None] * np.outer(normal, normal))
    return zone.space.at(cells, coordinates[:, None]).integrate(len(zone.space.keys), flux=flux)
