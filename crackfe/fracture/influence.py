"""Influence surfaces by reciprocity: if a quantity is g . u, the deflection under the forces g is its surface."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError, InputError
from crackfe.fe.curved import locate
from crackfe.fe.structure import System
from crackfe.fracture.results import Influence


def influence_surfaces(system: System, deepest: FloatArray, surface: FloatArray, near: FloatArray) -> Influence:
    """For the two quantities whose forces g are given, on a grid that is finest above the point `near`."""
    solid = system.structure.solid
    roadway = solid.model.roadway
    if roadway is None:
        raise InputError("Traffic needs a deck, and this geometry has no roadway.")
    corners = solid.tets.points[roadway.faces].reshape(-1, 3)
    x, z = (_graded(corners[:, k].min(), near[k], corners[:, k].max(), most) for k, most in ((0, 25.0), (2, 80.0)))
    points = np.stack(np.broadcast_arrays(x[:, None], corners[0, 1], z), axis=-1).reshape(-1, 3)
    fields = [system.solve(forces) for forces in (deepest, surface)]
    values = np.full((2, len(points)), np.nan)
    for index, (part, _) in enumerate(fields[0].parts):
        top = np.flatnonzero(solid.tagged(part.space.tets, solid.marking(roadway.faces)).any(axis=1))
        missing = np.flatnonzero(np.isnan(values[0]))
        cells, coordinates = locate(part.space.shapes[top], points[missing])
        found = cells >= 0
        if found.any():
            lifts = np.column_stack([field.parts[index][1][:, 1] for field in fields])
            values[:, missing[found]] = -part.space.interpolate(lifts, top[cells[found]], coordinates[found]).T
    if np.isnan(values).any():
        raise ComputationError("The roadway is not a whole rectangle, so it has no influence surface.")
    return Influence(x - roadway.origin[0], z - roadway.origin[2], *values.reshape(2, len(x), len(z)))


def _graded(low: float, centre: float, high: float, largest: float) -> FloatArray:
    offsets = np.cumsum(np.minimum(3 * 1.1 ** np.minimum(np.arange(50 + (high - low) // largest), 100), largest))
    inner = centre + np.concatenate([-offsets[::-1], [0], offsets])
    return np.concatenate([[low], inner[(inner > low + 1) & (inner < high - 1)], [high]])
