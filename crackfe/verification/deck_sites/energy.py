"""K against the energy that the whole structure releases, which needs no near-tip field."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import simpson

from crackfe.arrays import FloatArray
from crackfe.fe.cutting.tets import PLAIN
from crackfe.fe.structure import Field
from crackfe.fracture.results import FrontK
from crackfe.fracture.shape.surface import Surface
from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.material import Material
from crackfe.geometry.model import Model, Site

SCALES = np.array([0.7, 1.0, 1.3])
"""The crack deepens through these multiples of its depth. It keeps its length, since K has no limit at a weld's toe."""

_MOUTH = 0.2  # the longest edge there, in depths


def k_over_released(solver: CrackSolver, material: Material) -> float:
    """K of all three modes along the front, over the K that the rise in the load's work implies."""
    site, energies, rates = solver.sites[0], [], []
    for scale in SCALES[::-1]:  # the largest first, so that all share one far field
        front = solver.at_shape(scale * site.a, site.c).cracks[0].fronts[0]
        rates.append(_release_rate(front, site, material) / scale)
        if scale in SCALES[[0, -1]]:
            if site.at_notch:
                solver.solve(solver.last.cracks, limit=partial(_at_mouth, site))
            energies.append(_work(solver.last.field, solver.model) - _work(_healed(solver), solver.model))
    return float(np.sqrt(simpson(rates[::-1], x=SCALES) / (energies[0] - energies[-1])))


def _at_mouth(site: Site, points: FloatArray, radii: FloatArray) -> FloatArray:
    """Element sizes for the energies. K is that of the usual mesh.

    Healed, the mouth is a singular notch. The usual cells there are as large as the crack, so what they miss of its
    energy grows with the crack, and would pass for a release: a twentieth of the true one, in a throat.
    """
    local = Surface(site).local(points)
    local[:, 0] = np.maximum(np.abs(local[:, 0]) - site.c, 0)
    return np.asarray(_MOUTH * site.a + 1.25 * np.maximum(np.linalg.norm(local, axis=1) - radii, 0))


def _work(field: Field, model: Model) -> float:
    return sum(float(part.forces(model)[: moved.size] @ moved.ravel()) for part, moved in field.parts) / 2


def _healed(solver: CrackSolver) -> Field:
    """The last mesh with its crack joined again.

    Each mesh resolves the sharp notches nearby a little differently, which moves the work by as much as a sixth of
    what the crack releases. The healed mesh has that same error.
    """
    mesh = solver.last.mesh
    used = np.unique(mesh.tets.cells)
    _, first, place = np.unique(mesh.tets.points[used], axis=0, return_index=True, return_inverse=True)
    cells = used[first][place.ravel()][np.searchsorted(used, mesh.tets.cells)]
    tets = replace(
        mesh.tets, cells=cells, tags=np.where(np.isin(mesh.tets.tags, mesh.crack_tags), PLAIN, mesh.tets.tags)
    )
    return solver.zoning.holding(solver.last.cracks, widen=False).couple(tets, mesh.shapes).solve(solver.model)


def _release_rate(front: FrontK, site: Site, material: Material) -> float:
    """Per unit of relative growth, in which each point of the front deepens by its own depth."""
    nu = material.poisson_ratio
    g = front.k**2 @ [1 - nu**2, 1 - nu**2, 1 + nu] / material.youngs_modulus_mpa
    depth, across = (
        np.array([site.a_direction, np.cross(site.a_direction, site.normal)]) @ (front.points - site.origin).T
    )
    return float(abs(np.trapezoid(g * depth, across)))
