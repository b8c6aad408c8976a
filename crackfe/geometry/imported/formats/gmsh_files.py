"""From a file that Gmsh opens to a mesh with groups."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.geometry.crack import Vector
from crackfe.geometry.imported.elements.shapes import TETRAHEDRON, check_count
from crackfe.geometry.imported.formats.drawings import STEP, Drawing
from crackfe.geometry.imported.formats.named_mesh import NamedMesh, take_mesh
from crackfe.geometry.imported.source import Group, ModelFile
from crackfe.geometry.meshing.gmsh_process import run_gmsh
from crackfe.geometry.meshing.quality import volumes
from crackfe.geometry.meshing.sizing import Sizing, Spot
from crackfe.geometry.meshing.skin import Skin, face_areas
from crackfe.geometry.meshing.tetrahedra import generate, mesh_solid
from crackfe.geometry.model import Mesh

CrackPaths = Callable[[Mapping[str, Vector]], list[FloatArray]]
"""The points round which each crack will grow, given what the file says of the crack."""

_TETRAHEDRA_PER_CUBE = 4  # fewer than Gmsh makes, so that the estimate refuses no model under the limit


@dataclass(frozen=True)
class _Survey:
    """A first look at a drawing, in its own units."""

    crack_keys: Mapping[str, Vector]
    mesh: NamedMesh | None = None  # if the file makes its own, or one that is not all tetrahedra
    volume: float = 0.0
    area: float = 0.0
    diagonal: float = 0.0
    largest: float = np.inf


def read_drawing(
    drawing: Drawing, millimetres: float, size: float | None, paths: CrackPaths, refinement: float
) -> ModelFile:
    """Unless `size` is given, elements are as large as the walls are thick at the cracks, and grow away from them."""
    file = drawing.path.name
    survey = run_gmsh(partial(_survey, drawing))
    if survey.mesh is not None:
        return replace(survey.mesh.source(file, millimetres), crack_keys=survey.crack_keys)
    wall = 2 * survey.volume / survey.area
    spots = tuple(Spot.around(points / millimetres, wall) for points in paths(survey.crack_keys))
    largest = size / millimetres if size else min(survey.largest, survey.diagonal / 8, (4 if spots else 2) * wall)
    check_count(int(_TETRAHEDRA_PER_CUBE * survey.volume * (refinement / largest) ** 3), file)
    meshed = mesh_solid(drawing.draw, Sizing(largest, spots).refined(refinement), mend=True)
    check_count(len(meshed.mesh.cells), file)
    skin = Skin.of(meshed.mesh.cells)
    groups = {
        name: Group(nodes, skin.find(meshed.face_groups[name]) if name in meshed.face_groups else None)
        for name, nodes in meshed.node_groups.items()
    }
    return ModelFile(
        Mesh(millimetres * meshed.mesh.points, meshed.mesh.cells),
        skin,
        groups,
        crack_keys=survey.crack_keys,
        straightened=meshed.straightened,
    )


def _survey(drawing: Drawing) -> _Survey:
    import gmsh

    crack_keys, file = drawing.draw(), drawing.path.name
    if drawing.path.suffix.lower() == ".msh" or len(gmsh.model.mesh.getElementTypes(3)):
        return _Survey(crack_keys, take_mesh(file))
    box = np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    survey = _Survey(crack_keys, diagonal=float(np.linalg.norm(box[1] - box[0])))
    if drawing.path.suffix.lower() in STEP:
        solids = gmsh.model.getEntities(3)
        outer = gmsh.model.getBoundary(solids, oriented=False)
        volume, area = (sum(gmsh.model.occ.getMass(*one) for one in entities) for entities in (solids, outer))
        return replace(survey, volume=volume, area=area)
    if not gmsh.option.getNumber("Mesh.MeshSizeFromCurvature"):
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 12)
    gmsh.option.setNumber("Mesh.ElementOrder", 1)
    generate()
    trial = take_mesh(file)
    if any(block.shape != TETRAHEDRON for block in trial.blocks):
        gmsh.model.mesh.setOrder(2)
        return _Survey(crack_keys, take_mesh(file))
    source = trial.source(file, 1.0)
    volume, area = volumes(source.mesh).sum(), face_areas(source.mesh.points[source.skin.faces]).sum()
    return replace(survey, volume=float(volume), area=float(area), largest=gmsh.option.getNumber("Mesh.MeshSizeMax"))
