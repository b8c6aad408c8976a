"""A result that has a report. The report reads results, and so is imported only when it is asked for."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from crackfe.entries import DictResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from crackfe.report.document import Document


class Reported(DictResult):
    def _document(self) -> "Document":
        raise NotImplementedError

    @cached_property
    def figures(self) -> Mapping[str, "Figure"]:
        """The report's plots by name, as Matplotlib figures. Each is drawn when it is first asked for, and kept."""
        from crackfe.report.output.gallery import Figures

        return Figures(self._document())

    def _repr_html_(self) -> str:
        from crackfe.report.output.notebook import first_page

        return first_page(self._document())
