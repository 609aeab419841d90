"""The sheets of an Excel 97-2003 workbook. xlrd reads the cells; it passes over formulas."""

import io
import struct
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import olefile
import xlrd

from optimizer.core.errors import InputError
from optimizer.files.binary_cells import binary_error, formula_text
from optimizer.files.formulas import NOT_CALCULATED, mark_aggregate
from optimizer.files.limits import MOST_CELLS, MOST_MEMBERS, Tally, refuse_count
from optimizer.files.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, number_cell, telling
from optimizer.files.package import DAMAGED
from optimizer.files.sheet import Merge, Sheet
from optimizer.tables.limits import MOST_ROWS

_FORMULA, _END, _PASSWORD, _SHEET, _STRINGS, _START = 0x06, 0x0A, 0x2F, 0x85, 0xFC, 0x809
_NUMBER_RUN, _BLANK_RUN = 0xBD, 0xBE
_PROTECTED = "The workbook is protected by a password. Save it without one."
_EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"
# A formula's row, column, tokens, and whether its saved value is empty text.
_Formula = tuple[int, int, bytes, bool]


def xls_sheets(data: bytes) -> list[Sheet]:
    try:
        return _sheets(_stream(data))
    except InputError:
        raise
    except Exception:
        # Neither library keeps to exceptions of its own when a file is damaged.
        raise InputError(DAMAGED) from None


def _stream(data: bytes) -> bytes:
    """The workbook out of its container, in which xlrd would follow a circular chain forever."""
    # olefile follows a chain only for the sizes that the file states, so those are checked first.
    sector_bits, small_bits, tables, small_tables = struct.unpack_from("<HH10xI16xI", data, 30)
    most_tables = len(data) // 2**12 + 2
    if sector_bits not in (9, 12) or small_bits != 6 or most_tables < max(tables, small_tables):
        raise InputError(DAMAGED)
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise InputError(_PROTECTED)
        for name in ("Workbook", "Book"):
            if container.exists(name):
                if max(container.get_size(name), container.root.size) > len(data):
                    raise InputError(DAMAGED)
                return container.openstream(name).read()
    raise InputError("This is an Office file, but not a workbook.")


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """The kind and content of each record of one part, charts inside it included."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, offset)
        offset += 4 + size
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        yield kind, stream[offset - size : offset]


def _formulas_by_sheet(stream: bytes) -> list[list[_Formula]]:
    """The formulas of each worksheet. This pass also holds the file to the limits, before xlrd."""
    starts = []
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            raise InputError(_PROTECTED)
        if kind == _STRINGS:
            refuse_count(struct.unpack_from("<I", record, 4)[0], MOST_ROWS, "different texts")
        if kind == _SHEET and record[5] == 0:
            starts.append(struct.unpack_from("<I", record)[0])
    refuse_count(len(starts), MOST_MEMBERS, "sheets")
    found: list[list[_Formula]] = []
    cells = size = 0
    for start in starts:
        found.append([])
        for kind, record in _records(stream, start):
            size += len(record) + 4
            cells += len(record) // 6 if kind in (_NUMBER_RUN, _BLANK_RUN) else 1
            if kind == _FORMULA:
                row, column = struct.unpack_from("<HH", record)
                tokens = record[22 : 22 + struct.unpack_from("<H", record, 20)[0]]
                found[-1].append((row + 1, column, tokens, record[6:14] == _EMPTY_TEXT))
        refuse_count(cells, MOST_CELLS, "cells")
        if size > len(stream):
            raise InputError(DAMAGED)
    return found


def _sheets(stream: bytes) -> list[Sheet]:
    formulas, tally, sheets = _formulas_by_sheet(stream), Tally(), []
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(file_contents=stream, logfile=io.StringIO(), **options) as book:
        codes = [_code(book, style.format_key) for style in book.xf_list]
        epoch = EPOCH_1904 if book.datemode else EPOCH_1900
        for index in range(book.nsheets):
            sheets.append(_sheet(book.sheet_by_index(index), codes, epoch, tally))
            book.unload_sheet(index)
        if book.biff_version >= 80:
            for sheet, own in zip(sheets, formulas, strict=True):
                _add_formulas(sheet, own)
    return sheets


def _code(book: Any, key: int) -> str | None:
    code = book.format_map[key].format_str if key in book.format_map else None
    return telling(code or BUILT_IN.get(key, ""))


def _sheet(source: Any, codes: list[str | None], epoch: datetime, tally: Tally) -> Sheet:
    sheet = Sheet(source.name, {}, hidden=source.visibility != 0)
    for index in range(source.nrows):
        cells = source.row_values(index)
        width = len(cells)
        for position, kind in enumerate(source.row_types(index)):
            value = cells[position]
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                code = codes[source.cell_xf_index(index, position)]
                cells[position] = number_cell(value, code, epoch)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cells[position] = bool(value)
            elif kind == xlrd.XL_CELL_ERROR:
                cells[position] = binary_error(value)
            else:
                cells[position] = value.strip() or None
        while cells and cells[-1] is None:
            cells.pop()
        tally.add(1, width, bool(cells))
        if cells:
            sheet.rows[index + 1] = cells
            if index in source.rowinfo_map and source.rowinfo_map[index].hidden:
                sheet.hidden_rows.append(index + 1)
    sheet.merges = [
        Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in source.merged_cells
    ]
    return sheet


def _add_formulas(sheet: Sheet, formulas: list[_Formula]) -> None:
    """Libraries save empty text for every formula, where arithmetic can never give that."""
    for row, position, tokens, empty in formulas:
        text = formula_text(tokens, "H")
        mark_aggregate(sheet, row, position, text)
        if empty and text:
            sheet.put(row, position, NOT_CALCULATED)
    sheet.rows = dict(sorted(sheet.rows.items()))
