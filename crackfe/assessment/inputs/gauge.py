"""The `[gauge]` table."""

from pydantic import Field

from crackfe.errors import InputError
from crackfe.geometry.material import Material
from crackfe.loads.files.measures import FileCycles
from crackfe.loads.recorded import History
from crackfe.paths import StudyPath
from crackfe.section import Section
from crackfe.tables import TableOptions


class GaugeTable(Section):
    """A record of the hot-spot stress under the study's traffic, which is set beside the model's."""

    file: StudyPath = Field(description="A table of stress or strain, in order of time.")
    table: TableOptions | None = Field(None, description="How to read `file`, where a message asks.")
    hot_spot_gauges: tuple[str | int, str | int] | None = Field(
        None,
        description="The headers of two gauges, 0.4 and 1.0 thicknesses from the weld's toe, from which the hot-spot "
        "stress is extrapolated.",
    )
    vehicles: float = Field(gt=0, description="How many lorries passed in the first lane during the record.")
    scale: bool | None = Field(
        None,
        description="Whether to multiply the model's load so that it does the same damage as the record. By default "
        "that is done if the record has at least 1.1 times the model's stress.",
    )
    season: str | None = Field(
        None,
        description="The title of the season in which the record was made. The default is the mildest season, which "
        "is the safe side.",
    )

    def read(self, youngs_modulus: float) -> FileCycles:
        history = History(file=self.file, table=self.table, hot_spot_gauges=self.hot_spot_gauges)
        try:
            found = history.on(Material(youngs_modulus_mpa=youngs_modulus)).read()
        except InputError as error:
            raise InputError(str(error).replace("load.table", "gauge.table")) from None
        if found.measure != "stress":
            raise InputError(f"gauge.file holds a {found.measure}, but must hold a stress or a strain.")
        return found
