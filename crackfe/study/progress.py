"""How a run tells of its progress."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from crackfe.result import Result

logger = logging.getLogger("crackfe")


class Progress:
    """Shows nothing but notices, which go to the `crackfe` logger. The command line has a subclass with bars."""

    def update(self, task: str, done: int, total: int, detail: str = "") -> None:
        """`done` of about `total` steps of the named task are finished."""

    def notice(self, message: str) -> None:
        logger.warning(message)

    def answer(self, result: "Result", remarks: Sequence[str]) -> None:
        """The result is known, and its report is yet to be drawn."""
