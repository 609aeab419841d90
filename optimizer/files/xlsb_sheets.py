"""The sheets of an Excel binary workbook, after Microsoft's [MS-XLSB].

The ready-made readers give no number formats, and so would add euros to rupees.
"""

import struct
from collections.abc import Iterator
from typing import Any

from optimizer.files.binary_cells import binary_error, formula_text
from optimizer.files.formulas import mark_aggregate
from optimizer.files.limits import MOST_CELLS, MOST_MEMBERS, Tally, refuse_count
from optimizer.files.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, number_cell, telling
from optimizer.files.package import Package, refuse_large_element
from optimizer.files.sheet import SHEET_COLUMNS, Merge, Sheet
from optimizer.tables.limits import MOST_ROWS

# The kinds of record. Those from _PACKED to _ERROR_FORMULA are cells.
_ROW, _PACKED, _ERROR, _FLAG, _REAL, _TEXT, _SHARED_TEXT = 0, 2, 3, 4, 5, 6, 7
_TEXT_FORMULA, _NUMBER_FORMULA, _FLAG_FORMULA, _ERROR_FORMULA = 8, 9, 10, 11
# A cell without a column, which follows the one before, has its kind raised by this much.
_SHORT = 11
_STRING, _FORMAT, _STYLE, _RICH_TEXT = 19, 44, 47, 62
_CELLS_END, _PROPERTIES, _SHEET, _MERGE, _CELL_STYLES = 146, 153, 156, 176, 617
_NO_TEXT = 0xFFFFFFFF


def xlsb_sheets(package: Package, main: str) -> list[Sheet]:
    return _Workbook(package, main).sheets()


class _Workbook:
    def __init__(self, package: Package, main: str) -> None:
        self._package, self._main, self._relations = package, main, package.relations(main)
        self._tally, self._epoch, self._records_read = Tally(), EPOCH_1900, 0
        parts = dict(self._relations.values())
        self._strings: list[str | None] = []
        for kind, record in self._records(parts.get("sharedStrings")):
            if kind == _STRING:
                self._strings.append(_text(record, 1)[0].strip() or None)
                refuse_count(len(self._strings), MOST_ROWS, "different texts")
        self._codes = self._style_codes(parts.get("styles"))

    def sheets(self) -> list[Sheet]:
        entries = []
        for kind, record in self._records(self._main):
            if kind == _PROPERTIES and record[0] & 1:
                self._epoch = EPOCH_1904
            elif kind == _SHEET:
                relation, end = _text(record, 8)
                entries.append((relation, Sheet(_text(record, end)[0], {}, hidden=record[0] != 0)))
                refuse_count(len(entries), MOST_MEMBERS, "sheets")
        sheets = []
        for relation, sheet in entries:
            part, path = self._relations.pop(relation) if relation else ("", "")
            if part == "worksheet":
                self._fill(sheet, path)
                sheets.append(sheet)
        return sheets

    def _records(self, path: str | None) -> Iterator[tuple[int, bytes]]:
        """Each record's kind and content. Kind and size are written seven bits a byte."""
        data = b""
        for chunk in self._package.chunks(path) if path else ():
            data, start = data + chunk, 0
            refuse_large_element(len(data))
            refuse_count(self._records_read - MOST_ROWS, MOST_CELLS, "cells")
            while start + 1 < len(data):
                kind, size, body = data[start], data[start + 1], start + 2
                if (kind | size) & 0x80:
                    kind, body = _packed_integer(data, start)
                    size, body = _packed_integer(data, body)
                if body + size > len(data):
                    break
                start = body + size
                self._records_read += 1
                yield kind, data[body:start]
            data = data[start:]
        if data:
            raise struct.error

    def _style_codes(self, path: str | None) -> list[str | None]:
        formats, codes, for_cells = dict(BUILT_IN), [], False
        for kind, record in self._records(path):
            for_cells = for_cells or kind == _CELL_STYLES
            if kind == _FORMAT:
                formats[struct.unpack_from("<H", record)[0]] = _text(record, 2)[0]
            elif kind == _STYLE and for_cells:
                codes.append(telling(formats.get(struct.unpack_from("<H", record, 2)[0], "")))
        return codes

    def _fill(self, sheet: Sheet, path: str) -> None:
        number, position, complete = 0, -1, False
        for kind, record in self._records(path):
            if kind == _ROW:
                self._tally.add(1, len(sheet.rows.get(number, ())), number in sheet.rows)
                previous, number, position = number, struct.unpack_from("<I", record)[0] + 1, -1
                if number <= previous:
                    raise struct.error
                if record[11] & 0x10:
                    sheet.hidden_rows.append(number)
            elif kind < _STRING or kind == _RICH_TEXT:
                if _ERROR_FORMULA < kind < _STRING:
                    kind, record = kind - _SHORT, struct.pack("<I", position + 1) + record
                position, style = struct.unpack_from("<II", record)
                if position >= SHEET_COLUMNS or not number:
                    raise struct.error
                if (value := self._value(kind, record, style & 0xFFFFFF)) is not None:
                    sheet.put(number, position, value)
                if kind == _NUMBER_FORMULA:
                    tokens = record[22 : 22 + struct.unpack_from("<I", record, 18)[0]]
                    mark_aggregate(sheet, number, position, formula_text(tokens, "I"))
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", record)
                sheet.merges.append(Merge(top + 1, left, bottom + 1, right))
                refuse_count(len(sheet.merges), MOST_ROWS, "merged cells")
            complete = complete or kind == _CELLS_END
        self._tally.add(0, len(sheet.rows.get(number, ())))
        if not complete:
            raise struct.error

    def _value(self, kind: int, record: bytes, style: int) -> Any:
        if kind in (_PACKED, _REAL, _NUMBER_FORMULA):
            number = _packed(record) if kind == _PACKED else struct.unpack_from("<d", record, 8)[0]
            code = self._codes[style] if style < len(self._codes) else None
            return number_cell(number, code, self._epoch)
        if kind == _SHARED_TEXT:
            return self._strings[struct.unpack_from("<I", record, 8)[0]]
        if kind in (_TEXT, _TEXT_FORMULA, _RICH_TEXT):
            return _text(record, 9 if kind == _RICH_TEXT else 8)[0].strip() or None
        if kind in (_FLAG, _FLAG_FORMULA):
            return bool(record[8])
        return binary_error(record[8]) if kind in (_ERROR, _ERROR_FORMULA) else None


def _packed_integer(data: bytes, start: int) -> tuple[int, int]:
    """The number and where it ends, which is past the data if it is cut short."""
    number = 0
    for place, byte in enumerate(data[start : start + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return number, start + place + 1
    return 0, len(data) + 1


def _packed(record: bytes) -> float:
    """An "RK" number: 30 bits of an integer or of a float, perhaps in hundredths."""
    (bits,) = struct.unpack_from("<i", record, 8)
    number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
    return number / 100 if bits & 1 else float(number)


def _text(record: bytes, start: int) -> tuple[str, int]:
    """A string and where it ends."""
    (length,) = struct.unpack_from("<I", record, start)
    end = start + 4 + (0 if length == _NO_TEXT else 2 * length)
    if end > len(record):
        raise struct.error
    return record[start + 4 : end].decode("utf-16-le"), end
