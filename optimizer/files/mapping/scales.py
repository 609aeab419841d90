"""Scale factors: those that a mapping gives, and those that a sheet's own words call for."""

import re
from decimal import Decimal
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.mapping.feeds import Feed, factor_of
from optimizer.files.mapping.grids import Grid
from optimizer.files.options import Findings
from optimizer.files.units import scale_in, unit_fault
from optimizer.tables.numbers import number_text
from optimizer.tables.schema import Column

_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")


def factor_for(feed: Feed, column: Column) -> float | None:
    """The low and high of a fuzzy number are scaled like the number."""
    likely = column.name.removesuffix("_low").removesuffix("_high")
    given = feed.scale.get(column.name, feed.scale.get(likely))
    return None if given is None else factor_of(given)


def labels_over(grid: Grid, position: int | None) -> list[str]:
    """The heading over some numbers, and the titles. A matrix's cells, at None, have its corner."""
    return [grid.text(next(iter(grid.headings)) if position is None else position), *grid.titles()]


def stated_scale(grid: Grid, column: Column, position: int | None) -> tuple[str, float] | None:
    """Words such as "in thousands", and their factor. Cells shown as 5% are hundredths already."""
    cells = [] if position is None else grid.sample(position)
    if column.unit == "degrees" or (
        cells and all(str(cell).endswith(("%", "٪")) for cell in cells)
    ):
        return None
    return next(
        ((text, factor) for text in labels_over(grid, position) if (factor := scale_in(text))), None
    )


def check_scale(
    grid: Grid, feed: Feed, column: Column, position: int | None, findings: Findings
) -> None:
    """Numbers are never scaled on a guess, nor taken unscaled against what the sheet says."""
    if not column.numeric or factor_for(feed, column) is not None:
        return
    labels, message = labels_over(grid, position), None
    if stated := stated_scale(grid, column, position):
        factor = number_text(stated[1])
        message = (
            f"The sheet says {quoted(stated[0])}. Scale {column.name} by {factor} "
            f"(--scale {column.name}={factor}), or by 1 to take its numbers as they stand."
        )
    elif not scale_in(labels[0]) and any(
        unit_fault(u, column, findings.settings) for u in _units(labels[0])
    ):
        message = (
            f"{quoted(labels[0])} is not in the unit of {column.name}. Give the factor that "
            f"converts it (--scale {column.name}=FACTOR), or 1 to take its numbers as they stand."
        )
    label = None if position is None else grid.label(position)
    if message:
        findings.fault(message, grid.sheet.label, grid.header_row, label)
    elif (units := _BRACKETS.findall(labels[0])) and column.unit != "degrees":
        message = f"The heading says {quoted(units[0])}. The numbers were read as they stand."
        findings.note(message, grid.sheet.label, grid.header_row, label)


def _units(heading: str) -> list[str]:
    """What stands in brackets, or else the heading's words, as in "Miles" or "Lead_time_weeks"."""
    return _BRACKETS.findall(heading) or [re.sub(r"[\d_]", " ", heading)]


def scaled(cells: list[Any], by: float) -> list[Any]:
    factor = Decimal(repr(by))

    def scale(cell: Any) -> Any:
        if isinstance(cell, list):
            return sorted(map(scale, cell))
        return plain(Decimal(repr(cell)) * factor) if isinstance(cell, int | float) else cell

    return list(map(scale, cells))


def plain(amount: Decimal | float) -> int | float:
    """To a spreadsheet's 15 digits, so that 8778 times 0.001 is 8.778 and no more."""
    value = float(f"{amount:.15g}")
    return int(value) if value.is_integer() else value
