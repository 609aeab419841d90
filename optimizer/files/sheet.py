"""A grid of cells, whether from a workbook or from a CSV file."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

from optimizer.core.errors import quoted
from optimizer.tables.cells import visible

# A header is looked for among this many filled rows at the top.
HEADER_SEARCH_ROWS = 50
SHEET_COLUMNS = 2**14


class Merge(NamedTuple):
    """Merged cells: rows as people number them, columns from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class Aggregate(NamedTuple):
    """A formula over other cells of its column (`down`) or row. `adds` is false for a mean."""

    down: bool
    adds: bool


class JalaliDate(datetime):
    """A date that the sheet shows in the Persian calendar."""

    jalali = True


@dataclass
class Sheet:
    """`rows` holds only the filled rows, by their number.

    A cell is None where blank, or text, a number, a flag, a datetime, `Formatted` or `Unreadable`.
    """

    name: str
    rows: dict[int, list[Any]]
    # None for a sheet of a workbook.
    delimiter: str | None = None
    hidden: bool = False
    # Whether it is our own export, which nobody has saved since.
    untouched: bool = False
    hidden_rows: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    # By row number and column position.
    aggregates: dict[tuple[int, int], Aggregate] = field(default_factory=dict)

    def put(self, number: int, position: int, value: Any) -> None:
        cells = self.rows.setdefault(number, [])
        cells += [None] * (position + 1 - len(cells))
        cells[position] = value

    @property
    def label(self) -> str:
        """The name, fit to be shown in a message."""
        return quoted(self.name)[1:-1]


def cells_at(rows: Collection[list[Any]], position: int) -> list[Any]:
    """One column of rows that may be too short to reach it."""
    try:
        return list(map(itemgetter(position), rows))
    except IndexError:
        return [row[position] if position < len(row) else None for row in rows]


def folded(heading: object) -> str:
    """What is left of a heading when case, spacing and a mark for "required" are ignored."""
    text = unicodedata.normalize("NFKC", visible(str(heading)[:200])).casefold()
    return re.sub("[ _.:*()\\[\\]\u0307-]", "", text).replace("ı", "i")


@cache
def column_position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise KeyError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def column_letters(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
