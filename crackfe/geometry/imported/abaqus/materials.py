"""Gives each element the material of its section."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.assembly import STAND_ALONE, Assembly
from crackfe.geometry.imported.abaqus.cards import Card
from crackfe.geometry.imported.abaqus.keywords import BY_STRESS_FIELD, MATERIAL_OPTIONS, option_fault, unread
from crackfe.geometry.imported.abaqus.names import ELEMENT, Scope

MOST_POISSON = 0.49

Definition = dict[str, Card]
"""A material's cards by keyword."""


@dataclass(frozen=True)
class Materials:
    constants: FloatArray  # by element: Young's modulus, Poisson's ratio and density; NaN where none is given
    expanding: list[tuple[Card, IntArray]]  # each *EXPANSION, with its elements

    def thermal_strain(self, elements: IntArray, start: FloatArray, end: FloatArray) -> FloatArray:
        """Between two temperatures, which have a row for each of the elements."""
        strain = np.zeros_like(end)
        for card, members in self.expanding:
            if fault := option_fault(card, {"TYPE": "ISO", "ZERO": ".*"}):
                raise fault
            rows = [
                [line.real(text) for text in line.fields(1, 2, "a coefficient and a temperature")]
                for line in card.rows()
            ]
            coefficients, temperatures = np.array(sorted(rows, key=lambda row: row[1])).T
            own = np.isin(elements, members)
            for sign, heat in ((1, end[own]), (-1, start[own])):
                strain[own] += sign * np.interp(heat, temperatures, coefficients) * (heat - card.number("ZERO"))
        return strain


def take_definitions(model: list[Card]) -> tuple[dict[str, Definition], list[Card]]:
    """The materials by name, and the cards that belong to none."""
    materials: dict[str, Definition] = {}
    current: Definition | None = None
    rest = []
    for card in model:
        if card.keyword == "MATERIAL":
            current = materials.setdefault(card.name("NAME"), {})
        elif not MATERIAL_OPTIONS.fullmatch(card.keyword) or (current is None and card.keyword == "DAMPING"):
            rest.append(card)
            continue
        if current is None:
            raise card.error("needs a *MATERIAL before it.")
        if current.setdefault(card.keyword, card) is not card and card.keyword in _SINGLE:
            raise (
                unread(card)
                or unread(current[card.keyword])
                or card.error(f"repeats that of {current[card.keyword].line}. Remove one.")
            )
    return materials, rest


_SINGLE = ("MATERIAL", "ELASTIC", "DENSITY", "EXPANSION")


def assign_materials(
    definitions: dict[str, Definition], sections: list[tuple[Card, Scope]], assembly: Assembly, *, solids_only: bool
) -> Materials | None:
    """None if the file has no material. With `solids_only`, a solid that is not isotropic and elastic gets none."""
    if not definitions and not sections:
        return None
    solid = np.array(assembly.face_counts) > 0
    materials = Materials(np.full((len(solid), 3), np.nan), [])
    for card, scope in sections:
        card.name("ELSET")
        members = scope.find(ELEMENT, card.options["ELSET"], card.line)
        if members.fault:
            raise members.fault
        if (definition := definitions.get(card.name("MATERIAL"))) is None:
            raise card.error(
                f"names the material {card.options['MATERIAL']}, which is not defined. Is the file complete?"
            )
        elements = members.places[solid[members.places]]
        if solids_only:
            if "ELASTIC" in definition and not unread(definition["ELASTIC"]):
                materials.constants[elements, :2] = _elastic(definition["ELASTIC"], first=True)
        elif any(not kind.startswith(STAND_ALONE) for kind, _ in assembly.others_among(members.places)):
            raise card.error(f"covers truss or plane elements, which are not supported. {BY_STRESS_FIELD}")
        elif len(elements):
            _assign(card, definition, elements, materials)
    if not solids_only and len(bare := np.flatnonzero(solid & np.isnan(materials.constants[:, 0]))):
        raise InputError(
            f"{assembly.element_name(int(bare[0]))} has no material ({len(bare):,} elements have none). "
            "Add a *SOLID SECTION, or check whether the file is cut short."
        )
    return materials


def _assign(section: Card, definition: Definition, elements: IntArray, materials: Materials) -> None:
    for fault in filter(None, map(unread, definition.values())):
        raise fault
    if "ELASTIC" not in definition:
        raise definition["MATERIAL"].error("has no *ELASTIC. Add it.")
    density = _constants(definition["DENSITY"], 1, "a density") if "DENSITY" in definition else [np.nan]
    earlier = materials.constants[elements, :2]
    materials.constants[elements] = [*_elastic(definition["ELASTIC"]), *density]
    if np.any(np.abs(earlier - materials.constants[elements, :2]) > 0):
        raise section.error("gives a second material to elements that already have one. Remove one section.")
    if "EXPANSION" in definition:
        materials.expanding.append((definition["EXPANSION"], elements[np.isnan(earlier[:, 0])]))


def _elastic(card: Card, *, first: bool = False) -> list[float]:
    modulus, poisson = _constants(card, 2, "Young's modulus and Poisson's ratio", first=first)
    if modulus <= 0 or not 0 <= poisson <= MOST_POISSON:
        raise card.lines[0].error(
            f"Young's modulus is {modulus:g} and Poisson's ratio {poisson:g}. "
            f"Use a positive modulus, and a ratio from 0 to {MOST_POISSON}."
        )
    return [modulus, poisson]


def _constants(card: Card, count: int, form: str, *, first: bool = False) -> list[float]:
    """A temperature may follow the constants, provided that they do not depend on it or that the `first` will do."""
    rows = [[line.real(text) for text in line.fields(count, count + 1, form)[:count]] for line in card.rows()]
    if not first and any(row != rows[0] for row in rows):
        raise card.error(
            f"depends on temperature, which is not supported. Keep the one line that applies. {BY_STRESS_FIELD}"
        )
    return rows[0]
