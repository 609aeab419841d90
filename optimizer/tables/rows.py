"""A table's rows, cleaned cell by cell and held column by column for speed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter
from typing import Any

import numpy as np

from optimizer.core.errors import MOST_PROBLEMS, Problem, quoted, suggestion
from optimizer.tables.cells import CellError, clean_cell
from optimizer.tables.limits import LARGEST_NUMBER
from optimizer.tables.schema import Column, Table

Row = dict[str, Any]


@dataclass
class Rows:
    """`cells[column][i]` is None where blank, and `numbers[i]` is the row number people see."""

    table: Table
    cells: dict[str, list[Any]]
    numbers: list[int]
    # The (row number, column) of each cell already reported, so that none is reported twice.
    faulty: set[tuple[int, str]] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.numbers)

    def as_dicts(self) -> list[Row]:
        used = {name: cells for name, cells in self.cells.items() if cells.count(None) < len(self)}
        return [
            {name: cell for name, cell in zip(used, row, strict=True) if cell is not None}
            for row in zip(*used.values(), strict=True)
        ]

    def without(self, positions: Iterable[int]) -> "Rows":
        dropped = set(positions)
        if not dropped:
            return self
        keep = [position not in dropped for position in range(len(self))]
        cells = {name: list(compress(column, keep)) for name, column in self.cells.items()}
        return Rows(self.table, cells, list(compress(self.numbers, keep)), self.faulty)

    def problem(self, position: int, column: str | None, message: str) -> Problem:
        return Problem(self.table.name, self.numbers[position], column, message)


def clean_rows(
    table: Table, raw: object, numbers: Sequence[int] | None, problems: list[Problem]
) -> Rows:
    """Clean every cell. A faulty value is blanked; a row with a faulty key is left out."""
    if not isinstance(raw, list | tuple):
        problems.append(Problem(table.name, None, None, "A table must be a list of rows."))
        raw, numbers = [], None
    rows = Rows(table, {}, list(range(1, len(raw) + 1) if numbers is None else numbers))
    records = _records(rows, raw, problems)
    present = _columns_present(rows, records, problems)
    for column in table.columns:
        if column.name in present:
            cells = _cells_of(column.name, records)
            rows.cells[column.name] = _clean_column(rows, column, cells, problems)
        else:
            rows.cells[column.name] = [None] * len(records)
    return rows.without(_keyless(rows, problems))


def _cells_of(column: str, records: Sequence[Mapping]) -> list:
    try:
        return list(map(itemgetter(column), records))
    except KeyError:
        return [record.get(column) for record in records]


def _records(rows: Rows, raw: Sequence[Any], problems: list[Problem]) -> Sequence[Mapping]:
    if set(map(type, raw)) <= {dict}:
        return raw
    for position, record in enumerate(raw):
        if not isinstance(record, Mapping):
            problems.append(rows.problem(position, None, "A row must map columns to values."))
    return [record if isinstance(record, Mapping) else {} for record in raw]


def _columns_present(rows: Rows, records: Sequence[Mapping], problems: list[Problem]) -> set[str]:
    present: set[str] = set().union(*records)
    unknown = present - rows.table.by_name.keys()
    for position, record in enumerate(records):
        if not unknown or len(problems) > MOST_PROBLEMS:
            break
        for name in [name for name in record if name in unknown]:
            unknown.remove(name)
            message = f"Unknown column {quoted(name)}.{suggestion(name, rows.table.by_name)}"
            problems.append(rows.problem(position, quoted(name)[1:-1], message))
    return present


def _clean_column(rows: Rows, column: Column, cells: list, problems: list[Problem]) -> list:
    types = set(map(type, cells))
    if column.numeric and types <= {int, float} and _all_in_range(column, cells):
        return cells
    if types <= {str}:
        try:
            cleaned = {text: clean_cell(column, text) for text in set(cells)}
            return list(map(cleaned.__getitem__, cells))
        except CellError:
            pass  # The loop below finds the rows.
    for position, cell in enumerate(cells):
        try:
            cells[position] = clean_cell(column, cell)
        except CellError as error:
            cells[position] = None
            rows.faulty.add((rows.numbers[position], column.name))
            if len(problems) <= MOST_PROBLEMS + 1:
                problems.append(rows.problem(position, column.name, str(error)))
    return cells


def _all_in_range(column: Column, cells: list) -> bool:
    try:
        numbers = np.array(cells, dtype=float)
    except OverflowError:
        return False
    low, high = max(column.minimum, -LARGEST_NUMBER), min(column.maximum, LARGEST_NUMBER)
    above = numbers > 0 if column.positive else numbers >= low
    return bool(np.all(above & (numbers <= high)))


def _keyless(rows: Rows, problems: list[Problem]) -> set[int]:
    """Positions of the rows that lack a usable key. A wholly blank row is no fault."""
    keyless = set()
    for column in rows.table.keys:
        cells = rows.cells[column.name]
        if None not in cells or not (column.required or rows.faulty):
            continue
        for position in (position for position, cell in enumerate(cells) if cell is None):
            if (rows.numbers[position], column.name) in rows.faulty:
                keyless.add(position)
            elif column.required:
                keyless.add(position)
                if not _is_blank(rows, position):
                    problems.append(rows.problem(position, column.name, "This must be filled in."))
    if not any(column.required for column in rows.table.keys):
        keyless.update(position for position in range(len(rows)) if _is_blank(rows, position))
    return keyless


def _is_blank(rows: Rows, position: int) -> bool:
    return all(cells[position] is None for cells in rows.cells.values())


def repeated_quantities(rows: Rows) -> Iterator[Problem]:
    """In a plan, the same row twice could be a slip or two shipments: neither is assumed."""
    first: dict[tuple, int] = {}
    if any(column.numeric for column in rows.table.values):
        for position, row in enumerate(zip(*rows.cells.values(), strict=True)):
            if (twin := first.setdefault(row, position)) != position:
                numbers = f"Rows {rows.numbers[twin]} and {rows.numbers[position]}"
                yield rows.problem(
                    position, None, f"{numbers} are alike. Add them up, or keep one."
                )
