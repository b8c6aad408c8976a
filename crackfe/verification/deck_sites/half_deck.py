"""Half a deck as a CAD solid, joined and cut from plain bodies. It shares no mesher with the deck's own model.

It serves the decks of `details`: one rib, and at most one diaphragm, which stands at the crack.
"""

from collections.abc import Sequence

import gmsh

from crackfe.arrays import FloatArray
from crackfe.geometry.decks.cross_section import DeckSection
from crackfe.geometry.decks.cutout import Cutout
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.decks.girders import SCALLOP, CrossBeam, Girder
from crackfe.geometry.decks.rib import Rib

Bodies = list[tuple[int, int]]

occ = gmsh.model.occ


def draw_half(deck: Deck, length: float, patch: FloatArray, points: FloatArray) -> None:
    """From the crack's section at z = 0 to a clamped end. The wheel's patch and the points get nodes of their own."""
    section = deck.section
    (left, right), top = section.edges, section.thickness
    steel = _box(left, right, 0, top, length) + _rib(section.rib, length)
    if section.girder:
        steel += _girder(section.girder, length)
    if deck.spans > 1:
        steel += _diaphragm(section, deck.diaphragm_thickness_mm / 2, deck.diaphragm_depth_mm)
    if section.cross_beam:
        steel += _flanges(section, section.cross_beam, deck.diaphragm_depth_mm)
    steel, _ = occ.fuse(steel[:1], steel[1:])
    surfacing = _box(left, right, top, top + section.surfacing, length) if section.surfacing else []
    (x0, z0), (x1, z1), y = *patch, top + section.surfacing
    wheel = occ.addPlaneSurface([_loop([(x0, y, z0), (x1, y, z0), (x1, y, z1), (x0, y, z1)])])
    occ.fragment(steel, [*surfacing, (2, wheel), *((0, occ.addPoint(*point)) for point in points)])
    occ.synchronize()


def _rib(rib: Rib, length: float) -> Bodies:
    outside = _prism(_mirrored([rib.toe, rib.wall_toe, rib.bottom]), length)
    hollow = _prism(_mirrored([rib.inner_toe, rib.inner_wall_toe, rib.inner_bottom]), length)
    if rib.both_sides and rib.penetration < 1:
        for side in (1, -1):
            gap = [complex(side * point.real, point.imag) for point in (rib.root, rib.gap_mouth, rib.inner_top)]
            hollow += _prism(gap, length)
    return list(occ.cut(outside, hollow)[0])


def _girder(girder: Girder, length: float) -> Bodies:
    (face, far), leg, half = girder.faces, girder.leg, girder.stiffener_thickness / 2
    tip, heel, depth = face - girder.stiffener_width, face - SCALLOP, girder.depth
    plate = [(tip, -leg), (heel, -leg), (face, -SCALLOP), (face, -depth), (tip, -depth)]
    levels = [
        _loop([(tip - out, y, 0), (heel + out, y, 0), (heel + out, y, half + out), (tip - out, y, half + out)])
        for y, out in ((0, leg), (-leg, 0))
    ]
    weld = occ.addThruSections(levels, makeRuled=True)
    return [*_box(face, far, -depth, 0, length), *_prism([complex(*point) for point in plate], half), *weld]


def _diaphragm(section: DeckSection, half: float, depth: float) -> Bodies:
    rib, (left, right) = section.rib, section.cross_beam.ends if section.cross_beam else section.edges
    plate = _box(left, right, -depth, 0, half)
    holes = _prism(_mirrored([rib.top, rib.bottom]), half + rib.leg)
    if section.cutout:
        fillets = _fillet(complex(section.edges[0]), complex(section.edges[1]), -1j, half, rib.leg)
        for side in (1, -1):
            upper, lower, outward = (
                complex(side * point.real, point.imag)
                for point in (rib.top, section.cutout.weld_end - 10 * rib.up, rib.outward)
            )
            fillets += _fillet(upper, lower, outward, half, rib.leg)
        plate, _ = occ.fuse(plate, fillets)
        holes += _cutout(section.cutout, half + rib.leg)
    return list(occ.cut(plate, holes)[0])


def _fillet(start: complex, end: complex, outward: complex, half: float, leg: float) -> Bodies:
    """On the face z = `half` of a diaphragm, along a plate from which `outward` points away."""
    toe, run = start + leg * outward, end - start
    corners = [(start.real, start.imag, half), (start.real, start.imag, half + leg), (toe.real, toe.imag, half)]
    return _solids(occ.extrude([(2, occ.addPlaneSurface([_loop(corners)]))], run.real, run.imag, 0))


def _cutout(cutout: Cutout, length: float) -> Bodies:
    def both(point: complex) -> list[int]:
        return [occ.addPoint(side * point.real, point.imag, 0) for side in (1, -1)]

    start, junction, end = both(cutout.point(0)), both(cutout.point(cutout.junction)), both(cutout.weld_end)
    lower, upper = both(cutout.lower_centre), both(cutout.upper_centre)
    edges = [occ.addLine(*start), occ.addLine(*end)]
    edges += [occ.addCircleArc(*arc) for arc in zip(start + junction, lower + upper, junction + end, strict=True)]
    occ.remove([(0, centre) for centre in lower + upper])
    face = occ.addPlaneSurface([occ.addCurveLoop([edges[index] for index in (0, 3, 5, 1, 4, 2)])])
    return _solids(occ.extrude([(2, face)], 0, 0, length))


def _flanges(section: DeckSection, beam: CrossBeam, depth: float) -> Bodies:
    bodies = _box(*beam.ends, -depth - beam.flange_thickness, -depth, beam.flange_width / 2)
    return bodies + _box(*beam.ends, 0, section.thickness, beam.top_width / 2)


def _mirrored(points: Sequence[complex]) -> list[complex]:
    return [*points, *(-point.conjugate() for point in points[::-1])]


def _box(left: float, right: float, low: float, high: float, length: float) -> Bodies:
    return [(3, occ.addBox(left, low, 0, right - left, high - low, length))]


def _prism(corners: Sequence[complex], length: float) -> Bodies:
    face = occ.addPlaneSurface([_loop([(point.real, point.imag, 0) for point in corners])])
    return _solids(occ.extrude([(2, face)], 0, 0, length))


def _loop(corners: Sequence[tuple[float, float, float]]) -> int:
    tags = [occ.addPoint(*corner) for corner in dict.fromkeys(corners)]
    return int(occ.addCurveLoop([occ.addLine(*ends) for ends in zip(tags, tags[1:] + tags[:1], strict=True)]))


def _solids(entities: Bodies) -> Bodies:
    return [entity for entity in entities if entity[0] == 3]
