"""Rows at the top and bottom of a table that are no part of it."""

from itertools import islice, takewhile
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.mapping.cells import is_number
from optimizer.files.mapping.grids import Grid
from optimizer.files.options import Findings


def data_rows(grid: Grid, keys: list[int], findings: Findings) -> dict[int, list[Any]]:
    """`keys` are the positions of the columns that every row must fill."""
    return _without_preamble(grid, _without_remarks(grid, findings), keys, findings)


def check_above(grid: Grid, positions: list[int], told: bool, findings: Findings) -> None:
    """A sort may have moved data above the header. `told` is whether the header's row was given."""

    def shape(row: list[Any]) -> list[bool | None]:
        cells = (row[p] if p < len(row) else None for p in positions)
        return [None if cell is None else is_number(cell) for cell in cells]

    usual = shape(next(iter(grid.body.values()), []))
    above = takewhile(lambda pair: pair[0] < grid.header_row, grid.sheet.rows.items())
    alike = [number for number, row in above if True in usual and shape(row) == usual]
    if alike and alike[-1] == grid.header_row - 1 and not told:
        message = "This row looks like data, but is above the header. Move it below, or leave it"
        findings.fault(f"{message} out of the range (--range).", grid.sheet.label, alike[-1])
    elif alike:
        message = f"Rows like data above the header were not read: {len(alike):,}, starting here."
        findings.note(message, grid.sheet.label, alike[0])


def _without_preamble(
    grid: Grid, rows: dict[int, list[Any]], keys: list[int], findings: Findings
) -> dict[int, list[Any]]:
    """A first row that names nothing and is unlike the next, such as one of units, is no data."""

    def shape(row: list[Any]) -> list[tuple[int, bool]]:
        return [(p, is_number(c)) for p, c in enumerate(row) if c is not None and p not in keys]

    if len(rows) < 2 or not keys:
        return rows
    (number, first), (_, second) = islice(rows.items(), 2)
    named = any(first[p] is not None for p in keys if p < len(first))
    if named or set(shape(first)) <= set(shape(second)):
        return rows
    message = "This row names nothing and is unlike the next, so it was not read."
    findings.note(message, grid.sheet.label, number)
    return dict(islice(rows.items(), 1, None))


def _without_remarks(grid: Grid, findings: Findings) -> dict[int, list[Any]]:
    """Lone texts after a gap under a wider table, such as "Source: ...", are no rows of it."""
    rows, numbers = grid.body, list(grid.body)
    start = len(numbers)
    for index in range(len(numbers) - 1, 0, -1):
        filled = [cell for cell in rows[numbers[index]] if cell is not None]
        if len(filled) > 1 or is_number(filled[0]):
            break
        if numbers[index] - numbers[index - 1] > 1:
            start = index
    if start == len(numbers) or not _are_wide(rows, numbers[:start]):
        return rows
    remark = quoted(next(cell for cell in rows[numbers[start]] if cell is not None))
    findings.note(
        f"{remark} is below the table, and was not read.", grid.sheet.label, numbers[start]
    )
    return {number: rows[number] for number in numbers[:start]}


def _are_wide(rows: dict[int, list[Any]], numbers: list[int]) -> bool:
    """Where other rows hold a name and nothing else, a lone text may be one more."""
    return all(
        len(rows[number]) - rows[number].count(None) > 1 for number in numbers[1:] or numbers
    )
