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
