"""The names that a network introduces, and the check that every reference is to one of them."""

from collections.abc import Mapping
from functools import cached_property

from optimizer.core.errors import MOST_PROBLEMS, Problem, quoted, suggestion
from optimizer.tables.rows import Rows
from optimizer.tables.schema import Column

# Finding the nearest name compares it with every known one, so it is done this often at most.
_MOST_COMPARISONS = 200_000


class Names:
    def __init__(self, tables: Mapping[str, Rows]) -> None:
        self._tables = dict(tables)
        self._by_table: dict[str, list[str]] = {}

    def of(self, table: str) -> list[str]:
        """The distinct names of a table, in row order."""
        if table not in self._by_table:
            rows = self._tables[table]
            column = rows.table.name_column
            self._by_table[table] = [*dict.fromkeys(rows.cells[column.name])] if column else []
        return self._by_table[table]

    def for_column(self, column: Column) -> list[str]:
        """Every name in the tables that a reference points at, whatever its role."""
        return list(dict.fromkeys(name for table in column.refers_to for name in self.of(table)))

    @cached_property
    def roles(self) -> dict[str, str]:
        cells = self._tables["facilities"].cells
        default = self._tables["facilities"].table.by_name["role"].default
        given = {
            name: role for name, role in zip(cells["name"], cells["role"], strict=True) if role
        }
        if isinstance(default, str):
            return dict.fromkeys(cells["name"], default) | given
        return given

    def check(self, rows: Rows, problems: list[Problem]) -> Rows:
        """Report rows that name something unknown or unsuitable, and return the others."""
        faulty: set[int] = set()
        for column in rows.table.keys:
            if column.kind == "reference":
                cells = rows.cells[column.name]
                faults = self._faults(column, cells)
                for position, name in enumerate(cells if faults else ()):
                    if name in faults:
                        faulty.add(position)
                        if len(problems) <= MOST_PROBLEMS + 1:
                            problems.append(rows.problem(position, column.name, faults[name]))
        rows = rows.without(faulty)
        return self._check_legs(rows, problems) if rows.table.legs else rows

    def _faults(self, column: Column, cells: list[str | None]) -> dict[str, str]:
        known = set(self.for_column(column))
        faults: dict[str, str] = {}
        for name in dict.fromkeys(cells):
            if name is None:
                continue
            if name not in known:
                affordable = len(faults) * len(known) < _MOST_COMPARISONS
                hint = suggestion(name, self.for_column(column)) if affordable else ""
                faults[name] = f"{quoted(name)} is not in {' or '.join(column.refers_to)}.{hint}"
            elif column.roles and self.roles.get(name, column.roles[0]) not in column.roles:
                faults[name] = (
                    f"{quoted(name)} has the role {self.roles[name]}, "
                    f"but this column takes {' or '.join(column.roles)}."
                )
        return faults

    def _check_legs(self, rows: Rows, problems: list[Problem]) -> Rows:
        ends = list(zip(rows.cells["origin"], rows.cells["destination"], strict=True))
        legs = {pair: (self.roles.get(pair[0]), self.roles.get(pair[1])) for pair in set(ends)}
        wrong = {pair for pair, leg in legs.items() if all(leg) and leg not in rows.table.legs}
        faulty = [position for position, pair in enumerate(ends) if pair in wrong] if wrong else []
        allowed = ", or ".join(f"{start} to {end}" for start, end in rows.table.legs)
        for position in faulty[: MOST_PROBLEMS + 2]:
            (origin, destination), (start, end) = ends[position], legs[ends[position]]
            message = (
                f"{quoted(origin)} to {quoted(destination)} goes from {start} to {end}, "
                f"but a lane runs from {allowed}."
            )
            problems.append(rows.problem(position, "destination", message))
        return rows.without(faulty)
