"""The nodes and elements of every instance, placed, in one list."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.imported.abaqus.cards import Card, Line, plain
from crackfe.geometry.imported.abaqus.names import ELEMENT, NODE, Members, Scope
from crackfe.geometry.imported.elements.shapes import BRICK, TETRAHEDRON, WEDGE, Block, Shape, check_count

MAX_NODES = 2_000_000

_SOLID = re.compile(r"C3D(4|6|8|10|15|20)[RIMS]?H?S?")
_SHAPES = {4: TETRAHEDRON, 10: TETRAHEDRON, 6: WEDGE, 15: WEDGE, 8: BRICK, 20: BRICK}
# Gmsh writes the lines and faces of a solid as elements too. They have no section, and only serve to name groups.
_GMSH_MARKER = re.compile(r"T3D([23]) LINE\d+|CPS([3468]) SURFACE\d+")


@dataclass
class Assembly:
    points: list[FloatArray] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    markers: list[tuple[Card, IntArray, IntArray]] = field(default_factory=list)  # with their nodes and places
    origins: list[tuple[Line, int]] = field(default_factory=list)  # each element's line and label
    face_counts: list[int] = field(default_factory=list)  # by element; none for a marker
    node_count: int = 0
    tetrahedra: int = 0

    def add(self, cards: list[Card], scope: Scope, instance: Card | None = None) -> None:
        for card in cards:
            if card.keyword == "NODE":
                self._add_nodes(card, scope, instance)
        for card in cards:
            if card.keyword == "ELEMENT":
                self._add_elements(card, scope)

    def element_name(self, element: int) -> str:
        line, label = self.origins[element]
        return f"{line}: element {label}"

    def nodes_of(self, elements: IntArray) -> IntArray:
        tables = [(block.nodes, block.elements) for block in self.blocks] + [marker[1:] for marker in self.markers]
        found = [nodes[np.isin(places, elements)].ravel() for nodes, places in tables]
        return np.unique(np.concatenate([np.empty(0, dtype=int), *found]))

    def _add_nodes(self, card: Card, scope: Scope, instance: Card | None) -> None:
        first, labels, points = self.node_count, scope.labels[NODE], []
        if first + len(card.lines) > MAX_NODES:
            raise card.error(f"passes the limit of {MAX_NODES:,} nodes. Coarsen the mesh.")
        for line in card.rows():
            label, *place = line.fields(2, 4, "a node's label, x, y and z")
            if labels.setdefault(line.whole(label), self.node_count) != self.node_count:
                raise line.error(f"node {label} is defined twice. Renumber one.")
            points.append([line.real(text) for text in place])
            self.node_count += 1
        self.points.append(_placed(np.array(points), instance.lines if instance else []))
        if "NSET" in card.options:
            scope.add(NODE, card.name("NSET"), [Members(np.arange(first, self.node_count))])

    def _add_elements(self, card: Card, scope: Scope) -> None:
        shape, count = _element_type(card)
        first, labels, rows = len(self.origins), scope.labels[ELEMENT], []
        check_count(self.tetrahedra + (shape.tetrahedra if shape else 0) * len(card.lines) // 3, str(card.line))
        for line, (label, *nodes) in _element_rows(card, count):
            if labels.setdefault(label, len(self.origins)) != len(self.origins):
                raise line.error(f"element {label} is defined twice. Renumber one.")
            try:
                rows.append([scope.labels[NODE][node] for node in nodes])
            except KeyError as error:
                raise line.error(
                    f"element {label} has node {error}, which is not defined. Is *NODE complete?"
                ) from None
            self.origins.append((line, label))
        places = np.arange(first, len(self.origins))
        self.face_counts += [len(shape.faces) if shape else 0] * len(rows)
        if shape is None:
            self.markers.append((card, np.array(rows), places))
        else:
            self.blocks.append(Block(shape, np.array(rows), places))
            self.tetrahedra += shape.tetrahedra * len(rows)
            check_count(self.tetrahedra, str(card.line))
        if "ELSET" in card.options:
            scope.add(ELEMENT, card.name("ELSET"), [Members(places)])


def _element_type(card: Card) -> tuple[Shape | None, int]:
    kind = card.name("TYPE")
    if solid := _SOLID.fullmatch(kind):
        return _SHAPES[int(solid[1])], int(solid[1])
    if marker := _GMSH_MARKER.fullmatch(f"{kind} {plain(card.options.get('ELSET', ''))}"):
        return None, int(marker[1] or marker[2])
    raise card.error(
        f"with TYPE={kind} is not supported. Use the solids C3D4, C3D10, C3D6, C3D15, C3D8 or C3D20, "
        "or their R, I, H and M variants."
    )


def _element_rows(card: Card, count: int) -> list[tuple[Line, list[int]]]:
    """An element may run over several lines."""
    rows: list[tuple[Line, list[int]]] = []
    for line in card.rows():
        if not rows or len(rows[-1][1]) > count:
            rows.append((line, []))
        rows[-1][1].extend(line.whole(text) for text in line.fields())
        if len(rows[-1][1]) > count + 1:
            break
    line, last = rows[-1]
    if len(last) != count + 1:
        cause = "The file is cut short (truncated)" if len(last) <= count else "Check this line and the next"
        raise line.error(f"element {last[0]} does not have the {count} nodes of a {card.name('TYPE')}. {cause}.")
    return rows


def _placed(points: FloatArray, lines: list[Line]) -> FloatArray:
    """An instance is moved first, and then turned about an axis through two points of the assembly."""
    if len(lines) > 2:
        raise lines[2].error("an instance has at most two data lines: a translation, then a rotation.")
    for index, line in enumerate(lines):
        if index == 0 and (len(lines) == 2 or len(line.fields()) <= 3):
            points = points + np.array([line.real(text) for text in line.fields(1, 3, "a translation x, y, z")])
            continue
        *ends, degrees = (line.real(text) for text in line.fields(7, 7, "two points of an axis and an angle"))
        start, axis = np.array(ends[:3]), np.subtract(ends[3:], ends[:3])
        if degrees and np.linalg.norm(axis) == 0:
            raise line.error("the two points of the axis of rotation coincide. Move one.")
        if degrees:
            axis, arm, angle = axis / np.linalg.norm(axis), points - start, math.radians(degrees)
            along = np.outer(arm @ axis, axis)
            points = start + along + math.cos(angle) * (arm - along) + math.sin(angle) * np.cross(axis, arm)
    return points
