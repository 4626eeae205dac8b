"""Tables as people save them: CSV, TSV and XLSX, in any usual layout."""

from anchorplan.formats.tables.account import Corrections, TableAccount, TableError, corrected
from anchorplan.formats.tables.headers import Column, Header
from anchorplan.formats.tables.reading import FLOOR, read_table
from anchorplan.formats.tables.sheets import Row
from anchorplan.formats.tables.table import Table
from anchorplan.formats.tables.writing import table_text, write_table

__all__ = [
    "FLOOR",
    "Column",
    "Corrections",
    "Header",
    "Row",
    "Table",
    "TableAccount",
    "TableError",
    "corrected",
    "read_table",
    "table_text",
    "write_table",
]
