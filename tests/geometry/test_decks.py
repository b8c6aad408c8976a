import math

import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.bridges import PRESETS
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.decks.vertical_stiffener import VerticalStiffener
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
RIB_AREA = STEEL_AREA / 3 - 600 * 14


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


def build(kind, location="toe", **keys):
    model = kind(preset="xihoumen", **keys).build(Crack(location=location, a_mm=1, c_mm=1), None, Material())
    assert is_watertight(model.mesh)
    return model


def volume(model):
    return volumes(model.mesh).sum()


@pytest.mark.parametrize("penetration", [1, 0.6])
def test_a_second_weld_adds_its_fillet_and_moves_the_root_crack_to_its_toe(penetration):
    one, two = (build(RibToDeck, "root", ribs=1, weld_sides=sides, weld_penetration=penetration) for sides in (1, 2))
    assert volume(two) - volume(one) == pytest.approx(3600 * 6 * 6 * math.cos(SLOPE))
    assert two.sites[0].origin == pytest.approx([INNER_TOP / 2 - 6, 0, 0])


def test_defaults_that_are_written_out_leave_the_table_as_it_was():
    written = RibToDeck(preset="humen", weld_sides=1, surfacing_modulus_mpa=0)
    assert written.model_dump() == RibToDeck(preset="humen").model_dump()


@pytest.mark.parametrize(("modulus", "poisson"), [(1000, 0.35), (45_000, 0.2)])
def test_bonded_surfacing_is_a_layer_that_carries_the_unspread_wheel(modulus, poisson, resultants):
    model = build(RibToDeck, ribs=1, surfacing_mm=50, surfacing_modulus_mpa=modulus)
    layer = model.youngs_modulus == modulus
    assert volumes(model.mesh)[layer].sum() == pytest.approx(600 * 50 * 3600)
    assert set(model.poisson_ratio[layer]) == {poisson}
    assert model.mesh.points[model.roadway.faces, 1] == pytest.approx(64)
    assert model.loads[0].window[:, [0, 2]].tolist() == [[-300, -100], [300, 100]]
    assert resultants(model)[0, :3] == pytest.approx([0, -1, 0], abs=2e-3)


@pytest.mark.parametrize(("span", "offset", "ends"), [(600, None, [-300, 300]), (3000, 1200, [-2700, 300])])
def test_a_diaphragm_that_spans_has_its_flanges_and_rests_on_its_ends(span, offset, ends):
    plain = build(RibToDeck, ribs=1, spans=2)
    model = build(RibToDeck, ribs=1, spans=2, diaphragm_span_mm=span, diaphragm_offset_mm=offset)
    assert volume(model) - volume(plain) == pytest.approx(span * 300 * 16 + (span - 600) * (800 * 10 + span / 4 * 14))
    x, _, z = model.mesh.points.T
    held = np.concatenate([support.nodes for support in model.supports])
    assert np.unique(x[held[np.abs(z[held] - 1800) < 3000]]).tolist() == ends
    assert np.abs(x[model.roadway.faces]).max() == 300


@pytest.mark.parametrize("spans", [1, 3])
def test_the_stiffener_has_its_web_scallop_and_boxed_weld(spans):
    model = build(VerticalStiffener, spans=spans)
    width = 900 + 900 + 300
    along = (width * 14 + 3 * RIB_AREA + 12 * 800) * 3600 * spans
    stiffener = 12 * (150 * 794 - 35 * 29 / 2)
    weld = (115 * 12 + 127 * 24 + 4 * 121 * 18) * 6 / 6  # by the prismoidal formula
    diaphragms = (spans - 1) * 10 * ((width - 12) * 800 - 3 * RIB_OUTSIDE)
    assert volume(model) - along - diaphragms == pytest.approx(stiffener + weld)
    assert model.sites[0].origin.tolist() == [450 - 6 - 150 - 6, 0, 0]


@pytest.mark.parametrize("penetration", [0.2, 0.5, 1])
def test_a_throat_crack_takes_the_shortest_way_to_the_weld_s_face(penetration):
    deck, crack = RibToDeck(preset="xihoumen", weld_penetration=penetration), Crack(location="throat", a_mm=1, c_mm=1)
    site = build(RibToDeck, "throat", ribs=1, weld_penetration=penetration).sites[0]
    face = np.linspace([156, 0, 0], [150 - 6 * math.sin(SLOPE), -6 * math.cos(SLOPE), 0], 10_001)
    nearest = face[np.linalg.norm(face - site.origin, axis=1).argmin()]
    assert site.origin + deck.wall(crack)[0] * site.a_direction == pytest.approx(nearest, abs=1e-3)


@pytest.mark.parametrize(("kind", "location"), [(RibToDeck, "throat"), (DiaphragmCutout, "weld_end")])
def test_the_hot_spot_in_a_rib_is_the_stress_along_its_wall(kind, location):
    model = build(kind, location, ribs=1)
    (points, weights), normal = model.hot_spot, model.sites[0].normal
    up = np.array([math.sin(SLOPE), math.cos(SLOPE), 0])
    assert np.cross(points[0] - points[1], up) == pytest.approx(0, abs=1e-9)
    assert weights.sum() * normal @ (7 * np.outer(up, up)) @ normal == pytest.approx(7)


@pytest.mark.parametrize(
    ("preset", "kind", "location", "keys"),
    [
        ("humen", VerticalStiffener, "toe", {}),
        ("runyang_yangtze", DiaphragmCutout, "weld_end", {"diaphragm_span_mm": 4000}),
        ("qingdao_bay", RibToDeck, "throat", {"weld_penetration": 0.7}),
    ],
)
def test_all_the_options_mesh_together(preset, kind, location, keys):
    options = {"ribs": 2, "spans": 2, "weld_sides": 2, "surfacing_mm": 40, "surfacing_modulus_mpa": 8000}
    model = kind(preset=preset, **options, **keys).build(Crack(location=location, a_mm=1, c_mm=1), None, Material())
    surface = model.mesh.points[np.unique(outer_faces(model.mesh))]
    assert is_watertight(model.mesh)
    assert distortion(model.mesh).min() > 0.1
    assert np.linalg.norm((surface - model.sites[0].origin)[:, :2], axis=1).min() < 1e-6


@pytest.mark.parametrize(
    ("kind", "geometry", "crack", "message"),
    [
        (RibToDeck, {"surfacing_modulus_mpa": 45}, {}, "looks like GPa"),
        (RibToDeck, {"surfacing_modulus_mpa": 45_000}, {}, "geometry.surfacing_mm is 0"),
        (RibToDeck, {"surfacing_mm": 50, "surfacing_poisson_ratio": 0.2}, {}, "needs geometry.surfacing_modulus_mpa"),
        (RibToDeck, {"diaphragm_span_mm": 6000}, {}, "one span has no diaphragm"),
        (RibToDeck, {"spans": 2, "diaphragm_span_mm": 1500}, {}, "Use at least 1800"),
        (RibToDeck, {"spans": 2, "diaphragm_span_mm": 3000, "diaphragm_offset_mm": 601}, {}, "between -600 and 600"),
        (RibToDeck, {"diaphragm_flange_width_mm": 200}, {}, "needs geometry.diaphragm_span_mm"),
        (RibToDeck, {"weld_sides": 2}, {"location": "throat"}, "no root to start from"),
        (RibToDeck, {"weld_sides": 2, "weld_leg_mm": 3, "weld_penetration": 0.2, "rib_thickness_mm": 20}, {}, "close"),
        (RibToDeck, {}, {"location": "throat", "final_a_mm": 10}, "the weld's throat is 9"),
        (RibToDeck, {"spans": 2}, {"location": "throat", "offset_mm": 1800}, "diaphragm at 1800"),
        (DiaphragmCutout, {}, {"location": "weld_end", "final_a_mm": 8}, "the rib is 8 mm thick"),
        (DiaphragmCutout, {}, {"location": "weld_end", "shape": "corner"}, "crack.shape does not apply"),
        (DiaphragmCutout, {}, {"location": "weld_end", "offset_mm": 12}, "between -11 and 11"),
        (VerticalStiffener, {}, {"location": "root"}, 'Use "toe"'),
        (VerticalStiffener, {"stiffener_width_mm": 300}, {}, "Use at most 254"),
        (VerticalStiffener, {"spans": 2, "web_depth_mm": 2000}, {}, "Make the two equal"),
        (VerticalStiffener, {"spans": 2, "diaphragm_span_mm": 6000}, {}, "does not apply to a vertical stiffener"),
        (RibToDeck, {}, {"location": "all", "offset_mm": 5}, "crack.offset_mm does not apply"),
        (RibToDeck, {}, {"location": "all"}, "which only a run can rank"),
    ],
)
def test_an_impossible_option_is_refused_by_its_key(kind, geometry, crack, message):
    with pytest.raises(ValueError, match=message):
        kind(preset="xihoumen", **geometry).build(
            Crack(**{"location": "toe", "a_mm": 1, "c_mm": 1} | crack), None, Material()
        )
