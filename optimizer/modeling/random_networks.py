"""What the generators of random networks share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, quoted
from optimizer.tables.limits import MOST_ROWS

Range = tuple[float, float]
Rows = list[dict[str, Any]]


def counts_of(
    size: str, named: Mapping[str, tuple[int, ...]], meaning: str, rows: Callable[..., int]
) -> tuple[int, ...]:
    """A named size, or counts such as "3x4x6". `rows` gives the number of rows they would make."""
    if size in named:
        return named[size]
    example, parts = [*named.values()][-1], size.split("x")
    if len(parts) != len(example) or not all(p.isdecimal() and int(p[:9]) > 0 for p in parts):
        raise InputError(
            f"Unknown size {quoted(size)}. Give {', '.join(named)}, "
            f"or counts such as {'x'.join(map(str, example))}: {meaning}."
        )
    counts = tuple(int(part[:9]) for part in parts)
    if rows(*counts) > MOST_ROWS:
        raise InputError(f"Size {quoted(size)} would pass the limit of {MOST_ROWS:,} rows.")
    return counts


def numbered(letters: str, counts: Iterable[int]) -> list[list[str]]:
    """Lists of names such as P1, P2, one for each letter."""
    pairs = zip(letters, counts, strict=True)
    return [[f"{letter}{number}" for number in range(1, count + 1)] for letter, count in pairs]


def rows_of(columns: str, cells: Iterable[Iterable[Any]]) -> Rows:
    """Rows from tuples, given the columns' names. None is a blank cell."""
    names = columns.split()
    return [
        {name: cell for name, cell in zip(names, row, strict=True) if cell is not None}
        for row in cells
    ]


def named(names: Iterable[str], **cells: Any) -> Rows:
    return [{"name": name, **cells} for name in names]


def drawn(
    random: np.random.Generator, columns: str, keys: Iterable[tuple], **ranges: Range
) -> Rows:
    """A row for each key, with uniform values: whole where the range is, else to 3 decimals."""
    rows = rows_of(columns, keys)
    for column, (low, high) in ranges.items():
        if isinstance(low, int) and isinstance(high, int):
            values = random.integers(low, high, len(rows), endpoint=True).tolist()
        else:
            values = random.uniform(low, high, len(rows)).round(3).tolist()
        for row, value in zip(rows, values, strict=True):
            row[column] = value
    return rows


def road_kilometres(start: tuple[float, float], end: tuple[float, float]) -> int:
    """A rough road distance between two (latitude, longitude) points, for demo networks."""
    north, east = np.subtract(end, start) * 111.0
    east *= np.cos(np.radians((start[0] + end[0]) / 2))
    return round(15 + 1.25 * float(np.hypot(north, east)))
