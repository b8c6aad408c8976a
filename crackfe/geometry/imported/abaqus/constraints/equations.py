"""`*EQUATION`, `*MPC` and `*SPRING`. A constraint that is not linear is taken at small displacements."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.imported.abaqus.cards import DataLine, is_label, plain
from crackfe.geometry.imported.abaqus.constraints.axes import ROUNDING, oriented_axes, rounded
from crackfe.geometry.imported.abaqus.constraints.bodies import following_rigidly
from crackfe.geometry.imported.abaqus.constraints.relations import TURN, Constraint, Relation
from crackfe.geometry.imported.abaqus.keywords import BY_STRESS_FIELD
from crackfe.geometry.imported.abaqus.meshed import FREEDOMS
from crackfe.geometry.imported.abaqus.names import ELEMENT, NODE

_NODE_COUNTS = {"TIE": 2, "PIN": 2, "LINK": 2, "BEAM": 2, "LINEAR": 3, "SLIDER": 3}
_LEAST_NODES = {"STRAIGHT": 3, "PLANE": 4, "MEANROT": 7}


def equations(source: Constraint) -> Iterator[Relation]:
    lines = iter(source.card.rows())
    for head in lines:
        count, fields = head.whole(head.fields(1, 1, "the number of terms")[0]), list[str]()
        while len(fields) < 3 * count and (line := next(lines, None)):
            fields += line.fields()
        if not count or len(fields) != 3 * count:
            raise head.error(f"the equation needs {count} terms, each of a node, a degree of freedom and a factor.")
        if not all(is_label(text) and 1 <= int(text) <= FREEDOMS for text in fields[1::3]):
            if all(text in ("0", "11") for text in fields[1::3]):
                continue  # between temperatures
            raise head.error("the equation's degrees of freedom must be 1 to 6.")
        nodes, freedoms = _paired(source, fields[::3], head), np.array(fields[1::3], dtype=int)[:, None] - 1
        factors = np.array([head.real(text) for text in fields[2::3]])
        weights = factors[:, None, None] * source.axes[nodes, freedoms % 3]
        columns = (FREEDOMS * nodes + freedoms - freedoms % 3)[..., None] + np.arange(3)
        used = np.nonzero(weights)
        shape = nodes.shape[1], FREEDOMS * len(source.axes)
        yield Relation(sparse.csr_array((weights[used], (used[1], columns[used])), shape=shape))


def multi_point_constraints(source: Constraint) -> Iterator[Relation]:
    entries: list[tuple[DataLine, list[str]]] = []
    for line in source.card.rows():
        fields = [text for text in line.fields(1) if text not in ("", "0")]
        if entries and (not fields or is_label(line.fields()[0] or "0")):
            entries[-1][1].extend(fields)
        else:
            entries.append((line, fields or [""]))
    for line, (written, *targets) in entries:
        kind = plain(written)
        if kind not in _NODE_COUNTS | _LEAST_NODES:
            known = ", ".join(_NODE_COUNTS | _LEAST_NODES)
            raise line.error(f"*MPC of type {kind} is not supported. Use {known}. {BY_STRESS_FIELD}")
        if kind in _LEAST_NODES:  # these take any number of nodes, so a set stands for its members
            nodes = np.concatenate([_paired(source, [target], line)[0] for target in targets or ["0"]])[:, None]
        else:
            nodes = _paired(source, targets or ["0"], line)
        if len(nodes) != _NODE_COUNTS.get(kind, max(len(nodes), _LEAST_NODES.get(kind, 0))):
            raise line.error(f"*MPC of type {kind} cannot have {len(nodes)} nodes.")
        yield from _constraint(source, kind, nodes, line)


def _constraint(source: Constraint, kind: str, nodes: IntArray, line: DataLine) -> Iterator[Relation]:
    points, attached = source.meshed.points[nodes], source.meshed.attached[nodes]
    difference = "A BEAM constraint is rigid in ABAQUS, and keeps only its length in CalculiX."
    if kind == "BEAM" and not attached[1].any() and source.meshed.dialect.program(line, difference) == "abaqus":
        for reference in np.unique(nodes[1]):
            yield from following_rigidly(source, nodes[0, nodes[1] == reference], int(reference))
    elif kind in ("BEAM", "LINK"):
        yield Relation(_stretch(source, nodes, line))
    elif kind in ("TIE", "PIN"):
        turning = nodes[:, ~attached.any(axis=0) & (kind == "TIE")]
        for axis in np.eye(3):
            for pair, offset in ((nodes, 0), (turning, TURN)):
                along = np.tile(axis, (pair.shape[1], 1))
                yield Relation(source.motion(pair[0], along, offset) - source.motion(pair[1], along, offset))
    elif kind == "MEANROT":
        yield Relation(_mean_rotation(source, np.unique(nodes[:-1]), int(nodes[-1, 0]), line))
    else:
        count = 3 if kind == "PLANE" else 2
        for column in range(points.shape[1]):
            ordered = np.roll(nodes[:, column], -1) if kind in ("LINEAR", "SLIDER") else nodes[:, column]
            yield from _in_line(source, ordered[:count], ordered[count:], line, slides=kind != "LINEAR")


def _in_line(
    source: Constraint, leaders: IntArray, nodes: IntArray, line: DataLine, *, slides: bool
) -> Iterator[Relation]:
    """The nodes stay on the line or the plane of the leaders."""
    points = source.meshed.points
    spans = points[leaders[1:]] - points[leaders[0]]
    _, lengths, axes = np.linalg.svd(spans)
    if lengths[-1] <= ROUNDING * lengths[0]:
        raise line.error("the nodes that define this constraint's line or plane coincide, or lie in line.")
    shares = (points[nodes] - points[leaders[0]]) @ np.linalg.pinv(spans)
    shares = rounded(np.column_stack([1 - shares.sum(axis=1), shares]))
    for axis in rounded(axes[len(spans) :]) if slides else np.eye(3):
        led = sum(source.motion(leader, np.outer(share, axis)) for leader, share in zip(leaders, shares.T, strict=True))
        yield Relation(source.motion(nodes, np.tile(axis, (len(nodes), 1))) - led)


def _mean_rotation(source: Constraint, nodes: IntArray, pilot: int, line: DataLine) -> sparse.csr_array:
    """The pilot's coordinates are the axis, and its first freedom is the mean of the nodes' angles about it."""
    points = source.meshed.points
    axis = _units(points[[pilot]], line)[0]
    tangents = np.cross(axis, points[nodes] - points[nodes].mean(axis=0))
    squares = (tangents**2).sum(axis=1)
    off_axis = squares > ROUNDING * squares.max()
    weights = np.zeros_like(tangents)
    weights[off_axis] = tangents[off_axis] / squares[off_axis, None] / off_axis.sum()
    terms = source.motion(nodes, weights - weights.mean(axis=0))
    return sparse.csr_array(np.ones((1, len(nodes)))) @ terms - source.motion(pilot, np.eye(3)[:1])


def springs(source: Constraint) -> Iterator[Relation]:
    card, meshed = source.card, source.meshed
    members = source.members(ELEMENT, "ELSET")
    elements = meshed.assembly.others_among(members)
    kinds = {(kind, len(nodes)) for kind, nodes in elements}
    if len(elements) < len(members) or len(kinds) > 1 or not kinds < {("SPRINGA", 2), ("SPRING1", 1), ("SPRING2", 2)}:
        raise card.error("needs an ELSET of SPRINGA, SPRING1 or SPRING2 elements, all of one type.")
    ends, axial = np.array([nodes for _, nodes in elements]).T, elements[0][0] == "SPRINGA"
    constants = {line.real(line.fields(1, 3, "a stiffness")[0]) for line in card.rows()[not axial :]}
    if len(constants) != 1 or min(constants) < 0:
        raise card.error("needs one stiffness, which is not negative and does not depend on temperature.")
    if axial:
        yield Relation(_stretch(source, ends, card.line), constants.pop())
        return
    line, terms = card.lines[0], []
    for nodes, text in zip(ends, line.fields(len(ends), 2, "a degree of freedom for each end"), strict=False):
        if not 0 <= (freedom := line.whole(text) - 1) < FREEDOMS:
            raise line.error(f"there is no degree of freedom {text}. Use 1 to 6.")
        along = oriented_axes(card, source.scope, meshed, meshed.points[nodes])[:, freedom % 3]
        terms.append(source.motion(nodes, along, freedom - freedom % 3))
    yield Relation(terms[0] - sum(terms[1:]), constants.pop())


def _stretch(source: Constraint, ends: IntArray, line: DataLine) -> sparse.csr_array:
    first, second = ends
    along = _units(source.meshed.points[second] - source.meshed.points[first], line)
    return source.motion(second, along) - source.motion(first, along)


def _units(vectors: FloatArray, line: DataLine) -> FloatArray:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    if not lengths.all():
        raise line.error("two nodes that must give a direction coincide. Move one.")
    return rounded(vectors / lengths)


def _paired(source: Constraint, targets: list[str], line: DataLine) -> IntArray:
    """(targets, pairs): sets are paired node by node, in the order of their labels, and a lone node with each."""
    labels, columns = source.meshed.assembly.node_labels, []
    for target in targets:
        members = source.scope.need(NODE, target, line)
        columns.append(sorted(members.places, key=labels.__getitem__) if members.listed is None else members.listed)
    if len({len(column) for column in columns} - {1}) > 1:
        raise line.error(f"the sets {', '.join(targets)} cannot be paired, since they differ in size.")
    return np.array(np.broadcast_arrays(*columns))
