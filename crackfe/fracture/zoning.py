"""Which part of a structure is remeshed. The zone is chosen for the final crack, and widened if a crack outgrows it."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from crackfe.arrays import BoolArray, FloatArray
from crackfe.fe.body import Body
from crackfe.fe.cutting.refine import edge_lengths
from crackfe.fe.solid import Solid
from crackfe.fe.structure import Structure
from crackfe.fracture.shape.cut_crack import Crack
from crackfe.fracture.shape.surface import Surface
from crackfe.geometry.model import Site

SMALLEST_FAR_FIELD = 1000
"""Cells. Condensing fewer saves nothing."""

_PROBES = np.array([(i, j, k, 4 - i - j - k) for i in range(5) for j in range(5 - i) for k in range(5 - i - j)]) / 4


class Zoning:
    def __init__(self, solid: Solid, body: Body, final_a: float | None, *, turns: bool, whole: bool) -> None:
        self.solid, self._body, self._final_a, self._turns = solid, body, final_a, turns
        self._zone: BoolArray = np.full(len(solid.shapes), whole)
        self._structure: Structure | None = None
        self.condensations = 0

    def around(self, sites: Sequence[Site], places: FloatArray, margin: float) -> Structure:
        """A structure whose zone holds the given places, and the cracks that will grow from the sites."""
        return self._covering(self._near(places, margin), [(site, site.a, site.c) for site in sites])

    def searching(self, places: FloatArray) -> Structure:
        """A structure in which to seek the stress peak. If the places are close, its zone will serve the crack."""
        near = self._near(places, 2.2 * (self._final_a or 0) + 1e-2 * float(np.ptp(places, axis=0).max()))
        if near.sum() > 4 * SMALLEST_FAR_FIELD:
            return Structure(self.solid, self._near(places[:1], 0))
        return self._covering(near, [])

    def holding(self, cracks: Sequence[Crack], *, widen: bool) -> Structure:
        needed = np.any(
            [self._near(self._faces(crack), (1 + 2 * widen) * _margin(crack.a, crack.c)) for crack in cracks], axis=0
        )
        if widen:
            needed = np.isin(self.solid.tets.cells, self.solid.tets.cells[needed]).any(axis=1)
        return self._covering(needed, [(crack.site, crack.a, crack.c) for crack in cracks])

    def _covering(self, needed: BoolArray, sizes: Sequence[tuple[Site, float, float]]) -> Structure:
        if self._structure is None or (needed & ~self._zone).any():
            self._zone = self._zone | needed
            for site, a, c in sizes:
                self._zone |= self._foreseen(site, a, c)
            if (~self._zone).sum() < SMALLEST_FAR_FIELD:
                self._zone[:] = True
            self._structure = None  # frees the old factors before the new ones are made
            self._structure = Structure(self.solid, self._zone)
            self.condensations += 1
        return self._structure

    def _foreseen(self, site: Site, a: float, c: float) -> BoolArray:
        """Room for the final crack. One on a deck runs along its weld, and gets many times longer than deep."""
        final_a = max(self._final_a or a, a)
        final_c = (c + (5 if self.solid.model.roadway else 1.5) * (final_a - a)) * (1.3 if final_a > a > site.a else 1)
        surface = Surface(site)
        tip = surface.lift(np.array([[0.0, a]] * 2))
        sides = self._body.exit_distance(tip, np.array([[-1.0], [1.0]]) * surface.axes[0], self._body.extent)
        shares = np.linspace(-1, 1, 61)
        if site.shape == "ellipse":
            across, depth = final_c * shares, final_a * np.sqrt(1 - shares**2)
        else:
            across, depth = np.interp(shares, [-1, 1], [-sides[0], sides[1]]), np.full(len(shares), final_a)
        points = surface.lift(np.stack(np.broadcast_arrays(across, shares[::3, None] * depth), axis=-1).reshape(-1, 2))
        points = np.vstack([tip, points[self._body.contains(points)]])
        if site.shape == "ellipse":
            points = points[np.abs(surface.local(points)[:, 0]) <= max(c, sides.max())]
        margin = 1.15 * _margin(final_a, min(final_c, 2 * sides.sum()) if c else 0)
        return self._near(points, margin + 0.7 * self._turns * (final_a - a))

    def _faces(self, crack: Crack) -> FloatArray:
        fronts = np.vstack([front.at(np.linspace(0, front.length, 41)) for front in crack.fronts])
        plane = crack.surface.local(fronts)[:, :2]
        back = np.zeros_like(plane) if crack.site.shape == "ellipse" else plane * [1, 0]
        if crack.site.shape == "edge":
            back[:, 1] -= self._body.exit_distance(
                crack.surface.origin[None], -crack.surface.axes[1:2], self._body.extent
            )
        return crack.surface.lift((back + np.linspace(0, 1, 13)[:, None, None] * (plane - back)).reshape(-1, 2))

    def _near(self, points: FloatArray, margin: float) -> BoolArray:
        """The cells within a margin of some points, or within a fraction of their own size."""
        corners = self.solid.tets.corners
        tree, longest = KDTree(points), edge_lengths(corners).max(axis=1)
        near = np.flatnonzero(tree.query(corners.mean(axis=1))[0] < margin + longest)
        cells = np.zeros(len(corners), dtype=bool)
        cells[near] = tree.query(_PROBES @ corners[near])[0].min(axis=1) < margin + 0.3 * longest[near]
        return cells


def _margin(a: float, c: float) -> float:
    return min(a, c or a)
