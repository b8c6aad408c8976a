"""A deck in three dimensions: its cross-section swept along z, and where it is held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.geometry.decks.cross_section import FILLET, STEEL, SURFACING, WEB, DeckSection
from crackfe.geometry.decks.girders import BOTTOM_FLANGE, STIFFENER, TOP_FLANGE
from crackfe.geometry.meshing.extrusion import ExtrudedPart, sweep
from crackfe.geometry.meshing.plane_section import Triangles
from crackfe.geometry.meshing.selection import clamp, faces_among, on_plane
from crackfe.geometry.meshing.sizing import Sizing, Spot
from crackfe.geometry.meshing.skin import Skin
from crackfe.geometry.model import Mesh, Support

# Element sizes, in rib spacings.
ACROSS = 0.25
ALONG = 1.0
AT_SUPPORTS = 0.25

GROWTH = 0.55
PER_CIRCLE = 12


@dataclass(frozen=True)
class DeckSolid:
    section: DeckSection
    supported_at: FloatArray  # the z of one end, each diaphragm, and the other end
    diaphragm_thickness: float
    spacing: float
    joints: Sequence[Spot] = ()  # in the cross-section, which is finer there over its whole length

    def mesh(self, spots: Sequence[Spot], station: float, refinement: float, near: float) -> Mesh:
        """With nodes at z = `station`, unless others are close. `near` refines further, but only round the spots."""
        section, (start, *_, end) = self.section, self.supported_at
        spots = [replace(spot, size=spot.size / near) for spot in spots]
        projected = tuple(Spot(spot.low[:2], spot.high[:2], spot.size) for spot in spots)
        across = Sizing(ACROSS * self.spacing, (*projected, *self.joints), GROWTH / near, PER_CIRCLE)
        triangles = section.outline(across.refined(refinement)).triangulate()
        ones = np.ones(len(triangles.points))
        parts, breaks = [ExtrudedPart(triangles.labelled(STEEL, SURFACING), start * ones, end * ones)], [start, end]
        for members, z, half in self._cross_members(triangles):
            parts.append(ExtrudedPart(members, z - half, z + half))
            breaks += [z + side * extent for side in (-1, 1) for extent in (half.min(), half.max())]
        if np.abs(np.subtract(breaks, station)).min() > 2 * section.thickness:
            breaks.append(station)
        left, right = section.edges
        supports = [
            Spot((left, -section.rib.height, z), (right, 0, z), AT_SUPPORTS * self.spacing) for z in self.supported_at
        ]
        along = Sizing(ALONG * self.spacing, (*spots, *supports), GROWTH / near)
        return sweep(triangles, parts, breaks, along.refined(refinement))

    def supports(self, mesh: Mesh) -> list[Support]:
        section, (start, *_, end) = self.section, self.supported_at
        clamped = on_plane(mesh, 2, start) | on_plane(mesh, 2, end)
        if section.cross_beam:
            # A girder holds the end of the web up and upright, and lets it turn in its own plane.
            faces = Skin.of(mesh.cells).faces
            at_ends = np.any([on_plane(mesh, 0, x)[faces].all(axis=1) for x in section.cross_beam.ends], axis=0)
            borne = np.unique(faces[at_ends & (mesh.points[faces, 1].mean(axis=1) < 0)])
            return [*clamp(clamped), Support(borne, 1), Support(borne, 2)]
        if depth := section.girder.depth if section.girder else section.diaphragm_depth:
            clamped |= on_plane(mesh, 1, -depth)
        return clamp(clamped)

    def roadway(self, mesh: Mesh) -> IntArray:
        section = self.section
        on_deck = np.abs(mesh.points[:, 0] - np.mean(section.edges)) < np.ptp(section.edges) / 2 + 1e-6
        return faces_among(mesh, on_deck & on_plane(mesh, 1, section.thickness + section.surfacing))

    def in_surfacing(self, mesh: Mesh) -> BoolArray:
        return np.asarray(mesh.points[mesh.cells[:, :4], 1].mean(axis=1) > self.section.thickness)

    def _cross_members(self, triangles: Triangles) -> list[tuple[IntArray, float, FloatArray]]:
        """What stands across the deck: its triangles, its z, and half its thickness at every node."""
        section, ones, members = self.section, np.ones(len(triangles.points)), []
        half = self.diaphragm_thickness / 2 + section.fillet_heights(triangles)
        for z in self.supported_at[1:-1]:
            members.append((triangles.labelled(WEB, FILLET, STIFFENER), z, half))
            if beam := section.cross_beam:
                members.append((triangles.labelled(BOTTOM_FLANGE), z, beam.flange_width / 2 * ones))
                members.append((triangles.labelled(TOP_FLANGE), z, beam.top_width / 2 * ones))
        if girder := section.girder:
            fillet = np.clip(girder.leg + triangles.points[:, 1], 0, girder.leg)
            members.append((triangles.labelled(STIFFENER), 0.0, girder.stiffener_thickness / 2 + fillet))
        return [member for member in members if len(member[0])]
