"""The formula of Newman and Raju in place of the finite elements.

The tests of caching, resuming and sweeping then take seconds, and know the exact K. Each solve adds a line to the
file `$SOLVER_LOG`. `$SOLVER_FAULT` is "THICKNESS SIZE AFTER WHAT": what goes wrong in that plate once the crack is
that deep, and the log has that many lines.
"""

import errno
import os
import signal
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from crackfe.errors import ComputationError
from crackfe.fracture.handbook.lookup import handbook_solution
from crackfe.fracture.results import CrackK, CrackLimits, FrontK, Snapshot, Step, Uncracked, Weights
from crackfe.geometry.loads import Stress
from crackfe.study.solving import curve, finite_elements, pool
from crackfe.surrogate import store

POSITION = np.linspace(0, 1, 11)
ROWS = [5, 0, 5, *range(11)]  # the deepest point, the surface, the mean that deepens, and the stations
SNAPSHOT = Snapshot(np.eye(10, 3), np.arange(10)[None], np.zeros((10, 3)), np.zeros(1), np.arange(3)[None])


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


class FormulaSolver:
    """Any further crack keeps its first size in proportion to the tracked one, and has the same K."""

    model = SimpleNamespace(roadway=None)

    def __init__(self, study, crack, final_a, final_c=None):
        self.plate, self.crack, self.final_a, self.mix = study.geometry, crack, final_a, study.loading.mix
        alone = crack.model_copy(update={"final_a_mm": None, "others": ()})
        self.formulas = [
            handbook_solution(self.plate, alone, Stress(**{key: 1})).k for key in ("tension_mpa", "bending_mpa")
        ]
        self.solves, self.fault = 0, None

    def limits(self):
        self.log(0)  # for the uncracked structure, which a crack site counts as a solve
        return CrackLimits(self.plate.thickness_mm, np.full(2, self.plate.width_mm / 2), False, 0.3, False)

    def uncracked(self):
        return Uncracked(sum(self.mix), 0.0, 0, "a formula", {"tension": 1.0, "bending": 1.0})

    def restraint_warnings(self, step):
        return ()

    def again(self, step):
        return step

    def cracks_of(self, step):
        return ()  # so none is near a face

    def initial(self):
        return self.at_shape(self.crack.a_mm, self.crack.c_mm)

    def k(self, a, c, angle):
        return sum(share * formula(a, c, angle) for share, formula in zip(self.mix, self.formulas, strict=True))

    def at_shape(self, a, c, along_front=False):
        self.log(a)
        self.misbehave()
        self.solves += 1
        angle, length = np.pi * POSITION, c or self.plate.width_mm / 2
        tension, bending, k = (np.outer(formula(a, length, angle), [1, 0, 0]) for formula in (*self.formulas, self.k))
        points = np.column_stack([length * np.cos(angle), 0 * angle, a * np.sin(angle)])
        front = FrontK(points, POSITION, k, k, k[:, 0], 0 * angle)
        error = 0.08 if self.fault == "rough" else 0.001
        crack = CrackK(a, c, "surface", (front,), k[5], k[0], k[5, 0], k[0, 0], 0, 0, error, np.zeros(1))
        others = [replace(crack, a=a * other.a_mm / self.crack.a_mm) for other in self.crack.others]
        # Tension and bending fix the weights of any stress that is linear over the depth.
        at_tip = (tension - bending)[ROWS, 0] * self.plate.thickness_mm / (2 * a)
        faces = np.column_stack([tension[ROWS, 0] - at_tip, at_tip])
        own = np.column_stack([k[ROWS[:3]], np.zeros(3)])
        cases = {"tension": tension[ROWS], "bending": bending[ROWS]}
        return Step((crack, *others), 1, weights=Weights(POSITION, np.array([0, a]), faces, own, cases))

    def log(self, a):
        thickness, size, after, fault = os.environ.get("SOLVER_FAULT", "0 0 0 none").split()
        with open(os.environ["SOLVER_LOG"]) as log:
            due = len(log.readlines()) >= int(after) and a >= max(float(size), 1e-9)
        self.fault = fault if due and self.plate.thickness_mm == float(thickness) else None
        with open(os.environ["SOLVER_LOG"], "a") as log:
            print(os.getpid(), os.getppid(), os.environ.get("OMP_NUM_THREADS"), a, self.fault, file=log)

    def misbehave(self):
        if self.fault == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fault == "hang":
            time.sleep(60)
        if self.fault == "slow":
            time.sleep(0.05)
        if self.fault == "unmeshable":
            raise ComputationError("The crack could not be meshed.")
        if self.fault == "full":
            store.files.write_bytes = full_disk


def grow(solver, settings, done=(), law=None):
    """Two-axis growth by the midpoint rule in ln a."""

    def slope(a, c):
        return a * (solver.k(a, c, 0.0) / solver.k(a, c, np.pi / 2)) ** settings.shape_exponent

    step = done[-1] if done else solver.initial()
    yield from [] if done else [step]
    while step.stop is None:
        a, c = step.cracks[0].a, step.cracks[0].c
        next_a = min(a * (1 + settings.step), solver.final_a)
        stride = np.log(next_a / a)
        step = solver.at_shape(next_a, float(c + stride * slope(np.sqrt(a * next_a), c + stride * slope(a, c) / 2)))
        stop = "cracks_meet" if solver.fault == "meet" else "final_size" if next_a == solver.final_a else None
        yield (step := replace(step, stop=stop))


def put_in_place(replace_attribute, replace_module):
    replace_attribute(finite_elements, "build_model", lambda study, crack, load: crack)
    for name in "make_solver", "site_solver":
        replace_attribute(finite_elements, name, FormulaSolver)
    for module in curve, pool:
        replace_attribute(module, "kept_pictures", lambda *_: (SNAPSHOT, {}))
    replace_module("crackfe.fracture.growth.stepping", SimpleNamespace(grow=grow, steps_expected=lambda *_: 8))
