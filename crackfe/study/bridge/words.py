"""The words that owners use for details, methods and sides. The first pattern that fits decides."""

import re
import unicodedata
from collections.abc import Mapping
from typing import TypeVar

from crackfe.assessment.reliability.detection import InspectionMethod
from crackfe.study.bridge.table import Detail

Meaning = TypeVar("Meaning")

_CROSSBEAM = r"(cross ?beam|cross ?girder|floor ?beam|diaphragm|横隔板|横梁)"
_DECK = r"(deck|root|顶板|面板|焊根)"

DETAILS: dict[str, Detail] = {
    r"splice|butt|对接|嵌补": "splice",
    r"stiffener|竖向加劲": "stiffener",
    r"upper arc": "upper_arc",
    r"weld end|end of (the )?weld|焊端|围焊": "weld_end",
    r"cope|cut ?out|lower arc|mouse ?hole|弧形|缺口|切口": "cut_out",
    r"throat|焊喉": "throat",
    rf"^(?!.*(toe|焊趾|web|wall))(?=.*{_DECK})(?=.*{_CROSSBEAM})(?!.*(between|away))": "root_at_crossbeam",
    rf"^(?!.*({_CROSSBEAM}|toe|焊趾)).*(\broot\b|焊根)": "root",
    rf"^(?!.*({_CROSSBEAM}|root|焊根|wall|rib side)).*(\btoe\b|焊趾)": "toe",
}
METHODS: dict[str, InspectionMethod] = {
    r"tofd|time of flight|衍射": "tofd",
    r"^(pa)?ut$|ultras|phased|超声": "ultrasonic",
    r"^m(pi|t|pt)$|magnet|磁粉": "mpi",
    r"^e(t|c|ct)$|eddy|涡流": "eddy_current",
    r"^(vt|vi|cvi)$|visual|\beye\b|目视|目测|外观": "visual",
}
SIDES = {r"^(r|right|rechts|右|右侧)$": 1, r"^(l|left|links|左|左侧)$": -1}
"""The right side of a rib is that towards the higher numbers."""

THROUGH = re.compile(r"^(through|thru|through (thickness|crack|wall)|full( depth| thickness)?|贯穿|穿透)$")
LEAKS = re.compile(r"(?<!not )(?<!no )(?<![a-z])(through|thru|leak)|(?<![未不无])(贯穿|穿透|漏水|渗水)")
"""Words in a remark that suggest a crack through the plate."""

YES, NO = re.compile(r"^(y|yes|true|1|x|是)$"), re.compile(r"^(|n|no|false|0|否)$")


def plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def meaning(text: str, known: Mapping[str, Meaning], stated: Mapping[str, Meaning] | None = None) -> Meaning | None:
    """Return what the study says that a word means, or else what it usually means, or else None."""
    words = plain(text)
    own = [value for word, value in (stated or {}).items() if plain(word) == words]
    return next(iter([*own, *(value for pattern, value in known.items() if re.search(pattern, words))]), None)
