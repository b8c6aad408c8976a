"""K of specimens and plates against closed forms and handbooks."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.integrate import simpson

from crackfe.arrays import FloatArray
from crackfe.fracture.handbook import through
from crackfe.fracture.handbook.infinite_body import penny_kassir_sih1966
from crackfe.fracture.handbook.lookup import handbook_solution
from crackfe.fracture.handbook.newman_raju import surface_newman_raju1984
from crackfe.fracture.shape.front import unit
from crackfe.geometry.crack import Crack, Flaw, Location
from crackfe.geometry.loads import Force, Stress
from crackfe.geometry.material import Material
from crackfe.geometry.specimens.compact_tension import CompactTension
from crackfe.geometry.specimens.plate import Plate
from crackfe.geometry.specimens.three_point_bend import ThreePointBend
from crackfe.verification.check import Check, solver_for, worst

TENSION, BENDING, FORCE = Stress(tension_mpa=1), Stress(bending_mpa=1), Force(max_kn=1)

STRIP = Plate(width_mm=50, length_mm=200, thickness_mm=10, plane_strain=True)
BLOCK = Plate(width_mm=60, length_mm=60, thickness_mm=60)


def compact_tension(shares: Sequence[float] = (0.3, 0.4, 0.5, 0.6, 0.7)) -> Iterator[Check]:
    specimen = CompactTension(width_mm=50, thickness_mm=12.5, plane_strain=True)
    for share in shares:
        k = solver_for(specimen, Crack(a_mm=50 * share), FORCE).initial().cracks[0].deepest[0]
        exact = through.compact_tension_srawley1976(50 * share, width=50, thickness=12.5)
        yield Check(f"Compact tension, a/W {share}: ASTM E647", float(k / exact - 1), 0.005)


def three_point_bend() -> Iterator[Check]:
    beam = ThreePointBend(depth_mm=50, span_mm=200, thickness_mm=12.5, plane_strain=True)
    k = solver_for(beam, Crack(a_mm=25), FORCE).initial().cracks[0].deepest[0]
    exact = through.three_point_bend_srawley1976(25, depth=50, thickness=12.5)
    yield Check("Three-point bend, a/W 0.5: ASTM E399", float(k / exact - 1), 0.01)


def through_cracks(shares: Sequence[float] = (0.2, 0.5)) -> Iterator[Check]:
    for share in shares:
        edge = solver_for(STRIP, Crack(location="edge", a_mm=50 * share), TENSION).initial().cracks[0].deepest[0]
        exact = through.edge_tension_tada1973(50 * share, width=50)
        yield Check(f"Edge crack, a/W {share}: Tada", float(edge / exact - 1), 0.01)
        centre = solver_for(STRIP, Crack(location="centre", a_mm=25 * share), TENSION).initial().cracks[0].deepest[0]
        exact = through.centre_tension_tada1973(25 * share, width=50)
        yield Check(f"Centre crack, 2a/W {share}: Tada", float(centre / exact - 1), 0.01)


def penny(tilts: Sequence[float] = (0, 45)) -> Iterator[Check]:
    for tilt in tilts:
        solver = solver_for(BLOCK, Crack(location="embedded", a_mm=1, c_mm=1, tilt_deg=tilt), TENSION)
        front, site = solver.initial().cracks[0].fronts[0], solver.sites[0]
        exact = penny_kassir_sih1966(
            1.0,
            unit(front.points - site.origin),
            normal=site.normal,
            stress=np.diag([0.0, 1.0, 0.0]),
            poisson_ratio=Material().poisson_ratio,
        )
        errors = (front.k - exact) / np.abs(exact).max()
        for mode in range(3 if tilt else 1):
            name = f"Penny crack tilted {tilt:g} degrees, K_{'I' * (mode + 1)} all round: exact"
            yield Check(name, worst(errors[:, mode]), 0.02 if tilt else 0.01)


def _part_through(location: Location, aspect: float, depth: float, load: Stress, refinement: float) -> FloatArray:
    """Our K_I and Newman and Raju's along a front in a wide plate, without 5% at each end."""
    a, c = 10 * depth, 10 * depth / aspect
    plate = Plate(width_mm=max(16 * c, 100), length_mm=max(16 * c, 100), thickness_mm=10)
    crack = Crack(location=location, a_mm=a, c_mm=c)
    solver = solver_for(plate, crack, load, refinement)
    front, site = solver.initial().cracks[0].fronts[0], solver.sites[0]
    depths = (front.points - site.origin) @ site.a_direction
    ours = front.k[:, 0] if depths[0] <= depths[-1] + 1e-3 * a else front.k[::-1, 0]
    return np.stack([ours, handbook_solution(plate, crack, load).front(crack, front.position)])[:, 4:-4]


def surface_cracks(
    shapes: Sequence[tuple[float, float]] = ((1, 0.2), (1, 0.6), (0.5, 0.4), (0.2, 0.2), (0.2, 0.6)),
) -> Iterator[Check]:
    for aspect, depth in shapes:
        for name, load in (("tension", TENSION), ("bending", BENDING)):
            if (aspect, depth, load) == (0.2, 0.6, BENDING):  # the fit itself is more than 5% out here
                yield from long_crack_in_bending()
                continue
            ours, theirs = _part_through("surface", aspect, depth, load, 1)
            error = worst((ours - theirs) / (theirs if load is TENSION else np.abs(theirs).max()))
            yield Check(f"Surface crack, a/c {aspect}, a/t {depth}, {name}: Newman and Raju", error, 0.05)


def corner_crack() -> Iterator[Check]:
    ours, theirs = _part_through("corner", 1, 0.2, TENSION, 1)
    yield Check("Corner crack, a/c 1, a/t 0.2, tension: Newman and Raju", worst(ours / theirs - 1), 0.05)


def convergence(shapes: Sequence[tuple[float, float]] = ((1, 0.6), (0.2, 0.2))) -> Iterator[Check]:
    for aspect, depth in shapes:
        usual, fine = (_part_through("surface", aspect, depth, TENSION, refinement)[0] for refinement in (1, 1.6))
        name = f"Surface crack, a/c {aspect}, a/t {depth}: every element 1.6 times finer"
        yield Check(name, worst(usual / fine - 1), 0.01)


def long_crack_in_bending() -> Iterator[Check]:
    """Where Newman and Raju's fit and our K part, ours is checked on a finer mesh and by a global energy balance.

    The balance uses no near-tip field: the work of the load rises by the integral of K^2 / E' over the new area.
    """
    usual, fine = (_part_through("surface", 0.2, 0.6, BENDING, refinement)[0] for refinement in (1, 1.6))
    name = "Surface crack, a/c 0.2, a/t 0.6, bending"
    yield Check(f"{name}: every element 1.6 times finer", worst(usual / fine - 1), 0.01)
    plate, crack = Plate(width_mm=480, length_mm=480, thickness_mm=10), Crack(location="surface", a_mm=6, c_mm=30)
    solver, material = solver_for(plate, crack, BENDING, whole=True), Material()
    energies, rates = [], []
    for a in (5.5, 6.0, 6.5):
        front = solver.at_shape(a, 30).cracks[0].fronts[0]
        energies.append(solver.last.system.part.forces(solver.model) @ solver.last.field.zone.ravel() / 2)
        across, _, depth = front.points.T
        angle = np.arctan2(depth / a, across / 30)
        formula = surface_newman_raju1984(a, 30, angle, thickness=10, width=480, tension=0, bending=1)
        rates.append([abs(np.trapezoid(k**2 * depth / a, across)) for k in (front.k[:, 0], formula)])
    released = (energies[2] - energies[0]) * material.youngs_modulus_mpa / (1 - material.poisson_ratio**2)
    ours, theirs = np.sqrt(simpson(rates, dx=0.5, axis=0) / released) - 1
    yield Check(f"{name}: K against the energy released", ours, 0.01)
    yield Check(f"{name}: Newman and Raju against it, low by more than their 5%", theirs, -0.05, lowest=-0.15)


def face_pressure() -> Iterator[Check]:
    plate, crack = Plate(width_mm=100, length_mm=200, thickness_mm=10), Crack(location="surface", a_mm=3, c_mm=5)
    front = solver_for(plate, crack, TENSION, residual=np.ones_like).initial().cracks[0].fronts[0]
    yield Check("Pressure on the crack's faces: remote tension", worst(front.k_residual / front.k[:, 0] - 1), 0.01)


def collinear_cracks() -> Iterator[Check]:
    sheet = Plate(width_mm=300, length_mm=400, thickness_mm=5, plane_strain=True)
    crack = Crack(location="centre", a_mm=5, offset_mm=-6.25, others=(Flaw(location="centre", a_mm=5, offset_mm=6.25),))
    solver = solver_for(sheet, crack, TENSION)
    middle = (solver.sites[0].origin + solver.sites[1].origin) / 2
    fronts = sorted(
        solver.initial().cracks[0].fronts, key=lambda front: np.linalg.norm(front.points[0] - middle).item()
    )
    for name, front, exact in zip(
        ("inner", "outer"), fronts, through.collinear_willmore1949(5, spacing=12.5), strict=True
    ):
        yield Check(f"Two collinear cracks, {name} tips: exact", float(front.k[:, 0].mean() / exact - 1), 0.02)
