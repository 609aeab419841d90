"""Headers of two rows: groups over their columns, years over months, or headings over units."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

from optimizer.files.dates import date_readings, month_numbers
from optimizer.files.mapping.cells import is_number, shown
from optimizer.files.mapping.synonyms import is_heading_word
from optimizer.files.sheet import Sheet, cells_at
from optimizer.files.totals import is_total

_ROWS_LOOKED_AT = 5
_YEAR = re.compile(r"(1[349]|20)\d\d")


def goes_on_below(sheet: Sheet, header_row: int) -> bool:
    """Whether the next row is more of the header: it has only words, some of them over numbers."""
    row = sheet.rows.get(header_row + 1, [])
    if not row or any(map(is_number, row)):
        return False
    body = [*islice((r for n, r in sheet.rows.items() if n > header_row + 1), _ROWS_LOOKED_AT)]
    words = [
        shown(cell)
        for position, cell in enumerate(row)
        if isinstance(cell, str) and any(map(is_number, cells_at(body, position)))
    ]
    if not words:
        return False
    # A row that names something may be data that says "n/a", unless its words are a header's.
    first = min(_filled(body[0]))
    unnamed = first >= len(row) or row[first] is None
    return unnamed or any(is_heading_word(word) or month_numbers([word]) for word in words)


def goes_on_above(sheet: Sheet, header_row: int) -> bool:
    """Whether the row before is more of the header, and not a title or a line of settings."""
    upper, lower = sheet.rows.get(header_row - 1, []), sheet.rows[header_row]
    headings = [shown(lower[position]) for position in _filled(lower)]
    labels = [shown(upper[p]) for p in _filled(upper) if p > min(_filled(lower))]
    words = [label for label in labels if not _YEAR.fullmatch(label)]
    if not labels or any(map(is_number, words)):
        return False
    return not words or any(map(is_heading_word, words)) or len(set(headings)) < len(headings)


def with_joined_header(sheet: Sheet, header_row: int) -> Sheet:
    """Each heading follows the label above it, whose row is taken out."""
    lower, labels = sheet.rows[header_row], _labels(sheet, header_row)
    width = max(len(lower), max(labels, default=0) + 1)
    header = [_joined(labels.get(p), lower[p] if p < len(lower) else None) for p in range(width)]
    rows = {number: row for number, row in sheet.rows.items() if number != header_row - 1}
    return replace(sheet, rows=rows | {header_row: header})


def _labels(sheet: Sheet, header_row: int) -> dict[int, Any]:
    """A label covers its merged cells, or where none are merged, the headings up to the next."""
    upper, lower = sheet.rows[header_row - 1], sheet.rows[header_row]
    labels = {position: upper[position] for position in _filled(upper)}
    ends = {m.left: m.right for m in sheet.merges if m.top == header_row - 1 and m.left < m.right}
    headed = set(_filled(lower))
    for start in [position for position in labels if position in headed]:
        position = start + 1
        last = ends.get(start, start) if ends else len(lower)
        while position <= last and position in headed and position not in labels:
            labels[position] = upper[start]
            position += 1
    return labels


def _joined(label: Any, heading: Any) -> Any:
    if label is None or heading is None:
        return heading if label is None else label
    # A total is known by its word alone.
    if is_total(heading):
        return heading
    if is_total(label) and date_readings(heading):
        return label
    return f"{shown(label)} {shown(heading)}"


def _filled(row: list[Any]) -> list[int]:
    return [position for position, cell in enumerate(row) if cell is not None]
