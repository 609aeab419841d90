"""Declared tables: their columns, their validation, and the expansion of blank keys."""

from optimizer.tables.cells import CellError, cell_text, clean_cell, clean_name, typed_number
from optimizer.tables.limits import LARGEST_NUMBER, LONGEST_NAME
from optimizer.tables.network import FORMAT, RowNumbers
from optimizer.tables.numbers import ratio_text
from optimizer.tables.rows import Row, Rows, clean_rows
from optimizer.tables.schema import UNLIMITED, Column, Matrix, Schema, Table

__all__ = [
    "FORMAT",
    "LARGEST_NUMBER",
    "LONGEST_NAME",
    "UNLIMITED",
    "CellError",
    "Column",
    "Matrix",
    "Row",
    "RowNumbers",
    "Rows",
    "Schema",
    "Table",
    "cell_text",
    "clean_cell",
    "clean_name",
    "clean_rows",
    "ratio_text",
    "typed_number",
]
