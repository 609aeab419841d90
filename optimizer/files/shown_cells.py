"""A workbook's dates and formatted numbers, turned into what their columns take."""

import re
from datetime import datetime, time
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.dates import jalali_text
from optimizer.files.excerpt import NAME_KINDS, Excerpt, Price
from optimizer.files.number_formats import Formatted, number_format
from optimizer.files.options import Findings
from optimizer.files.sheet import JalaliDate, folded
from optimizer.files.units import unit_fault
from optimizer.tables.cells import Unreadable, takes_money, takes_percentages
from optimizer.tables.numbers import number_text
from optimizer.tables.schema import Column

_DATES = {datetime, JalaliDate}


def plain_cells(excerpt: Excerpt, findings: Findings) -> None:
    for column, cells in excerpt.columns():
        types = set(map(type, cells))
        if column.kind in NAME_KINDS:
            if types & {*_DATES, Formatted, float}:
                _plain_names(excerpt, column, cells, findings)
        elif types & {*_DATES, Formatted}:
            _plain_values(excerpt, column, cells, findings)
        if column.kind == "name" and excerpt.delimiter:
            _note_lost_letters(excerpt, column, cells, findings)
        if column.kind == "choice":
            choices = {folded(choice): choice for choice in column.choices}
            spelt = {c: choices.get(folded(c), c) for c in set(cells) if isinstance(c, str)}
            cells[:] = [spelt.get(cell, cell) for cell in cells]


def _plain_names(excerpt: Excerpt, column: Column, cells: list[Any], findings: Findings) -> None:
    names = {c: as_name(c) for c in dict.fromkeys(cells) if isinstance(c, datetime | Formatted)}
    if dates := [cell for cell in names if isinstance(cell, datetime)]:
        message = f"Dates were read as names such as {quoted(names[dates[0]])}."
        findings.note(
            message, excerpt.table.name, excerpt.numbers[cells.index(dates[0])], column.name
        )
    for cell, name in names.items():
        if isinstance(cell, Formatted) and isinstance(name, str):
            findings.numbers_shown[name] = number_text(cell.value)
    cells[:] = [names.get(cell) or as_name(cell) for cell in cells]


def as_name(cell: Any) -> Any:
    """What a cell is called where a name is wanted."""
    if isinstance(cell, datetime):
        if cell.year < 1900:
            return cell.time().isoformat().removesuffix(":00")
        day = jalali_text(cell) if isinstance(cell, JalaliDate) and cell.year < 2200 else None
        day = day or cell.date().isoformat()
        return day if cell.time() == time() else f"{day} {cell.time().isoformat()}"
    if isinstance(cell, Formatted):
        return cell.as_name() or as_name(cell.value)
    if isinstance(cell, float) and abs(cell) >= 1e15:
        return Unreadable("A spreadsheet keeps only 15 digits of a number. Type this name as text.")
    return cell


def _plain_values(excerpt: Excerpt, column: Column, cells: list[Any], findings: Findings) -> None:
    # The first cell in each format stands for the others.
    firsts = {c.code: i for i, c in reversed([*enumerate(cells)]) if type(c) is Formatted}
    shown = [(excerpt.numbers[i], cells[i]) for i in sorted(firsts.values())]
    faults = {cell.code: _format_fault(column, cell, findings) for _, cell in shown}
    _check_labels(excerpt, column, [each for each in shown if not faults[each[1].code]], findings)
    hundredths = {code for code in firsts if number_format(code).label in ("%", "٪")}
    for position, cell in enumerate(cells):
        if type(cell) is Formatted:
            if fault := faults[cell.code]:
                cells[position] = Unreadable(f"This cell shows {quoted(cell)}{fault}")
            else:
                in_hundredths = cell.code in hundredths
                cells[position] = float(f"{cell.value / 100:.15g}") if in_hundredths else cell.value
        elif isinstance(cell, datetime):
            hint = "Format it as a number and type it again."
            if column.kind == "ratio":
                hint = (
                    "A spreadsheet turns 1/3 into a date: type =1/3, or format the column as text."
                )
            cells[position] = Unreadable(f"This cell holds a date or time, {as_name(cell)}. {hint}")


def _format_fault(column: Column, cell: Formatted, findings: Findings) -> str | None:
    """The end of a sentence on why numbers in this format do not suit the column."""
    format = cell.format
    if not column.numeric:
        return None
    if format.percent or format.label in ("%", "٪"):
        fault = f", a percentage, but this column is in {column.unit}."
        return None if takes_percentages(column) else fault
    fault = format.label and unit_fault(format.label, column, findings.settings) or ""
    return f": its format says {fault}" if fault else None


def _check_labels(
    excerpt: Excerpt, column: Column, shown: list[tuple[int, Formatted]], findings: Findings
) -> None:
    """Numbers that are shown in kg and in t cannot share a column."""
    units: dict[str, Formatted] = {}
    for row, cell in shown:
        if (sign := cell.format.currency) and takes_money(column):
            excerpt.prices.append(Price(sign, str(cell), row, column.name))
        elif sign:
            message = (
                f"{quoted(cell)} is shown as money, but this column is not. Is it the right one?"
            )
            findings.note(message, excerpt.table.name, row, column.name)
        if unit := "".join(re.findall(r"[^\W\d]", cell.format.label.replace(sign or "", ""))):
            units.setdefault(unit.lower().removesuffix("s"), cell)
            if len(units) > 1 and not sign:
                first = next(iter(units.values()))
                message = f"{quoted(cell)} and {quoted(first)} are in different units. Use one."
                findings.fault(message, excerpt.table.name, row, column.name)
                return


def _note_lost_letters(
    excerpt: Excerpt, column: Column, cells: list[Any], findings: Findings
) -> None:
    for number, cell in zip(excerpt.numbers, cells, strict=True):
        if isinstance(cell, str) and re.search(
            r"\?[?\w]|\ufffd|Ã[\xa0-\xbf]|[ØÙ][\xa0-\xbf]", cell
        ):
            message = (
                f"{quoted(cell)} looks as if its letters were spoilt when the file was saved. "
                "If so, save the original as CSV UTF-8."
            )
            findings.note(message, excerpt.table.name, number, column.name)
            return
