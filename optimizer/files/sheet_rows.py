"""The rows under a sheet's header, without its titles, repeated headers and totals."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from optimizer.core.errors import MOST_PROBLEMS, quoted
from optimizer.files.excerpt import NAME_KINDS, Excerpt
from optimizer.files.headers import (
    AS_IS,
    KEEP_ADVICE,
    Header,
    check_unit,
    read_header,
    sheet_columns,
)
from optimizer.files.merges import spread_merges, with_merged_keys
from optimizer.files.number_formats import Formatted
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet, cells_at, column_letters, folded
from optimizer.files.shown_cells import plain_cells
from optimizer.files.totals import Names, find_totals
from optimizer.files.units import names_currency, scale_fault, scale_in
from optimizer.tables.cells import CellError, clean_cell, takes_money
from optimizer.tables.schema import Column, Table

_MARK = Column(AS_IS, "flag", "Read this row as it stands.", default=False)


def read_excerpt(
    sheet: Sheet,
    table: Table,
    findings: Findings,
    lenient: bool = False,
    names: Names | None = None,
) -> Excerpt:
    """A sheet's cells by column. `lenient` passes over columns that the table does not have."""
    header = read_header(sheet, table, findings, lenient) if sheet.rows else None
    excerpt = headed_excerpt(sheet, header, table, findings, names)
    plain_cells(excerpt, findings)
    if header and header.row == max(sheet.rows) and not (lenient or _is_spare(table, header)):
        findings.note("This table has a header and no rows.", table.name, header.row)
    return excerpt


def _is_spare(table: Table, header: Header) -> bool:
    """A template offers optional tables with all their columns, and most are left empty."""
    is_whole = header.positions.keys() == sheet_columns(table.columns).keys()
    return is_whole and (table.need == "optional" or bool(table.purpose))


def headed_excerpt(
    sheet: Sheet,
    header: Header | None,
    table: Table,
    findings: Findings,
    names: Names | None = None,
) -> Excerpt:
    """The excerpt, with what its titles and headings say of the numbers checked."""
    if header is None:
        return Excerpt(table, [], {}, sheet.delimiter)
    titles = _check_above(sheet, header, table, findings)
    sheet, header = _with_units_row(sheet, header, table)
    excerpt = excerpt_under(sheet, header, table, findings, names)
    numeric = [column for column, _ in excerpt.columns() if column.numeric]
    for number, title in titles if numeric else ():
        if scale_in(title):
            findings.fault(f"A title says {scale_fault(title)}", table.name, number)
        if any(map(takes_money, numeric)) and names_currency(title):
            excerpt.add_currency(title, number, None)
    # A paste without a header has its units on the first line.
    row = header.row or 1
    for heading, (column, cells) in zip(excerpt.cells, excerpt.columns(), strict=True):
        unit = header.units.get(heading, "")
        if unit != "%" or not all(map(_is_percentage, cells)):
            check_unit(unit, column, table.name, row, findings)
        if takes_money(column):
            excerpt.add_currency(unit, row, column.name)
    return excerpt


def _with_units_row(sheet: Sheet, header: Header, table: Table) -> tuple[Sheet, Header]:
    """A row of units under the header says what brackets after the headings would."""
    number, declared = header.row + 1, sheet_columns(table.columns)
    headings = {position: name for name, position in header.positions.items()}
    cells = {headings.get(p): c for p, c in enumerate(sheet.rows.get(number, ())) if c is not None}
    units = {
        name: cell.strip("()[]")
        for name, cell in cells.items()
        if name and declared[name].numeric and isinstance(cell, str) and _is_unit(cell)
    }
    if not units or len(units) < len(cells) or not any(key.required for key in table.keys):
        return sheet, header
    rows = {n: row for n, row in sheet.rows.items() if n != number}
    said = {name: f"{header.units.get(name, '')} {unit}".strip() for name, unit in units.items()}
    return replace(sheet, rows=rows), replace(header, units=header.units | said)


def _is_unit(text: str) -> bool:
    return bool(scale_in(text)) or not re.search(r"(?<![a-zA-Z])\d", text)


def _is_percentage(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str | Formatted) and str(cell).endswith(("%", "٪")))


def excerpt_under(
    sheet: Sheet, header: Header, table: Table, findings: Findings, names: Names | None = None
) -> Excerpt:
    """`names`, by table, tell a customer who is called Total from a total."""
    rows = _rows_below(sheet, header, table, findings)
    excerpt = Excerpt(
        table, [], {}, sheet.delimiter, _marked_rows(sheet, header, rows, table, findings)
    )
    _leave_out_totals(sheet, header, rows, excerpt, findings, names)
    _check_strays(sheet, rows, header, table, findings)
    excerpt.numbers = list(rows)
    excerpt.cells = {name: cells_at(rows.values(), p) for name, p in header.positions.items()}
    spread_merges(sheet, header, excerpt, findings)
    if sheet.hidden:
        findings.note("This sheet is hidden. It was read like the others.", table.name)
    if hidden := [number for number in sheet.hidden_rows if number in rows]:
        message = f"Hidden or filtered rows were read too: {len(hidden):,}, starting here."
        findings.note(message, table.name, hidden[0])
    return excerpt


def _marked_rows(
    sheet: Sheet, header: Header, rows: dict[int, list[Any]], table: Table, findings: Findings
) -> set[int]:
    if sheet.untouched:
        return set(rows)
    headings = [folded(heading) for heading in sheet.rows.get(header.row, ())]
    if folded(AS_IS) not in headings:
        return set()
    marked = set()
    for number, cell in zip(
        rows, cells_at(rows.values(), headings.index(folded(AS_IS))), strict=True
    ):
        try:
            if clean_cell(_MARK, cell):
                marked.add(number)
        except CellError as error:
            findings.fault(str(error), table.name, number, AS_IS)
    return marked


def _leave_out_totals(
    sheet: Sheet,
    header: Header,
    rows: dict[int, list[Any]],
    excerpt: Excerpt,
    findings: Findings,
    names: Names | None,
) -> None:
    table, declared = excerpt.table.name, sheet_columns(excerpt.table.columns)
    # The corners of a fuzzy number would only repeat what its likely value shows.
    columns = {p: declared[n] for n, p in header.positions.items() if declared[n].name == n}
    for number, verdict, reason in find_totals(
        sheet, with_merged_keys(sheet, rows, columns), columns, names
    ):
        if number in excerpt.as_is:
            continue
        if verdict == "footer":
            excerpt.footers[number] = reason
        elif verdict == "total":
            del rows[number]
            _note_total(table, number, reason, findings)
        elif verdict == "unclear":
            message = f"This row may be a total, since {reason}. If it is, delete it."
            findings.fault(f"{message} {KEEP_ADVICE}", table, number)
        else:
            message = f"This row applies to everyone. If it is a total, delete it: {reason}."
            findings.note(message, table, number)


def _note_total(table: str, row: int, reason: str, findings: Findings) -> None:
    if len(findings.notes) < MOST_PROBLEMS:
        message = f"This row was left out as a total, since {reason}."
        findings.note(f"{message} {KEEP_ADVICE}", table, row)


def leave_out_footers(excerpt: Excerpt, used: Collection[str], findings: Findings) -> None:
    """A name such as Total is a real one if it is among those `used` elsewhere."""
    if not excerpt.footers or (column := excerpt.table.name_column) is None:
        return
    kept = []
    for position, number in enumerate(excerpt.numbers):
        if number in excerpt.footers and excerpt.cells[column.name][position] not in used:
            _note_total(excerpt.table.name, number, excerpt.footers[number], findings)
        else:
            kept.append(position)
    excerpt.keep(kept)


def _check_above(
    sheet: Sheet, header: Header, table: Table, findings: Findings
) -> list[tuple[int, str]]:
    """The titles above the header. A sort may have moved data there, which is a fault."""
    declared, titles = sheet_columns(table.columns), []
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
            titles += [(number, cell) for cell in row[:100] if isinstance(cell, str)]
    return titles


def _is_data(filled: dict[str, Any], declared: dict[str, Column]) -> bool:
    required = {name for name, column in declared.items() if column.key and column.required}
    typed = [name for name in filled if declared[name].kind not in NAME_KINDS]
    try:
        for name in typed:
            clean_cell(declared[name], getattr(filled[name], "value", filled[name]))
    except CellError:
        return False
    return len(filled) > 1 and required <= filled.keys() and (bool(typed) or len(required) > 1)


def _rows_below(
    sheet: Sheet, header: Header, table: Table, findings: Findings
) -> dict[int, list[Any]]:
    rows = {number: row for number, row in sheet.rows.items() if number > header.row}
    # Where every column holds names, a row that repeats the header could be meant.
    if any(c.kind not in NAME_KINDS for c in table.columns if c.name in header.positions):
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
