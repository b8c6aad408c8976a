"""The uncracked hot-spot stress by CalculiX, with its own mesh, supports and loads."""

import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import ComputationError
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.selection import on_plane
from crackfe.geometry.meshing.sizing import Sizing, Spot
from crackfe.geometry.meshing.skin import Skin, face_areas
from crackfe.geometry.meshing.tetrahedra import mesh_solid
from crackfe.geometry.model import Mesh
from crackfe.verification.deck_sites.details import Detail
from crackfe.verification.deck_sites.half_deck import draw_half

# Element sizes, in mm.
AT_POINTS = 1.5
ALONG_GAP = 3.5
LARGEST = 36.0

_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def stresses(detail: Detail, points: FloatArray, refinement: float) -> FloatArray:
    """Tensors under one newton at points whose z counts from the crack. Of the load, the symmetric part acts."""
    deck, wheel = detail.deck, detail.wheel
    length = deck.span_mm * deck.spans / 2
    centre, sides = (
        np.array([wheel.offset_across_mm, wheel.offset_along_mm]),
        np.array([wheel.width_mm, wheel.length_mm]),
    )
    patch = np.maximum([centre - sides / 2, centre + sides / 2], [-np.inf, 0])
    spots, rib = [Spot.around(points, AT_POINTS)], deck.section.rib
    if rib.penetration < 1 and not rib.both_sides:  # an open gap is a crack, which softens the joint under the wheel
        spots += [Spot((x, 0, 0), (x, 0, patch[1, 1]), ALONG_GAP) for x in (rib.root.real, -rib.root.real)]
    sizing = Sizing(LARGEST, tuple(spots), growth=0.3)
    mesh = mesh_solid(partial(draw_half, deck, length, patch, points), sizing.refined(refinement)).mesh
    nodes = np.linalg.norm(mesh.points - points[:, None], axis=2).argmin(axis=1)
    if np.abs(mesh.points[nodes] - points).max() > 0.01:
        raise ComputationError("A hot-spot point is not on the solid that was drawn for CalculiX.")
    lines = [*_solid(detail, mesh), "*NSET, NSET=HOT", *(f"{node + 1}" for node in nodes), "*STEP", "*STATIC"]
    lines += [*_supports(detail, mesh, length), *_wheel(mesh, patch), "*EL FILE, NSET=HOT", "S", "*END STEP"]
    with tempfile.TemporaryDirectory(prefix="crackfe-") as folder:
        Path(folder, "deck.inp").write_text("\n".join(lines) + "\n")
        run = subprocess.run(["ccx", "deck"], cwd=folder, capture_output=True, text=True, check=False)
        if run.returncode or "*ERROR" in run.stdout:
            raise ComputationError(f"CalculiX failed: {run.stdout[-300:]}")
        block = Path(folder, "deck.frd").read_text().partition(" -4  STRESS")[2].partition("\n -3")[0]
    rows = {int(row[3:13]) - 1: row for row in block.splitlines() if row.startswith(" -1")}
    return np.array([[float(rows[node][13 + 12 * k : 25 + 12 * k]) for k in range(6)] for node in nodes])[:, _TENSOR]


def _solid(detail: Detail, mesh: Mesh) -> Iterator[str]:
    deck, steel = detail.deck, Material()
    yield "*NODE"
    yield from (f"{label}, {x:.10g}, {y:.10g}, {z:.10g}" for label, (x, y, z) in enumerate(mesh.points.tolist(), 1))
    above = mesh.points[mesh.cells, 1].mean(axis=1) > deck.deck_thickness_mm
    for name, cells, modulus, poisson in (
        ("STEEL", np.flatnonzero(~above), steel.youngs_modulus_mpa, steel.poisson_ratio),
        ("ROAD", np.flatnonzero(above), deck.surfacing_modulus_mpa, deck.surfacing_poisson_ratio),
    ):
        if len(cells):
            yield f"*ELEMENT, TYPE=C3D10, ELSET={name}"
            yield from (", ".join(map(str, (cell + 1, *mesh.cells[cell] + 1))) for cell in cells)
            yield from (f"*MATERIAL, NAME={name}", "*ELASTIC", f"{modulus}, {poisson}")
            yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}"


def _supports(detail: Detail, mesh: Mesh, length: float) -> Iterator[str]:
    deck = detail.deck
    held: list[tuple[IntArray, int, int]] = [
        (np.flatnonzero(on_plane(mesh, 2, 0)), 3, 3),
        (np.flatnonzero(on_plane(mesh, 2, length)), 1, 3),
    ]
    if beam := deck.section.cross_beam:
        held += [(np.flatnonzero(on_plane(mesh, 0, x) & (mesh.points[:, 1] < 0)), 2, 3) for x in beam.ends]
    else:
        held.append((np.flatnonzero(on_plane(mesh, 1, -deck.diaphragm_depth_mm)), 1, 3))
    yield "*BOUNDARY"
    yield from (f"{node + 1}, {first}, {last}" for nodes, first, last in held for node in nodes)


def _wheel(mesh: Mesh, patch: FloatArray) -> Iterator[str]:
    """Half a newton. An even pressure on a six-node face puts a third of its force on each mid-side node."""
    faces, plan = Skin.of(mesh.cells).faces, mesh.points[:, [0, 2]]
    under = on_plane(mesh, 1, mesh.points[:, 1].max()) & ((plan > patch[0] - 1e-6) & (plan < patch[1] + 1e-6)).all(
        axis=1
    )
    faces = faces[under[faces].all(axis=1)]
    shares = np.repeat(face_areas(mesh.points[faces]) / np.ptp(patch, axis=0).prod(), 3) / 3
    forces = np.bincount(faces[:, 3:].ravel(), -shares / 2)
    yield "*CLOAD"
    yield from (f"{node + 1}, 2, {forces[node]:.10g}" for node in np.flatnonzero(forces))
