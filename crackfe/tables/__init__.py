"""The one reader of tables, for text and xlsx files as people and loggers save them."""

from crackfe.tables.account import Reading
from crackfe.tables.headers import Column
from crackfe.tables.options import TableOptions
from crackfe.tables.reading import TableFile, read_table, remembered
from crackfe.tables.table import Table

__all__ = ["Column", "Reading", "Table", "TableFile", "TableOptions", "read_table", "remembered"]
