"""Puts a crack where the principal stress of the uncracked model is highest."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.crack import Flaw
from crackfe.geometry.imported.conditions import find_group
from crackfe.geometry.imported.elements.proximity import inside, nearest_triangle
from crackfe.geometry.imported.sites.placing import check_final_depth, fitted, site_of, unit
from crackfe.geometry.imported.sites.surroundings import check_surroundings
from crackfe.geometry.imported.source import Source
from crackfe.geometry.meshing.skin import node_normals
from crackfe.geometry.model import NodalForces, PeakSite, Site

_SMOOTH = np.cos(np.radians(25))
_SQUARE = np.cos(np.radians(55))


@dataclass(frozen=True)
class _Surface:
    normals: FloatArray  # outward, at each node of the mesh
    on_corner: BoolArray  # whether it lies on a sharp convex edge


def peak_site(key: str, flaw: Flaw, depth: float, source: Source) -> PeakSite:
    """Elements that touch a support or a point force are passed over, since their stress does not converge."""
    points, cells = source.mesh.points, source.mesh.cells
    surface = _surface(source)
    on_skin = np.isin(np.arange(len(points)), source.skin.faces)
    allowed = ~on_skin if flaw.location == "embedded" else on_skin
    if flaw.location in ("corner", "surface"):
        allowed &= surface.on_corner == (flaw.location == "corner")
    singular = [support.nodes for support in source.supports]
    singular += [load.nodes for load in source.loads if isinstance(load, NodalForces)]
    free = allowed.copy()
    free[cells[np.isin(cells, np.concatenate(singular)).any(axis=1)]] = False
    nodes = np.flatnonzero(allowed if flaw.group or flaw.radius_mm else free)
    if flaw.group is not None:
        nodes = np.intersect1d(nodes, find_group(source.groups, flaw.group, key).nodes)
    if flaw.centre_mm is not None:
        nodes = nodes[np.linalg.norm(points[nodes] - flaw.centre_mm, axis=1) <= (flaw.radius_mm or 0)]
    if flaw.location in ("embedded", "surface") and len(nodes):
        nodes = nodes[_clearance(flaw.location, nodes, surface, source) > 1.2 * max(depth, flaw.c_mm or 0)]
    if not len(nodes):
        raise InputError(
            f"{key}.at_peak finds no node with room for this crack, away from the supports. "
            f"Give or widen {key}.group or {key}.radius_mm, or check {key}.location."
        )
    return PeakSite(points[nodes], partial(_at_peak, key, flaw, depth, source, surface, nodes))


def _surface(source: Source) -> _Surface:
    points, faces = source.mesh.points, source.skin.faces
    own = node_normals(points[faces])
    normals = np.zeros_like(points)
    np.add.at(normals, faces, own)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
    # At a convex edge, the middle of each face lies behind the mean tangent plane.
    sharp = np.einsum("fnx,fnx->fn", own, normals[faces]) < _SMOOTH
    behind = np.einsum("fnx,fnx->fn", points[faces].mean(axis=1, keepdims=True) - points[faces], normals[faces]) < 0
    return _Surface(normals, np.isin(np.arange(len(points)), faces[sharp & behind]))


def _clearance(location: str, nodes: IntArray, surface: _Surface, source: Source) -> FloatArray:
    """How far each node is from the body's surface or, for a surface crack, from a convex edge."""
    from scipy.spatial import KDTree

    points = source.mesh.points
    if location == "surface":
        return np.asarray(KDTree(points[surface.on_corner]).query(points[nodes])[0])
    nearest = nearest_triangle(points[source.skin.faces[:, :3]], points[nodes])[1]
    return np.asarray(np.linalg.norm(nearest - points[nodes], axis=1))


def _at_peak(
    key: str, flaw: Flaw, depth: float, source: Source, surface: _Surface, nodes: IntArray, stress: FloatArray
) -> Site:
    values, vectors = np.linalg.eigh(np.nan_to_num(stress))
    peak = int(values[:, -1].argmax())
    if values[peak, -1] <= 1e-9 * np.abs(values).max():
        raise InputError(f"{key}.at_peak finds no tension under this load. Give {key}.centre_mm and its directions.")
    node, normal = int(nodes[peak]), unit(f"{key}.normal", flaw.normal) if flaw.normal else vectors[peak, :, -1]
    if flaw.a_direction:
        along = unit(f"{key}.a_direction", flaw.a_direction)
    elif flaw.location == "embedded":
        along = vectors[peak, :, 0]
    else:
        along = -_outward(node, normal, surface, source, flaw)
        if flaw.location == "centre":
            along = np.cross(normal, along)
    if abs(normal @ along) > _SQUARE:
        raise InputError(f"{key}: at the peak, the crack would not run normal to the stress. Give {key}.normal.")
    if flaw.normal:
        along = along - (along @ normal) * normal
    else:
        normal = normal - (normal @ along) * along / (along @ along)
    normal = normal / np.linalg.norm(normal) * np.sign(normal[np.abs(normal).argmax()])
    site = site_of(flaw, source.mesh.points[node], normal, along / np.linalg.norm(along))
    site = fitted(key, flaw.model_copy(update={"location": None}), site, depth, source)
    check_surroundings(key, site, source)
    if key == "crack":
        check_final_depth(site, depth, source)
    return site


def _outward(node: int, normal: FloatArray, surface: _Surface, source: Source, flaw: Flaw) -> FloatArray:
    """The surface's normal. On a convex edge it is that of the face from which the body is deepest."""
    if not surface.on_corner[node]:
        return np.asarray(surface.normals[node])
    faces, places = np.nonzero(source.skin.faces == node)
    options = node_normals(source.mesh.points[source.skin.faces[faces]])[np.arange(len(faces)), places]
    options = options[np.argsort(np.abs(options @ normal) > _SQUARE, kind="stable")]
    options = options[np.abs(options @ normal) <= max(_SQUARE, abs(options[0] @ normal))]
    runs = [_run(source, source.mesh.points[node] - 0.05 * flaw.a_mm * surface.normals[node], -one) for one in options]
    chosen = options[np.argmin(runs) if flaw.location == "centre" else np.argmax(runs)]
    return np.asarray(options[options @ chosen > _SMOOTH].mean(axis=0))


def _run(source: Source, start: FloatArray, direction: FloatArray) -> float:
    """Roughly how far the body goes on from a point."""
    steps = np.ptp(source.mesh.points, axis=0).max() * np.geomspace(1e-3, 2, 60)
    return float(steps[np.argmin(inside(source.mesh, start + np.outer(steps, direction)))])
