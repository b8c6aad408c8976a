"""All of a file's constraints and springs, and what is left of them under the supports of a step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.cards import Card
from crackfe.geometry.imported.abaqus.constraints import bodies, equations, ties
from crackfe.geometry.imported.abaqus.constraints.axes import ROUNDING, nodal_axes
from crackfe.geometry.imported.abaqus.constraints.relations import Constraint, Relation
from crackfe.geometry.imported.abaqus.keywords import unread
from crackfe.geometry.imported.abaqus.meshed import FREEDOMS, AssembledFile
from crackfe.geometry.imported.abaqus.names import Scope
from crackfe.geometry.imported.abaqus.steps.inheritance import Actions
from crackfe.geometry.imported.restraints import substitute, used

_READERS: dict[str, Callable[[Constraint], Iterator[Relation]]] = {
    "RIGIDBODY": bodies.rigid_body,
    "COUPLING": bodies.coupling,
    "KINEMATICCOUPLING": bodies.kinematic_coupling,
    "DISTRIBUTINGCOUPLING": bodies.distributing_coupling,
    "EQUATION": equations.equations,
    "MPC": equations.multi_point_constraints,
    "SPRING": equations.springs,
    "TIE": ties.tie,
}


@dataclass(frozen=True)
class Reduced:
    """By freedom, in the global axes and the file's units. No equation or spring names a held freedom."""

    held: FloatArray  # NaN where free
    forces: FloatArray
    forced: BoolArray
    equations: sparse.csr_array
    values: FloatArray
    springs: sparse.csr_array


@dataclass(frozen=True)
class Linkage:
    file: str
    axes: FloatArray
    solid: BoolArray  # the freedoms that solids have
    equations: sparse.csr_array
    dependent: IntArray  # by equation; -1 for none
    springs: sparse.csr_array
    passed_over: list[tuple[Card, Scope]]

    @classmethod
    def of(cls, meshed: AssembledFile) -> "Linkage":
        """Where only the solids are wanted, a constraint that cannot be read is passed over."""
        axes, relations, passed_over = nodal_axes(meshed), list[Relation](), []
        for cards, scope in meshed.contents:
            for card, following in zip(cards, [*cards[1:], None], strict=False):
                if card.keyword in _READERS:
                    try:
                        if fault := unread(card):
                            raise fault
                        relations += list(_READERS[card.keyword](Constraint(card, following, scope, meshed, axes)))
                    except InputError:
                        if not meshed.solids_only:
                            raise
                        passed_over.append((card, scope))
        count = FREEDOMS * len(axes)
        rigid = [one for one in relations if one.stiffness is None]
        dependent = [np.full(one.rows.shape[0], -1) if one.dependent is None else one.dependent for one in rigid]
        stretches = _stacked([one.rows * np.sqrt(one.stiffness) for one in relations if one.stiffness], count)
        return cls(
            meshed.file,
            axes,
            (meshed.attached[:, None] & (np.arange(FREEDOMS) < 3)).ravel(),
            _stacked([one.rows for one in rigid], count),
            np.concatenate([np.empty(0, dtype=int), *dependent]),
            sparse.csr_array(stretches.T @ stretches),
            passed_over,
        )

    @property
    def active(self) -> BoolArray:
        """The freedoms, in their nodes' own axes, that a solid or a constraint has."""
        moving = (self.solid | used(self.equations) | used(self.springs)).reshape(-1, 2, 3)
        return np.asarray(moving @ (self.axes != 0).swapaxes(1, 2)).ravel()

    def under(self, actions: Actions, weights: FloatArray) -> Reduced:
        """Whatever can be a plain support or a plain force becomes one, since a crack may come near those.

        `weights` are further forces (nodes, 3), in the global axes.
        """
        held, skewed, skewed_values = self._held(actions.held)
        forces = (actions.forces.reshape(-1, 2, 3) @ self.axes + weights[:, None] * [[1], [0]]).ravel()
        forced = (actions.forced.reshape(-1, 2, 3) @ (self.axes != 0)).ravel()
        first = np.isin(np.arange(len(self.dependent)), np.unique(self.dependent, return_index=True)[1])
        stays = (self.dependent < 0) | (first & np.isnan(held[self.dependent]))
        rows = _stacked([self.equations[stays], skewed], len(held))
        values = np.append(np.zeros(stays.sum()), skewed_values)
        while True:
            rows, values = substitute(rows, values, held, self.file)
            if not len(lone := np.flatnonzero(np.diff(rows.indptr) == 1)):
                break
            held[rows.indices[rows.indptr[lone]]] = values[lone] / rows.data[rows.indptr[lone]]
        forces -= self.springs @ np.nan_to_num(held)
        free = sparse.diags_array(np.isnan(held).astype(float))
        springs = _stacked([free @ self.springs @ free], len(held))
        rows, values = self._without_followers(rows, values, ~self.solid & ~used(springs), forces, forced)
        carried = self.solid | used(rows) | used(springs) | ~np.isnan(held)
        if np.abs(forces[~carried]).max(initial=0) > ROUNDING * np.abs(forces).max():
            raise InputError(f"{self.file}: a reference node is loaded in a direction in which nothing holds it.")
        return Reduced(held, forces, forced, rows, values, springs)

    def _held(self, local: FloatArray) -> tuple[FloatArray, sparse.csr_array, FloatArray]:
        """Displacements along the global axes, and equations for those that are along none."""
        local, axes = local.reshape(-1, 3), np.repeat(self.axes, 2, axis=0)
        directions = axes * ~np.isnan(local)[..., None]
        reached = (directions != 0).any(axis=1)
        square = reached.sum(axis=1) == (~np.isnan(local)).sum(axis=1)
        held = np.where(reached & square[:, None], np.einsum("na,nax->nx", np.nan_to_num(local), axes), np.nan)
        triples, along = np.nonzero(~np.isnan(local) & ~square[:, None])
        columns, starts = (3 * triples[:, None] + np.arange(3)).ravel(), 3 * np.arange(len(triples) + 1)
        rows = sparse.csr_array((axes[triples, along].ravel(), columns, starts), shape=(len(triples), local.size))
        return held.ravel(), rows, local[triples, along]

    @staticmethod
    def _without_followers(
        rows: sparse.csr_array, values: FloatArray, loose: BoolArray, forces: FloatArray, forced: BoolArray
    ) -> tuple[sparse.csr_array, FloatArray]:
        """A freedom that only one equation names restrains nothing. That equation merely hands its force on."""
        while True:
            entries = rows.tocoo()
            lone = np.flatnonzero((loose & (np.bincount(entries.col, minlength=len(loose)) == 1))[entries.col])
            if not len(lone):
                return rows, values
            dropped, first = np.unique(entries.row[lone], return_index=True)
            followers = entries.col[lone[first]]
            forced |= used(rows[dropped[forced[followers]]])
            forces -= (forces[followers] / entries.data[lone[first]]) @ rows[dropped]
            stays = ~np.isin(np.arange(len(values)), dropped)
            rows, values = rows[stays], values[stays]


def _stacked(parts: list[sparse.csr_array], count: int) -> sparse.csr_array:
    matrix = sparse.csr_array(sparse.vstack([sparse.csr_array((0, count)), *parts], format="csr"))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix
