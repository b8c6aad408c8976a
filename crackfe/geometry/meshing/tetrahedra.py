"""From a solid drawn in Gmsh to ten-node tetrahedra."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import ComputationError, InputError
from crackfe.geometry.meshing.gmsh_process import GmshFailure, run_gmsh
from crackfe.geometry.meshing.quality import distortion, straightened
from crackfe.geometry.meshing.sizing import Sizing
from crackfe.geometry.model import Mesh

TETRAHEDRON_10 = 11
FROM_GMSH_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
WORST_DISTORTION = 0.15

ATTEMPTS: tuple[tuple[float, dict[str, float]], ...] = (
    (1.0, {}),
    (1.1, {"Mesh.Algorithm": 1, "Mesh.HighOrderOptimize": 1}),
    (1.3, {"Mesh.Algorithm3D": 10, "Mesh.MeshSizeExtendFromBoundary": 1, "Mesh.HighOrderOptimize": 1}),
    (1.7, {"Mesh.Algorithm": 5, "Mesh.MeshSizeExtendFromBoundary": 1, "Mesh.HighOrderOptimize": 2}),
)
"""Further refinement and Gmsh options, in the order in which they are tried."""


@dataclass(frozen=True)
class Meshed:
    """A mesh with Gmsh's physical groups, each under its name or else its number."""

    mesh: Mesh
    node_groups: dict[str, IntArray]  # of every dimension
    face_groups: dict[str, IntArray]  # (n, 3) corner nodes
    cell_groups: dict[str, IntArray]
    straightened: IntArray = field(default_factory=lambda: np.empty(0, dtype=int))  # nodes taken off curved faces


def mesh_solid(draw: Callable[[], object], sizing: Sizing, *, mend: bool = False) -> Meshed:
    """Mesh the volumes that `draw` makes and synchronises. It is called as a job of `run_gmsh`.

    With `mend`, distorted elements are straightened, as they must be where two faces are tangent. In a spot of
    `sizing` that is the last resort.
    """
    failures, mended = [], None
    for refinement, options in ATTEMPTS:
        try:
            meshed = run_gmsh(partial(_generate, draw, sizing.refined(refinement), options, mend))
        except GmshFailure as error:
            failures.append(str(error))
            continue
        places = meshed.mesh.points[meshed.straightened]
        if not any(spot.distance(place) < spot.size for spot in sizing.spots for place in places):
            return meshed
        mended = mended or meshed
    if mended:
        return mended
    raise ComputationError(
        f"The solid could not be meshed in {len(ATTEMPTS)} attempts. {failures[0]} Simplify the solid there, or mesh "
        "it in another program."
    )


def apply_sizing(sizing: Sizing) -> None:
    """Inside a job of `run_gmsh`: let `sizing` set the element sizes."""
    import gmsh

    gmsh.option.setNumber("Mesh.MeshSizeMax", sizing.largest)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", round(sizing.per_circle))
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)
    gmsh.model.mesh.setSizeCallback(lambda _dimension, _tag, x, y, z, size: min(size, sizing.at((x, y, z))))


def current_mesh() -> Meshed:
    """Inside a job of `run_gmsh`: the ten-node tetrahedra that Gmsh holds, without unused nodes."""
    import gmsh

    cell_tags, cell_nodes = gmsh.model.mesh.getElementsByType(TETRAHEDRON_10)
    if len(cell_tags) == 0:
        raise GmshFailure("Gmsh made no tetrahedra.")
    used, cells = np.unique(cell_nodes, return_inverse=True)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    by_tag = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[by_tag[np.searchsorted(tags[by_tag], used)]]
    meshed = Meshed(Mesh(points, cells.reshape(-1, 10)[:, FROM_GMSH_ORDER]), {}, {}, {})
    for dimension, group in gmsh.model.getPhysicalGroups():
        name = gmsh.model.getPhysicalName(dimension, group) or str(group)
        entities = gmsh.model.getEntitiesForPhysicalGroup(dimension, group)
        nodes = np.flatnonzero(np.isin(used, gmsh.model.mesh.getNodesForPhysicalGroup(dimension, group)[0]))
        meshed.node_groups[name] = np.union1d(nodes, meshed.node_groups.get(name, nodes))
        if dimension == 2 and len(entities):
            six_node = gmsh.model.mesh.getElementType("Triangle", 2)
            faces = np.concatenate([gmsh.model.mesh.getElementsByType(six_node, tag)[1] for tag in entities])
            corners = faces.reshape(-1, 6)[:, :3]
            meshed.face_groups[name] = np.searchsorted(used, corners[np.isin(corners, used).all(axis=1)])
        if dimension == 3 and len(entities):
            members = np.concatenate([gmsh.model.mesh.getElementsByType(TETRAHEDRON_10, tag)[0] for tag in entities])
            meshed.cell_groups[name] = np.flatnonzero(np.isin(cell_tags, members))
    return meshed


def _generate(draw: Callable[[], object], sizing: Sizing, options: dict[str, float], mend: bool) -> Meshed:
    import gmsh

    draw()
    if not gmsh.model.getEntities(3):
        raise InputError("The geometry holds no solid, only points, lines or surfaces. Close it into a volume.")
    apply_sizing(sizing)
    for name, value in ({"Mesh.ElementOrder": 2, "Mesh.OptimizeThreshold": 0.4} | options).items():
        gmsh.option.setNumber(name, value)
    generate()
    meshed = current_mesh()
    if mend:
        mesh = straightened(meshed.mesh, WORST_DISTORTION)
        moved = np.flatnonzero((mesh.points != meshed.mesh.points).any(axis=1))
        meshed = replace(meshed, mesh=mesh, straightened=moved)
    distorted = np.flatnonzero(distortion(meshed.mesh) < WORST_DISTORTION)
    if len(distorted):
        place = _place(meshed.mesh.points[meshed.mesh.cells[distorted[0]]].mean(axis=0))
        raise GmshFailure(f"{len(distorted)} elements are too distorted, one of them at {place}.")
    return meshed


def generate() -> None:
    """Inside a job of `run_gmsh`: mesh the volumes, or fail with the place at which Gmsh did."""
    import gmsh

    try:
        gmsh.model.mesh.generate(3)
    except Exception as error:  # Gmsh raises nothing more specific
        places = [gmsh.model.mesh.getNode(node)[0] for node in gmsh.model.mesh.getLastNodeError()[:1]]
        faces = [(2, int(tag)) for tag in re.findall(r"surface (\d+)", str(error))]
        for entity in [*faces, *gmsh.model.mesh.getLastEntityError()][: 1 - len(places)]:
            places.append(np.reshape(gmsh.model.getBoundingBox(*entity), (2, 3)).mean(axis=0))
        raise GmshFailure(f"Gmsh failed{''.join(f' near {_place(one)}' for one in places)}: {error}.") from None


def _place(point: FloatArray) -> str:
    return "({:.4g}, {:.4g}, {:.4g})".format(*point)
