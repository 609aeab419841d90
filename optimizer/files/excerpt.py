"""A table's cells, held column by column, on their way from a sheet to a document."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optimizer.files.headers import CORNERS, sheet_columns
from optimizer.tables.cells import Unreadable
from optimizer.tables.numbers import currency_sign
from optimizer.tables.rows import Row
from optimizer.tables.schema import Column, Table

NAME_KINDS = ("name", "reference", "text")


class Price(NamedTuple):
    """Where a currency is shown."""

    sign: str
    shown: str
    row: int
    column: str | None


@dataclass
class Excerpt:
    """`cells[heading][i]` is the cell in the row that people know as `numbers[i]`."""

    table: Table
    numbers: list[int]
    cells: dict[str, list[Any]]
    delimiter: str | None = None
    # The numbers of the rows that are marked to be read as they stand.
    as_is: set[int] = field(default_factory=set)
    # The rows whose names look like totals, each with the reason.
    footers: dict[int, str] = field(default_factory=dict)
    prices: list[Price] = field(default_factory=list)

    def keep(self, positions: Sequence[int]) -> None:
        """Keep the rows at these positions, in this order."""
        self.numbers = [self.numbers[position] for position in positions]
        self.cells = {name: [own[p] for p in positions] for name, own in self.cells.items()}

    def add_currency(self, text: str, row: int, column: str | None) -> None:
        if sign := currency_sign(text):
            self.prices.append(Price(sign, text, row, column))

    def columns(self) -> list[tuple[Column, list[Any]]]:
        declared = sheet_columns(self.table.columns)
        return [(declared[heading], cells) for heading, cells in self.cells.items()]

    def records(self) -> list[Row]:
        """The rows as a document has them, with each fuzzy number in one piece."""
        cells = dict(self.cells)
        for column in self.table.columns:
            if column.kind == "fuzzy":
                blank = [None] * len(self.numbers)
                corners = [cells.pop(column.name + corner, blank) for corner in CORNERS]
                cells[column.name] = [_fuzzy(column, [*row]) for row in zip(*corners, strict=True)]
        used = {name: own for name, own in cells.items() if own.count(None) < len(own)}
        cells = used or cells
        return [
            {name: cell for name, cell in zip(cells, row, strict=True) if cell is not None}
            for row in zip(*cells.values(), strict=True)
        ]


def _fuzzy(column: Column, corners: list[Any]) -> Any:
    low, likely, high = corners
    if low is None and high is None:
        return likely
    if None not in corners:
        return corners
    name = column.name
    return Unreadable(f"Fill in all of {name}_low, {name} and {name}_high, or {name} alone.")
