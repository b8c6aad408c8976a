"""Sorts the cards into parts, instances and steps."""

from dataclasses import dataclass, field

from crackfe.geometry.imported.abaqus.cards import Card
from crackfe.geometry.imported.abaqus.keywords import CONSTRAINTS

MAX_INSTANCES = 1000

_SETS = ("NSET", "ELSET", "SURFACE", "AMPLITUDE")  # they belong to the model, even if they stand in a step
_MESH = ("PART", "ASSEMBLY", "INSTANCE", "")
_PLACES = {
    **dict.fromkeys(("PART", "ASSEMBLY", "STEP", "MATERIAL", "ELASTIC", "DENSITY", "EXPANSION"), ("",)),
    **dict.fromkeys(("NODE", "ELEMENT", "SOLIDSECTION", "TRANSFORM", *CONSTRAINTS), _MESH),
    **dict.fromkeys(("STATIC", "CLOAD", "DLOAD", "DSLOAD", "TEMPERATURE"), ("STEP",)),
    **dict.fromkeys(("ENDPART", "ENDASSEMBLY", "ENDINSTANCE", "ENDSTEP"), ()),
    "INSTANCE": ("ASSEMBLY",),
    "BOUNDARY": ("", "STEP"),
}
_WITHOUT_DATA = ("PART", "ENDPART", "ASSEMBLY", "ENDASSEMBLY", "ENDINSTANCE", "ENDSTEP", "MATERIAL")


@dataclass
class Enclosure:
    """A part, an instance or a step."""

    head: Card
    cards: list[Card] = field(default_factory=list)


@dataclass
class InpOutline:
    model: list[Card] = field(default_factory=list)  # all that is in no part, instance or step
    parts: dict[str, Enclosure] = field(default_factory=dict)
    instances: dict[str, Enclosure] = field(default_factory=dict)
    steps: list[Enclosure] = field(default_factory=list)


def outline(cards: list[Card]) -> InpOutline:
    result = InpOutline()
    stack: list[Enclosure] = []
    for card in cards:
        inside = stack[-1].head.keyword if stack else ""
        if card.keyword in _WITHOUT_DATA and card.lines:
            raise card.lines[0].error(f"{card.title} takes no data lines. Start a comment with **.")
        if stack and card.keyword == f"END{inside}":
            stack.pop()
        elif inside not in _PLACES.get(card.keyword, (inside,)):
            place = f"inside the {stack[-1].head.title} of {stack[-1].head.line}" if stack else "outside its block"
            raise card.error(f"cannot stand {place}. Is an opening or *END line missing?")
        elif card.keyword in ("PART", "ASSEMBLY", "INSTANCE", "STEP"):
            stack.append(_open(card, result))
        elif inside in ("", "ASSEMBLY") or (inside == "STEP" and card.keyword in _SETS):
            result.model.append(card)
        else:
            stack[-1].cards.append(card)
    if stack:
        head = stack[-1].head
        raise head.error(f"has no *END {head.keyword}: the file is cut short (truncated). Write it out again.")
    return result


def _open(card: Card, result: InpOutline) -> Enclosure:
    enclosure = Enclosure(card)
    if card.keyword == "STEP":
        result.steps.append(enclosure)
    elif card.keyword != "ASSEMBLY":
        named = result.parts if card.keyword == "PART" else result.instances
        if named.setdefault(card.name("NAME"), enclosure) is not enclosure:
            raise card.error(f"repeats the name {card.options['NAME']}. Rename one.")
        if len(result.instances) > MAX_INSTANCES:
            raise card.error(f"passes the limit of {MAX_INSTANCES:,} instances.")
    return enclosure
