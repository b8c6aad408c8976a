"""The section method against closed forms, against solid models on a finer mesh, and against the shipped sites."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy.special import ellipe

from crackfe.api import load_study, run_study
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.material import Material
from crackfe.geometry.model import Site
from crackfe.geometry.prism import PlaneMesh, Prism
from crackfe.prismatic import infinite_body
from crackfe.prismatic.openings import SYMMETRIC, depth_polynomials, openings
from crackfe.prismatic.quadrature import gauss
from crackfe.prismatic.solver import SectionSolver
from crackfe.shipped import shipped_folder
from crackfe.surrogate.method_check import MethodCheck
from crackfe.surrogate.solved_shapes import SolvedShapes, joined, residual_k
from crackfe.verification.check import Check, solver_for, worst
from crackfe.verification.shipped_runs import run_shipped

SEEDS = 20
FINER = 1.5  # the refinement of the solid models

EDGE_CRACK = 1.1215
"""K over the stress and sqrt(pi a), for a straight crack in a half plane (Koiter 1965)."""

_WHEELS = [
    {"offset_across_mm": across, "offset_along_mm": along, "width_mm": 220.0, "length_mm": 320.0}
    for across in np.arange(-600.0, 601, 75)
    for along in (-600.0, 0.0, 150.0, 350.0)
]


def section_closed_forms() -> Iterator[Check]:
    for c in 1.0, 5.0:
        exact = np.sqrt(np.pi) / ellipe(1 - 1 / c**2)
        yield Check(f"Section method, buried ellipse with c = {c:g} a: Irwin", _buried_k(c) / exact - 1, 0.002)
    weights = SectionSolver(_plate(200.0), (0, 0, 100, 100), 1.0).at_shape(1.0, 50.0).weights
    assert weights
    error = float(weights.faces[0].sum() / (EDGE_CRACK * np.sqrt(np.pi)) - 1)
    yield Check("Section method, shallow crack with c = 50 a: edge crack in a half plane", error, 0.015)


def section_decks(seeds: Iterable[int] = range(SEEDS)) -> Iterator[Check]:
    """Compare a small and a deep crack on each seeded deck. A deck takes up to five minutes and 14 GB."""
    for seed in seeds:
        deck, crack = seeded_deck(seed)
        section, solid = _both(deck, crack, FINER)
        name = f"Section method, deck {seed}, {crack.location}{', bonded' * bool(deck.surfacing_modulus_mpa)}"
        # The wheel that does most harm, since under another the stress at the crack may all but cancel.
        wheel = max(_WHEELS, key=lambda each: float(np.linalg.norm(solid.under(each)[0, 0])))
        in_depth, at_ends = MethodCheck(section, solid).differences(wheel).T
        yield Check(f"{name}: K in depth", worst(in_depth), 0.015)
        yield Check(f"{name}: K at the ends", worst(at_ends), 0.025)
        ours, theirs = (np.array([each.under(wheel) for wheel in _WHEELS]) for each in (section, solid))
        peaks = np.abs(theirs).max(axis=(0, 2, 3), keepdims=True)
        yield Check(f"{name}: influence surfaces", worst((np.abs(ours) - np.abs(theirs)) / peaks), 0.02)
        profile = np.array([[0, 1], [0.3, -0.3], [1, 0.5]]) * [deck.wall(crack)[0], 1]
        ours, theirs = (residual_k(each.weights, profile) for each in (section, solid))
        yield Check(f"{name}: face weights", worst((ours - theirs) / np.abs(theirs).max(axis=1, keepdims=True)), 0.02)


def section_lives(locations: Iterable[str] = ("toe", "root")) -> Iterator[Check]:
    """Compare the lives of the reference deck with those of its shipped solid sites."""
    study = load_study(shipped_folder("studies") / "rib_to_deck_toe.toml").replace({"uncertainty": None})
    for location in locations:
        site = study.replace({"crack.location": location})
        with tempfile.TemporaryDirectory() as cache:
            section = run_study(site.replace({"sif.method": "section"}), cache=cache).nominal_life
        solid = run_shipped(site.replace({"sif.method": "solid"})).nominal_life
        yield Check(f"Section method, life at the {location}: solid model", section / solid - 1, 0.02, -0.08)


def seeded_deck(seed: int) -> tuple[RibToDeck, Crack]:
    """Return a deck of usual sizes. The seeds take turns at the three sites, and odd ones have bonded surfacing."""
    draw = np.random.default_rng(seed).uniform
    top, location = round(draw(280, 330)), ("toe", "root", "throat")[seed % 3]
    sizes: dict[str, Any] = {
        "deck_thickness_mm": round(draw(12, 18)),
        "rib_thickness_mm": round(draw(6, 9)),
        "rib_height_mm": round(draw(240, 320)),
        "rib_top_width_mm": top,
        "rib_bottom_width_mm": round(draw(130, 220)),
        "rib_spacing_mm": 2 * top,
        "span_mm": round(draw(2800, 4500), -2),
        "spans": 2 if seed % 5 == 3 else 1,
        "weld_leg_mm": round(draw(6, 8)),
        "weld_penetration": 1.0 if seed % 4 == 0 else round(draw(0.6, 0.9), 2),
        "weld_sides": 2 if seed % 7 == 3 and seed % 4 else 1,
    }
    if seed % 2:
        sizes |= {"surfacing_mm": round(draw(40, 70)), "surfacing_modulus_mpa": round(10 ** draw(3, 4.6), -2)}
    deck = RibToDeck(**sizes)
    crack = Crack(location=location, a_mm=1, c_mm=2, offset_mm=round(draw(-300, 300)))
    return deck, crack.model_copy(update={"final_a_mm": round(0.6 * deck.wall(crack)[0], 1)})


def _both(deck: RibToDeck, crack: Crack, refinement: float) -> list[SolvedShapes]:
    assert crack.final_a_mm
    shapes = (1.0, 2.0), (crack.final_a_mm, 4 * crack.final_a_mm)
    solvers = (
        SectionSolver(deck.prism(crack, Material()), (0, 0, 600, 200), crack.a_mm),
        solver_for(deck, crack, None, refinement, final_c=shapes[1][1], weights=True),
    )
    return [
        joined([SolvedShapes.of(solver.limits(), deck.spread_mm, solver.at_shape(*shape)) for shape in shapes])
        for solver in solvers
    ]


def _buried_k(c: float) -> float:
    """Return K at the end of the short axis a = 1, under a unit pressure, from the infinite body's stiffness alone."""
    even, odd = (openings(each, SYMMETRIC, 1.0) for each in (False, True))
    y, weights = gauss([0, 1], 40)
    forces, count = c * weights @ depth_polynomials(y) @ even.on_table[0], len(even.orders)
    amounts = np.linalg.solve(infinite_body.on_ellipse(even, odd, 1.0, c, 1.0, 0.0)[:count, :count], forces)
    return float(even.at_front(np.array([np.pi / 2]))[0] @ amounts * np.sqrt(np.pi) / 2)


def _plate(thickness: float) -> Prism:
    """Return a plate that is ten times as wide as it is thick, with a crack in the middle of its underside."""
    points = thickness * np.array([(x, y) for x in range(-5, 6) for y in (0, 1)], dtype=float)
    first = np.arange(0, len(points) - 2, 2)[:, None]
    corners = np.vstack([first + np.array([0, 2, 3]), first + np.array([0, 3, 1])])
    mesh = PlaneMesh(points, corners, np.full(len(corners), 206_000.0), np.full(len(corners), 0.3))
    site = Site(np.zeros(3), np.array([1.0, 0, 0]), np.array([0, 1.0, 0]), "ellipse", 1.0, 1.0)
    hot_spot = np.array([[thickness, 0, 0]]), np.ones(1)
    return Prism(
        mesh, site, thickness, False, thickness * np.array([-10, 10]), first + np.array([0, 2]), None, hot_spot
    )
