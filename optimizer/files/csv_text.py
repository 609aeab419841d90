"""Delimited text in and out."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from optimizer.core.errors import InputError, Problem
from optimizer.files.limits import MOST_CELLS, SHEET_ROWS, refuse_count
from optimizer.files.number_formats import Formatted
from optimizer.files.sheet import HEADER_SEARCH_ROWS, Sheet, folded
from optimizer.tables.limits import MOST_ROWS
from optimizer.tables.numbers import number_text

_DELIMITERS = ",;\t|؛"
_DECLARED = re.compile(r'"?sep=([^\w\r\n" ])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# A spreadsheet would run text that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
# An accounting format pads its dash to the width of the decimals, which no one does by hand.
_ACCOUNTING_ZERO = Formatted(0, '"-"')


def csv_sheet(name: str, text: str, headings: Collection[str]) -> Sheet:
    """Split a file by the delimiter that reveals the most of `headings`, which are folded."""
    refuse_count(max(text.count("\n"), text.count("\r")) - SHEET_ROWS, MOST_ROWS, "rows")
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:50_000], each, headings))
    refuse_count(text.count(delimiter), MOST_CELLS, "cells")
    guarded = "'" in text or '="' in text or "- " in text
    rows = {}
    for number, record in enumerate(_records(name, text, delimiter), 1):
        if any(record) and any(cells := [cell.strip() or None for cell in record]):
            rows[number] = [plain_cell(cell) for cell in record] if guarded else cells
    return Sheet(name, rows, delimiter)


def pasted_delimiter(text: str, headings: Collection[str]) -> str:
    """A tab, unless the text is that of a CSV file, whose header shows another delimiter."""
    if "\t" in text:
        return "\t"
    revealed = {each: _fit(text[:50_000], each, headings)[0] for each in _DELIMITERS}
    best = max(revealed, key=revealed.__getitem__)
    return best if revealed[best] > 1 else "\t"


def split_pasted(text: str, delimiter: str = "\t") -> list[list[str]]:
    """The rows of cells that a spreadsheet puts on the clipboard."""
    refuse_count(text.count(delimiter) + text.count("\n"), MOST_CELLS, "cells")
    try:
        return [record or [""] for record in _records("", text, delimiter)]
    except InputError:  # A spreadsheet leaves quotes alone in a cell without a line break.
        return [line.split(delimiter) for line in re.split("\r\n|\r|\n", text.rstrip("\r\n"))]


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str, headings: Collection[str]) -> tuple[int, ...]:
    """How many headings a delimiter reveals in one row, and whether the rows below stay in them."""
    records = list(islice(filter(any, _reader(sample, delimiter, False)), HEADER_SEARCH_ROWS))
    counts = [sum(folded(cell) in headings for cell in record[:100]) for record in records]
    if not any(counts):
        return 0, sum(len(record) > 1 for record in records)
    # A title may be a heading too, but the header is wider.
    header = max(range(len(records)), key=lambda each: (counts[each], len(records[each])))
    width = len(records[header])
    return max(counts), all(len(record) <= width for record in records[header:]), width


def _records(name: str, text: str, delimiter: str) -> Iterator[list[str]]:
    if '" ' in text:
        # Drop spaces after a closing quote, stepping over whole quoted cells.
        edge = f"{re.escape(delimiter)}\r\n"
        text = re.sub(f'(?<![^{edge}]) *+("(?:[^"]++|"")*+") *+(?![^{edge}])', r"\1", text)
    done = 0
    try:
        for record in _reader(text, delimiter, True):
            done += 1
            yield record
    except csv.Error:
        message = 'A quotation mark (") in this row is out of place or is never closed.'
        raise InputError([Problem(name or None, done + 1, None, message)]) from None


def plain_cell(text: str) -> Any:
    """The cell without its padding, or the marks by which a spreadsheet is kept from running it."""
    cell = text.strip()
    if cell == "-" and text.endswith("  "):
        return _ACCOUNTING_ZERO
    if cell[:1] == "'" and _FORMULA.match(cell):
        return cell[1:]
    formula = _TEXT_FORMULA.fullmatch(cell) if cell[:1] == "=" else None
    return (formula[1] if formula else cell) or None


def csv_bytes(rows: Sequence[Mapping[str, Any]], columns: Iterable[str] | None = None) -> bytes:
    """Rows as CSV that a spreadsheet opens correctly, with text that it will not run."""
    names = list(dict.fromkeys(chain.from_iterable(rows)) if columns is None else columns)
    buffer = io.StringIO(newline="")
    writer = csv.writer(buffer)
    writer.writerow(map(_written, names))
    writer.writerows([_written(row.get(name)) for name in names] for row in rows)
    text = buffer.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _written(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return number_text(value)
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) else text
