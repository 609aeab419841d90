"""A grid of cells, whether from a workbook or from a CSV file."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optimizer.core.errors import quoted
from optimizer.tables.cells import visible

# A header is looked for among this many filled rows at the top.
HEADER_SEARCH_ROWS = 50


class Merge(NamedTuple):
    """Merged cells: rows as people number them, columns from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class Padded(int):
    """A whole number that the sheet shows with leading zeros."""

    shown: str


@dataclass
class Sheet:
    """`rows` holds only the filled rows, by their number. A blank cell is None."""

    name: str
    rows: dict[int, list[Any]]
    # None for a sheet of a workbook.
    delimiter: str | None = None
    hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)

    @property
    def label(self) -> str:
        """The name, fit to be shown in a message."""
        return quoted(self.name)[1:-1]


def folded(heading: object) -> str:
    """What is left of a heading when case, spacing and a mark for "required" are ignored."""
    text = unicodedata.normalize("NFKC", visible(str(heading)[:200])).casefold()
    return re.sub("[ _.:*()\\[\\]\u0307-]", "", text).replace("ı", "i")


def column_letters(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
