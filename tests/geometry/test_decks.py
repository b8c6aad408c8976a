import math

import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.bridges import PRESETS
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.loads import Wheel
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.quality import distortion, volumes
from crackfe.geometry.meshing.selection import outer_faces

TOE = {"location": "toe", "a_mm": 1, "c_mm": 1, "final_a_mm": 10}
ARC = {"location": "lower_arc", "a_mm": 1, "c_mm": 1}
WHEEL = {"force_kn": 60, "width_mm": 600, "length_mm": 200}

# The reference deck's section in closed form.
SLOPE = math.atan(65 / 280)
INNER_TOP = 300 - 16 / math.cos(SLOPE)
INNER_BOTTOM = INNER_TOP - 2 * 272 * math.tan(SLOPE)
RIB_OUTSIDE = 280 * (300 + 170) / 2 + 6 * 6 * math.cos(SLOPE)
STEEL_AREA = 1800 * 14 + 3 * (RIB_OUTSIDE - 272 * (INNER_TOP + INNER_BOTTOM) / 2)


def surface_area(mesh):
    first, second, third = mesh.points[outer_faces(mesh).T]
    return np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2


def is_watertight(mesh):
    """Faces that do not conform would be left as an inner surface, which some edge would show."""
    edges = np.sort(outer_faces(mesh)[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
    return set(np.unique(edges, axis=0, return_counts=True)[1]) == {2}


@pytest.fixture(scope="module")
def cutout_model():
    others = [ARC | {"offset_mm": -20, "shape": "surface"}, ARC | {"location": "upper_arc"}]
    return DiaphragmCutout(preset="xihoumen", ribs=1).build(Crack(**ARC, others=others), Wheel(**WHEEL), Material())


def test_the_reference_deck_has_its_specified_shape_supports_and_load(resultants):
    model = RibToDeck(preset="xihoumen").build(Crack(**TOE), Wheel(**WHEEL), Material())
    wall, fillet = 280 / math.cos(SLOPE), 12 * math.sin(math.pi / 4 + SLOPE / 2)
    rib = 170 + INNER_BOTTOM + 2 * (wall + 272 / math.cos(SLOPE) + fillet - 12) - (300 - INNER_TOP)
    assert volumes(model.mesh).sum() == pytest.approx(3600 * STEEL_AREA)
    assert surface_area(model.mesh) == pytest.approx(2 * STEEL_AREA + 3600 * (2 * 1814 + 3 * rib))
    assert resultants(model)[0, :3] == pytest.approx([0, -1, 0], abs=2e-3)
    assert model.loads[0].window[:, [0, 2]].tolist() == [[-300, -100], [300, 100]]
    assert model.sites[0].origin.tolist() == [156, 0, 0]
    for support in model.supports:
        assert set(support.nodes) == set(np.flatnonzero(np.abs(model.mesh.points[:, 2]) == 1800))


def test_hot_spot_weights_extrapolate_a_linear_stress_to_the_weld():
    points, weights = RibToDeck(preset="xihoumen", ribs=1).build(Crack(**TOE), None, Material()).hot_spot
    assert points[:, 0] == pytest.approx([156 + 5.6, 156 + 14])
    assert weights @ (3 + 2 * points[:, 0]) == pytest.approx(3 + 2 * 156)


def test_diaphragms_and_the_unfused_gap_add_and_remove_their_volume():
    deck = RibToDeck(preset="xihoumen", spans=3, weld_penetration=0.8, surfacing_mm=50)
    crack = Crack(**TOE | {"location": "root", "offset_mm": 1800})
    model = deck.build(crack, Wheel(**WHEEL, offset_along_mm=-300), Material())
    width, opening = 1.6 / math.cos(SLOPE), math.radians(10)
    gap = width**2 / 2 / (1 / math.tan(opening) - math.tan(SLOPE))
    diaphragm = 10 * (1800 * 800 - 3 * RIB_OUTSIDE)
    assert 3 * 3600 * STEEL_AREA + 2 * diaphragm - volumes(model.mesh).sum() == pytest.approx(6 * gap * 3 * 3600)
    assert is_watertight(model.mesh)
    assert model.sites[0].origin == pytest.approx([INNER_TOP / 2 + width, 0, 1800])
    assert model.sites[0].one_sided
    assert model.loads[0].window[:, [0, 2]].tolist() == [[-350, 1350], [350, 1650]]


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_meshes_with_the_crack_on_its_surface(preset):
    model = RibToDeck(preset=preset, weld_penetration=0.8).build(Crack(**TOE), None, Material())
    surface = model.mesh.points[np.unique(outer_faces(model.mesh))]
    assert is_watertight(model.mesh)
    assert np.linalg.norm(surface - model.sites[0].origin, axis=1).min() < 1e-6


def test_a_key_overrides_its_preset():
    deck = RibToDeck(preset="Runyang Yangtze", deck_thickness_mm=18)
    assert (deck.deck_thickness_mm, deck.rib_thickness_mm, deck.span_mm) == (18, 6, 3750)


def test_the_cut_out_has_its_radii_clearance_and_fillets(cutout_model):
    mesh = cutout_model.mesh
    assert is_watertight(mesh)
    assert distortion(mesh).min() > 0.15
    edge = cutout_model.sites[0].candidates[::2, :2] @ [1, 1j]
    for arc, radius in zip(np.split(edge, 2), (73, 20), strict=True):
        first, second, third = arc[[0, len(arc) // 2, -1]]
        assert abs(third - first) / (2 * np.sin(np.angle((third - second) / (second - first)))) == pytest.approx(radius)
    assert edge.imag.min() == pytest.approx(-305)
    x, y, z = mesh.points.T
    under_plate = (np.abs(x) > 170) & (y < 0) & (y > -20)
    assert np.abs(z[under_plate]).max() == pytest.approx(5 + 3)  # the middle of a fillet with legs of 6
    assert np.abs(z[under_plate & (y <= -6)]).max() == pytest.approx(5)


def test_cracks_go_to_the_peak_of_the_stress_along_the_edge(cutout_model):
    candidates = cutout_model.sites[0].candidates
    peak = candidates[161]
    stresses = -np.exp(-np.sum((candidates - peak) ** 2, axis=1) / 900)[:, None, None] * np.eye(3)
    at_peak, offset, upper = (site.place(stresses) for site in cutout_model.sites)
    assert at_peak.origin == pytest.approx(peak)
    assert abs(at_peak.normal @ (candidates[163] - candidates[159])) == pytest.approx(
        np.linalg.norm(candidates[163] - candidates[159])
    )
    assert np.linalg.norm((offset.origin - peak)[:2]) == pytest.approx(2 * 73 * math.sin(10 / 73))
    assert offset.origin[2] == 0
    assert offset.origin[1] < peak[1] < upper.origin[1]


@pytest.mark.parametrize(
    ("geometry", "crack", "wheel", "message"),
    [
        ({}, {"final_a_mm": 15}, {}, "crack.final_a_mm is 15, but the deck is 14 mm thick. Use less than 14."),
        ({"rib_spacing_mm": 300}, {}, {}, "geometry.rib_spacing_mm is 300"),
        ({"rib_bottom_width_mm": 350}, {}, {}, "geometry.rib_bottom_width_mm is 350"),
        ({"spans": 2, "diaphragm_depth_mm": 200}, {}, {}, "geometry.diaphragm_depth_mm is 200"),
        ({}, {"offset_mm": 1795}, {}, "crack.offset_mm is 1795"),
        ({"spans": 2}, {"offset_mm": 1795}, {}, "diaphragm at 1800"),
        ({}, {}, {"offset_across_mm": 601}, "load.offset_across_mm is 601"),
        ({}, {"offset_mm": 1000}, {"offset_along_mm": 750}, "load.offset_along_mm is 750"),
        ({"ribs": 1, "surfacing_mm": 50}, {}, {}, "load.width_mm is 600"),
        ({}, {"others": [{"location": "toe", "a_mm": 1, "c_mm": 3, "offset_mm": 4}]}, {}, "overlaps"),
    ],
)
def test_an_impossible_deck_is_refused_by_its_key(geometry, crack, wheel, message):
    with pytest.raises(InputError, match=message):
        RibToDeck(preset="xihoumen", **geometry).check(Crack(**TOE | crack), Wheel(**WHEEL | wheel))


@pytest.mark.parametrize(
    ("geometry", "crack", "message"),
    [
        ({"spans": 1}, {}, "geometry.spans is 1"),
        ({"cutout_radius_mm": 150}, {}, "geometry.cutout_radius_mm is 150"),
        ({"cutout_radius_mm": 30}, {}, "geometry.cutout_radius_mm = 30"),
        ({"cutout_return_radius_mm": 80}, {}, "geometry.cutout_return_radius_mm is 80"),
        ({"cutout_return_radius_mm": 5}, {}, "geometry.cutout_return_radius_mm is 5"),
        ({"cutout_height_mm": 270}, {}, "geometry.cutout_height_mm is 270"),
        ({"cutout_height_mm": 85, "cutout_clearance_mm": 5}, {}, "would cut the rib"),
        ({}, {"shape": "surface", "c_mm": 5}, "crack.c_mm is 5"),
        ({}, {"location": "upper_arc", "offset_mm": 40}, "crack.offset_mm is 40"),
        ({}, {"final_a_mm": 200}, "crack.final_a_mm is 200"),
        ({}, {"others": [ARC | {"offset_mm": 0.1}]}, r"crack.others\[0\] overlaps"),
    ],
)
def test_an_impossible_cut_out_is_refused_by_its_key(geometry, crack, message):
    with pytest.raises(InputError, match=message):
        DiaphragmCutout(preset="xihoumen", **geometry).check(Crack(**ARC | crack), None)


def test_a_deck_past_the_size_limit_is_refused():
    with pytest.raises(InputError, match="the limit is 150,000"):
        RibToDeck(preset="xihoumen", ribs=15, spans=7).build(Crack(**TOE), None, Material(), refinement=1.5)
