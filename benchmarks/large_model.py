"""A corner crack at a hole in an imported C3D10 model of 500,000 unknowns, beside a coarse mesh of the same plate."""

import itertools
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from benchmarks.rows import Row

FINE_MM, COARSE_MM = 3.72, 14.0
STEPS = 4


@dataclass(frozen=True)
class Timing:
    unknowns: int  # of the file
    k: float
    first_seconds: float  # from opening the file
    step_seconds: float
    condensations: int
    gigabytes: float


def write_plate(path: Path, size: float) -> None:
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    occ.cut([(3, occ.addBox(-100, -150, 0, 200, 300, 20))], [(3, occ.addCylinder(0, 0, 0, 0, 0, 20, 20))])
    occ.synchronize()
    gmsh.model.addPhysicalGroup(3, [tag for _, tag in gmsh.model.getEntities(3)])
    for option, value in ("MeshSizeMax", size), ("MeshSizeFromCurvature", 16), ("ElementOrder", 2):
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(3)
    gmsh.write(str(path))
    gmsh.finalize()


def grow_in(path: Path) -> Timing:
    from crackfe.fracture.growth.stepping import grow
    from crackfe.fracture.settings import GrowthSettings
    from crackfe.fracture.solver import CrackSolver
    from crackfe.geometry.crack import Crack
    from crackfe.geometry.imported.table import Imported
    from crackfe.geometry.loads import ModelLoad
    from crackfe.geometry.material import Material

    times = [time.perf_counter()]
    conditions = {"supports": [{"y_mm": -150}], "loads": [{"y_mm": 150, "pressure_mpa": -100}]}
    geometry = Imported.model_validate({"file": path, "length_unit": "mm"} | conditions)
    crack = Crack(centre_mm=(20, 0, 0), normal=(0, 1, 0), a_direction=(0, 0, 1), a_mm=2, c_mm=2, final_a_mm=6)
    model = geometry.build(crack, ModelLoad(), Material())
    solver = CrackSolver(model, final_a=crack.final_a_mm)
    solver.uncracked()
    steps = []
    for step in itertools.islice(grow(solver, GrowthSettings()), STEPS):
        steps.append(step)
        times.append(time.perf_counter())
    return Timing(
        model.mesh.points.size,
        steps[0].cracks[0].driving_deepest,
        times[1] - times[0],
        (times[-1] - times[1]) / (STEPS - 1),
        solver.zoning.condensations,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
    )


def _timing(size: float) -> Timing:
    """Each part has a process of its own, so that the peak memory is the solve's alone."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        pool.submit(write_plate, path := Path(folder, "plate.inp"), size).result()
        return pool.submit(grow_in, path).result()


def measure() -> list[Row]:
    large, small = _timing(FINE_MM), _timing(COARSE_MM)
    coarse = f"with {small.unknowns:,} unknowns"
    return [
        Row(
            f"First K of an imported model of {large.unknowns:,} unknowns, from opening the file",
            f"{large.first_seconds:.0f} s, {large.gigabytes:.1f} GB",
            target="500,000 unknowns in under 3 minutes and 8 GB",
            met=large.unknowns >= 500_000 and large.first_seconds < 180 and large.gigabytes < 8,
        ),
        Row(
            "A later step in that model",
            f"{large.step_seconds:.1f} s",
            f"{small.step_seconds:.1f} s {coarse}",
            f"{large.step_seconds / small.step_seconds:.1f}",
            "The far field is not solved again",
            large.condensations == 1,
        ),
        Row(
            "Its first K",
            f"{large.k:.1f} MPa sqrt(mm)",
            f"{small.k:.1f} {coarse}",
            f"{large.k / small.k:.3f}",
            "Within 2%",
            abs(large.k / small.k - 1) < 0.02,
        ),
    ]
