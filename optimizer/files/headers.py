"""Finding a table's header in a sheet, and the column that each heading names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from optimizer.core.errors import nearest, quoted, suggestion
from optimizer.files.options import Findings
from optimizer.files.sheet import HEADER_SEARCH_ROWS, Sheet, column_letters, folded
from optimizer.files.units import unit_fault
from optimizer.tables.cells import Unreadable
from optimizer.tables.schema import Column, Table

CORNERS = ("_low", "", "_high")
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "help", "description"}
_WITH_UNIT = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]][\s*]*", re.DOTALL)
# A column that marks rows to be read as they stand, however much they look like a slip.
AS_IS = "keep_as_is"
KEEP_ADVICE = f"If it is meant as it stands, write yes in a column headed {AS_IS}."
_WIDEST = 500


def sheet_columns(columns: Iterable[Column]) -> dict[str, Column]:
    """The headings under which columns are written: three for a fuzzy number, else one."""
    return {
        column.name + corner: column
        for column in columns
        for corner in (CORNERS if column.kind == "fuzzy" else ("",))
    }


def spellings(columns: Iterable[Column]) -> dict[str, str]:
    """Each heading by its folded form."""
    headings = sheet_columns(columns)
    likely = {f"{name}likely": name for name in headings if f"{name}_low" in headings}
    return {folded(key): name for key, name in (likely | {n: n for n in headings}).items()}


def vocabulary(tables: Iterable[Table]) -> set[str]:
    return {spelling for table in tables for spelling in spellings(table.columns)}


def heading_of(cell: Any, known: dict[str, str]) -> tuple[str | None, str]:
    """The heading that a cell names, and any unit in brackets after it."""
    if not isinstance(cell, str):
        return None, ""
    if (name := known.get(folded(cell))) is not None:
        return name, ""
    parts = _WITH_UNIT.fullmatch(cell[:200])
    return (known.get(folded(parts[1])), parts[2].strip()) if parts else (None, "")


def best_header(sheet: Sheet, table: Table) -> tuple[int, set[str]]:
    """The first of the top rows that names the most columns, and those columns."""
    known = spellings(table.columns)
    candidates = (
        (number, {name for cell in cells[:_WIDEST] if (name := heading_of(cell, known)[0])})
        for number, cells in islice(sheet.rows.items(), HEADER_SEARCH_ROWS)
    )
    keys = {key.name for key in table.keys}
    return max(candidates, key=lambda c: (len(c[1]), bool(c[1] & keys)), default=(0, set()))


def resembles(sheet: Sheet, table: Table) -> int:
    """How many of the table's columns the sheet has, or 0 if it lacks a required one."""
    found = best_header(sheet, table)[1]
    return len(found) if all(c.name in found for c in table.columns if _is_needed(c)) else 0


def _is_needed(column: Column) -> bool:
    return column.required and not column.for_roles


@dataclass(frozen=True)
class Header:
    row: int
    positions: dict[str, int]
    # Columns that have a heading but are not read.
    passed_over: set[int]
    # What stands in brackets after a heading.
    units: dict[str, str] = field(default_factory=dict)


def read_header(
    sheet: Sheet,
    table: Table,
    findings: Findings,
    lenient: bool = False,
    placed: tuple[int, Mapping[int, str | None]] | None = None,
) -> Header | None:
    """The header, or None where there is none. `lenient` refuses only misspelt columns.

    `placed` gives the header's row, and by position the headings that are known already.
    """
    row, given = placed or (best_header(sheet, table)[0], {})
    known, cells = spellings(table.columns), dict(enumerate(sheet.rows[row]))
    headings = {p: heading_of(cell, known) for p, cell in cells.items() if cell is not None}
    headings |= {position: (name, "") for position, name in given.items()}
    found = {name for name, _ in headings.values() if name}
    if not found:
        names = ", ".join(sheet_columns(table.columns))
        message = f"No header was found. Put the names of the columns above the rows: {names}."
        findings.fault(message, table.name, row)
        return None
    header = Header(row, {}, set())
    absent = [name for name in sheet_columns(table.columns) if name not in found]
    for position, (name, unit) in sorted(headings.items()):
        if name is None:
            header.passed_over.add(position)
            reported = position not in given and len(header.passed_over) <= _WIDEST
            if reported and (not lenient or nearest(cells[position], absent, shortened=False)):
                _report_unknown(cells[position], position, row, table, findings)
        elif name in header.positions:
            header.passed_over.add(position)
            both = f"{column_letters(header.positions[name])} and {column_letters(position)}"
            message = f"Columns {both} have the same heading. Keep one."
            findings.fault(message, table.name, row, name)
        else:
            header.positions[name], header.units[name] = position, unit
    for column in table.columns:
        if _is_needed(column) and column.name not in found and row != max(sheet.rows):
            findings.fault("This column is missing.", table.name, row, column.name)
    return header


def is_remark(heading: Any) -> bool:
    """Whether a heading is that of a column of the person's own, which is not read."""
    return folded(heading) in _REMARKS or str(heading).startswith(("#", "Unnamed: 0"))


def _report_unknown(cell: Any, position: int, row: int, table: Table, findings: Findings) -> None:
    shown = quoted(cell)[1:-1]
    if isinstance(cell, Unreadable):
        findings.fault(cell.reason, table.name, row, column_letters(position))
    elif is_remark(cell):
        findings.note("This column was not read.", table.name, None, shown)
    elif folded(cell) != folded(AS_IS):
        hint = suggestion(cell, sheet_columns(table.columns))
        hint = hint or " To keep a column of your own, start its heading with #."
        findings.fault(f"Unknown column {quoted(cell)}.{hint}", table.name, row, shown)


def check_unit(unit: str, column: Column, table: str, row: int, findings: Findings) -> None:
    """A heading such as "quantity (thousands)" changes what its numbers mean."""
    if not unit or not column.numeric or folded(unit) == folded(column.unit):
        return
    if fault := unit_fault(unit, column, findings.settings):
        findings.fault(f"The heading says {fault}", table, row, column.name)
    else:
        message = f"The heading says {quoted(unit)}. The numbers were read as they stand."
        findings.note(message, table, row, column.name)
