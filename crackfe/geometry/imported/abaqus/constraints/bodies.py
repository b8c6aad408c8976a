"""Reference nodes: rigid bodies, and kinematic and distributing couplings."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.imported.abaqus.cards import DataLine
from crackfe.geometry.imported.abaqus.constraints.axes import ROUNDING, oriented_axes
from crackfe.geometry.imported.abaqus.constraints.relations import TURN, Constraint, Relation
from crackfe.geometry.imported.abaqus.meshed import FREEDOMS
from crackfe.geometry.imported.abaqus.names import ELEMENT, NODE
from crackfe.geometry.imported.tractions import face_overlaps

EVERY = range(FREEDOMS)


def following_rigidly(
    source: Constraint, nodes: IntArray, reference: int, freedoms: range | list[int] = EVERY, turner: int | None = None
) -> Iterator[Relation]:
    """The nodes move with the reference node. In CalculiX, the translations of a `turner` may be its rotations."""
    nodes = nodes[nodes != reference]
    points = source.meshed.points
    axes = oriented_axes(source.card, source.scope, source.meshed, points[nodes])

    def turn(directions: FloatArray) -> sparse.csr_array:
        return source.motion(reference, directions, TURN) if turner is None else source.motion(turner, directions)

    for freedom in freedoms:
        along = axes[:, freedom % 3]
        if freedom < TURN:
            swing = turn(source.levers(nodes, points[reference], along))
            yield Relation(source.motion(nodes, along) - source.motion(reference, along) - swing)
        else:
            loose = ~source.meshed.attached[nodes]
            yield Relation(source.motion(nodes[loose], along[loose], TURN) - turn(along[loose]))


def rigid_body(source: Constraint) -> Iterator[Relation]:
    options = source.card.options
    sets = {name: source.members(NODE, name) for name in options if name.endswith("NSET")}
    if "ELSET" in options:
        sets["ELSET"] = source.meshed.assembly.nodes_of(source.members(ELEMENT, "ELSET"))
    if not sets:
        raise source.card.error("needs NSET= or ELSET=.")
    reference = source.node("REFNODE") if "REFNODE" in options else int(next(iter(sets.values()))[0])
    turner = source.node("ROTNODE") if "ROTNODE" in options else None
    for name, nodes in sets.items():
        yield from following_rigidly(source, nodes, reference, EVERY if name == "TIENSET" else range(3), turner)


def kinematic_coupling(source: Constraint) -> Iterator[Relation]:
    for line in source.card.rows():
        target, *numbers = line.fields(1, 3, "a node or set and two degrees of freedom")
        nodes = source.scope.need(NODE, target, line).places
        yield from following_rigidly(source, nodes, source.node("REFNODE"), _freedoms(line, *numbers))


def coupling(source: Constraint) -> Iterator[Relation]:
    card, kind, meshed = source.card, source.following, source.meshed
    if kind is None or kind.keyword not in ("KINEMATIC", "DISTRIBUTING"):
        raise card.error("needs *KINEMATIC or *DISTRIBUTING after it.")
    card.name("SURFACE")
    nodes, faces = meshed.surface(source.scope, card.options["SURFACE"], card.line)
    listed = {one for line in kind.lines for one in _freedoms(line, *line.fields(1, 2, "two degrees of freedom"))}
    freedoms, reference = sorted(listed or EVERY), source.node("REFNODE")
    if kind.keyword == "KINEMATIC":
        yield from following_rigidly(source, nodes, reference, freedoms)
        return
    overlaps = face_overlaps(meshed.cut, faces)[nodes][:, nodes]
    if not overlaps.diagonal().all():  # lines or scattered nodes have no area, and weigh alike
        overlaps = sparse.eye_array(len(nodes), format="csr")
    yield from _following_the_mean(source, nodes, overlaps, reference, [one for one in freedoms if one >= TURN])


def distributing_coupling(source: Constraint) -> Iterator[Relation]:
    card, meshed = source.card, source.meshed
    elements = meshed.assembly.others_among(source.members(ELEMENT, "ELSET"))
    if [(kind, len(nodes)) for kind, nodes in elements] != [("DCOUP3D", 1)]:
        raise card.error("needs an ELSET of one DCOUP3D element.")
    weights, (reference,) = np.zeros(len(meshed.points)), elements[0][1]
    for line in card.rows():
        target, weight = line.fields(1, 2, "a node or set and a weight")
        weights[source.scope.need(NODE, target, line).places] += line.real(weight, 1.0)
    if weights.sum() <= 0:
        raise card.error("needs weights with a positive sum.")
    nodes = np.flatnonzero(weights)
    shares = weights[nodes] / weights.sum()
    arms = meshed.points[nodes] - meshed.points[reference]
    difference = "In CalculiX a force on the reference node acts at the centre of the coupled nodes, wherever it lies."
    central = np.abs(shares @ arms).max() <= ROUNDING * np.abs(arms).max()
    in_place = (
        meshed.dialect.known != "calculix" if central else meshed.dialect.program(card.line, difference) == "abaqus"
    )
    if in_place:
        yield from _following_the_mean(source, nodes, sparse.diags_array(shares), reference, list(EVERY[TURN:]))
    else:
        yield Relation(source.motion(reference, np.eye(3)) - _mean(source, nodes, shares[:, None, None] * np.eye(3)))


def _following_the_mean(
    source: Constraint, nodes: IntArray, overlaps: sparse.csr_array, reference: int, rotations: list[int]
) -> Iterator[Relation]:
    """The reference node follows the rigid motion that fits the nodes best, so its load is spread linearly."""
    points = source.meshed.points
    shares = overlaps.sum(axis=1) / overlaps.sum()
    arms = points[nodes] - shares @ points[nodes]
    moments = overlaps @ arms
    inertia = np.trace(second := moments.T @ arms) * np.eye(3) - second
    turning = np.linalg.pinv(inertia, rcond=1e-9) @ np.cross(np.eye(3), moments[:, None])
    offset = points[reference] - shares @ points[nodes]
    moving = shares[:, None, None] * np.eye(3) - np.cross(np.eye(3), offset) @ turning
    yield Relation(source.motion(reference, np.eye(3)) - _mean(source, nodes, moving))
    axes = oriented_axes(source.card, source.scope, source.meshed, points[[reference]])[0, np.array(rotations, int) % 3]
    yield Relation(source.motion(reference, axes, TURN) - _mean(source, nodes, axes @ turning))


def _mean(source: Constraint, nodes: IntArray, weights: FloatArray) -> sparse.csr_array:
    """Rows that sum the nodes' displacements under the weights (nodes, rows, 3)."""
    weights = np.where(np.abs(weights) < 1e-10 * np.abs(weights).max(initial=0), 0.0, weights)
    terms = source.motion(np.repeat(nodes, weights.shape[1]), weights.reshape(-1, 3))
    return sparse.kron(np.ones((1, len(nodes))), sparse.eye_array(weights.shape[1]), format="csr") @ terms


def _freedoms(line: DataLine, first: str, last: str) -> range:
    low, high = (line.whole(first), line.whole(last or first)) if first else (1, FREEDOMS)
    if not 1 <= low <= high <= FREEDOMS:
        raise line.error(f"there are no degrees of freedom {low} to {high}. Use 1 to 6.")
    return range(low - 1, high)
