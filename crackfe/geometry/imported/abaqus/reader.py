"""From an input file to a mesh with its materials, supports and loads."""

from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.assembly import Assembly
from crackfe.geometry.imported.abaqus.cards import Card, read_cards
from crackfe.geometry.imported.abaqus.keywords import understood
from crackfe.geometry.imported.abaqus.materials import assign_materials
from crackfe.geometry.imported.abaqus.names import ELEMENT, NODE, SURFACE, Scope
from crackfe.geometry.imported.abaqus.outline import Outline, outline
from crackfe.geometry.imported.abaqus.sets import read_sets
from crackfe.geometry.imported.abaqus.steps import Actions, Targets, actions_in_step, choose_step
from crackfe.geometry.imported.elements.shapes import MOST_FACES, merged
from crackfe.geometry.imported.elements.splitting import Split, split
from crackfe.geometry.imported.face_loads import face_loads
from crackfe.geometry.imported.source import Group, Source
from crackfe.geometry.model import BodyForce, Load, NodalForces, Support


def read_inp(path: Path, millimetres: float, newtons: float, step: int | str | None = None) -> Source:
    """The file's units of length and force are so many `millimetres` and `newtons`."""
    deck = outline(understood(read_cards(path)))
    index = choose_step(deck.steps, step, path.name)
    assembly, scope, sections = _assemble(deck)
    if not assembly.blocks:
        cause = "Its parts need an *INSTANCE." if deck.parts and not deck.instances else "Is it cut short (truncated)?"
        raise InputError(f"{path.name}: the file has no solid elements. {cause}")
    constants = assign_materials(deck.model, sections, assembly)
    cut = split(millimetres * np.vstack(assembly.points), merged(assembly.blocks), assembly.element_name)
    attached = np.isin(np.arange(assembly.node_count), cut.kept)
    face_counts = np.array(assembly.face_counts)
    density = np.full(len(face_counts), np.nan) if constants is None else constants[:, 2]
    targets = Targets(scope, attached, face_counts, np.unique(cut.skin_faces), density)
    actions = actions_in_step(deck.model, deck.steps, index, targets)
    carried_over = (
        f"{path.name}: step {index + 1} keeps loads from an earlier step, and they cycle with its own. If they are "
        "steady, remove them by OP=NEW and allow for them in load.ratio."
    )
    return Source(
        cut.mesh,
        cut.skin,
        _groups(scope, assembly, cut),
        None if constants is None else constants[cut.parents, :2] * (newtons / millimetres**2, 1),
        _supports(millimetres * actions.held, cut),
        _loads(actions, cut, len(face_counts), millimetres, newtons),
        notes=(carried_over,) if actions.carried_over and index > 0 else (),
    )


def _assemble(deck: Outline) -> tuple[Assembly, Scope, list[tuple[Card, Scope]]]:
    assembly, whole = Assembly(), Scope()
    contents: list[tuple[list[Card], Scope, Card | None]] = []
    for name, instance in deck.instances.items():
        if (part := deck.parts.get(instance.head.name("PART"))) is None:
            raise instance.head.error(f"names the part {instance.head.options['PART']}, which is not defined.")
        whole.instances[name] = Scope()
        contents.append((part.cards + instance.cards, whole.instances[name], instance.head))
    sections = []
    for cards, scope, placement in [*contents, (deck.model, whole, None)]:
        assembly.add(cards, scope, placement)
        read_sets(cards, scope, assembly)
        sections += [(card, scope) for card in cards if card.keyword == "SOLIDSECTION"]
    return assembly, whole, sections


def _groups(scope: Scope, assembly: Assembly, cut: Split) -> dict[str, Group]:
    """Node sets, surfaces, and the element sets by which Gmsh names faces. A surface takes a shared name."""
    groups = {
        name: Group(cut.node_set(members.places, assembly.node_count))
        for name, members in scope.named(NODE).items()
        if not members.fault
    }
    is_marker = np.array(assembly.face_counts) == 0
    for name, members in scope.named(ELEMENT).items():
        if not members.fault and len(members.places) and is_marker[members.places].all():
            groups.setdefault(name, Group(cut.node_set(assembly.nodes_of(members.places), assembly.node_count)))
    for name, members in scope.named(SURFACE).items():
        if not members.fault:
            faces = np.flatnonzero(np.isin(cut.skin_faces, np.concatenate([members.places, members.free_only])))
            inner = np.full(len(np.setdiff1d(members.places, cut.skin_faces)), -1)
            groups[name] = Group(np.unique(cut.skin.faces[faces]), np.concatenate([faces, inner]))
    return groups


def _supports(held: FloatArray, cut: Split) -> tuple[Support, ...]:
    supports = []
    for axis in range(3):
        values = cut.spread(held[:, axis])
        if len(nodes := np.flatnonzero(~np.isnan(values))):
            supports.append(Support(nodes, axis, values[nodes]))
    return tuple(supports)


def _loads(actions: Actions, cut: Split, elements: int, millimetres: float, newtons: float) -> tuple[Load, ...]:
    def total(kind: str, size: int, dimension: int) -> FloatArray:
        sums = np.zeros((size, 3))
        for load in actions.loads:
            if load.kind == kind:
                sums[load.places] += load.values * newtons / millimetres**dimension
        return sums

    forces, body = total("force", len(actions.held), 0), total("body", elements, 3)
    pressure, traction = (total(kind, MOST_FACES * elements, 2)[cut.skin_faces] for kind in ("pressure", "traction"))
    loads: list[Load] = [*face_loads(cut.mesh, cut.skin, pressure[:, 0], traction)]
    if len(nodes := np.flatnonzero(forces.any(axis=1))):
        loads.append(NodalForces(np.searchsorted(cut.kept, nodes), forces[nodes]))
    if body.any():
        loads.append(BodyForce(body[cut.parents]))
    return tuple(loads)
