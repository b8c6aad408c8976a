"""An input file with its solids assembled and split: what steps and constraints refer to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.assembly import STAND_ALONE, Assembly, Other
from crackfe.geometry.imported.abaqus.cards import Card, DataLine, read_cards
from crackfe.geometry.imported.abaqus.dialect import Dialect, Program
from crackfe.geometry.imported.abaqus.keywords import BY_STRESS_FIELD, MASSES, shapes_the_mesh, unread
from crackfe.geometry.imported.abaqus.materials import Materials, assign_materials, take_definitions
from crackfe.geometry.imported.abaqus.names import ELEMENT, NODE, NODE_SURFACE, SURFACE, Members, Scope
from crackfe.geometry.imported.abaqus.outline import InpOutline, outline
from crackfe.geometry.imported.abaqus.parameters import substituted
from crackfe.geometry.imported.abaqus.sets import read_sets
from crackfe.geometry.imported.elements.shapes import CellBlock, merged
from crackfe.geometry.imported.elements.splitting import Split, split
from crackfe.geometry.imported.source import Group

FREEDOMS = 6
"""Freedom 6 n + i moves node n along axis i, or turns it about axis i - 3."""


@dataclass(frozen=True)
class AssembledFile:
    file: str
    millimetres: float  # in the file's unit of length
    outline: InpOutline
    dialect: Dialect
    assembly: Assembly
    scope: Scope
    contents: list[tuple[list[Card], Scope]]  # of each instance, and last of the model
    materials: Materials | None
    cut: Split  # in mm
    solids_only: bool  # whatever else the file holds is passed over, and not refused

    @cached_property
    def points(self) -> FloatArray:
        """In the file's unit."""
        return np.vstack(self.assembly.points)

    @cached_property
    def attached(self) -> BoolArray:
        """By node: whether a solid has it."""
        return np.isin(np.arange(len(self.points)), self.cut.kept)

    @cached_property
    def face_counts(self) -> IntArray:
        return np.array(self.assembly.face_counts)

    @cached_property
    def outer_faces(self) -> IntArray:
        return np.unique(self.cut.skin_faces)

    @cached_property
    def point_masses(self) -> FloatArray:
        """By element. It is asked for only under gravity or rotation."""
        masses = np.zeros(len(self.face_counts))
        for card, scope in ((c, scope) for cards, scope in self.contents for c in cards if MASSES.fullmatch(c.keyword)):
            if card.keyword != "MASS" or set(card.options) != {"ELSET"}:
                raise card.error(f"of this kind is not supported under gravity or rotation. {BY_STRESS_FIELD}")
            elements, line = scope.need(ELEMENT, card.options["ELSET"], card.line).places, card.rows()[0]
            if [(kind, len(nodes)) for kind, nodes in self.assembly.others_among(elements)] != [("MASS", 1)] * len(
                elements
            ):
                raise card.error("needs an ELSET of MASS elements.")
            masses[elements] = line.real(line.fields(1, 1, "a mass")[0])
        return masses

    def faces_of(self, surface: Members) -> IntArray:
        return np.union1d(surface.places, np.intersect1d(surface.free_only, self.outer_faces))

    def surface(self, scope: Scope, name: str, line: DataLine) -> tuple[IntArray, IntArray]:
        """The nodes of a surface of faces or of nodes, and the faces of the skin that lie in it."""
        if scope.has(NODE_SURFACE, name):
            nodes = scope.need(NODE_SURFACE, name, line).places
            return nodes, np.flatnonzero(np.isin(self.cut.skin.faces, self.cut.node_set(nodes)).all(axis=1))
        faces = self.faces_of(scope.need(SURFACE, name, line))
        return self.cut.given.face_nodes(faces), np.flatnonzero(np.isin(self.cut.skin_faces, faces))

    def groups(self) -> dict[str, Group]:
        """Node sets, surfaces, and the element sets by which Gmsh names faces. A surface takes a shared name."""
        cut, scope = self.cut, self.scope
        named = scope.named(NODE_SURFACE) | scope.named(NODE)
        groups = {name: Group(cut.node_set(members.places)) for name, members in named.items() if not members.fault}
        for name, members in scope.named(ELEMENT).items():
            if not members.fault and len(members.places) and not self.face_counts[members.places].any():
                groups.setdefault(name, Group(cut.node_set(self.assembly.nodes_of(members.places))))
        for name, members in scope.named(SURFACE).items():
            if not members.fault:
                faces = np.flatnonzero(np.isin(cut.skin_faces, self.faces_of(members)))
                inner = np.full(len(np.setdiff1d(members.places, cut.skin_faces)), -1)
                groups[name] = Group(np.unique(cut.skin.faces[faces]), np.concatenate([faces, inner]))
        return groups


def read_mesh(
    path: Path, millimetres: float, dialect: Program | None, *, solids_only: bool = False, keep: str | None = None
) -> AssembledFile:
    """`keep` narrows the solids to an element set."""
    cards, writers = read_cards(path)
    known = Dialect.of(cards, writers, dialect)
    deck = outline(substituted(cards))
    definitions, deck.model = take_definitions(deck.model)
    whole, assembly = Scope(), Assembly(with_normals=solids_only)
    contents = _contents(deck, whole)
    for own, scope, instance in contents:
        for card in [*own, instance] if instance else own:
            if (not solids_only or shapes_the_mesh(card)) and (fault := unread(card)):
                raise fault
        assembly.add(own, scope, instance)
        read_sets(own, scope, assembly)
    if not solids_only:
        _check_others(assembly)
    sections = [(card, scope) for own, scope, _ in contents for card in own if card.keyword == "SOLIDSECTION"]
    materials = assign_materials(definitions, sections, assembly, solids_only=solids_only) if assembly.blocks else None
    kept = np.ones(len(assembly.face_counts), dtype=bool) if materials is None else ~np.isnan(materials.constants[:, 0])
    if keep is not None:
        if not whole.has(ELEMENT, keep):
            sets = ", ".join(list(whole.named(ELEMENT))[:20])
            raise InputError(f'geometry.keep is "{keep}", but {path.name} has no such element set. It has {sets}.')
        kept &= np.isin(np.arange(len(kept)), whole.need(ELEMENT, keep, cards[0].line).places)
    if not (blocks := _among(assembly.blocks, kept)):
        cause = "Its parts need an *INSTANCE." if deck.parts and not deck.instances else "Is it cut short (truncated)?"
        raise InputError(f"{path.name}: the file has no solid elements of an isotropic, elastic material. {cause}")
    cut = split(millimetres * np.vstack(assembly.points), blocks, assembly.element_name)
    scoped = [(own, scope) for own, scope, _ in contents]
    return AssembledFile(path.name, millimetres, deck, known, assembly, whole, scoped, materials, cut, solids_only)


def _contents(deck: InpOutline, whole: Scope) -> list[tuple[list[Card], Scope, Card | None]]:
    contents: list[tuple[list[Card], Scope, Card | None]] = []
    for name, instance in deck.instances.items():
        if (part := deck.parts.get(instance.head.name("PART"))) is None:
            raise unread(instance.head) or instance.head.error(
                f"names the part {instance.head.options['PART']}, which is not defined."
            )
        whole.instances[name] = Scope(moved=bool(instance.head.lines))
        contents.append((part.cards + instance.cards, whole.instances[name], instance.head))
    return [*contents, (deck.model, whole, None)]


def _check_others(assembly: Assembly) -> None:
    """Meshers write a solid's lines and faces as elements too. They have no section, and only name groups."""
    for other in assembly.others:
        kind, by_gmsh = other.card.name("TYPE"), other.card.says("ELSET").rstrip("0123456789") in ("LINE", "SURFACE")
        if "C3D" in kind or not (by_gmsh or kind.startswith(STAND_ALONE) or _lie_in_solids(other, assembly)):
            raise other.card.error(
                f"with TYPE={kind} is not supported. Use the solids C3D4, C3D10, C3D6, C3D15, C3D8 or C3D20, "
                f"or their R, I, H and M variants. {BY_STRESS_FIELD}"
            )


def _lie_in_solids(other: Other, assembly: Assembly) -> bool:
    """Whether each has all of its nodes in one solid element."""

    def incidence(rows: Sequence[Sequence[int]] | IntArray) -> sparse.csr_array:
        starts = np.cumsum([0, *map(len, rows)])
        nodes = np.concatenate([np.empty(0, dtype=int), *rows]).astype(int)
        return sparse.csr_array((np.ones(len(nodes)), nodes, starts), shape=(len(rows), assembly.node_count))

    marks = incidence(other.nodes)
    shared = [(marks @ incidence(block.nodes).T).max(axis=1).toarray().ravel() for block in merged(assembly.blocks)]
    return bool(shared) and bool(np.all(np.max(shared, axis=0) >= marks.sum(axis=1)))


def _among(blocks: list[CellBlock], kept: BoolArray) -> list[CellBlock]:
    return [
        replace(block, nodes=block.nodes[rows], elements=block.elements[rows])
        for block in merged(blocks)
        if (rows := kept[block.elements]).any()
    ]
