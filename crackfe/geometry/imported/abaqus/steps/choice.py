"""Which step is meant, and which earlier ones bear on it."""

import re

from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.cards import Card, plain
from crackfe.geometry.imported.abaqus.keywords import BY_STRESS_FIELD, READ, option_fault, unread
from crackfe.geometry.imported.abaqus.outline import Enclosure

_LEAVES_NO_TRACE = re.compile("FREQUENCY|BUCKLE|COMPLEXFREQUENCY|SENSITIVITY|NOANALYSIS")
_ITS_OWN_CARDS = re.compile("OBJECTIVE|CONSTRAINT|FILTER|DESIGNRESPONSE")


def procedure(step: Enclosure) -> Card | None:
    return next((c for c in step.cards if c.keyword == "STATIC" or _LEAVES_NO_TRACE.fullmatch(c.keyword)), None)


def is_static(step: Enclosure) -> bool:
    return any(card.keyword == "STATIC" for card in step.cards)


def last_static(steps: list[Enclosure]) -> int:
    return max((index for index, step in enumerate(steps) if is_static(step)), default=len(steps) - 1)


def choose_step(steps: list[Enclosure], wanted: int | str | None, file: str, key: str = "load.step") -> int:
    """The step's index; -1 if the file has none and none is asked for. A lone static step need not be named."""
    static = [index for index, step in enumerate(steps) if is_static(step)]
    if wanted is None and (len(steps) < 2 or len(static) < 2):
        return static[0] if static else len(steps) - 1
    names = [step.head.options.get("NAME", "").strip('"') for step in steps]
    if isinstance(wanted, int) and 1 <= wanted <= len(steps):
        return wanted - 1
    if isinstance(wanted, str) and wanted:
        for fold in (str, plain):
            if fold(wanted) in (folded := [fold(name) for name in names]):
                return folded.index(fold(wanted))
    listed = ", ".join(f'{number} ("{name}")' if name else str(number) for number, name in enumerate(names, 1))
    found = "missing" if wanted is None else repr(wanted)
    remedy = f"has the steps {listed}. Give a number or a name" if steps else "has no steps. Remove it"
    raise InputError(f"{key} is {found}, but {file} {remedy}.")


def check_steps(steps: list[Enclosure], index: int) -> None:
    """Refuses what cannot be read in the chosen step, and in those before it from which it may inherit."""
    for number, step in enumerate(steps[: index + 1]):
        passing = number < index and not is_static(step) and procedure(step)
        if fault := option_fault(step.head, READ["STEP"]):
            raise fault
        for card in step.cards:
            if not (passing and (card is passing or _ITS_OWN_CARDS.fullmatch(card.keyword))) and (
                fault := unread(card)
            ):
                raise fault
        if not passing and not is_static(step):
            raise step.head.error(f"has no *STATIC. Add it. {BY_STRESS_FIELD}")
