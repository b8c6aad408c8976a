"""Puts the formula of Newman and Raju in place of the finite elements, in any process that has this on its path.

The tests of caching, resuming and sweeping then take seconds, and know the exact K. Each solve adds a line to the
file `$SOLVER_LOG`. `$SOLVER_FAULT` is "THICKNESS SIZE WHAT": what goes wrong in that plate once the crack is that deep.
"""

import errno
import os
import signal
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from crackfe.errors import ComputationError
from crackfe.fracture.handbook.lookup import handbook_solution
from crackfe.fracture.results import CrackK, FrontK, Snapshot, Step, Uncracked
from crackfe.study.solving import finite_elements
from crackfe.surrogate import store

POSITION = np.linspace(0, 1, 11)


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


class FormulaSolver:
    def __init__(self, study, crack, final_a):
        self.study, self.crack, self.final_a, self.solves = study, crack, final_a, 0
        self.formula = handbook_solution(study.geometry, crack, study.loading)
        self.fault = None

    def uncracked(self):
        return Uncracked(1.0, 0.0, 0, "a formula")

    def initial(self):
        return self.at_shape(self.crack.a_mm, self.crack.c_mm)

    def at_shape(self, a, c):
        thickness, size, fault = os.environ.get("SOLVER_FAULT", "0 0 none").split()
        self.fault = fault if self.study.geometry.thickness_mm == float(thickness) and a >= float(size) else None
        with open(os.environ["SOLVER_LOG"], "a") as log:
            print(os.getpid(), os.getppid(), os.environ.get("OMP_NUM_THREADS"), a, self.fault, file=log)
        self.misbehave()
        self.solves += 1
        angle = np.pi * POSITION
        k = np.outer(self.formula.k(a, c, angle), [1, 0, 0])
        points = np.column_stack([c * np.cos(angle), 0 * angle, a * np.sin(angle)])
        front = FrontK(points, POSITION, k, k, k[:, 0], 0 * angle)
        error = 0.08 if self.fault == "rough" else 0.001
        return Step((CrackK(a, c, "surface", (front,), k[5], k[0], k[5, 0], k[0, 0], 0, 0, error, np.zeros(1)),), 1)

    def misbehave(self):
        if self.fault == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fault == "hang":
            time.sleep(60)
        if self.fault == "slow":
            time.sleep(0.3)
        if self.fault == "unmeshable":
            raise ComputationError("The crack could not be meshed.")
        if self.fault == "full":
            store.files.write_bytes = full_disk

    def snapshot(self):
        return Snapshot(np.eye(10, 3), np.arange(10)[None], np.zeros((10, 3)), np.zeros(1), np.arange(3)[None])


def grow(solver, settings, done=()):
    """Two-axis growth by the midpoint rule in ln a."""

    def slope(a, c):
        return a * (solver.formula.surface(a, c) / solver.formula.deepest(a, c)) ** settings.shape_exponent

    step = done[-1] if done else solver.initial()
    yield from [] if done else [step]
    while step.stop is None:
        a, c = step.cracks[0].a, step.cracks[0].c
        next_a = min(a * (1 + settings.step), solver.final_a)
        stride = np.log(next_a / a)
        step = solver.at_shape(next_a, float(c + stride * slope(np.sqrt(a * next_a), c + stride * slope(a, c) / 2)))
        stop = "cracks_meet" if solver.fault == "meet" else "final_size" if next_a == solver.final_a else None
        yield (step := replace(step, stop=stop))


finite_elements.build_model = lambda study, crack=None: crack or study.crack
finite_elements.make_solver = FormulaSolver
sys.modules["crackfe.fracture.growth.stepping"] = SimpleNamespace(grow=grow, steps_expected=lambda *_: 8)
sys.modules["crackfe.report.pictures.solved"] = SimpleNamespace(draw_pictures=lambda *_: {})
