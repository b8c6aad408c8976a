"""Solid elements of any shape with their groups, and how to take them out of Gmsh."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.imported.elements.shapes import BRICK, PYRAMID, TETRAHEDRON, WEDGE, CellBlock, check_count, merged
from crackfe.geometry.imported.elements.splitting import split
from crackfe.geometry.imported.source import Group, ModelFile
from crackfe.geometry.meshing.skin import find_rows, row_labels

_SHAPES = {shape.corners: shape for shape in (TETRAHEDRON, PYRAMID, WEDGE, BRICK)}


@dataclass(frozen=True)
class NamedMesh:
    points: FloatArray
    blocks: list[CellBlock]
    tags: IntArray  # of the elements
    node_groups: dict[str, IntArray]
    face_groups: dict[str, list[IntArray]]  # corners of triangles, and of quadrilaterals

    def add(self, name: str, elements: IntArray, face_corners: int = 0) -> None:
        """Elements of one kind join a group. Faces say how many corners they have."""
        if len(elements):
            self.node_groups[name] = np.union1d(elements, self.node_groups.get(name, elements))
        if len(elements) and face_corners:
            self.face_groups.setdefault(name, []).append(elements[:, :face_corners])

    def source(self, file: str, millimetres: float) -> ModelFile:
        check_count(sum(block.shape.tetrahedra * len(block.nodes) for block in self.blocks), file)
        cut = split(millimetres * self.points, self.blocks, lambda element: f"{file}: element {self.tags[element]}")
        corners = np.sort(cut.kept[cut.skin.faces[:, :3]], axis=1)
        groups = {name: Group(cut.node_set(nodes)) for name, nodes in self.node_groups.items()}
        for name, tables in self.face_groups.items():
            found = np.concatenate([_outer_faces(corners, faces) for faces in tables])
            nodes = np.unique(cut.skin.faces[found]) if np.all(found >= 0) else groups[name].nodes
            groups[name] = Group(nodes, np.unique(found))
        return ModelFile(cut.mesh, cut.skin, groups, cut=cut)


def take_mesh(file: str) -> NamedMesh:
    """Inside a job of `run_gmsh`."""
    import gmsh

    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    tags, points = tags[order], coordinates.reshape(-1, 3)[order]
    blocks: list[CellBlock] = []
    labels: list[int] = []
    for kind, element_tags, nodes in zip(*gmsh.model.mesh.getElements(3), strict=True):
        name, _, degree, count, local, corners = gmsh.model.mesh.getElementProperties(kind)
        if degree > 2 or corners not in _SHAPES:
            raise InputError(f"{file}: elements of the kind {name} are not supported. Use the first or second order.")
        shape, local, columns = _SHAPES[corners], local.reshape(-1, 3), list(range(corners))
        if degree == 2:
            columns += [int(np.linalg.norm(local - (local[a] + local[b]) / 2, axis=1).argmin()) for a, b in shape.edges]
        rows = np.searchsorted(tags, nodes).reshape(-1, count)[:, columns]
        # MSH 2.2 writes an element once for each group that it is in.
        once = np.sort(np.unique(row_labels(np.sort(rows, axis=1)), return_index=True)[1])
        rows, element_tags = rows[once], element_tags[once]
        blocks.append(CellBlock(shape, rows, len(labels) + np.arange(len(rows))))
        labels += element_tags.tolist()
    if not blocks:
        raise InputError(
            f"{file}: the file has no solid elements. Mesh it in 3D, with a physical group for its volume."
        )
    mesh = NamedMesh(points, merged(blocks), np.array(labels), {}, {})
    for dimension, group in gmsh.model.getPhysicalGroups():
        name = gmsh.model.getPhysicalName(dimension, group) or str(group)
        for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, group):
            for kind, _, nodes in zip(*gmsh.model.mesh.getElements(dimension, entity), strict=True):
                _, _, _, count, _, corners = gmsh.model.mesh.getElementProperties(kind)
                mesh.add(name, np.searchsorted(tags, nodes).reshape(-1, count), corners * (dimension == 2))
    return mesh


def _outer_faces(skin: IntArray, faces: IntArray) -> IntArray:
    """The outer triangles that make up these faces, with a -1 for each face that is not outer."""
    triples = [(0, 1, 2)] if faces.shape[1] == 3 else [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]
    found = find_rows(skin, np.sort(faces[:, triples], axis=2).reshape(-1, 3)).reshape(len(faces), -1)
    return np.concatenate([found[found >= 0], found[(found < 0).all(axis=1), 0]])
