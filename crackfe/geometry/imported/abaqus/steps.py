"""The supports and loads that act in one step, in the file's units.

They carry over from earlier steps unless OP=NEW removes them. A load given again in a later step replaces the earlier
one, and given twice in one step adds to itself. A perturbation step has only its own loads, and passes nothing on.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.cards import Card, Line, plain
from crackfe.geometry.imported.abaqus.names import ELEMENT, NODE, SURFACE, Scope
from crackfe.geometry.imported.abaqus.outline import Enclosure
from crackfe.geometry.imported.abaqus.sets import face_codes

_HELD_AXES = {"ENCASTRE": [0, 1, 2], "PINNED": [0, 1, 2], "XSYMM": [0], "YSYMM": [1], "ZSYMM": [2]}
_HELD_AXES |= {"XASYMM": [1, 2], "YASYMM": [0, 2], "ZASYMM": [0, 1]}


@dataclass(frozen=True)
class Applied:
    """One data line's load."""

    kind: str  # force on nodes; pressure or traction on faces; body on elements
    identity: tuple[str, ...]  # its keyword first; a later load with the same identity replaces it
    places: IntArray
    values: FloatArray  # (places, 3); a pressure is the first of the three


@dataclass
class Actions:
    held: FloatArray  # (nodes, 3) displacements, NaN where free
    loads: list[Applied] = field(default_factory=list)
    carried_over: bool = False  # whether any load or imposed displacement comes from an earlier step


@dataclass(frozen=True)
class Targets:
    """What the lines of a step may refer to."""

    scope: Scope
    attached: BoolArray  # by node: whether a solid element has it
    face_counts: IntArray
    outer_faces: IntArray
    density: FloatArray


def choose_step(steps: list[Enclosure], wanted: int | str | None, file: str) -> int:
    """The step's index; -1 if the file has none and none is asked for."""
    if wanted is None and len(steps) < 2:
        return len(steps) - 1
    names = [step.head.options.get("NAME", "").strip('"') for step in steps]
    if isinstance(wanted, int) and 1 <= wanted <= len(steps):
        return wanted - 1
    if isinstance(wanted, str) and wanted and plain(wanted) in map(plain, names):
        return [plain(name) for name in names].index(plain(wanted))
    listed = ", ".join(f'{number} ("{name}")' if name else str(number) for number, name in enumerate(names, 1))
    found = "missing" if wanted is None else repr(wanted)
    remedy = f"has the steps {listed}. Give a number or a name" if steps else "has no steps. Remove it"
    raise InputError(f"load.step is {found}, but {file} {remedy}.")


def actions_in_step(model: list[Card], steps: list[Enclosure], index: int, targets: Targets) -> Actions:
    actions = Actions(np.full((len(targets.attached), 3), np.nan))
    for card in model:
        if card.keyword == "BOUNDARY":
            _hold(card, actions.held, targets)
    for number, step in enumerate(steps[: index + 1]):
        if not any(card.keyword == "STATIC" for card in step.cards):
            raise step.head.error("has no *STATIC. Add it.")
        if "PERTURBATION" not in step.head.options:
            actions = _advance(actions, step.cards, targets)
        elif number == index:
            actions = _advance(Actions(0 * actions.held), step.cards, targets)
    return actions


def _advance(before: Actions, cards: list[Card], targets: Targets) -> Actions:
    renewed = {card.keyword for card in cards if plain(card.options.get("OP", "")) == "NEW"}
    held = np.full_like(before.held, np.nan)
    loads, carried_over = [], False
    for card in cards:
        if card.keyword == "BOUNDARY":
            _hold(card, held, targets)
        elif card.keyword == "CLOAD":
            loads += [_force(line, targets) for line in card.lines]
        elif card.keyword != "STATIC":
            loads += [_distributed(card.keyword, line, targets) for line in card.lines]
    given: dict[tuple[str, ...], set[int]] = {}
    for load in loads:
        given.setdefault(load.identity, set()).update(load.places.tolist())
    if "BOUNDARY" not in renewed:
        kept = np.isnan(held)
        held[kept] = before.held[kept]
        carried_over = bool(np.nan_to_num(held[kept]).any())
    for old in before.loads:
        if old.identity[0] not in renewed:
            replaced = given.get(old.identity, set())
            stays = np.array([place not in replaced for place in old.places.tolist()], dtype=bool)
            loads.append(Applied(old.kind, old.identity, old.places[stays], old.values[stays]))
            carried_over |= bool(old.values[stays].any())
    return Actions(held, loads, carried_over)


def _hold(card: Card, held: FloatArray, targets: Targets) -> None:
    for line in card.lines:
        target, first, last, value = line.fields(2, 4, "a node or set, two degrees of freedom and a displacement")
        nodes = targets.scope.need(NODE, target, line).places
        axes = _HELD_AXES.get(plain(first))
        if axes is None:
            low, high = line.whole(first), line.whole(last or first)
            if not 1 <= low <= (high or low) <= 6 or (high > 3 and line.real(value)):
                raise line.error(f"degrees of freedom {low} to {high} cannot be given that value. Solids have 1 to 3.")
            axes = [axis for axis in range(3) if low <= axis + 1 <= (high or low)]
        held[nodes[:, None], np.array(axes, dtype=int)] = line.real(value)


def _force(line: Line, targets: Targets) -> Applied:
    target, direction, size = line.fields(3, 3, "a node or set, a degree of freedom and a force")
    nodes, axis = targets.scope.need(NODE, target, line).places, line.whole(direction) - 1
    if axis not in range(3):
        raise line.error(f"*CLOAD acts on degree of freedom {direction}, but the nodes of solids have only 1 to 3.")
    if not targets.attached[nodes].all():
        raise line.error(f"*CLOAD acts on {target}, with a node that no solid element has. Load the solid itself.")
    return Applied("force", ("CLOAD", str(axis)), nodes, np.tile(line.real(size) * np.eye(3)[axis], (len(nodes), 1)))


def _distributed(keyword: str, line: Line, targets: Targets) -> Applied:
    label = plain(line.fields(3, None, "a target, a type of load and its size")[1])
    on_face = re.fullmatch(r"(P|TRVEC)([1-6]?)", label)
    if not on_face and (keyword == "DSLOAD" or label not in ("BX", "BY", "BZ", "GRAV")):
        raise line.error(f"*{keyword} of type {label} is not supported. Use P, TRVEC, or in *DLOAD BX, BY, BZ or GRAV.")
    directed = label.startswith(("TRVEC", "GRAV"))
    form = "a target, a type and a size" + (" with its direction" if directed else "")
    target, _, size, *direction = line.fields(3, 6 if directed else 3, form)
    vector = np.eye(3)["XYZ".index(label[1]) if label[0] == "B" else 0]
    if directed:
        vector = np.array([line.real(text) for text in direction])
        if np.linalg.norm(vector) == 0:
            raise line.error(f"{label} needs a direction: three numbers after its size.")
    vector = line.real(size) * vector / np.linalg.norm(vector)
    if on_face:
        faces = _loaded_faces(target, on_face[2], line, targets)
        identity = keyword, on_face[1], "" if on_face[2] else plain(target)
        return Applied("traction" if directed else "pressure", identity, faces, np.tile(vector, (len(faces), 1)))
    elements = targets.scope.need(ELEMENT, target, line).places if target else np.flatnonzero(targets.face_counts)
    weights = targets.density[elements] if directed else np.ones(len(elements))
    if np.isnan(weights).any():
        raise line.error("GRAV needs a *DENSITY in the material of every element that it acts on. Add it.")
    return Applied("body", (keyword, label), elements, np.outer(weights, vector))


def _loaded_faces(target: str, number: str, line: Line, targets: Targets) -> IntArray:
    if number:
        faces = face_codes(targets.scope.need(ELEMENT, target, line).places, int(number), targets.face_counts, line)
    else:
        surface = targets.scope.need(SURFACE, target, line)
        faces = np.union1d(surface.places, np.intersect1d(surface.free_only, targets.outer_faces))
    place = np.searchsorted(targets.outer_faces, faces).clip(max=len(targets.outer_faces) - 1)
    if not len(faces) or np.any(targets.outer_faces[place] != faces):
        raise line.error(f"the load on {target} acts on faces inside the solid. Check the faces' numbers.")
    return faces
