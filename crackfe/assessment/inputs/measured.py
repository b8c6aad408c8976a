"""The `[measured]` table: test results to set beside the prediction."""

from pydantic import Field

from crackfe.arrays import FloatArray
from crackfe.paths import StudyPath
from crackfe.section import Section
from crackfe.tables import TableOptions, read_table
from crackfe.tables.headers import COUNT


class Measured(Section):
    """Lives of test specimens. The report says how many the bounds cover."""

    file: StudyPath = Field(description="A CSV or xlsx file with a column `cycles`.")
    credit: str = Field("", description="Who measured them.")
    table: TableOptions | None = Field(None, description="How to read the file, where it is ambiguous.")

    def lives(self) -> FloatArray:
        table = read_table(self.file, self.table, key="measured.table")
        table.check_roles(["cycles"])
        column = table.require("cycles", ["life", "life_cycles", "cycles_to_failure", "n", "nf"])
        lives = table.numbers(column, counts=True) * table.scale(column, "cycles", COUNT)
        table.refuse(lives <= 0, column, "A life is a positive number of cycles.")
        return lives
