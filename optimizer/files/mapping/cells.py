"""A cell of a sheet, as a person sees it."""

from datetime import datetime, time
from typing import Any

from optimizer.files.mapping.feeds import LONGEST_TEXT
from optimizer.files.number_formats import Formatted
from optimizer.tables.cells import Unreadable, visible
from optimizer.tables.numbers import number_text, readings


def shown(cell: Any) -> str:
    """A cell as the spreadsheet shows it, in printable characters."""
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    if isinstance(cell, float) and abs(cell) < 1e15:
        return number_text(float(f"{cell:.15g}"))
    text = "" if cell is None else "?" if isinstance(cell, Unreadable) else visible(str(cell))
    return "".join(c for c in text[:LONGEST_TEXT] if c.isprintable() or c in "\u200c\u200d")


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(readings(cell))
    return isinstance(cell, int | float | Formatted) and not isinstance(cell, bool)
