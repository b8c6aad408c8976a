"""Which keywords and options are read, which cannot change the answer, and why the rest are refused."""

import re

from crackfe.geometry.imported.abaqus.cards import Card, plain

_ANY = ".*"
_OP = {"OP": "NEW|MOD"}
_SET = {"GENERATE": "", "INSTANCE": _ANY, "INTERNAL": "", "UNSORTED": "", "INPUT": _ANY}
_DISTRIBUTED = _OP | {"FOLLOWER": _ANY, "CONSTANTRESULTANT": _ANY}

READ: dict[str, dict[str, str]] = {
    "NODE": {"NSET": _ANY, "INPUT": _ANY, "SYSTEM": "R"},
    "ELEMENT": {"TYPE": _ANY, "ELSET": _ANY, "INPUT": _ANY},
    "NSET": _SET | {"NSET": _ANY, "ELSET": _ANY},
    "ELSET": _SET | {"ELSET": _ANY},
    "SURFACE": {"NAME": _ANY, "TYPE": "ELEMENT|NODE", "INTERNAL": "", "TRIM": _ANY},
    "SOLIDSECTION": {"ELSET": _ANY, "MATERIAL": _ANY, "ORIENTATION": _ANY, "CONTROLS": _ANY},
    "PART": {"NAME": _ANY},
    "ENDPART": {},
    "ASSEMBLY": {"NAME": _ANY},
    "ENDASSEMBLY": {},
    "INSTANCE": {"NAME": _ANY, "PART": _ANY},
    "ENDINSTANCE": {},
    "MATERIAL": {"NAME": _ANY},
    "ELASTIC": {"TYPE": "ISO|ISOTROPIC"},
    "DENSITY": {},
    "STEP": {"NAME": _ANY, "NLGEOM": "NO", "PERTURBATION": ""}
    | dict.fromkeys(("INC", "INCF", "AMPLITUDE", "UNSYMM", "SOLVER", "EXTRAPOLATION", "CONVERTSDI"), _ANY),
    "STATIC": dict.fromkeys(("SOLVER", "DIRECT", "TIMERESET", "TOTALTIMEATSTART"), _ANY),
    "ENDSTEP": {},
    "BOUNDARY": _OP | {"TYPE": "DISPLACEMENT"},
    "CLOAD": _OP,
    "DLOAD": _DISTRIBUTED,
    "DSLOAD": _DISTRIBUTED,
}
"""Each keyword's options, with the values that they may take."""

# An amplitude, orientation or thermal property acts only through an option or keyword that is refused.
_HARMLESS = re.compile(
    "HEADING|PREPRINT|OUTPUT|(NODE|ELEMENT|CONTACT|ENERGY)OUTPUT|(NODE|EL|CONTACT|ENERGY|SECTION|FACE)(PRINT|FILE)|PRINT"
    "|FILEFORMAT|MONITOR|TIMEPOINTS|CONTROLS|SOLVERCONTROLS|SECTIONCONTROLS|HOURGLASSSTIFFNESS|AMPLITUDE|ORIENTATION"
    "|PHYSICALCONSTANTS|EXPANSION|CONDUCTIVITY|SPECIFICHEAT|DAMPING|UNITSYSTEM"
)
_REMEDIES = {
    "TIE|EQUATION|MPC|EMBEDDED": "Merge the parts into one mesh with shared nodes.",
    "CONTACT|INTERACTION|FRICTION|GAP|SURFACEBEHAVIOR": "The analysis is linear: replace contact by supports or loads.",
    "COUPLING|KINEMATIC|DISTRIBUTING|RIGID": "Put the support or load on the surface itself.",
    "SHELL|BEAM|MEMBRANE|SPRING|MASS|CONNECTOR": "Only solid elements are read.",
    "PLASTIC|CREEP|HYPER|VISCO|USERMATERIAL|DAMAGE": "K needs a linear elastic material: remove it.",
    "FREQUENCY|DYNAMIC|BUCKLE|HEATTRANSFER|MODAL": "Only *STATIC steps are read.",
    "TRANSFORM|SYSTEM": "Give nodes, supports and loads in the global axes.",
    "LOADCASE": "Give each load case a step of its own.",
}


def understood(cards: list[Card]) -> list[Card]:
    """The cards that matter. Any that might and cannot be read is an error."""
    kept = []
    for card in cards:
        if card.keyword in READ:
            _check_options(card)
            kept.append(card)
        elif not _is_harmless(card):
            remedies = (remedy for words, remedy in _REMEDIES.items() if re.search(words, card.keyword))
            remedy = next(remedies, "Check its spelling, or remove it if it does not bear on a linear static solve.")
            raise card.error(f"is not supported, and leaving it out could change the answer. {remedy}")
    return kept


def _is_harmless(card: Card) -> bool:
    if card.keyword == "SYSTEM":
        return not card.lines
    if card.keyword == "RESTART":
        return "READ" not in card.options
    return bool(_HARMLESS.fullmatch(card.keyword))


def _check_options(card: Card) -> None:
    for option, value in card.options.items():
        allowed = READ[card.keyword].get(option)
        if allowed is None or not re.fullmatch(allowed, plain(value)):
            written = f"{option}={value}" if value else option
            remedy = f"Use {option}={allowed.replace('|', ' or ')}." if allowed else "Remove it if it does not matter."
            raise card.error(f"with {written} is not supported, and ignoring it could change the answer. {remedy}")
