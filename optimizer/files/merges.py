"""Merged cells under a header."""

from bisect import bisect_left, bisect_right
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import (
    Header,
    sheet_columns,
)
from optimizer.files.limits import MOST_CELLS, refuse_count
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet, column_letters
from optimizer.tables.cells import Unreadable
from optimizer.tables.schema import Column


def with_merged_keys(
    sheet: Sheet, rows: dict[int, list[Any]], columns: dict[int, Column]
) -> dict[int, list[Any]]:
    """The rows with each key that is merged downwards filled in, as it is not a blank one."""
    filled, work = dict(rows) if sheet.merges else rows, 0
    numbers = list(rows) if sheet.merges else []
    for top, left, bottom, right in sheet.merges:
        if left == right and left in columns and columns[left].key and top in rows:
            covered = numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]
            refuse_count(work := work + len(covered), MOST_CELLS, "merged cells")
            for number in covered if left < len(rows[top]) else ():
                row = filled[number] = filled[number] + [None] * (left + 1 - len(filled[number]))
                row[left] = rows[top][left]
    return filled


def spread_merges(sheet: Sheet, header: Header, excerpt: Excerpt, findings: Findings) -> None:
    """A name merged down a column stands in each row. Other merges could mean two things."""
    declared = sheet_columns(excerpt.table.columns)
    spread: dict[str, int] = {}
    work = 0
    for merge in sheet.merges:
        start, end = (
            bisect_left(excerpt.numbers, merge.top),
            bisect_right(excerpt.numbers, merge.bottom),
        )
        covered = [n for n, p in header.positions.items() if merge.left <= p <= merge.right]
        anchor = sheet.rows.get(merge.top, [])[merge.left : merge.left + 1]
        if merge.top <= header.row or not covered or anchor in ([], [None]) or end <= start:
            continue
        cells = excerpt.cells[covered[0]]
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
        findings.note(message, excerpt.table.name, row, heading)
