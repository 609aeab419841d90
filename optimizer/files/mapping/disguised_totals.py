"""Totals under a name that says nothing, such as "FY27" or "All shops", known by their value.

An upload refuses such a name as unknown. A mapping that creates names would count it twice.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.dates import date_readings
from optimizer.files.excerpt import Excerpt
from optimizer.files.mapping.cells import shown
from optimizer.files.mapping.feeds import Feed
from optimizer.files.mapping.grids import Grid
from optimizer.files.mapping.sums import is_amount
from optimizer.files.options import Findings
from optimizer.files.totals import Names
from optimizer.tables.schema import Table

# Two numbers often add up to a third by chance, but not again and again.
_CONVINCING = 3


def without_totals(
    grid: Grid,
    feed: Feed,
    table: Table,
    excerpt: Excerpt,
    spread: dict[str, int],
    names: Names,
    findings: Findings,
) -> dict[str, int]:
    """The matrix's columns that are left. A last row that may be a total is a fault."""

    def is_new(key: str, cell: Any) -> bool:
        known = (names[each] for each in table.by_name[key].refers_to)
        return key in feed.create and not any(shown(cell) in each for each in known)

    amounts = [column.name for column, _ in excerpt.columns() if is_amount(column)]
    keys = [key.name for key in table.keys if key.name in feed.map]
    if _last_row_sums(excerpt, amounts):
        for key in keys:
            *others, last = excerpt.cells[key]
            if is_new(key, last) and last not in others and not date_readings(last):
                message = (
                    f"{quoted(last)} is new, and equals the sum of the rows above. If it is their "
                    "total, keep it out of the range (--range). If not, add the name first."
                )
                findings.fault(
                    message,
                    grid.sheet.label,
                    excerpt.numbers[-1],
                    grid.label(grid.position(feed.map[key])),
                )
                break
    new = [
        n for n, p in spread.items() if n in amounts and is_new(str(feed.across), grid.header[p])
    ]
    totals = _summing_columns(excerpt, list(spread), set(new))
    for name in totals:
        message = (
            "This column adds up others, and was left out. If it is no total, add its name first."
        )
        findings.note(message, grid.sheet.label, grid.header_row, grid.label(spread[name]))
    return {name: position for name, position in spread.items() if name not in totals}


def _summing_columns(excerpt: Excerpt, spread: Sequence[str], new: Collection[str]) -> list[str]:
    """Those of a matrix's `new` columns that add up all the others, or the run to their left."""
    totals: list[str] = []
    run: list[str] = []
    for position, name in enumerate(spread):
        ends = position in (0, len(spread) - 1)
        others = [each for each in spread if each != name and each not in totals] if ends else []
        if name in new and any(_column_sums(excerpt, name, parts) for parts in (run[-53:], others)):
            totals.append(name)
            run = []
        else:
            run.append(name)
    return totals


def _column_sums(excerpt: Excerpt, name: str, parts: Sequence[str]) -> bool:
    rows = zip(excerpt.cells[name], *(excerpt.cells[part] for part in parts), strict=True)
    return _are_sums((total, cells) for total, *cells in rows)


def _last_row_sums(excerpt: Excerpt, amounts: Sequence[str]) -> bool:
    columns = (excerpt.cells[name] for name in amounts)
    return bool(excerpt.numbers) and _are_sums((cells[-1], cells[:-1]) for cells in columns)


def _are_sums(cases: Iterable[tuple[Any, Sequence[Any]]]) -> bool:
    evidence = 0
    for total, cells in cases:
        numbers = [cell for cell in cells if type(cell) in (int, float) and cell]
        if not math.isclose(total if type(total) in (int, float) else 0, sum(numbers)):
            return False
        evidence += len(numbers) * (len(numbers) > 1)
    return evidence >= _CONVINCING
