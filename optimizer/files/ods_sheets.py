"""The sheets of an OpenDocument spreadsheet, streamed from its XML.

A row or cell may say that it repeats a million times. The ready-made readers write the repeats
out, or hold the whole tree in memory, before any limit can be checked.
"""

import re
from datetime import datetime
from functools import lru_cache
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from optimizer.core.errors import InputError
from optimizer.files.formulas import NOT_CALCULATED, error_cell, mark_aggregate
from optimizer.files.limits import MOST_CELLS, MOST_MEMBERS, Tally, refuse_count
from optimizer.files.number_formats import EPOCH_1900, number_cell, telling
from optimizer.files.package import Package, refuse_large_element
from optimizer.files.sheet import SHEET_COLUMNS, JalaliDate, Merge, Sheet
from optimizer.tables.limits import MOST_ROWS
from optimizer.tables.numbers import plain_digits

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 "
    for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_SHEET, _ROW, _CELL = _TABLE + "table", _TABLE + "table-row", _TABLE + "table-cell"
_COVERED_CELL, _PARAGRAPH = _TABLE + "covered-table-cell", _TEXT + "p"
_SPACES = {_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"}
_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_DEEPEST = 100


def ods_sheets(archive: ZipFile) -> list[Sheet]:
    package = Package(archive)
    if b"spreadsheet" not in next(package.chunks("mimetype"), b""):
        raise InputError("This is an OpenDocument file, but not a spreadsheet.")
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in next(package.chunks(manifest), b""):
        raise InputError("The workbook is protected by a password. Save it without one.")
    # Counting is a hundred times quicker than parsing, so a file past the limits is refused first.
    tally = Tally()
    for chunk in Package(archive).chunks("content.xml"):
        tally.add(chunk.count(b"<table:table-row"), chunk.count(b"<table:table-cell"))
    content, parser = _Content(), expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    for chunk in package.chunks("content.xml"):
        content.held += len(chunk)
        refuse_large_element(content.held)
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return content.sheets


def _refuse_doctype(*declaration: object) -> None:
    raise expat.ExpatError


class _Content:
    """Takes the parser's events. A comment or drawing inside a cell is not the cell's text."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        # The bytes parsed since the last row ended.
        self.held = 0
        self._tally = Tally()
        self._hidden_styles: set[str | None] = set()
        self._style: str | None = None
        self._depth = self._cell_depth = self._position = 0
        self._number, self._in_paragraph = 1, False
        self._row: dict[str, str] = {}
        self._cell: dict[str, str] = {}
        self._cells: list[Any] = []
        self._texts: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._cell_depth:
            if self._depth == self._cell_depth + 1:
                self._in_paragraph = tag == _PARAGRAPH
            if self._in_paragraph and (tag == _PARAGRAPH or tag in _SPACES):
                self._texts.append(" ")
        elif tag in (_CELL, _COVERED_CELL):
            self._cell, self._cell_depth, self._texts = attributes, self._depth, []
        elif tag == _ROW:
            self._row, self._cells, self._position = attributes, [], 0
        elif tag == _SHEET:
            hidden = attributes.get(_TABLE + "style-name", "") in self._hidden_styles
            self.sheets.append(Sheet(attributes.get(_TABLE + "name", ""), {}, hidden=hidden))
            self._number = 1
            refuse_count(len(self.sheets), MOST_MEMBERS, "sheets")
        elif tag == _STYLE + "style":
            self._style = attributes.get(_STYLE + "name")
        elif attributes.get(_TABLE + "display") == "false" and tag == _STYLE + "table-properties":
            self._hidden_styles.add(self._style)
        if self._depth > _DEEPEST:
            raise expat.ExpatError

    def text(self, text: str) -> None:
        if self._in_paragraph:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        if self._depth == self._cell_depth:
            self._end_cell(covered=tag == _COVERED_CELL)
            self._cell_depth = 0
        elif self._depth == self._cell_depth + 1:
            self._in_paragraph = False
        elif tag == _ROW and not self._cell_depth:
            self._end_row()
        self._depth -= 1

    def _end_cell(self, covered: bool) -> None:
        cell, sheet, position = self._cell, self.sheets[-1], self._position
        repeats = _count(cell, "number-columns-repeated")
        self._position += repeats
        if covered or (value := _value(cell, self._texts)) is None:
            return
        if self._position > SHEET_COLUMNS:
            raise expat.ExpatError
        self._cells += [None] * (position - len(self._cells)) + [value] * repeats
        down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if down * across > 1:
            corner = self._number + down - 1, position + across - 1
            sheet.merges.append(Merge(self._number, position, *corner))
            refuse_count(len(sheet.merges), MOST_ROWS, "merged cells")
        if formula := cell.get(_TABLE + "formula"):
            # of:=SUM([.C2:.C6]); a dot after a name marks another sheet's cell.
            text = re.sub(r"\[\.|(?<=:)\.|\]", "", formula.partition("=")[2])
            mark_aggregate(sheet, self._number, position, text.replace("[", "!"))

    def _end_row(self) -> None:
        sheet, repeats = self.sheets[-1], _count(self._row, "number-rows-repeated")
        filled = bool(self._cells)
        self._tally.add(repeats if filled else 1, repeats * len(self._cells), filled)
        numbers = range(self._number, self._number + repeats if self._cells else 0)
        for number in numbers:
            sheet.rows[number] = self._cells
        if self._row.get(_TABLE + "visibility", "visible") != "visible":
            sheet.hidden_rows += numbers
        self._number += repeats
        self._cells, self.held = [], 0


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(_TABLE + name, 1))
    if count < 1:
        raise expat.ExpatError
    refuse_count(count, MOST_CELLS, "cells")
    return count


def _value(cell: dict[str, str], texts: list[str]) -> Any:
    kind, shown = cell.get(_OFFICE + "value-type"), "".join(texts).strip()
    is_formula = _TABLE + "formula" in cell
    if cell.get(_CALC_TYPE) == "error" or (is_formula and _ERROR.fullmatch(shown)):
        return error_cell(shown)
    if kind in ("float", "percentage", "currency"):
        number = cell[_OFFICE + "value"]
        code: str | None = None
        if kind == "percentage":
            code = "0%"
        elif currency := cell.get(_OFFICE + "currency"):
            code = f"0 [${currency}]"
        elif shown != number:
            code = _code(shown[:100], float(number))
        return number_cell(float(number), code, EPOCH_1900)
    if kind == "date":
        moment = datetime.fromisoformat(cell[_OFFICE + "date-value"]).replace(tzinfo=None)
        jalali = moment.year > 1900 and re.search(r"\b1[34]\d\d\b", plain_digits(shown))
        return JalaliDate.combine(moment.date(), moment.time()) if jalali else moment
    if kind == "time":
        parts = _DURATION.search(cell[_OFFICE + "time-value"])
        lengths = zip(parts.groups("0") if parts else (), (1, 24, 1440, 86400), strict=True)
        return number_cell(sum(float(n) / in_day for n, in_day in lengths), "h:mm", EPOCH_1900)
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") in ("true", "1")
    if is_formula and kind is None and not texts:
        return NOT_CALCULATED
    return cell.get(_OFFICE + "string-value", "").strip() or shown or None


def _code(shown: str, value: float) -> str | None:
    """A format code that shows this value as the file does, since the file has the text itself."""
    shown = shown if shown.isascii() else plain_digits(shown)
    digits = re.sub("[^0-9]", "", shown)
    whole = str(int(abs(value))) if abs(value) < 1e15 else ""
    if len(digits.lstrip("0")) < len(whole.lstrip("0")) or "E+" in shown or "E-" in shown:
        # Shown in thousands, as in 12K, or with an exponent. The number itself is whole.
        return None
    decimals = len(digits.lstrip("0")) - len(whole) if abs(value) >= 1 else len(digits) - 1
    return _code_for(shown.translate(_AS_ZEROS), decimals)


@lru_cache(maxsize=1024)
def _code_for(zeros: str, decimals: int) -> str | None:
    parts = re.fullmatch(r"([^0]*)(0.*0|0)([^0]*)", zeros.replace('"', ""), re.DOTALL)
    if parts is None:
        return None
    before, number, after = parts.groups()
    fraction = ""
    if decimals > 0 and re.search(rf"[.,٫]0{{{decimals}}}$", number):
        number, fraction = number[: -decimals - 1], "." + "0" * decimals
    if re.fullmatch(r"0{1,3}([.,'’ ٬]00+)+", number):
        number = "#,##0"
    else:
        number = re.sub("[^0]+", r'"\g<0>"', number)
    return telling(f'"{before}"{number}{fraction}"{after}"')
