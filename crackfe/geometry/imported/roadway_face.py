"""A face of an imported model on which wheels stand and traffic rolls."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from crackfe.arrays import IntArray
from crackfe.errors import InputError
from crackfe.geometry.crack import Crack, Flaw, Vector
from crackfe.geometry.decks.patch import patch_load
from crackfe.geometry.imported.conditions import Selector, extent
from crackfe.geometry.imported.moving import Move, symmetry_planes, turned
from crackfe.geometry.imported.sites.placing import PLACE, completed
from crackfe.geometry.imported.source import ModelFile
from crackfe.geometry.loads import Wheel
from crackfe.geometry.meshing.skin import node_normals
from crackfe.geometry.model import Roadway

_KEY = "geometry.roadway"


class RoadwayFace(Selector):
    """The `[geometry.roadway]` table: flat faces that are normal to one of the model's axes."""

    along: Literal["x", "y", "z", "-x", "-y", "-z"] = Field(description="The direction in which traffic runs.")
    origin_mm: Vector | None = Field(
        default=None, description="The point from which the offsets of wheels and lanes count. By default the crack."
    )

    def loaded(self, source: ModelFile, crack: Crack, wheel: Wheel, file: str) -> tuple[ModelFile, Crack]:
        """Turned so that the roadway faces up y with traffic along z, and under one newton on the wheel's patch."""
        faces = self.faces(source, _KEY)
        origin = self.origin_mm or completed(crack, source.crack_keys).centre_mm
        if origin is None:
            raise InputError(f"{_KEY}.origin_mm is missing, and the crack has no centre_mm to take its place. Add one.")
        move, notes = self._move(source, faces), list(source.notes)
        if not np.array_equal(move.matrix, np.eye(3)):
            axes = ", ".join(f"{'-' * int(row.sum() < 0)}{'xyz'[np.abs(row).argmax()]}" for row in move.matrix)
            notes.append(f"{file} was turned for its roadway: x, y and z in the results are the file's {axes}.")
        notes += [
            f"{file} is held as symmetric about {plane}, so every wheel has a mirror image beyond that plane."
            for plane in symmetry_planes(source)
            if not move.matrix[1, plane.axis]
        ]
        others = tuple(_turned(completed(flaw, source.crack_keys), move) for flaw in crack.others)
        crack = crack.model_copy(update=dict(_turned(completed(crack, source.crack_keys), move)) | {"others": others})
        source = turned(source, move)
        points = source.mesh.points[faces]
        x, _, z = move.points(np.array(origin))
        roadway = Roadway(faces[:, :3], np.array([x, points[0, 0, 1], z]))
        centre = roadway.origin + np.array([wheel.offset_across_mm, 0, wheel.offset_along_mm])
        sides = np.array([wheel.width_mm, 0, wheel.length_mm])
        low, high = points.min(axis=(0, 1)) - 1e-6, points.max(axis=(0, 1)) + 1e-6
        if np.any(centre - sides / 2 < low) or np.any(centre + sides / 2 > high):
            notes.append(f"Part of the wheel's patch is off {_KEY}, and that part of its force is not applied.")
        load = patch_load(roadway.faces, centre, sides, np.array([0.0, -1.0, 0.0]))
        return replace(source, case=replace(source.case, loads=(load,)), roadway=roadway, notes=tuple(notes)), crack

    def _move(self, source: ModelFile, faces: IntArray) -> Move:
        if not len(faces):
            raise InputError(f"{_KEY} selects no outer face. {extent(source)}")
        points = source.mesh.points[faces]
        normals = node_normals(points).reshape(-1, 3)
        up, along = normals[0].round() + 0.0, np.eye(3)["xyz".index(self.along[-1])] * (-1) ** (self.along[0] == "-")
        if np.abs(normals - up).max() > 1e-4 or np.ptp(points @ up) > 1e-6 * np.ptp(points):
            raise InputError(
                f"{_KEY} must be one flat surface that is normal to x, y or z. Select less, or turn the model."
            )
        if up @ along:
            raise InputError(f'{_KEY}.along is "{self.along}", which is normal to the roadway. Name an axis within it.')
        return Move(np.array([np.cross(up, along), up, along]) + 0.0, np.zeros(3))


def _turned(flaw: Flaw, move: Move) -> Flaw:
    vectors = {key: getattr(flaw, key) for key in PLACE}
    return flaw.model_copy(
        update={key: tuple(move.points(np.array(one)).tolist()) for key, one in vectors.items() if one}
    )
