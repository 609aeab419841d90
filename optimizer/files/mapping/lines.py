"""The lines that a sheet gives one table, each knowing the row and headings that it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from optimizer.core.errors import MOST_PROBLEMS, Problem
from optimizer.files.mapping.draft import Place
from optimizer.files.mapping.feeds import Feed
from optimizer.files.options import Findings
from optimizer.tables.schema import Table


@dataclass
class Lines:
    """`cells[column][i]` came from `places[i]`. A matrix gives a line for each filled cell."""

    table: Table
    feed: Feed
    header_row: int
    cells: dict[str, list[Any]]
    places: list[Place]
    findings: Findings
    # The positions of the sheet's columns that were read.
    read: set[int] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.places)

    def problem(self, line: int, column: str | None, message: str) -> Problem:
        sheet, row, headings = self.places[line]
        if column in self.feed.set:
            return Problem(self.table.name, None, column, message)
        row = self.header_row if column and column == self.feed.across else row
        return Problem(sheet, row, (headings or {}).get(column or ""), message)

    def fault(self, line: int, column: str | None, message: str) -> None:
        if len(self.findings.problems) <= MOST_PROBLEMS + 1:
            self.findings.problems.append(self.problem(line, column, message))

    def note(self, line: int, column: str | None, message: str) -> None:
        self.findings.notes.append(self.problem(line, column, message))

    def keep(self, kept: Sequence[bool]) -> None:
        self.cells = {name: list(compress(cells, kept)) for name, cells in self.cells.items()}
        self.places = list(compress(self.places, kept))

    def firsts(self, column: str) -> dict[Any, int]:
        """The first line of each distinct filled cell in a column."""
        firsts: dict[Any, int] = {}
        for line, cell in enumerate(self.cells.get(column, ())):
            if cell is not None:
                firsts.setdefault(cell, line)
        return firsts

    def respell(self, column: str, spellings: Mapping[Any, Any]) -> None:
        self.cells[column] = [spellings.get(cell, cell) for cell in self.cells[column]]
