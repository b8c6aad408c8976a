"""Whether a file is meant for ABAQUS or for CalculiX. It is asked only where the two would read it differently."""

import re
from dataclasses import dataclass
from typing import Literal

from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.cards import Card

Program = Literal["abaqus", "calculix"]

# What the other program refuses: keywords, options and the words of data lines.
_ABAQUS_KEYWORDS = {"PART", "ASSEMBLY", "INSTANCE", "PARAMETER", "KINEMATICCOUPLING"}
_ABAQUS_WORDS = re.compile(r",\s*(TRVEC\d?|ENCASTRE|PINNED|[XYZ]A?SYMM)\s*(,|$)", re.IGNORECASE)
_CALCULIX_SOLVERS = {"SPOOLES", "PARDISO", "PASTIX", "ITERATIVESCALING", "ITERATIVECHOLESKY"}


@dataclass(frozen=True)
class Dialect:
    known: Program | None

    @classmethod
    def of(cls, cards: list[Card], writers: set[str], stated: Program | None) -> "Dialect":
        """By what the study says, or else by what only one program accepts, or else by who wrote the file."""
        for abaqus, calculix in (
            (stated == "abaqus", stated == "calculix"),
            (any(map(_only_abaqus, cards)), any(map(_only_calculix, cards))),
            ("ABAQUS/CAE" in writers, bool(writers - {"ABAQUS/CAE"})),
            (False, _mixes_op(cards)),
        ):
            if abaqus != calculix:
                return cls("abaqus" if abaqus else "calculix")
        return cls(None)

    def program(self, where: object, difference: str) -> Program:
        if self.known is None:
            raise InputError(
                f"{where}: ABAQUS and CalculiX read this differently, and the file does not show which it is for. "
                f'{difference} Set geometry.dialect to "abaqus" or "calculix".'
            )
        return self.known


def _only_abaqus(card: Card) -> bool:
    worded = card.keyword in ("BOUNDARY", "DLOAD", "DSLOAD")
    return card.keyword in _ABAQUS_KEYWORDS or (worded and any(_ABAQUS_WORDS.search(one.text) for one in card.lines))


def _only_calculix(card: Card) -> bool:
    return card.says("SOLVER") in _CALCULIX_SOLVERS or bool({"ROTNODE", "TIMEDELAY"} & set(card.options))


def _mixes_op(cards: list[Card]) -> bool:
    """ABAQUS wants OP=NEW on all of a step's cards of one keyword, or on none."""
    renewed: dict[str, bool] = {}
    for card in cards:
        if card.keyword == "STEP":
            renewed = {}
        elif card.keyword in ("CLOAD", "DLOAD", "DSLOAD", "BOUNDARY"):
            new = card.says("OP") == "NEW"
            if renewed.setdefault(card.keyword, new) != new:
                return True
    return False
