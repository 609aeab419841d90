"""Declarations. Validation, forms, workbooks, OpenAPI and the reference are drawn from these."""

import enum
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from optimizer.core.errors import Problem

Kind = Literal["name", "text", "reference", "choice", "flag", "number", "ratio", "fuzzy"]


class _Default(enum.Enum):
    REQUIRED = "required"


REQUIRED = _Default.REQUIRED
UNLIMITED = math.inf


@dataclass(frozen=True)
class Column:
    """One column of a table, or one setting.

    A blank key is an error unless `blank` says what it means: "all" stands for each name that
    the column may hold, and "none" is a key value of its own. A blank value inherits from a more
    general row, then takes `default`; a default of None means that there is no value.
    """

    name: str
    kind: Kind
    help: str
    key: bool = False
    blank: Literal["all", "none"] | None = None
    default: Any = REQUIRED
    # The word "money" in a unit stands for the network's currency label.
    unit: str = ""
    minimum: float = 0.0
    maximum: float = math.inf
    positive: bool = False
    choices: tuple[str, ...] = ()
    # The tables whose names a reference may hold, and the roles that a facility there may have.
    refers_to: tuple[str, ...] = ()
    roles: tuple[str, ...] = ()
    # In a table with a `role` column: the only roles to which this value applies.
    for_roles: tuple[str, ...] = ()
    # For a reference: while the referred table has no rows, there is one entry without a name.
    nameless: bool = False
    # The planner's need that it serves; empty for the columns that every network is shown.
    purpose: str = ""
    # The columns that `Table.fill` works out from this one.
    supplies: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @property
    def required(self) -> bool:
        return self.blank is None if self.key else self.default is REQUIRED

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "ratio", "fuzzy")


@dataclass(frozen=True)
class Matrix:
    """How a table reads as a matrix: one key down, one across, and a value in each cell."""

    down: str
    across: str
    value: str


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]
    # "required": nothing can be solved without a row. "expected": the checklist asks for one.
    need: Literal["required", "expected", "optional"] = "expected"
    # For a table with an origin and a destination: the pairs of roles that a row may join.
    legs: tuple[tuple[str, str], ...] = ()
    matrix: Matrix | None = None
    # The planner's need that an optional table serves; empty for the tables every network needs.
    purpose: str = ""
    # Tables whose rows can stand in for this one's.
    instead: tuple[str, ...] = ()
    # Fills blank cells of cleaned `Rows` from other cells. It adds to the problems that it is
    # given, and returns notes of what it assumed.
    fill: Callable[[Any, list[Problem]], list[Problem]] | None = None

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def keys(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.key)

    @cached_property
    def values(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if not column.key)

    @cached_property
    def name_column(self) -> Column | None:
        """The key that introduces names, which other tables may refer to."""
        return next((column for column in self.keys if column.kind == "name"), None)

    def updated(self, row: Mapping[str, Any], cells: Mapping[str, Any]) -> dict[str, Any]:
        """The row with new cells, less what a replaced cell supplied, unless that is new too."""
        new = {**row, **cells}
        for column in self.values if self.fill else ():
            before, after = row.get(column.name), new.get(column.name)
            replaced = None not in (before, after) and before != after
            if replaced and all(new.get(name) == row.get(name) for name in column.supplies):
                new = {name: cell for name, cell in new.items() if name not in column.supplies}
        return new


# Takes a `Network`, which is built from these declarations and so cannot be named here.
Rule = Callable[[Any], Iterable[Problem]]


@dataclass(frozen=True)
class Schema:
    """A model's input. `rules` check what one cell cannot, once every cell is sound.

    `needs` name what a draft may still lack, but a network that is to be solved may not.
    """

    model: str
    tables: tuple[Table, ...]
    settings: tuple[Column, ...]
    rules: tuple[Rule, ...] = ()
    needs: tuple[Rule, ...] = ()

    @cached_property
    def by_name(self) -> dict[str, Table]:
        return {table.name: table for table in self.tables}

    @cached_property
    def settings_by_name(self) -> dict[str, Column]:
        return {setting.name: setting for setting in self.settings}


def name_key(name: str, help: str) -> Column:
    return Column(name, "name", help, key=True)


def reference(
    name: str,
    table: str,
    help: str,
    *,
    roles: tuple[str, ...] = (),
    blank: Literal["all", "none"] | None = None,
) -> Column:
    return Column(name, "reference", help, key=True, blank=blank, refers_to=(table,), roles=roles)


def number(name: str, help: str, unit: str = "", **details: Any) -> Column:
    return Column(name, "number", help, unit=unit, **details)


def fuzzy(name: str, help: str, unit: str = "", **details: Any) -> Column:
    return Column(name, "fuzzy", help, unit=unit, **details)
