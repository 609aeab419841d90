"""Tables written as an .xlsx workbook, in which text stays text and numbers keep every digit."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from numbers import Real
from typing import Any

from optimizer.files.limits import SHEET_ROWS
from optimizer.tables.cells import visible

# What a sheet holds below its header.
MOST_SHEET_ROWS = SHEET_ROWS - 1
_LONGEST_TITLE = 31
Rows = Sequence[Mapping[str, Any]]


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self))


class Book:
    def __init__(self) -> None:
        import xlsxwriter  # Not needed for JSON, and slow to import.

        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"constant_memory": True})
        self._titles = {"history"}  # Excel keeps this one for itself.
        heading = {"bold": True, "bottom": 1, "num_format": "@"}
        self._plain = self._book.add_format()
        self._text = self._book.add_format({"num_format": "@"})
        self._wrapped = self._book.add_format({"text_wrap": True, "valign": "top"})
        self._heading = self._book.add_format(heading | {"bg_color": "#0B6470", "color": "white"})
        self._optional = self._book.add_format(heading | {"bg_color": "#DCECEE", "italic": True})
        faint = {"bg_color": "#F2F2F2", "font_color": "#595959", "italic": True, "bold": False}
        self._faint = self._book.add_format(heading | faint)

    def add_sheet(
        self,
        title: str,
        columns: Sequence[str],
        rows: Rows,
        *,
        text: Iterable[str] = (),
        optional: Iterable[str] = (),
        faint: Iterable[str] = (),
        wrap: bool = False,
    ) -> Any:
        """Add a sheet. What people type into its `text` columns will not turn into dates."""
        sheet = self._book.add_worksheet(self._free_title(title))
        for position, name in enumerate(columns):
            longest = max(len(str(row.get(name, ""))) for row in [{name: name}, *rows[:200]])
            style = self._wrapped if wrap else self._text if name in text else None
            sheet.set_column(position, position, min(max(longest + 4, 12), 80), style)
            look = self._optional if name in optional else self._heading
            self._write(sheet, 0, position, name, self._faint if name in faint else look)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows, 1):
            for position, name in enumerate(columns):
                if (value := row.get(name)) is not None:
                    self._write(sheet, number, position, value, None)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
        if isinstance(value, str):
            text = value.encode(errors="backslashreplace").decode()
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would take this for its own markup and write it unescaped.
                sheet.write_rich_string(row, column, text[0], self._plain, text[1:])
            else:
                sheet.write_string(row, column, text, style)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif type(value) is int and abs(value) < 1e15:
            sheet.write_number(row, column, value)
        elif isinstance(value, Real) and math.isfinite(value):
            sheet.write_number(row, column, _Exact(value))
        elif value == value:
            self._write(sheet, row, column, str(value), style)

    def _free_title(self, wanted: str) -> str:
        printable = "".join(filter(str.isprintable, visible(wanted)))
        base = re.sub(r"[\[\]:*?/\\]", " ", printable)[:_LONGEST_TITLE].strip("' ") or "Sheet"
        numbered = (f"{base[: _LONGEST_TITLE - 4]} {number}" for number in count(2))
        title = next(each for each in chain([base], numbered) if each.lower() not in self._titles)
        self._titles.add(title.lower())
        return title

    def to_bytes(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A sheet for each table. One too long for a sheet goes on in "<name> continued 2"."""
    book = Book()
    for name, rows in sheets.items():
        columns = list(dict.fromkeys(chain.from_iterable(rows)))
        for part, start in enumerate(range(0, len(rows) or 1, MOST_SHEET_ROWS), 1):
            title = name if part == 1 else f"{name} continued {part}"
            shown = rows[start : start + MOST_SHEET_ROWS]
            sheet = book.add_sheet(title, columns, shown)
            if shown and columns:
                sheet.autofilter(0, 0, len(shown), len(columns) - 1)
    return book.to_bytes()
