"""Fifty seeded random geometries and cracks, each grown for a few steps."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks._growing import try_growing
from benchmarks.rows import Row
from crackfe.errors import InputError
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.loads import Force, Loading, Stress, Wheel
from crackfe.geometry.specimens.compact_tension import CompactTension
from crackfe.geometry.specimens.plate import Plate
from crackfe.geometry.specimens.three_point_bend import ThreePointBend

LONG = True
CASES = 50
STEPS = 3

Case = tuple[Geometry, Crack, Loading]


def measure() -> Iterator[Row]:
    succeeded = 0
    for seed in range(CASES):
        geometry, crack, load = random_case(seed)
        outcome = try_growing(geometry, crack, load, STEPS)
        succeeded += outcome.succeeded
        yield Row(f"Seed {seed}: {type(geometry).__name__}, {crack.location or 'through'}", outcome.words)
    yield Row("Random geometries that grow", f"{succeeded} of {CASES}", target="49", met=succeeded >= CASES - 1)


def random_case(seed: int) -> Case:
    """The first draw that validation accepts."""
    draw = _Draw(np.random.default_rng(seed))
    make = (_rib_to_deck, _cutout, _plate, _rib_to_deck, _cutout, _plate, _rib_to_deck, _specimen)[seed % 8]
    while True:
        geometry, crack, load = make(draw)
        try:
            geometry.check(crack, load)
        except InputError:
            continue
        return geometry, crack, load


class _Draw:
    def __init__(self, generator: np.random.Generator) -> None:
        self.generator = generator

    def __call__(self, low: float, high: float) -> float:
        return round(self.generator.uniform(low, high), 2)

    def one_of(self, *choices: Any) -> Any:
        return choices[self.generator.integers(len(choices))]


def _deck_keys(draw: _Draw) -> dict[str, Any]:
    top = draw(250, 360)
    return {
        "deck_thickness_mm": draw(10, 24),
        "rib_thickness_mm": draw(6, 10),
        "rib_height_mm": draw(220, 340),
        "rib_top_width_mm": top,
        "rib_bottom_width_mm": top * draw(0.5, 0.8),
        "rib_spacing_mm": top * draw(1.8, 2.2),
        "ribs": draw.one_of(2, 3, 3, 4),
        "span_mm": draw(2500, 4500),
        "weld_leg_mm": draw(4, 9),
        "weld_penetration": draw.one_of(1.0, draw(0.5, 0.9)),
        "diaphragm_thickness_mm": draw(8, 16),
        "surfacing_mm": draw.one_of(0, draw(30, 80)),
    }


def _wheel(draw: _Draw) -> Wheel:
    return Wheel(
        force_kn=60,
        width_mm=draw(220, 600),
        length_mm=draw(200, 400),
        offset_across_mm=draw(-100, 300),
        offset_along_mm=draw(-300, 300),
    )


def _ellipse(draw: _Draw, thickness: float) -> dict[str, float]:
    a = thickness * draw(0.03, 0.3)
    return {"a_mm": a, "c_mm": a / draw(0.25, 1.25)}


def _rib_to_deck(draw: _Draw) -> Case:
    deck = RibToDeck(**_deck_keys(draw), spans=draw.one_of(1, 1, 2, 3))
    crack = Crack.model_validate(
        _ellipse(draw, deck.deck_thickness_mm)
        | {"location": draw.one_of("toe", "root"), "final_a_mm": 0.7 * deck.deck_thickness_mm}
        | {"offset_mm": deck.span_mm * draw(-0.45, 0.45)}
    )
    return deck, crack, _wheel(draw)


def _cutout(draw: _Draw) -> Case:
    deck = DiaphragmCutout(
        **_deck_keys(draw),
        cutout_radius_mm=draw(40, 90),
        cutout_return_radius_mm=draw(12, 30),
        cutout_return_deg=draw(0, 45),
        cutout_clearance_mm=draw(15, 35),
        cutout_height_mm=draw(60, 120),
    )
    location = draw.one_of("lower_arc", "upper_arc")
    crack = Crack.model_validate(
        _ellipse(draw, deck.diaphragm_thickness_mm)
        | {"location": location, "shape": draw.one_of("corner", "surface"), "final_a_mm": 31}
        | {"offset_mm": draw.one_of(0, draw(-20, 0))}
    )
    return deck, crack, _wheel(draw)


def _plate(draw: _Draw) -> Case:
    width = draw(50, 300)
    plate = Plate(width_mm=width, length_mm=width * draw(1.5, 4), thickness_mm=draw(4, 40))
    location = draw.one_of("surface", "corner", "embedded", "edge", "centre")
    if location in ("edge", "centre"):
        sizes = {"a_mm": width * draw(0.03, 0.2), "final_a_mm": 0.4 * width}
    else:
        deepest = plate.thickness_mm * (0.4 if location == "embedded" else 0.8)
        sizes = _ellipse(draw, deepest / 0.8) | {"final_a_mm": deepest}
    crack = Crack.model_validate(sizes | {"location": location, "tilt_deg": draw.one_of(0, 0, draw(-30, 30))})
    return plate, crack, Stress(tension_mpa=100, bending_mpa=draw.one_of(0, draw(0, 100)))


def _specimen(draw: _Draw) -> Case:
    width, plane_strain = draw(25, 200), draw.one_of(False, True)
    thickness = width * draw(0.05, 0.5)
    specimen = draw.one_of(
        CompactTension(width_mm=width, thickness_mm=thickness, plane_strain=plane_strain),
        ThreePointBend(depth_mm=width, span_mm=width * draw(2.5, 6), thickness_mm=thickness, plane_strain=plane_strain),
    )
    return specimen, Crack(a_mm=width * draw(0.2, 0.45), final_a_mm=0.75 * width), Force(max_kn=10)
