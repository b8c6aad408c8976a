"""The surface in which a crack lies: a height above its initial plane."""

import numpy as np
from scipy.interpolate import RBFInterpolator

from crackfe.arrays import FloatArray
from crackfe.fracture.shape.front import unit
from crackfe.geometry.model import Site


class Surface:
    """Flat, or a thin-plate spline through points. Local coordinates run along c, along a and along the normal."""

    def __init__(self, site: Site, through: FloatArray | None = None) -> None:
        normal = unit(np.asarray(site.normal, dtype=float))
        across = unit(np.cross(site.a_direction, normal))
        self.origin = np.asarray(site.origin, dtype=float)
        self.axes = np.stack([across, np.cross(normal, across), normal])
        self.through = np.empty((0, 3)) if through is None else through
        self.flat = not len(self.through)
        self._scale, self._from_notch = site.a, site.one_sided
        if not self.flat:
            local = self.local(self.through) / self._scale
            self._spline = RBFInterpolator(local[:, :2], local[:, 2], smoothing=1e-7)

    def local(self, points: FloatArray) -> FloatArray:
        return np.asarray((points - self.origin) @ self.axes.T)

    def _height(self, plane: FloatArray) -> FloatArray:
        if self.flat:
            return np.zeros(len(plane))
        height = self._spline(plane / self._scale)
        if self._from_notch:  # the mouth cannot leave the notch, since there is solid to either side of it
            height = height - self._spline(plane * [1, 0] / self._scale)
        return np.asarray(self._scale * height)

    def lift(self, plane: FloatArray) -> FloatArray:
        """The points of the surface over the given ones (n, 2) of the plane."""
        return np.asarray(self.origin + np.column_stack([plane, self._height(plane)]) @ self.axes)

    def above(self, points: FloatArray) -> FloatArray:
        local = self.local(points)
        return np.asarray(local[:, 2] - self._height(local[:, :2]))

    def normal(self, points: FloatArray) -> FloatArray:
        plane, steps = self.local(points)[:, :2], 1e-2 * self._scale * np.eye(2)
        slopes = [(self._height(plane - step) - self._height(plane + step)) / (2 * step.sum()) for step in steps]
        return unit(np.column_stack([*slopes, np.ones(len(plane))]) @ self.axes)
