"""The block of cells under a sheet's header, held column by column."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from optimizer.core.errors import MOST_PROBLEMS, quoted
from optimizer.files.dates import jalali_text
from optimizer.files.headers import CORNERS, Header, read_header, sheet_columns
from optimizer.files.limits import MOST_CELLS, refuse_count
from optimizer.files.number_formats import Formatted
from optimizer.files.options import Findings
from optimizer.files.sheet import JalaliDate, Sheet, column_letters, folded
from optimizer.tables.cells import CellError, Unreadable, clean_cell
from optimizer.tables.rows import Row
from optimizer.tables.schema import Column, Table

_NAME_KINDS = ("name", "reference", "text")


@dataclass
class Block:
    """`cells[heading][i]` is the cell in the row that people know as `numbers[i]`."""

    table: Table
    numbers: list[int]
    cells: dict[str, list[Any]]
    delimiter: str | None = None

    def columns(self) -> list[tuple[Column, list[Any]]]:
        declared = sheet_columns(self.table.columns)
        return [(declared[heading], cells) for heading, cells in self.cells.items()]

    def records(self) -> list[Row]:
        """The rows as a document has them, with each fuzzy number in one piece."""
        cells = dict(self.cells)
        for column in self.table.columns:
            if column.kind == "fuzzy":
                blank = [None] * len(self.numbers)
                corners = [cells.pop(column.name + corner, blank) for corner in CORNERS]
                cells[column.name] = [_fuzzy(column, [*row]) for row in zip(*corners, strict=True)]
        return [
            {name: cell for name, cell in zip(cells, row, strict=True) if cell is not None}
            for row in zip(*cells.values(), strict=True)
        ]


def _fuzzy(column: Column, corners: list[Any]) -> Any:
    low, likely, high = corners
    if low is None and high is None:
        return likely
    if None not in corners:
        return corners
    name = column.name
    return Unreadable(f"Fill in all of {name}_low, {name} and {name}_high, or {name} alone.")


def read_block(sheet: Sheet, table: Table, findings: Findings, lenient: bool = False) -> Block:
    """A sheet's cells by column. `lenient` passes over columns that the table does not have."""
    block = raw_block(sheet, table, findings, lenient)
    plain_cells(block, findings)
    return block


def raw_block(sheet: Sheet, table: Table, findings: Findings, lenient: bool = False) -> Block:
    header = read_header(sheet, table, findings, lenient) if sheet.rows else None
    if header is None:
        return Block(table, [], {}, sheet.delimiter)
    _check_above(sheet, header, table, findings)
    return block_under(sheet, header, table, findings)


def block_under(
    sheet: Sheet, header: Header, table: Table, findings: Findings, names: Any = None
) -> Block:
    rows = _rows_below(sheet, header, table, findings)
    _check_strays(sheet, rows, header, table, findings)
    cells = {
        heading: [row[position] if position < len(row) else None for row in rows.values()]
        for heading, position in header.positions.items()
    }
    block = Block(table, list(rows), cells, sheet.delimiter)
    _spread_merges(sheet, header, block, findings)
    if sheet.hidden:
        findings.note("This sheet is hidden. It was read like the others.", table.name)
    if hidden := [number for number in sheet.hidden_rows if number in rows]:
        message = f"Hidden or filtered rows were read too: {len(hidden):,}, starting here."
        findings.note(message, table.name, hidden[0])
    return block


def _check_above(sheet: Sheet, header: Header, table: Table, findings: Findings) -> None:
    """Rows above the header are titles, unless a sort has moved the header down among the data."""
    declared = sheet_columns(table.columns)
    for number, row in sheet.rows.items():
        if number == header.row:
            break
        filled = {
            n: row[p] for n, p in header.positions.items() if row[p : p + 1] not in ([], [None])
        }
        if _is_data(filled, declared):
            message = f"This row of data is above the header in row {header.row}. Move it below."
            findings.fault(message, table.name, number)
        else:
            title = quoted(next(cell for cell in row if cell is not None))
            findings.note(f"{title} is above the header, and was not read.", table.name, number)


def _is_data(filled: dict[str, Any], declared: dict[str, Column]) -> bool:
    required = {name for name, column in declared.items() if column.key and column.required}
    typed = [name for name in filled if declared[name].kind not in _NAME_KINDS]
    try:
        for name in typed:
            clean_cell(declared[name], filled[name])
    except CellError:
        return False
    return len(filled) > 1 and required <= filled.keys() and (bool(typed) or len(required) > 1)


def _rows_below(
    sheet: Sheet, header: Header, table: Table, findings: Findings
) -> dict[int, list[Any]]:
    rows = {number: row for number, row in sheet.rows.items() if number > header.row}
    # Where every column holds names, a row that repeats the header could be meant.
    if any(c.kind not in _NAME_KINDS for c in table.columns if c.name in header.positions):
        headings = sheet.rows[header.row]
        for number in [number for number, row in rows.items() if row == headings]:
            del rows[number]
            if len(findings.notes) < MOST_PROBLEMS:
                findings.note("This row repeats the header, and was not read.", table.name, number)
    return rows


def _check_strays(
    sheet: Sheet, rows: dict[int, list[Any]], header: Header, table: Table, findings: Findings
) -> None:
    """Report values under no heading, which often mean that a row has slipped sideways."""
    width = len(sheet.rows[header.row])
    headed = header.passed_over | set(header.positions.values())
    if 0 not in headed and _counts_rows([row[0] for row in rows.values()]):
        headed.add(0)
    gaps = len(headed) < width
    ragged = sheet.delimiter == "," and any(len(row) == width for row in rows.values())
    for number, row in rows.items():
        if (len(row) <= width and not gaps) or len(findings.problems) > MOST_PROBLEMS:
            continue
        stray = next(
            (p for p, cell in enumerate(row) if cell is not None and p not in headed), None
        )
        split = sheet.delimiter == "," and len(row) > width and _has_split_number(row)
        hint = " Put quotes around a number or name that holds a comma." if split else ""
        if stray is not None:
            message = f"{quoted(row[stray])} is in a column that has no heading.{hint}"
            findings.fault(message, table.name, number, column_letters(stray))
        elif split and ragged:
            findings.fault(f"This row has more cells than the header.{hint}", table.name, number)


def _counts_rows(cells: list[Any]) -> bool:
    texts = [str(cell) for cell in cells]
    return any(texts == [str(n + start) for n in range(len(texts))] for start in (0, 1))


def _has_split_number(row: list[Any]) -> bool:
    return bool(re.search(r",-?\d+,\d+(\.\d+)?,", ",".join(cell or "" for cell in ["", *row, ""])))


def _spread_merges(sheet: Sheet, header: Header, block: Block, findings: Findings) -> None:
    """A name merged down a column stands in each row. Other merges could mean two things."""
    declared = sheet_columns(block.table.columns)
    spread: dict[str, int] = {}
    work = 0
    for merge in sheet.merges:
        start, end = (
            bisect_left(block.numbers, merge.top),
            bisect_right(block.numbers, merge.bottom),
        )
        covered = [n for n, p in header.positions.items() if merge.left <= p <= merge.right]
        anchor = sheet.rows.get(merge.top, [])[merge.left : merge.left + 1]
        if merge.top <= header.row or not covered or anchor in ([], [None]) or end <= start:
            continue
        cells = block.cells[covered[0]]
        if len(covered) > 1 or (end - start > 1 and declared[covered[0]].numeric):
            corner = f"{column_letters(merge.right)}{merge.bottom}"
            cells[start] = Unreadable(
                f"Cells {column_letters(merge.left)}{merge.top}:{corner} are merged, so "
                f"{quoted(anchor[0])} could be meant for one, for each or for all together. "
                "Unmerge them."
            )
            continue
        work += end - start
        refuse_count(work, MOST_CELLS, "merged cells")
        cells[start:end] = anchor * (end - start)
        if end - start > 1:
            spread.setdefault(covered[0], merge.top)
    for heading, row in spread.items():
        message = "Merged cells were read as the same value in each of their rows."
        findings.note(message, block.table.name, row, heading)


def plain_cells(block: Block, findings: Findings) -> None:
    """Turn a workbook's dates and padded numbers into what their columns take."""
    for column, cells in block.columns():
        types = set(map(type, cells))
        is_name = column.kind in _NAME_KINDS
        if types & {datetime, JalaliDate} and is_name:
            first = next(i for i, cell in enumerate(cells) if isinstance(cell, datetime))
            message = f"Dates were read as names such as {quoted(_as_name(cells[first]))}."
            findings.note(message, block.table.name, block.numbers[first], column.name)
        if types & {datetime, JalaliDate, Formatted} or (is_name and float in types):
            cells[:] = [_as_name(cell) if is_name else _as_value(column, cell) for cell in cells]
        if column.kind == "name" and block.delimiter:
            _note_lost_letters(block, column, cells, findings)
        if column.kind == "name" and cells and _is_footer(block.numbers, cells[-1]):
            message = f"{quoted(cells[-1])} was read as a name. If it is a footer, delete it."
            findings.note(message, block.table.name, block.numbers[-1], column.name)
        if column.kind == "choice":
            choices = {folded(choice): choice for choice in column.choices}
            spelt = {c: choices.get(folded(c), c) for c in set(cells) if isinstance(c, str)}
            cells[:] = [spelt.get(cell, cell) for cell in cells]


def _is_footer(numbers: list[int], last: Any) -> bool:
    apart = len(numbers) > 1 and numbers[-1] - numbers[-2] > 1
    only_gap = apart and numbers[-2] - numbers[0] == len(numbers) - 2
    return only_gap or folded(last) in ("total", "grandtotal", "sum")


def _note_lost_letters(block: Block, column: Column, cells: list[Any], findings: Findings) -> None:
    for number, cell in zip(block.numbers, cells, strict=True):
        if isinstance(cell, str) and re.search(
            r"\?[?\w]|\ufffd|Ã[\xa0-\xbf]|[ØÙ][\xa0-\xbf]", cell
        ):
            message = (
                f"{quoted(cell)} looks as if its letters were spoilt when the file was saved. "
                "If so, save the original as CSV UTF-8."
            )
            findings.note(message, block.table.name, number, column.name)
            return


def _as_name(cell: Any) -> Any:
    if isinstance(cell, datetime):
        if cell.year < 1900:
            return cell.time().isoformat().removesuffix(":00")
        if isinstance(cell, JalaliDate):
            return jalali_text(cell)
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    if isinstance(cell, float) and abs(cell) >= 1e15:
        return Unreadable("A spreadsheet keeps only 15 digits of a number. Type this name as text.")
    return cell.as_name() or cell.value if isinstance(cell, Formatted) else cell


def _as_value(column: Column, cell: Any) -> Any:
    if isinstance(cell, datetime):
        hint = "Format it as a number and type it again."
        if column.kind == "ratio":
            hint = "A spreadsheet turns 1/3 into a date: type =1/3, or format the column as text."
        return Unreadable(f"This cell holds a date or time, {_as_name(cell)}. {hint}")
    return cell.value if isinstance(cell, Formatted) else cell
