"""Gives each element the material of its section."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.assembly import Assembly
from crackfe.geometry.imported.abaqus.cards import Card
from crackfe.geometry.imported.abaqus.names import ELEMENT, Scope

MOST_POISSON = 0.49


def assign_materials(model: list[Card], sections: list[tuple[Card, Scope]], assembly: Assembly) -> FloatArray | None:
    """Young's modulus, Poisson's ratio and density (NaN if not given) by element; None if the file has no material."""
    materials = _materials(model)
    if not materials and not sections:
        return None
    solid = np.array(assembly.face_counts) > 0
    constants = np.full((len(solid), 3), np.nan)
    for card, scope in sections:
        card.name("ELSET")
        elements = scope.need(ELEMENT, card.options["ELSET"], card.line).places
        if (material := materials.get(card.name("MATERIAL"))) is None:
            raise card.error(
                f"names the material {card.options['MATERIAL']}, which is not defined. Is the file complete?"
            )
        if "ELASTIC" not in material:
            raise material["MATERIAL"].error("has no *ELASTIC. Add it.")
        if not solid[elements].all():
            raise card.error("covers truss or plane elements, which are not supported. Only solid elements are read.")
        density = _constants(material["DENSITY"], 1, "a density") if "DENSITY" in material else [np.nan]
        earlier = constants[elements, :2]
        constants[elements] = [*_elastic(material["ELASTIC"]), *density]
        if np.any(np.abs(earlier - constants[elements, :2]) > 0):
            raise card.error("gives a second material to elements that already have one. Remove one section.")
    if len(bare := np.flatnonzero(solid & np.isnan(constants[:, 0]))):
        raise InputError(
            f"{assembly.element_name(int(bare[0]))} has no material ({len(bare):,} elements have none). "
            "Add a *SOLID SECTION, or check whether the file is cut short."
        )
    return constants


def _materials(cards: list[Card]) -> dict[str, dict[str, Card]]:
    materials: dict[str, dict[str, Card]] = {}
    current: dict[str, Card] | None = None
    for card in cards:
        if card.keyword == "MATERIAL":
            current = materials.setdefault(card.name("NAME"), {})
        if card.keyword in ("MATERIAL", "ELASTIC", "DENSITY"):
            if current is None:
                raise card.error("needs a *MATERIAL before it.")
            if current.setdefault(card.keyword, card) is not card:
                raise card.error(f"repeats that of {current[card.keyword].line}. Remove one.")
    return materials


def _elastic(card: Card) -> list[float]:
    modulus, poisson = _constants(card, 2, "Young's modulus and Poisson's ratio")
    if modulus <= 0 or not 0 <= poisson <= MOST_POISSON:
        raise card.lines[0].error(
            f"Young's modulus is {modulus:g} and Poisson's ratio {poisson:g}. "
            f"Use a positive modulus, and a ratio from 0 to {MOST_POISSON}."
        )
    return [modulus, poisson]


def _constants(card: Card, count: int, form: str) -> list[float]:
    """A temperature may follow the constants, provided that they do not depend on it."""
    rows = [[line.real(text) for text in line.fields(count, count + 1, form)[:count]] for line in card.rows()]
    if any(row != rows[0] for row in rows):
        raise card.error("depends on temperature, which is not supported. Keep the one line that applies.")
    return rows[0]
