from collections.abc import Sequence

from crackfe.report.publish import publish as write_sweep
from crackfe.report.sweeps.cases import Ranking
from crackfe.report.sweeps.report import _conclusion
from crackfe.result import Result

__all__ = ["sweep_conclusion", "write_sweep"]


def sweep_conclusion(cases: Sequence[Result]) -> list[str]:
    return [_conclusion(Ranking.of(cases))]
