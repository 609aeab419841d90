"""How large a file may be. Each limit is checked before the work that it guards."""

from optimizer.core.errors import InputError
from optimizer.tables.limits import MOST_EXPANDED_ROWS, MOST_ROWS

MEGABYTE = 2**20
MOST_FILE_BYTES = 128 * MEGABYTE
MOST_UNPACKED_BYTES = 512 * MEGABYTE
MOST_MEMBERS = 1000
MOST_CELLS = 20_000_000
DEEPEST_NESTING = 32
# The rows of a spreadsheet. So many empty ones are allowed beside those that count.
SHEET_ROWS = 2**20
# Room for the headers, titles and help of a workbook whose tables are at the limit.
_OTHER_ROWS = 10_000

LIMITS_TEXT = (
    f"Up to {MOST_FILE_BYTES // MEGABYTE} MB ({MOST_UNPACKED_BYTES // MEGABYTE} MB unpacked) "
    f"and {MOST_ROWS:,} rows ({MOST_EXPANDED_ROWS:,} once blank keys are expanded)."
)


def refuse_size(size: int, limit: int = MOST_FILE_BYTES, what: str = "The file is") -> None:
    if size > limit:
        raise InputError(f"{what} larger than the limit of {limit // MEGABYTE} MB.")


def refuse_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The file holds more than the limit of {limit:,} {what}.")


class Tally:
    """The rows and cells of a workbook so far, refused once they pass the limits."""

    def __init__(self) -> None:
        self._rows = self._filled = self._cells = 0

    def add(self, rows: int, cells: int, filled: bool = False) -> None:
        self._rows += rows
        self._filled += rows * filled
        self._cells += cells
        if self._cells > MOST_CELLS or self._rows > MOST_ROWS:
            refuse_count(self._cells, MOST_CELLS, "cells")
            refuse_count(
                max(self._rows - SHEET_ROWS, self._filled - _OTHER_ROWS), MOST_ROWS, "rows"
            )
