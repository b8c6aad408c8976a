"""What a study reads from its tables."""

from crackfe.study.file.schema import Study
from crackfe.study.file.sif_table import FromTable
from crackfe.study.intensity.k_table import read_k_table
from crackfe.tables import Reading


def readings_of(study: Study) -> tuple[Reading, ...]:
    k_table = read_k_table(study.sif)[2] if isinstance(study.sif, FromTable) else None
    others = (part.reading() for part in (study.load, study.law, study.measured) if part)
    return tuple(reading for reading in (k_table, *others) if reading)
