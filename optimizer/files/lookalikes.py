"""Names that a spreadsheet or a keyboard has spelt differently from one sheet to the next."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.blocks import Block
from optimizer.files.options import Findings
from optimizer.tables.cells import CellError, Unreadable, clean_name
from optimizer.tables.numbers import plain_digits
from optimizer.tables.schema import Column

# Arabic keyboards and Windows-1256 have their own yeh and kaf, which look like the Persian ones.
_SAME_LETTERS = str.maketrans("يىك’‘“”–—", "ییک''\"\"--")
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, month in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (month, month[:3], month[:4])
}


def names_in(cells: Iterable[Any]) -> dict[Any, str]:
    """The name that each distinct cell gives, leaving out the cells that give none."""
    names = {}
    for cell in dict.fromkeys(cell for cell in cells if type(cell) is not bool):
        try:
            names[cell] = clean_name(cell)
        except CellError:
            continue
    return names


def match_names(block: Block, known: Callable[[Column], Iterable[str]], findings: Findings) -> None:
    """Respell each unknown reference that can only be one known name."""
    for column, cells in block.columns():
        if column.kind != "reference":
            continue
        names = set(known(column))
        unknown = {cell: name for cell, name in names_in(cells).items() if name not in names}
        index: dict[Hashable, set[str]] = {}
        for name in names if unknown else ():
            for key in _keys(name):
                index.setdefault(key, set()).add(name)
        respelt: dict[Any, Any] = {}
        for cell, name in unknown.items():
            matches = sorted({match for key in _keys(name) for match in index.get(key, ())})
            if len(matches) == 1:
                respelt[cell] = matches[0]
            elif matches:
                options = " or ".join(map(quoted, matches[:4]))
                respelt[cell] = Unreadable(
                    f"{quoted(name)} could be {options}. Write one of those."
                )
        if example := next(((c, n) for c, n in respelt.items() if isinstance(n, str)), None):
            message = f"{quoted(example[0])} was read as {quoted(example[1])}"
            message += ", and others likewise." if len(respelt) > 1 else "."
            row = block.numbers[cells.index(example[0])]
            findings.note(message, block.table.name, row, column.name)
        if respelt:
            cells[:] = [respelt.get(cell, cell) for cell in cells]


def _keys(name: str) -> set[Hashable]:
    text = plain_digits(unicodedata.normalize("NFKC", name)).translate(_SAME_LETTERS)
    whole_number = re.fullmatch(r"([0-9]+)(\.0)?", text)
    return {whole_number[1].lstrip("0") if whole_number else text, *_dates(text)}


def _dates(text: str) -> set[tuple[int, int, int]]:
    """Each (year, month, day) that the text could be. A month alone is its first day."""
    parts = re.split("[-/., ]+", re.sub("[ T]0?0:00(:00)?$", "", text).lower())
    if len(parts) not in (2, 3) or not all(re.fullmatch("[0-9]{1,4}|[a-z]+", p) for p in parts):
        return set()
    dates = set()
    for order in ("ymd", "dmy", "mdy") if len(parts) == 3 else ("ym", "my"):
        part = {"d": "1"} | dict(zip(order, parts, strict=True))
        month = int(part["m"]) if part["m"].isdigit() else _MONTHS.get(part["m"], 0)
        short_year = len(part["y"]) == 2 and order[0] != "y"
        short_year = short_year and (len(parts) == 3 or not part["m"].isdigit())
        if part["y"].isdigit() and part["d"].isdigit() and (len(part["y"]) == 4 or short_year):
            year, day = int(part["y"]) + (2000 if short_year else 0), int(part["d"])
            if 1 <= month <= 12 and 1 <= day <= 31:
                dates.add((year, month, day))
    return dates
