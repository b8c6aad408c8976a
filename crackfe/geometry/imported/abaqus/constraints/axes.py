"""Local axes: those that `*TRANSFORM` gives to nodes, and those of an `*ORIENTATION`."""

import itertools

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.geometry.imported.abaqus.cards import Card, plain
from crackfe.geometry.imported.abaqus.keywords import option_fault
from crackfe.geometry.imported.abaqus.meshed import AssembledFile
from crackfe.geometry.imported.abaqus.names import NODE, Scope

ROUNDING = 1e-6
"""A share below which a direction or a lever arm is only the rounding of a file's numbers."""

_ORIENTATION = {"NAME": ".*", "SYSTEM": "R|RECTANGULAR|C|CYLINDRICAL|SPHERICAL", "DEFINITION": "COORDINATES"}


def nodal_axes(meshed: AssembledFile) -> FloatArray:
    """(nodes, 3, 3): a row for each local axis, in which supports, forces and equations are written."""
    axes = np.tile(np.eye(3), (len(meshed.points), 1, 1))
    for cards, scope in meshed.contents:
        for card in (card for card in cards if card.keyword == "TRANSFORM"):
            card.name("NSET")
            nodes = scope.need(NODE, card.options["NSET"], card.line).places
            axes[nodes] = _axes(card, scope, card.says("TYPE"), meshed.points[nodes])
        for card, following in itertools.pairwise(cards):
            if "ORIENTATION" in card.options and "REFNODE" in card.options and following.keyword == "DISTRIBUTING":
                difference = "CalculiX takes the loads on this reference node in the axes of the ORIENTATION."
                if meshed.dialect.program(card.line, difference) == "calculix":
                    node = scope.node(card.options["REFNODE"], card.line)
                    axes[node] = oriented_axes(card, scope, meshed, meshed.points[[node]])[0]
    return axes


def oriented_axes(user: Card, scope: Scope, meshed: AssembledFile, points: FloatArray) -> FloatArray:
    """(points, 3, 3): the axes that a card names by ORIENTATION, or else the global ones."""
    if "ORIENTATION" not in user.options:
        return np.tile(np.eye(3), (len(points), 1, 1))
    named = (
        (card, owner)
        for cards, owner in meshed.contents
        for card in cards
        if card.keyword == "ORIENTATION"
        and owner in (scope, meshed.scope)
        and card.says("NAME") == user.name("ORIENTATION")
    )
    if (found := next(named, None)) is None:
        raise user.error(f"names the orientation {user.options['ORIENTATION']}, which is not defined.")
    card, owner = found
    if fault := option_fault(card, _ORIENTATION):
        raise fault
    axes = _axes(card, owner, card.says("SYSTEM")[:1], points)
    for line in card.lines[1:2]:
        number, degrees = line.fields(1, 2, "a local axis and an angle")
        if plain(number) not in ("1", "2", "3"):
            raise line.error(f"there is no local axis {number}. Use 1, 2 or 3.")
        cosine, sine = np.cos(angle := np.radians(line.real(degrees))), np.sin(angle)
        others = [int(number) % 3, (int(number) + 1) % 3]
        axes[:, others] = np.array([[cosine, sine], [-sine, cosine]]) @ axes[:, others]
    return rounded(axes)


def _axes(card: Card, scope: Scope, system: str, points: FloatArray) -> FloatArray:
    if scope.moved:
        raise card.error("in a moved instance is not supported. Define it in the assembly.")
    line = card.rows()[0]
    a, b, origin = np.reshape([line.real(text) for text in line.fields(4, 9, "two points")], (3, 3))
    if system in ("C", "S"):
        pole = _unit(b - a, card)
        outward = points - a - np.outer((points - a) @ pole, pole)
        on_axis = np.linalg.norm(outward, axis=1) <= 1e-9 * np.linalg.norm(b - a)
        outward[on_axis] = np.eye(3)[np.abs(pole).argmin()]  # any radius will do there
        second = _unit(np.cross(pole, outward), card)
        first = np.cross(second, pole) if system == "C" else _unit(points - a, card)
    else:
        first = np.broadcast_to(_unit(a - origin, card), points.shape)
        second = _unit(np.cross(np.cross(first, b - origin), first), card)
    return rounded(np.stack([first, second, np.cross(first, second)], axis=1))


def _unit(vectors: FloatArray, card: Card) -> FloatArray:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    if not lengths.all():
        raise card.error("does not define three axes. Check its two points.")
    return np.asarray(vectors / lengths)


def rounded(shares: FloatArray) -> FloatArray:
    return np.where(np.abs(shares) < ROUNDING, 0.0, shares)
