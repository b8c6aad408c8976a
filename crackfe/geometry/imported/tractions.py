"""Loads on outer faces: pressures and tractions that are constant on each, and nodal forces that stand for one."""

from functools import partial

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.geometry.imported.conditions import even_load
from crackfe.geometry.imported.elements.proximity import nearest_triangle
from crackfe.geometry.imported.elements.splitting import Split
from crackfe.geometry.meshing.skin import NODE_PLACES, QUARTERS, face_quadrature, face_values
from crackfe.geometry.model import Load, NodalForces, Traction

_MOST_SEPARATE = 32
_EVEN = 0.15  # how far from linear a traction may be, as a share of its largest value, and not be called uneven


def face_loads(cut: Split, pressure: FloatArray, fluid: FloatArray, traction: FloatArray) -> list[Traction]:
    """By face of the skin. One load for each distinct value or, where they are many, one that looks its values up."""
    values = np.column_stack([pressure, fluid, traction])
    faces, values = cut.skin.faces[values.any(axis=1), :3], values[values.any(axis=1)]
    distinct, which = np.unique(values, axis=0, return_inverse=True)
    if len(distinct) > _MOST_SEPARATE:
        corners = cut.mesh.points[faces]
        entering = partial(_pressure_looked_up, corners, values[:, 1]) if values[:, 1].any() else None
        return [Traction(faces, partial(_looked_up, corners, values), pressure=entering)]
    return [even_load(faces[which == index], row[0], row[1], row[2:]) for index, row in enumerate(distinct)]


def face_overlaps(cut: Split, faces: IntArray) -> sparse.csr_array:
    """Between the file's nodes: the integral, over some faces of the skin, of the product of their shape functions."""
    nodes = cut.skin.faces[faces]
    values, areas, _ = face_quadrature(cut.mesh.points[nodes])
    entries = np.einsum("fq,qi,qj->fij", areas, values, values)
    places = np.repeat(nodes, 6, axis=1).ravel(), np.tile(nodes, 6).ravel()
    overlaps = sparse.csr_array((entries.ravel(), places), shape=(len(cut.mesh.points),) * 2)
    return sparse.csr_array(cut.spread.T @ overlaps @ cut.spread)


def nodal_loads(cut: Split, forces: FloatArray, named: BoolArray) -> tuple[list[Load], IntArray]:
    """From forces (n, 3) on the file's nodes. Also returns the nodes of the mesh under an uneven traction.

    Where they cover whole faces they become the traction that does the same work on the file's elements. As point
    forces they would be singular in our finer ones.
    """
    from scipy.sparse.linalg import spsolve

    forces = np.where(np.abs(forces) > 1e-9 * np.abs(forces).max(), forces, 0.0)
    patches: dict[bytes, tuple[IntArray, FloatArray]] = {}
    nodes: IntArray
    for axis in np.flatnonzero(forces.any(axis=0)):
        if len(faces := _covered(cut, forces[:, axis] != 0, named[:, axis])):
            overlaps = face_overlaps(cut, faces)
            nodes = np.flatnonzero(overlaps.diagonal())
            tractions = patches.setdefault(faces.tobytes(), (faces, np.zeros_like(forces)))[1]
            tractions[nodes, axis] = spsolve(overlaps[nodes][:, nodes].tocsc(), forces[nodes, axis])
            forces[nodes, axis] = 0
    loads: list[Load] = []
    uneven = [np.empty(0, dtype=int)]
    for faces, tractions in patches.values():
        nodes = cut.skin.faces[faces]
        values = (cut.spread @ tractions)[nodes]
        loads.append(_varying_load(cut.mesh.points[nodes], nodes, values))
        uneven.append(_uneven(cut.mesh.points, nodes, values, max(np.abs(one).max() for _, one in patches.values())))
    if len(nodes := np.flatnonzero(forces.any(axis=1))):
        loads.append(NodalForces(np.searchsorted(cut.kept, nodes), forces[nodes]))
    return loads, np.concatenate(uneven)


def _covered(cut: Split, loaded: BoolArray, named: BoolArray) -> IntArray:
    """The faces with a force on every node. The corners of a six-node triangle take none of an even traction."""
    faces, reach = cut.skin.faces, abs(cut.spread)
    missing = (reach @ ~named > 0)[faces]
    missing[(cut.kept[faces] < len(named)).all(axis=1), :3] = False
    return np.flatnonzero(~missing.any(axis=1) & (reach @ loaded > 0)[faces].any(axis=1))


def _varying_load(points: FloatArray, nodes: IntArray, values: FloatArray) -> Traction:
    if np.ptp(values, axis=(0, 1)).max() < 1e-9 * np.abs(values).max():
        return even_load(nodes[:, :3], 0.0, 0.0, values[0, 0])
    return Traction(nodes[:, :3], partial(_interpolated, points[:, QUARTERS].reshape(-1, 3, 3), values))


def _uneven(points: FloatArray, faces: IntArray, values: FloatArray, largest: float) -> IntArray:
    """The nodes of each connected patch on which the traction is far from linear."""
    links = sparse.csr_array((np.ones(faces.size), (np.arange(faces.size) // 6, faces.ravel())))
    count, labels = sparse.csgraph.connected_components(links @ links.T, directed=False)
    found = [np.empty(0, dtype=int)]
    for patch in range(count):
        nodes, own = faces[labels == patch].ravel(), values[labels == patch].reshape(-1, 3)
        plane = np.column_stack([np.ones(len(nodes)), points[nodes] - points[nodes].mean(axis=0)])
        if np.abs(plane @ np.linalg.lstsq(plane, own)[0] - own).max() > _EVEN * largest:
            found.append(np.unique(nodes))
    return np.concatenate(found)


def _looked_up(corners: FloatArray, values: FloatArray, points: FloatArray, normals: FloatArray) -> FloatArray:
    rows = values[nearest_triangle(corners, points)[0]]
    return rows[:, 2:] - rows[:, :1] * normals


def _pressure_looked_up(corners: FloatArray, values: FloatArray, points: FloatArray) -> FloatArray:
    return values[nearest_triangle(corners, points)[0]]


def _interpolated(quarters: FloatArray, values: FloatArray, points: FloatArray, normals: FloatArray) -> FloatArray:
    found, places = nearest_triangle(quarters, points)
    arms = quarters[found] - places[:, None]
    shares = np.linalg.norm(np.cross(np.roll(arms, -1, axis=1), np.roll(arms, 1, axis=1)), axis=2)
    faces, quarter = np.divmod(found, len(QUARTERS))
    within = np.einsum("nk,nkb->nb", shares / shares.sum(axis=1, keepdims=True), NODE_PLACES[QUARTERS[quarter]])
    return np.asarray(np.einsum("nk,nkx->nx", face_values(within), values[faces]))
