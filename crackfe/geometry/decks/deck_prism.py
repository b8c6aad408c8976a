"""A deck as the section method sees it: the mesh of its cross-section, and its diaphragms as plane plates."""

from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.geometry.decks.cross_section import STEEL, SURFACING, WEB, DeckSection
from crackfe.geometry.decks.girders import BOTTOM_FLANGE, TOP_FLANGE
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.plane_section import Triangles
from crackfe.geometry.meshing.sizing import Sizing, Spot
from crackfe.geometry.model import Site
from crackfe.geometry.prism import Diaphragm, PlaneMesh

# Element sizes, in rib spacings.
FAR = 0.25
NEAR = 0.0625  # twice this leaves K under bonded surfacing up to 0.7% out


@dataclass(frozen=True)
class MeshedSection:
    """The cross-section always has a diaphragm behind it, whose border tells where the deck's ends are held too."""

    section: DeckSection
    triangles: Triangles

    @classmethod
    def of(cls, section: DeckSection, site: Site, wall: float, spacing: float, refinement: float) -> "MeshedSection":
        """Mesh the cross-section with edges along the path of a crack through its `wall`."""
        section = replace(section, diaphragm_depth=section.diaphragm_depth or section.rib.height + spacing / 2)
        path = site.origin[:2] + np.outer([0, wall], site.a_direction[:2])
        beside = Spot.around([(path[0, 0] - spacing, -section.rib.height), (path[0, 0] + spacing, 0)], NEAR * spacing)
        outline = section.outline(Sizing(FAR * spacing, (Spot.around(path, 0.6 * wall), beside)).refined(refinement))
        outline.split(complex(*path[0]), complex(*path[1]))
        return cls(section, outline.triangulate())

    def deck(self, steel: Material, surfacing: tuple[float, float]) -> PlaneMesh:
        """Return what runs the whole length. `surfacing` is its Young's modulus and Poisson's ratio."""
        labels = np.array([label for label in self.triangles.labels if label in (STEEL, SURFACING)])
        constants = np.where(labels[:, None] == STEEL, (steel.youngs_modulus_mpa, steel.poisson_ratio), surfacing)
        return PlaneMesh(self.triangles.points, self.triangles.labelled(STEEL, SURFACING), *constants.T)

    def diaphragm(self, steel: Material, thickness: float) -> Diaphragm:
        """Return the web, with any flanges as strips that are as thick as those are wide."""
        widths = {WEB: thickness}
        if beam := self.section.cross_beam:
            widths |= {BOTTOM_FLANGE: beam.flange_width, TOP_FLANGE: beam.top_width}
        thicknesses = np.array([widths[label] for label in self.triangles.labels if label in widths])
        constants = np.outer([steel.youngs_modulus_mpa, steel.poisson_ratio], np.ones(len(thicknesses)))
        mesh = PlaneMesh(self.triangles.points, self.triangles.labelled(*widths), *constants)
        return Diaphragm(mesh, thicknesses, self._diaphragm_supports)

    @property
    def held_edges(self) -> IntArray:
        """The steel's edges that touch a diaphragm, and the underside of the plate inside the ribs."""
        edges, uses = np.unique(_edges(self.triangles.labelled(STEEL)), axis=0, return_counts=True)
        touching = _edges(self.triangles.labelled(WEB, TOP_FLANGE))
        keys = len(self.triangles.points), 1
        under_plate = (np.abs(self.triangles.points[edges, 1]) < 1e-6).all(axis=1)
        return np.asarray(edges[(uses == 1) & (under_plate | np.isin(edges @ keys, touching @ keys))])

    def _diaphragm_supports(self, points: FloatArray) -> BoolArray:
        x, y = points.T
        if beam := self.section.cross_beam:
            on_girder = (np.abs(x[:, None] - beam.ends).min(axis=1) < 1e-6) & (y < 1e-6)
            return np.column_stack([np.zeros_like(on_girder), on_girder])
        return np.column_stack([np.abs(y + (self.section.diaphragm_depth or 0)) < 1e-6] * 2)


def _edges(corners: IntArray) -> IntArray:
    return np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
