"""Finding a table's header in a sheet, and the column that each heading names."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from optimizer.core.errors import quoted, suggestion
from optimizer.files.options import Findings
from optimizer.files.sheet import HEADER_SEARCH_ROWS, Sheet, column_letters, folded
from optimizer.tables.cells import Unreadable
from optimizer.tables.schema import Column, Table

CORNERS = ("_low", "", "_high")
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "help", "description"}
_WITH_UNIT = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]][\s*]*", re.DOTALL)
_SCALE = re.compile(
    r"%|\d|percent|thousand|million|billion|hundred|dozen|\b(k|m|mn|bn|mio|tsd)\b|\b[km](eur|usd)",
    re.IGNORECASE,
)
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
    return max(candidates, key=lambda candidate: len(candidate[1]), default=(0, set()))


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


def read_header(sheet: Sheet, table: Table, findings: Findings, lenient: bool) -> Header | None:
    """The header, or None where there is none. `lenient` refuses only misspelt columns."""
    row, found = best_header(sheet, table)
    if not found:
        names = ", ".join(sheet_columns(table.columns))
        message = f"No header was found. Put the names of the columns above the rows: {names}."
        findings.fault(message, table.name, next(iter(sheet.rows)))
        return None
    known, header = spellings(table.columns), Header(row, {}, set())
    for position, cell in enumerate(sheet.rows[row]):
        if cell is None:
            continue
        name, unit = heading_of(cell, known)
        if name is None:
            header.passed_over.add(position)
            absent = [each for each in known if known[each] not in found]
            if len(header.passed_over) <= _WIDEST and (not lenient or _is_near(cell, absent)):
                _report_unknown(cell, position, row, table, findings)
        elif name in header.positions:
            header.passed_over.add(position)
            both = f"{column_letters(header.positions[name])} and {column_letters(position)}"
            findings.fault(
                f"Columns {both} have the same heading. Keep one.", table.name, row, name
            )
        else:
            header.positions[name] = position
            check_unit(unit, sheet_columns(table.columns)[name], table.name, row, findings)
    for column in table.columns:
        if _is_needed(column) and column.name not in found and row != max(sheet.rows):
            findings.fault("This column is missing.", table.name, row, column.name)
    return header


def _is_near(cell: Any, headings: list[str]) -> bool:
    return bool(difflib.get_close_matches(folded(cell), headings, cutoff=0.85))


def _report_unknown(cell: Any, position: int, row: int, table: Table, findings: Findings) -> None:
    shown = quoted(cell)[1:-1]
    if isinstance(cell, Unreadable):
        findings.fault(cell.reason, table.name, row, column_letters(position))
    elif folded(cell) in _REMARKS or str(cell).startswith(("#", "Unnamed: 0")):
        findings.note("This column was not read.", table.name, None, shown)
    else:
        hint = suggestion(cell, sheet_columns(table.columns))
        hint = hint or " To keep a column of your own, start its heading with #."
        findings.fault(f"Unknown column {quoted(cell)}.{hint}", table.name, row, shown)


def check_unit(unit: str, column: Column, table: str, row: int, findings: Findings) -> None:
    """A heading such as "quantity (thousands)" changes what its numbers mean."""
    if not unit or not column.numeric or folded(unit) == folded(column.unit):
        return
    if _SCALE.search(unit):
        message = (
            f"The heading says {quoted(unit)}, but numbers are never scaled. "
            "Write them in full, and take that out of the heading."
        )
        findings.fault(message, table, row, column.name)
    else:
        message = f"The heading says {quoted(unit)}. The numbers were read as they stand."
        findings.note(message, table, row, column.name)
