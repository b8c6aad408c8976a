"""The stress that would open the crack, in the uncracked structure round its site."""

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.fracture.results import CrackK, Snapshot
from crackfe.geometry.meshing.skin import Skin, area_vectors
from crackfe.geometry.model import Site
from crackfe.report.figures import ColourScale
from crackfe.report.pictures.canvas import INK, QUARTERS, Canvas, Facets
from crackfe.report.pictures.cutaway import cut_cells
from crackfe.report.pictures.notes import as_notes
from crackfe.report.pictures.raster import HEIGHT, Camera
from crackfe.report.pictures.section import Section


def draw_site(uncracked: Snapshot, site: Site, crack: CrackK) -> bytes:
    """The structure is cut through the site, square to the crack, as a weld is for a macrograph."""
    assert uncracked.normal_stress is not None
    triangles = Skin.of(uncracked.cells).faces[:, QUARTERS].reshape(-1, 3)
    section = Section.cut(uncracked.points, triangles, site)
    camera, outwards = _view(uncracked.points, section, crack.a)
    level = (uncracked.points - site.origin) @ outwards - 1e-3 * crack.a
    nodal = np.column_stack([uncracked.points, uncracked.normal_stress])
    skin = triangles[level[triangles].min(axis=1) < 0]
    cut = cut_cells(uncracked.cells, level, nodal)[0]
    corners, levels = np.vstack([nodal[skin], cut]), np.vstack([level[skin], np.zeros((len(cut), 3))])
    facets = Facets(corners[..., :3], np.arange(len(corners)), np.zeros((len(corners), 3)), levels)
    near = np.linalg.norm(corners[..., :3].mean(axis=1) - site.origin, axis=1) < 0.4 * HEIGHT / camera.pixels_per_mm
    scale = _scale(corners[near] if near.any() else corners)

    def contours(seen: IntArray, at: FloatArray, _: FloatArray) -> FloatArray:
        return scale.paint(_interpolate(corners, seen, at))

    canvas = Canvas(facets, camera, contours, edges=False)
    start = site.origin - crack.a * section.axes[1] * (site.shape == "centre" or crack.stage == "embedded")
    canvas.line(np.array([start, site.origin + crack.a * section.axes[1]]), INK, 8)
    for front in crack.fronts:
        behind = (front.points - site.origin) @ outwards <= 0.05 * crack.a
        canvas.circles(front.points[behind], INK, 3.5)
    canvas.circles(site.origin[None], INK, 10)
    canvas.callout(site.origin, 0.8 * section.axes[2] - section.axes[1], "crack site")
    canvas.triad()
    return canvas.png(as_notes(scale, section))


def _view(points: FloatArray, section: Section, a: float) -> tuple[Camera, FloatArray]:
    """The camera, and the normal of the cut towards it: on the side that has less of the solid."""
    across, along, normal = section.axes
    sides = section.crossings(np.array([0.0, 0.05 * a]), axis=0)
    left, right = (np.min(reach[reach > -0.02 * a], initial=np.inf) for reach in (-sides, sides))
    side = 1 if right <= left else -1
    depths = section.crossings(np.array([-0.05 * side * a, 0.0]), axis=1)
    thickness = min(left + right, np.min(depths[depths > 0.5 * a], initial=np.inf))
    radius = min(max(1.6 * a, 2 * thickness), 0.5 * np.ptp(points, axis=0).max())
    towards = side * across - 0.3 * along + 0.25 * normal
    up = max((along, -along, normal, -normal), key=lambda direction: direction @ (0.0, 1.0, 0.1))
    axes = Camera.framing(points, towards, up).axes
    return Camera(axes, section.origin + 0.3 * a * along, 0.5 * HEIGHT / radius), side * across


def _scale(corners: FloatArray) -> ColourScale:
    """A sharp corner has no greatest stress, so the scale ends at what only a thousandth of the area exceeds."""
    areas = np.repeat(np.linalg.norm(area_vectors(corners[..., :3]), axis=1), 3)
    top = float(np.quantile(np.abs(corners[..., 3]).ravel(), 0.999, weights=areas, method="inverted_cdf")) or 1.0
    return ColourScale("diverging", -top, top)


def _interpolate(corners: FloatArray, triangles: IntArray, at: FloatArray) -> FloatArray:
    """The fourth column of the corners, at points in the given triangles."""
    shown, index = np.unique(triangles, return_inverse=True)
    first, sides = corners[shown, 0], corners[shown, 1:] - corners[shown, :1]
    gradients = (np.linalg.pinv(sides[..., :3]) @ sides[..., 3:])[..., 0]
    return np.asarray(first[index, 3] + np.einsum("ij,ij->i", at - first[index, :3], gradients[index]))
