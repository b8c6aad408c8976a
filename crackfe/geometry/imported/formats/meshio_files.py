"""Meshes in the formats that meshio reads well: Nastran, MED, VTU and XDMF."""

import contextlib
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from crackfe.arrays import IntArray
from crackfe.errors import InputError
from crackfe.files import decode, read_bytes
from crackfe.geometry.imported.elements.shapes import BRICK, MAX_FILE_MB, PYRAMID, TETRAHEDRON, WEDGE, CellBlock, merged

if TYPE_CHECKING:
    from crackfe.geometry.imported.formats.named_mesh import NamedMesh

MESHIO_FORMATS = {".bdf": "Nastran", ".nas": "Nastran", ".fem": "Nastran", ".med": "MED", ".vtu": "VTU"}
MESHIO_FORMATS |= {".xdmf": "XDMF", ".xmf": "XDMF"}

_SOLIDS = {"tetra": TETRAHEDRON, "tetra10": TETRAHEDRON, "pyramid": PYRAMID, "pyramid13": PYRAMID, "pyramid14": PYRAMID}
_SOLIDS |= dict.fromkeys(("wedge", "wedge15", "wedge18"), WEDGE)
_SOLIDS |= dict.fromkeys(("hexahedron", "hexahedron20", "hexahedron27"), BRICK)
_FLIPPED = {
    TETRAHEDRON: [0, 2, 1, 3],
    PYRAMID: [0, 3, 2, 1, 4],
    WEDGE: [0, 2, 1, 3, 5, 4],
    BRICK: [0, 3, 2, 1, 4, 7, 6, 5],
}
_TAGS = ("cell_tags", "nastran:ref", "gmsh:physical")
_NASTRAN_AXES = re.compile(rb"(?im)^GRID(?:,[^,\n]*, *|    [^\n]{8} {0,7}|\*   [^\n]{16} {0,15})0*[1-9]")
_NASTRAN_MORE = re.compile(rb"(?im)^(RBE\d|RBAR|MPC|CELAS\d|CBUSH|CBAR|CBEAM|CROD|CGAP|PSHELL|PCOMP|INCLUDE)\b")
_NASTRAN_UNREAD = re.compile(rb"(?im)^(MAT1|SPC1?|FORCE|PLOAD\d?|GRAV)\b")
_HEAVY_DATA = re.compile(rb">\s*([^<>:\s][^<>:]*\.(?:h5|hdf5?|bin))\s*[:<]")


def open_mesh(path: Path) -> Any:
    """As meshio has it."""
    import meshio

    name = MESHIO_FORMATS[path.suffix.lower()]
    raw = read_bytes(path, limit_mb=10 * MAX_FILE_MB)
    source = _bulk_data(decode(raw, path.name), path.name) if name == "Nastran" else str(path)
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            mesh = getattr(meshio, name.lower()).read(source)
    except Exception as error:  # meshio raises whatever its parser meets
        raise InputError(
            f"{path.name}: this cannot be read as a {name} file. {type(error).__name__}: {error}"
        ) from None
    if "cannot handle" in said.getvalue():
        raise InputError(f"{path.name}: some of its cells are of a kind that cannot be read. Save it as .inp.")
    return mesh


def solids_of(mesh: Any, file: str) -> tuple[list[CellBlock], IntArray]:
    """The solid cells, each numbered by its place among all cells, and those numbers."""
    blocks, first = [], 0
    for cells in mesh.cells:
        if cells.type in _SOLIDS and len(cells.data):
            shape = _SOLIDS[cells.type]
            nodes = np.asarray(cells.data, dtype=int)[:, : shape.corners + len(shape.edges)]
            blocks.append(_upright(CellBlock(shape, nodes, first + np.arange(len(nodes))), mesh.points, file))
        elif not re.match("vertex|line|triangle|quad|polygon", cells.type):
            raise InputError(
                f"{file}: cells of the kind {cells.type} are not supported. Use the first or second order."
            )
        first += len(cells.data)
    if not blocks:
        raise InputError(f"{file}: the file has no solid elements. Mesh it in 3D.")
    return merged(blocks), np.arange(first)


def read_meshio(path: Path) -> tuple["NamedMesh", list[str]]:
    """With notes on what the file holds beside its mesh."""
    from crackfe.geometry.imported.formats.named_mesh import NamedMesh

    notes = _nastran_notes(path) if MESHIO_FORMATS[path.suffix.lower()] == "Nastran" else []
    mesh = open_mesh(path)
    blocks, numbers = solids_of(mesh, path.name)
    named = NamedMesh(np.asarray(mesh.points, dtype=float), blocks, numbers + 1, {}, {})
    for name, nodes in mesh.point_sets.items():
        named.add(name, np.asarray(nodes, dtype=int)[:, None])
    for tag, names in getattr(mesh, "point_tags", {}).items():
        for name in names:
            named.add(name, np.flatnonzero(mesh.point_data["point_tags"] == tag)[:, None])
    for index, cells in enumerate(mesh.cells):
        corners = 3 if cells.type.startswith("triangle") else 4 if cells.type.startswith("quad") else 0
        members = {name: rows[index] for name, rows in mesh.cell_sets.items() if rows[index] is not None}
        for key in (key for key in _TAGS if key in mesh.cell_data):
            tags = np.ravel(mesh.cell_data[key][index])
            for tag in np.unique(tags[tags != 0]).tolist():
                for name in getattr(mesh, "cell_tags", {}).get(tag, [str(tag)]):
                    members[name] = np.append(members.get(name, []), np.flatnonzero(tags == tag))
        for name, rows in members.items():
            named.add(name, np.asarray(cells.data, dtype=int)[np.asarray(rows, dtype=int)], corners)
    return named, notes


def heavy_data(path: Path) -> list[Path]:
    """The files in which an XDMF file keeps its numbers."""
    names = _HEAVY_DATA.findall(read_bytes(path, limit_mb=10 * MAX_FILE_MB))
    return [one for name in dict.fromkeys(names) if (one := path.parent / name.decode(errors="replace")).is_file()]


def _upright(block: CellBlock, points: Any, file: str) -> CellBlock:
    """Formats differ in the sense of an element's corners, and in the order of its mid-side nodes."""
    shape, nodes = block.shape, block.nodes
    if nodes.min() < 0 or nodes.max() >= len(points) or points.shape[1] != 3:
        raise InputError(f"{file}: an element has a node that is not defined. Is the file complete?")
    corners, base = nodes[:, : shape.corners], list(shape.faces[0])
    places = points[corners] - points[corners].mean(axis=1, keepdims=True)
    ring = places[:, base]
    if np.median(np.einsum("nx,nx->n", np.cross(ring, np.roll(ring, -1, axis=1)).sum(axis=1), ring.mean(axis=1))) > 0:
        corners = corners[:, _FLIPPED[shape]]
    if nodes.shape[1] == shape.corners:
        return CellBlock(shape, corners, block.elements)
    some = slice(None, None, 1 + len(nodes) // 200)
    middles = points[corners[some][:, shape.edges]].mean(axis=2)
    gaps = np.linalg.norm(middles[:, :, None] - points[nodes[some, None, shape.corners :]], axis=3)
    order = shape.corners + np.median(gaps, axis=0).argmin(axis=1)
    return CellBlock(shape, np.hstack([corners, nodes[:, order]]), block.elements)


def _bulk_data(text: str, file: str) -> io.StringIO:
    """A mesher may write bulk data alone. meshio needs both of its bounds, and may hang without them."""
    if "BEGIN BULK" in text and "ENDDATA" not in text:
        raise InputError(f"{file}: ENDDATA is missing, so the file is cut short (truncated).")
    return io.StringIO(f"{'' if 'BEGIN BULK' in text else 'BEGIN BULK'}\n{text}\nENDDATA\n", newline=None)


def _nastran_notes(path: Path) -> list[str]:
    raw = read_bytes(path, limit_mb=MAX_FILE_MB)
    if _NASTRAN_AXES.search(raw):
        raise InputError(f"{path.name}: some GRID points are in local axes (CP). Write them in the basic system.")
    found = dict.fromkeys(
        word.decode().upper() for cards in (_NASTRAN_MORE, _NASTRAN_UNREAD) for word in cards.findall(raw)
    )
    if not found:
        return []
    return [
        f"{path.name}: only the solid mesh is read, and not its {', '.join(found)}. The material, supports and loads "
        "are those of the study."
    ]
