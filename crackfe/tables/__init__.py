"""The one reader of tables, for CSV, TSV and xlsx files as people save them."""

from crackfe.tables.headers import Column
from crackfe.tables.options import TableOptions
from crackfe.tables.reading import read_table
from crackfe.tables.table import Table

__all__ = ["Column", "Table", "TableOptions", "read_table"]
