"""The solves of one surrogate, saved after each, so that an interrupted run loses only the one in hand."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from crackfe.errors import ComputationError
from crackfe.fracture.results import Influence, Snapshot, Step
from crackfe.geometry.crack import Crack
from crackfe.geometry.model import Model
from crackfe.study.file.schema import Study
from crackfe.study.progress import Progress
from crackfe.study.solving import finite_elements
from crackfe.surrogate import store
from crackfe.surrogate.model import Checkpoint

if TYPE_CHECKING:
    from crackfe.fracture.solver import CrackSolver


class SavedSolves:
    """Hands out steps: from the checkpoint if they are there, and else from a solver that is built on first use."""

    def __init__(self, study: Study, crack: Crack, saved: Checkpoint, path: Path, progress: Progress, task: str):
        self.saved = saved
        self.expected = 0
        self._study, self._crack, self._path, self._progress, self._task = study, crack, path, progress, task

    @property
    def solves(self) -> int:
        return self._solver.solves if "_solver" in vars(self) else 0

    def grown(self) -> tuple[Step, ...]:
        """Every step of the growth to the final size."""
        from crackfe.fracture.growth.stepping import grow

        if not self.saved.grown or self.saved.grown[-1].stop is None:
            try:
                for step in grow(self._solver, self._study.growth, self.saved.grown):
                    self._foresee(step)
                    self._save(replace(self.saved, grown=(*self.saved.grown, _packed(step))), step, bool(step.stop))
            except ComputationError as error:
                sizes = [f" The crack had grown to {step.cracks[0].a:.4g} mm." for step in self.saved.grown[-1:]]
                raise ComputationError(f"{error}{''.join(sizes)}") from None
        return self.saved.grown

    def placed(self, a: float, c: float, *, pictured: bool = False) -> Step:
        """The step with the first crack at a stated size."""
        name = f"{a:.9g} x {c:.9g}"
        if name not in self.saved.placed:
            step = self._solver.at_shape(a, c)
            self._save(replace(self.saved, placed={**self.saved.placed, name: _packed(step)}), step, pictured)
        return self.saved.placed[name]

    @cached_property
    def _model(self) -> Model:
        self._report("meshing the structure")
        return finite_elements.build_model(self._study, self._crack)

    @cached_property
    def _solver(self) -> "CrackSolver":
        model = self._model
        self._report("solving the uncracked structure")
        solver = finite_elements.make_solver(self._study, model, self._crack.final_a_mm)
        influence = _light(solver.hot_spot_influence()) if self._study.loading is None else None
        self.saved = replace(self.saved, uncracked=solver.uncracked(), hot_spot_influence=influence)
        self._report("cutting the crack")
        return solver

    def _foresee(self, step: Step) -> None:
        """Steps shorten where K changes fast, so the count is revised by the pace so far."""
        first, final = self._crack.a_mm, self._crack.final_a_mm or math.inf
        if (share := math.log(step.cracks[0].a / first) / math.log(final / first)) > 0.2:
            self.expected = max(self.expected, 1 + math.ceil(len(self.saved.grown) / share - 1e-6))

    def _save(self, saved: Checkpoint, step: Step, pictured: bool) -> None:
        if pictured:
            from crackfe.report.pictures.solved import draw_pictures

            snapshot = self._solver.snapshot()
            pictures = draw_pictures(self._model, (), None, snapshot, step)
            saved = replace(saved, snapshot=_single(snapshot), pictures=pictures)
        store.write(self._path, saved)
        self.saved = saved
        self._report(f"a = {step.cracks[0].a:.3g} mm")

    def _report(self, detail: str) -> None:
        done = len(self.saved.grown) + len(self.saved.placed)
        self._progress.update(self._task, done, max(self.expected, done + 1), detail)


def _packed(step: Step) -> Step:
    if not all(math.isfinite(crack.driving_deepest + crack.driving_surface) for crack in step.cracks):
        raise ComputationError("A solve gave a K that is not a number. Try another mesh.refinement.")
    return replace(step, influence=step.influence and _light(step.influence))


def _light(influence: Influence) -> Influence:
    return replace(
        influence, deepest=influence.deepest.astype(np.float32), surface=influence.surface.astype(np.float32)
    )


def _single(snapshot: Snapshot) -> Snapshot:
    """Half the size on disk. The points keep their precision: cells at the front are tiny beside the structure."""
    return replace(
        snapshot,
        cells=snapshot.cells.astype(np.int32),
        displacement=snapshot.displacement.astype(np.float32),
        von_mises=snapshot.von_mises.astype(np.float32),
        crack_faces=snapshot.crack_faces.astype(np.int32),
    )
