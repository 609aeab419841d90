"""Blank keys written out: one entry for each combination of keys that a table covers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.core.errors import MOST_PROBLEMS, Problem, quoted
from optimizer.tables.names import Names
from optimizer.tables.rows import Row, Rows
from optimizer.tables.schema import REQUIRED, Column, Table

_ALL = -1


@dataclass(frozen=True)
class Expanded:
    """A table with blank keys expanded and blank values inherited or defaulted.

    `expanded[key]` holds positions in `labels[key]`; for a reference, those are the referred
    table's names in row order. `expanded[value]` holds floats (inf for unlimited, NaN for no
    value, three columns for a fuzzy number), booleans or text. Entries are sorted by their keys.
    """

    table: Table
    labels: dict[str, list[Any]]
    columns: dict[str, np.ndarray]
    # The number of the most specific row behind each entry, and of the row behind each value.
    row_numbers: np.ndarray
    sources: dict[str, np.ndarray]
    # Whether a row gives each value, as against its default.
    given: dict[str, np.ndarray]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    def dense(self, column: str, fill: Any = 0.0) -> np.ndarray:
        """A value as an array with one axis a key, holding `fill` where the table has no entry."""
        keys, values = [key.name for key in self.table.keys], self.columns[column]
        shape = [len(self.labels[key]) for key in keys]
        dense = np.full([*shape, *values.shape[1:]], fill, dtype=values.dtype)
        dense[tuple(self.columns[key] for key in keys)] = values
        return dense

    def records(self) -> Iterator[Row]:
        """Each entry as a dict, with names for its keys."""
        lists = {name: column.tolist() for name, column in self.columns.items()}
        for key, labels in self.labels.items():
            lists[key] = [labels[code] for code in lists[key]]
        return (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True))


def expanded_size(rows: Rows, names: Names) -> int:
    """How many entries the rows stand for, overlaps counted, without building them."""
    size = np.ones(len(rows))
    for key in rows.table.keys:
        cells = rows.cells[key.name]
        if key.blank == "all" and (blanks := cells.count(None)):
            blank = slice(None) if blanks == len(cells) else [cell is None for cell in cells]
            size[blank] *= max(len(names.for_column(key)), 1)
    return int(size.sum())


def expand(rows: Rows, names: Names, problems: list[Problem]) -> Expanded:
    labels = {key.name: _labels(rows, key, names) for key in rows.table.keys}
    codes = np.array([_codes(rows, key, labels[key.name]) for key in rows.table.keys], dtype=int)
    sizes = [len(known) for known in labels.values()]
    specificity = (codes != _ALL).sum(axis=0)
    codes, origins = _spread(codes, sizes)
    entries = _rank(codes, sizes)
    if entries.max(initial=-1) + 1 == len(entries):
        order = np.empty_like(entries)
        order[entries] = np.arange(len(entries))
    else:
        order = np.lexsort((origins, -specificity[origins], entries))
    claims = _Claims(rows, entries[order], origins[order], specificity, codes[:, order], labels)

    first = _run_starts(claims.entries)
    columns = dict(zip(labels, claims.codes[:, first], strict=True))
    numbers = np.array(rows.numbers, dtype=int)
    sources, given = {}, {}
    own_rows = numbers[claims.origins[first]]
    for column in rows.table.values:
        columns[column.name], winners = claims.resolve(column, problems)
        given[column.name] = typed = winners >= 0
        sources[column.name] = (
            np.where(typed, numbers[winners], own_rows) if typed.any() else own_rows
        )
    expanded = Expanded(rows.table, labels, columns, own_rows, sources, given)
    for column in rows.table.values:
        problems.extend(_missing_or_misplaced(expanded, column, rows))
    return expanded


def _labels(rows: Rows, key: Column, names: Names) -> list[Any]:
    known: list[Any]
    if key.kind == "reference":
        known = names.for_column(key) or [None] * key.nameless
    else:
        cells = dict.fromkeys(rows.cells[key.name])
        known = [*key.choices] or [cell for cell in cells if cell is not None]
    return [*known, None] if key.blank == "none" else known


def _codes(rows: Rows, key: Column, labels: list[Any]) -> np.ndarray:
    positions = {None: _ALL} | {label: position for position, label in enumerate(labels)}
    cells = rows.cells[key.name]
    if cells and cells[0] is None and cells.count(None) == len(cells):
        return np.full(len(cells), positions[None])
    return np.fromiter(map(positions.__getitem__, cells), int, len(cells))


def _spread(codes: np.ndarray, sizes: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Repeat each row once for every name of each blank key; also say which row each copy is of."""
    origins = np.arange(codes.shape[1])
    for axis, size in enumerate(sizes):
        blank = codes[axis] == _ALL
        if blank.any():
            copies = np.repeat(codes[:, blank], size, axis=1)
            copies[axis] = np.tile(np.arange(size), blank.sum())
            codes = np.hstack([codes[:, ~blank], copies])
            origins = np.concatenate([origins[~blank], np.repeat(origins[blank], size)])
    return codes, origins


def _rank(codes: np.ndarray, sizes: list[int]) -> np.ndarray:
    """Number the distinct combinations of keys from 0, in sorted order."""
    if codes.size and math.prod(sizes) >= 2**62:
        return np.unique(codes, axis=1, return_inverse=True)[1]
    flat = np.ravel_multi_index(tuple(codes), sizes) if codes.size else np.zeros(0, dtype=int)
    if (flat[1:] > flat[:-1]).all():
        return np.arange(len(flat))
    return np.unique(flat, return_inverse=True)[1]


def _run_starts(entries: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(entries, prepend=-1))


@dataclass(frozen=True)
class _Claims:
    """Which rows speak about which entry, sorted by entry and then most specific row first."""

    rows: Rows
    entries: np.ndarray
    origins: np.ndarray
    specificity: np.ndarray
    codes: np.ndarray
    labels: dict[str, list[Any]]

    def resolve(self, column: Column, problems: list[Problem]) -> tuple[np.ndarray, np.ndarray]:
        """Each entry's value, and the position of the row that gives it (-1 for the default)."""
        default = None if column.default is REQUIRED else column.default
        cells = self.rows.cells[column.name]
        count = self.entries[-1] + 1 if len(self.entries) else 0
        winners = np.full(count, -1)
        if cells.count(None) == len(cells):
            return np.repeat(_as_array(column, [default]), count, axis=0), winners
        values = _as_array(column, [*cells, default])
        filled = np.arange(len(self.origins))
        if None in cells:
            filled = filled[np.array([cell is not None for cell in cells])[self.origins]]
        entries, origins = self.entries[filled], self.origins[filled]
        first = _run_starts(entries)
        winners[entries[first]] = origins[first]
        if len(first) < len(filled):
            rivals = winners[entries]
            differ = (values[origins] != values[rivals]).reshape(len(filled), -1).any(axis=1)
            clash = differ & (self.specificity[origins] == self.specificity[rivals])
            problems.extend(self._conflicts(column, filled[clash], rivals[clash]))
            problems.extend(self._overridden_twins(column, values, set(origins[clash].tolist())))
        return values[winners], winners

    def _conflicts(self, column: Column, claims: np.ndarray, rivals: np.ndarray) -> list[Problem]:
        once = np.unique(self.origins[claims], return_index=True)[1][: MOST_PROBLEMS + 2]
        return [
            self._conflict(column, rival, self.origins[claim], self._keys_of(claim))
            for claim, rival in zip(claims[once], rivals[once], strict=True)
        ]

    def _overridden_twins(
        self, column: Column, values: np.ndarray, reported: set[int]
    ) -> Iterator[Problem]:
        """Rows with the same keys must agree even while more specific rows hide them both."""
        seen: dict[tuple, int] = {}
        for position in np.flatnonzero(self.specificity < len(self.labels)).tolist():
            if self.rows.cells[column.name][position] is not None and position not in reported:
                keys = tuple(self.rows.cells[key][position] for key in self.labels)
                twin = seen.setdefault(keys, position)
                if np.any(values[twin] != values[position]):
                    yield self._conflict(column, twin, position, list(keys))

    def _keys_of(self, claim: int) -> list[Any]:
        pairs = zip(self.labels.values(), self.codes[:, claim], strict=True)
        return [labels[code] for labels, code in pairs]

    def _conflict(self, column: Column, first: int, second: int, keys: list[Any]) -> Problem:
        cells, numbers = self.rows.cells[column.name], self.rows.numbers
        message = (
            f"Rows {numbers[first]} and {numbers[second]} give different values "
            f"({cells[first]} and {cells[second]}) for {_listed(keys)}. Keep one of them."
        )
        return self.rows.problem(second, column.name, message)


def _listed(keys: list[Any]) -> str:
    return ", ".join(quoted(key) for key in keys if key is not None) or "every entry"


def _as_array(column: Column, cells: list[Any]) -> np.ndarray:
    if column.kind == "flag":
        return np.array([bool(cell) for cell in cells])
    if not column.numeric:
        return np.array(cells, dtype=object)
    if column.default == math.inf:
        cells = [math.inf if cell == "unlimited" else cell for cell in cells]
    if column.kind == "fuzzy":
        cells = [cell if isinstance(cell, list | tuple) else [cell] * 3 for cell in cells]
    return np.array(cells, dtype=float)


def _missing_or_misplaced(expanded: Expanded, column: Column, rows: Rows) -> Iterator[Problem]:
    if not (column.required or column.for_roles) or not len(expanded):
        return
    values = expanded[column.name].reshape(len(expanded), -1)[:, 0]
    absent = np.isnan(values) if column.numeric else np.array([v is None for v in values], bool)
    applies = np.ones(len(expanded), bool)
    checks = []
    if column.for_roles:
        applies = np.array([role in column.for_roles for role in expanded["role"]])
        others = ~applies & np.array([role is not None for role in expanded["role"]])
        message = f"This applies only to the role {' or '.join(column.for_roles)}. Leave it blank."
        checks.append((others & ~absent & (values != column.default) & (values != 0), message))
    if column.required:
        checks.append((applies & absent, "This must be filled in."))
    for wrong, message in checks:
        for number in np.unique(expanded.sources[column.name][wrong]).tolist():
            if (number, column.name) not in rows.faulty:
                yield Problem(rows.table.name, number, column.name, message)
