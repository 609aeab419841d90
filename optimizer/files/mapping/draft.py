"""A network while rows are put into it, and how the outcome differs from what was there."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from optimizer.core.errors import InputError, Problem
from optimizer.tables.network import Network, build_network
from optimizer.tables.rows import Row, clean_rows
from optimizer.tables.schema import Schema, Table

# Validation knows a row only by a number, which it also writes into its messages. So a row is
# numbered from here by its position in `Draft._places`, where no number in the data can reach.
_FIRST = 10**17
_NUMBER = re.compile(r"\b10{9}\d{8}\b")


class Place(NamedTuple):
    """Where a row came from. `headings` has the sheet's heading for each of its columns."""

    sheet: str | None
    row: int | None
    headings: Mapping[str, str] | None = None


class Draft:
    def __init__(self, schema: Schema, document: Mapping[str, Any]) -> None:
        self.schema, self._document = schema, document
        self.tables: dict[str, list[Row]] = dict(document.get("tables", {}))
        self.settings: dict[str, Any] = dict(document.get("settings", {}))
        self._numbers: dict[str, list[int]] = {}
        self._places: list[Place] = []

    def rows(self, table: str) -> list[Row]:
        return self.tables.get(table, [])

    def names(self, tables: Iterable[str]) -> dict[str, str | None]:
        """The names that these tables introduce, each with its role if it has one."""
        names: dict[str, str | None] = {}
        for table in (self.schema.by_name[name] for name in tables):
            role = table.by_name.get("role")
            usual = role.default if role and not role.required else None
            for row in self.rows(table.name) if table.name_column else ():
                name = row[table.name_column.name]  # type: ignore[union-attr]
                names[name] = row.get("role") or names.get(name) or usual
        return names

    def clear(self, table: Table) -> None:
        self.tables[table.name], self._numbers[table.name] = [], []

    def put(self, table: Table, rows: Sequence[Any], places: Iterable[Place]) -> None:
        """Filled cells overwrite those of the row with the same keys; other rows are added."""
        numbers = self._numbered(places)
        waiting: dict[tuple, int] = {}
        kept: list[Any] = []
        kept_numbers: list[int] = []
        for row, number in zip(self.rows(table.name), self._numbers_of(table), strict=True):
            position = waiting.setdefault(keys_of(table, row), len(kept))
            if position < len(kept):
                kept[position] = kept[position] | row
            else:
                kept.append(row)
                kept_numbers.append(number)
        cleaned = clean_rows(table, rows if waiting else [], numbers if waiting else [], [])
        columns = [cleaned.cells[key.name] for key in table.keys]
        keys = dict(zip(cleaned.numbers, zip(*columns, strict=True), strict=True))
        for row, number in zip(rows, numbers, strict=True):
            # A second row with these keys is added, for validation to compare with the first.
            if (found := waiting.pop(keys.get(number, ()), None)) is None:
                kept.append(row)
                kept_numbers.append(number)
            else:
                filled = {n: c for n, c in row.items() if c is not None and str(c).strip()}
                kept[found], kept_numbers[found] = table.updated(kept[found], filled), number
        self.tables[table.name], self._numbers[table.name] = kept, kept_numbers

    def arrange(self, table: Table, names: Sequence[str]) -> None:
        """Put a table of names in this order."""
        rank = {name: position for position, name in enumerate(names)}
        pairs = zip(self.rows(table.name), self._numbers_of(table), strict=True)
        ordered = sorted(pairs, key=lambda pair: rank[pair[0]["name"]])
        self.tables[table.name] = [row for row, _ in ordered]
        self._numbers[table.name] = [number for _, number in ordered]

    def network(self) -> Network:
        """Raises InputError, whose problems name the rows as their files have them."""
        document = {**self._document, "settings": self.settings, "tables": self.tables}
        try:
            network = build_network(self.schema, document, self._numbers)
        except InputError as error:
            raise InputError(dict.fromkeys(map(self._placed, error.problems))) from None
        return replace(network, notes=[self._placed(note) for note in network.notes])

    def _numbered(self, places: Iterable[Place]) -> list[int]:
        start = len(self._places)
        self._places.extend(places)
        return list(range(_FIRST + start, _FIRST + len(self._places)))

    def _numbers_of(self, table: Table) -> list[int]:
        if table.name not in self._numbers:
            count = len(self.rows(table.name))
            self._numbers[table.name] = self._numbered(Place(None, n + 1) for n in range(count))
        return self._numbers[table.name]

    def _placed(self, problem: Problem) -> Problem:
        problem = replace(problem, message=_NUMBER.sub(self._row_text, problem.message))
        if problem.row is None or problem.row < _FIRST:
            return problem
        sheet, row, headings = self._places[problem.row - _FIRST]
        if sheet is None:
            return replace(problem, row=None, message=f"Stored row {row}: {problem.message}")
        if headings is None or problem.column is None:
            return replace(problem, table=sheet, row=row)
        if problem.column in headings:
            return Problem(sheet, row, headings[problem.column], problem.message)
        return Problem(sheet, row, None, f"{problem.table}, {problem.column}: {problem.message}")

    def _row_text(self, found: re.Match[str]) -> str:
        if int(found[0]) - _FIRST >= len(self._places):
            return found[0]
        place = self._places[int(found[0]) - _FIRST]
        return str(place.row) if place.sheet else f"{place.row} (stored)"


def keys_of(table: Table, row: Row) -> tuple:
    return tuple([row.get(key.name) for key in table.keys])


@dataclass(frozen=True)
class Difference:
    table: Table
    rows: list[Row]
    # Each row that is added or changed, with what it was.
    news: list[tuple[Row, Row | None]]
    removed: int

    @property
    def added(self) -> int:
        return sum(old is None for _, old in self.news)

    @property
    def changed(self) -> int:
        return len(self.news) - self.added

    def to_document(self) -> dict[str, Any]:
        counts = {"added": self.added, "changed": self.changed, "removed": self.removed}
        return {"table": self.table.name, "rows": len(self.rows)} | counts


def differences(before: Mapping[str, list[Row]], after: Network) -> list[Difference]:
    """How each table that has rows, or had some, would change. Rows are matched by their keys."""
    found = []
    for table in after.schema.tables:
        rows = after.tables[table.name]
        old, new = _by_keys(table, before.get(table.name, [])), _by_keys(table, rows)
        news = [(row, old.get(keys)) for keys, row in new.items() if old.get(keys) != row]
        if old or new:
            found.append(Difference(table, rows, news, len(old.keys() - new.keys())))
    return found


def _by_keys(table: Table, rows: list[Row]) -> dict[tuple, Row]:
    names = [key.name for key in table.keys]
    found: dict[tuple, Row] = {}
    for row in rows:
        at = tuple(map(row.get, names))
        found[at] = found[at] | row if at in found else row
    return found
