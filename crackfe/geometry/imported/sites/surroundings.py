"""Finds what in a model would make K wrong, or not the K that its author expects."""

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.imported.elements.proximity import cells_at, nearest_triangle
from crackfe.geometry.imported.sites.placing import crack_face
from crackfe.geometry.imported.source import Source
from crackfe.geometry.meshing.skin import node_normals, row_labels
from crackfe.geometry.model import NodalForces, PeakSite, Site, Support

_FACET_DEG = 5, 35  # a smaller kink hardly changes K, and a larger one is an edge that was meant


def check_surroundings(key: str, site: Site, source: Source) -> None:
    """Refuses what would spoil even the crack's first K."""
    face = crack_face(site, site.a, source)
    if _materials(face, source) > 1:
        raise InputError(f"{key} lies in two materials, and K is defined in one. Move it, or make it smaller.")
    if place := _nearby(_forced(source), face, site.a, source):
        raise InputError(
            f"{key} is within its own depth of the point force at {place} mm, too near for K to be found. "
            "Give that load as a pressure or traction on faces."
        )


def crack_notes(key: str, site: Site | PeakSite, depth: float, source: Source) -> list[str]:
    """Warnings about what the crack meets on its way to that depth."""
    if isinstance(site, PeakSite):
        return _facet_notes(f"{key} may lie", site.candidates, 1e-2 * depth, source)
    notes = _facet_notes(f"{key} lies", crack_face(site, site.a, source), 0.2 * site.a, source)
    last = crack_face(site, depth, source)
    if _materials(last, source) > 1:
        notes.append(f"{key} may reach a second material before it is {depth:g} mm deep, and cannot grow into it.")
    pins = [_off_faces(support, source) for support in source.supports]
    if place := _nearby(_forced(source) + pins, last, depth, source):
        notes.append(
            f"{key} comes within its own depth of the point force or point support at {place} mm. "
            "K is unreliable there if that point carries load. Spread it over faces."
        )
    closing = [support.nodes for support in source.supports if abs(site.normal[support.axis]) > 0.2]
    if place := _nearby(closing, last, 0.3 * depth, source):
        notes.append(f"{key} reaches a support at {place} mm, which holds it shut there and lowers K.")
    return notes


def drive_notes(source: Source, file: str) -> list[str]:
    """A point or a line has no finite stiffness, so the force that moves it falls as the mesh is refined."""
    for support in source.supports:
        moved = support.nodes[np.broadcast_to(support.displacement, support.nodes.shape) != 0]
        if len(moved) and np.isin(moved, _off_faces(support, source)).all():
            return [
                f"{file}: a displacement is imposed on points or lines, not on faces. The force that it takes depends "
                "on the elements, and so does K. Impose it on whole faces, or give a force."
            ]
    return []


def _facet_notes(subject: str, points: FloatArray, distance: float, source: Source) -> list[str]:
    faces, places = nearest_triangle(source.mesh.points[source.skin.faces[:, :3]], points)
    faces = faces[np.linalg.norm(places - points, axis=1) <= distance]
    if not len(faces) or not (kink := _kink(faces, source)):
        return []
    return [
        f"{subject} where flat element faces meet at {kink:.0f} degrees. If they stand for a curved surface, K is "
        "that of the polygon and may be several percent off. Use quadratic elements that follow the curve."
    ]


def _kink(faces: IntArray, source: Source) -> float:
    """The largest shallow angle at the corners of these faces, in degrees. A lone one, as at a weld's toe, is meant."""
    skin = source.skin.faces
    ring = skin[np.isin(skin[:, :3], skin[faces, :3]).any(axis=1)]
    ring = skin[np.isin(skin[:, :3], ring[:, :3]).any(axis=1)]
    nodes = source.mesh.points[ring]
    normals = node_normals(nodes)
    flat = np.repeat(np.ptp(normals, axis=1).max(axis=1) < 1e-3, 3)
    middles, normals = ring[:, 3:].ravel(), normals[:, 3:].reshape(-1, 3)
    order = np.argsort(middles)
    first, second = (side[np.diff(middles[order]) == 0] for side in (order[:-1], order[1:]))
    angles = np.degrees(np.arccos(np.einsum("ex,ex->e", normals[first], normals[second]).clip(-1, 1)))
    shallow = flat[first] & flat[second] & (angles > _FACET_DEG[0]) & (angles < _FACET_DEG[1])
    planes = row_labels(np.round(100 * normals[np.append(first[shallow], second[shallow])]).astype(int))
    return float(angles[shallow].max()) if planes.max(initial=0) >= 2 else 0.0


def _materials(points: FloatArray, source: Source) -> int:
    if source.elastic is None or not np.ptp(source.elastic, axis=0).any():
        return 1
    cells = cells_at(source.mesh, points)
    return len(np.unique(source.elastic[cells[cells >= 0]], axis=0))


def _forced(source: Source) -> list[IntArray]:
    return [load.nodes for load in source.loads if isinstance(load, NodalForces)]


def _off_faces(support: Support, source: Source) -> IntArray:
    """Its nodes that belong to no wholly held face or cell."""
    whole = [nodes[np.isin(nodes, support.nodes).all(axis=1)] for nodes in (source.skin.faces, source.mesh.cells)]
    return np.setdiff1d(support.nodes, np.concatenate([nodes.ravel() for nodes in whole]))


def _nearby(nodes: list[IntArray], points: FloatArray, distance: float, source: Source) -> list[float]:
    """The place of the nearest of these nodes, if it is within that distance of any of the points."""
    from scipy.spatial import KDTree

    places = source.mesh.points[np.concatenate([np.empty(0, dtype=int), *nodes])]
    gaps = KDTree(points).query(places)[0]
    return (places[gaps.argmin()].round(3) + 0.0).tolist() if gaps.min(initial=np.inf) < distance else []
