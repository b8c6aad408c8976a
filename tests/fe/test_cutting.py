import numpy as np
import pytest

from crackfe.fe.body import Body
from crackfe.fe.cutting.cracking import insert_cracks
from crackfe.fe.cutting.tets import PLAIN, pack
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space
from crackfe.fracture.resolution import Resolution
from crackfe.fracture.shape.flat import flat_crack
from crackfe.fracture.shape.front import unit
from crackfe.fracture.shape.scale import scales
from crackfe.geometry.model import Site

X, Y, Z = np.eye(3)
OBLIQUE = unit(np.array([1.0, 2, 3]))
CRACKS = {
    "surface, on a plane of the mesh": (Site(np.array([5.0, 15, 0]), Y, Z, "ellipse", 2, 3), 3 * np.pi),
    "corner": (Site(np.array([0, 16.1, 0]), Y, Z, "ellipse", 4, 2), 2 * np.pi),
    "buried, oblique": (Site(np.array([5.2, 14, 4.6]), OBLIQUE, np.cross(OBLIQUE, X), "ellipse", 1, 1.5), 1.5 * np.pi),
    "edge": (Site(np.array([0, 13.7, 5]), Y, X, "edge", 3), 30),
    "centre": (Site(np.array([5, 13.7, 5]), Y, X, "centre", 2), 40),
}


@pytest.mark.parametrize(("site", "area"), CRACKS.values(), ids=CRACKS)
def test_cutting_keeps_the_solid_and_opens_two_faces_of_the_cracks_area(stretched_bar, site, area):
    solid = Solid.of(stretched_bar(site=site))
    body = Body(solid)
    crack = flat_crack(site, body, site.a, site.c)
    resolution = Resolution(scales([crack], body)[0], 0.7, through=False)
    mesh = insert_cracks(solid, solid.tets, [crack], resolution, resolution.layers, 0.3)
    space = Space.on(mesh.tets, mesh.shapes, 2)
    volumes = space.in_volume(np.arange(len(mesh.shapes))).weights
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(3000, rel=1e-9)
    assert space.on_faces(*np.nonzero(mesh.tets.tags == mesh.crack_tags[0])).weights.sum() == pytest.approx(
        2 * area, rel=1e-3
    )
    _, face, sharers = np.unique(pack(mesh.tets.faces), return_inverse=True, return_counts=True)
    assert (sharers[face] == np.where(mesh.tets.tags == PLAIN, 2, 1)).all()
