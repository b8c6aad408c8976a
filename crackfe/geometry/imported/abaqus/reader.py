"""From an input file to a mesh with its materials, supports, constraints and loads."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.constraints.linkage import Linkage, Reduced
from crackfe.geometry.imported.abaqus.dialect import Program
from crackfe.geometry.imported.abaqus.meshed import FREEDOMS, Meshed, read_mesh
from crackfe.geometry.imported.abaqus.steps.choice import check_steps, choose_step
from crackfe.geometry.imported.abaqus.steps.history import Actions, History
from crackfe.geometry.imported.elements.splitting import Split
from crackfe.geometry.imported.equations import used
from crackfe.geometry.imported.face_loads import face_loads, nodal_loads
from crackfe.geometry.imported.source import LoadCase, Source
from crackfe.geometry.model import BodyForce, Couplings, Support

Step = int | str | None


@dataclass(frozen=True)
class InputFile:
    path: Path
    millimetres: float  # in its unit of length
    newtons: float  # in its unit of force
    dialect: Program | None

    def read(self, step: Step, min_step: Step) -> Source:
        """With `min_step`, what cycles is the change from that step to `step`."""
        meshed, file = read_mesh(self.path, self.millimetres, self.dialect), self.path.name
        steps = meshed.outline.steps
        index = choose_step(steps, step, file)
        lower = None if min_step is None else choose_step(steps, min_step, file, "load.min_step")
        check_steps(steps, max(index, lower or -1))
        linkage = Linkage.of(meshed, solids_only=False)
        history = History(meshed, linkage.active)
        actions, steady = history.actions(index), None
        notes = _peak_notes(actions, index, file)
        if lower is not None:
            check_steps(steps, lower)
            check_steps(steps, index)
            base = history.actions(lower)
            if np.any(np.isnan(base.held) != np.isnan(actions.held)):
                raise InputError(
                    f"{file}: steps {lower + 1} and {index + 1} hold different freedoms, so they are not two load "
                    'cases of one structure. Solve both yourself, and use load.kind = "stress_field".'
                )
            if "PERTURBATION" not in steps[index].head.options:
                actions = actions.beyond(base)
            steady, notes = self.load_case(meshed, linkage, base), notes + _peak_notes(base, lower, file)
        elif actions.carried_over:
            notes.append(
                f"{file}: step {index + 1} keeps loads from an earlier step, and they cycle with its own. If they are "
                "steady, name that step in load.min_step."
            )
        case = self.load_case(meshed, linkage, actions)
        return Source(
            meshed.cut.mesh, meshed.cut.skin, meshed.groups(), self.elastic(meshed), case, steady, notes=tuple(notes)
        )

    def elastic(self, meshed: Meshed) -> FloatArray | None:
        if meshed.materials is None:
            return None
        return meshed.materials.constants[meshed.cut.parents, :2] * (self.newtons / self.millimetres**2, 1)

    def load_case(self, meshed: Meshed, linkage: Linkage, actions: Actions) -> LoadCase:
        cut, reduced = meshed.cut, linkage.under(actions)
        held, forces, forced = (a.reshape(-1, FREEDOMS)[:, :3] for a in (reduced.held, reduced.forces, reduced.forced))
        loads, uneven = nodal_loads(cut, self.newtons * forces * meshed.attached[:, None], forced | (forces != 0))
        stress = self.newtons / self.millimetres**2
        on_faces = (stress * values[cut.skin_faces] for values in (actions.pressure, actions.fluid, actions.traction))
        loads += face_loads(cut, *on_faces)
        if actions.body.any():
            body, centres = actions.body[cut.parents], cut.mesh.points[cut.mesh.cells[:, :4]].mean(axis=1)
            per_volume = body[:, 0] + np.einsum("cx,cxy->cy", centres / self.millimetres, body[:, 1:])
            loads.append(BodyForce(per_volume * stress / self.millimetres))
        supports = _supports(self.millimetres * held, cut)
        return LoadCase(
            supports, tuple(loads), self._couplings(cut, linkage, reduced), _expansion(meshed, actions), uneven
        )

    def _couplings(self, cut: Split, linkage: Linkage, reduced: Reduced) -> Couplings | None:
        """Rotations are scaled like lengths and moments like forces, which leaves the equations as they are."""
        named = used(reduced.equations) | used(reduced.springs)
        if not named.any():
            return None
        solid, further = np.flatnonzero(linkage.solid), np.flatnonzero(named & ~linkage.solid)
        unknowns = 3 * np.searchsorted(cut.kept, solid // FREEDOMS) + solid % FREEDOMS
        places = np.append(solid, further), np.append(unknowns, cut.mesh.points.size + np.arange(len(further)))
        shape = len(named), cut.mesh.points.size + len(further)
        renumber = sparse.csr_array((np.ones(len(places[0])), places), shape=shape)
        between = _between(cut, named, ~np.isnan(reduced.held), renumber)
        return Couplings(
            sparse.vstack([reduced.equations @ renumber, between], format="csr"),
            np.append(self.millimetres * reduced.values, np.zeros(between.shape[0])),
            sparse.csr_array(renumber.T @ reduced.springs @ renumber * (self.newtons / self.millimetres)),
            self.newtons * reduced.forces[further],
        )


def _between(cut: Split, named: BoolArray, held: BoolArray, renumber: sparse.csr_array) -> sparse.csr_array:
    """Equations that make a new node follow the file's nodes round it, where all of those are constrained."""
    reach, new, rows = abs(cut.spread), cut.kept >= len(cut.given.points), []
    for axis in range(3):
        coupled, bound = named[axis::FREEDOMS], (named | held)[axis::FREEDOMS]
        nodes = np.flatnonzero(new & (reach @ coupled > 0) & (reach @ ~bound == 0))
        own = sparse.eye_array(renumber.shape[1], format="csr")[3 * nodes + axis]
        rows.append(own - cut.spread[nodes] @ renumber[axis::FREEDOMS])
    return sparse.vstack(rows, format="csr")


def _supports(held: FloatArray, cut: Split) -> tuple[Support, ...]:
    values = (cut.spread @ held).T
    return tuple(
        Support(nodes, axis, values[axis, nodes])
        for axis in range(3)
        if len(nodes := np.flatnonzero(~np.isnan(values[axis])))
    )


def _expansion(meshed: Meshed, actions: Actions) -> FloatArray | None:
    cut = meshed.cut
    if meshed.materials is None or np.array_equal(actions.start_temperature, actions.temperature):
        return None
    start, end = ((cut.spread @ heat)[cut.mesh.cells] for heat in (actions.start_temperature, actions.temperature))
    strain = meshed.materials.thermal_strain(cut.parents, start, end)
    return strain if strain.any() else None


def _peak_notes(actions: Actions, index: int, file: str) -> list[str]:
    return [
        f"{file}: the amplitude {name} is larger within step {index + 1} than at its end, and the end is used. "
        "End the step at the top of the cycle."
        for name in actions.passed_peaks
    ]
