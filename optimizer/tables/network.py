"""A validated network, and the check that makes one from a document."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from optimizer.core.errors import MOST_PROBLEMS, InputError, Problem, quoted, suggestion
from optimizer.tables.cells import CellError, clean_cell
from optimizer.tables.expansion import Expanded, expand, expanded_size
from optimizer.tables.limits import MOST_COMBINATIONS, MOST_EXPANDED_ROWS, MOST_ROWS
from optimizer.tables.names import Names
from optimizer.tables.rows import Row, Rows, clean_rows, repeated_quantities
from optimizer.tables.schema import UNLIMITED, Column, Schema, Table

FORMAT = 1
RowNumbers = Mapping[str, Sequence[int]]
_Derived = TypeVar("_Derived")
_NAME = Column("name", "text", "The network's name.")


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network whose cells and names are sound. It may still lack tables: see `missing`.

    It is never changed: to vary one, edit `to_document()` and parse that.
    """

    schema: Schema
    name: str
    settings: dict[str, Any]
    _rows: dict[str, Rows]
    _names: Names
    _expanded: dict[str, Expanded]
    # The number of each setting's row, where the settings came from a sheet.
    setting_rows: Mapping[str, int] = field(default_factory=dict)
    # What was assumed in filling blank cells, such as the town that a place was taken for.
    notes: Sequence[Problem] = ()
    _derived: dict[Callable, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Network {self.name!r} ({self.model})>"

    @property
    def model(self) -> str:
        return self.schema.model

    @cached_property
    def tables(self) -> dict[str, list[Row]]:
        """The rows of every table as given, cleaned, without their blank cells."""
        return {name: rows.as_dicts() for name, rows in self._rows.items()}

    def rows(self, table: str) -> list[Row]:
        return self._rows[table].as_dicts()

    def row_numbers(self, table: str) -> list[int]:
        return self._rows[table].numbers

    def names(self, table: str) -> list[str]:
        return self._names.of(table)

    def expanded(self, table: str) -> Expanded:
        return self._expanded[table]

    def setting(self, name: str) -> Any:
        """A setting, or its default. A fuzzy one is always [low, likely, high]."""
        column = self.schema.settings_by_name[name]
        value = self.settings.get(name, column.default)
        if column.kind == "fuzzy" and not isinstance(value, list):
            return [value] * 3
        return UNLIMITED if column.numeric and value == "unlimited" else value

    def derived(self, compute: Callable[["Network"], _Derived]) -> _Derived:
        """`compute(self)`, worked out once for this network."""
        if compute not in self._derived:
            self._derived[compute] = compute(self)
        return self._derived[compute]

    def assuming(self, compute: Callable[["Network"], _Derived], value: _Derived) -> "Network":
        """The same network, but for what `derived(compute)` gives. The rest stays worked out."""
        return replace(self, _derived=self._derived | {compute: value})

    def missing(self) -> list[Problem]:
        """What must be added before this network can be solved."""
        tables = [
            Problem(table.name, None, None, f"Add at least one row to {table.name}.")
            for table in self.schema.tables
            if table.need == "required" and not self._rows[table.name]
        ]
        settings = [
            Problem("settings", None, setting.name, "This must be filled in.")
            for setting in self.schema.settings
            if setting.required and setting.name not in self.settings
        ]
        return tables + settings or list(self.derived(_unmet_needs))

    def read_tables(
        self, declared: Iterable[Table], raw: object, row_numbers: RowNumbers | None = None
    ) -> dict[str, Expanded]:
        """Check further tables, such as a plan's, against this network's names."""
        problems: list[Problem] = []
        cleaned = _clean_tables(
            {table.name: table for table in declared}, raw, row_numbers or {}, problems
        )
        expanded = _expand_tables(cleaned, self._names, problems)
        for name, rows in cleaned.items():
            if len(expanded[name]) < len(rows):
                problems.extend(repeated_quantities(rows))
        if problems:
            raise InputError(problems)
        return expanded

    def to_document(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "model": self.model,
            "name": self.name,
            "settings": dict(self.settings),
            "tables": {name: rows.as_dicts() for name, rows in self._rows.items() if rows},
        }


def _unmet_needs(network: Network) -> list[Problem]:
    return [problem for need in network.schema.needs for problem in need(network)]


def build_network(
    schema: Schema, document: Mapping[str, Any], row_numbers: RowNumbers | None = None
) -> Network:
    """Validate a document, raising every problem at once.

    `row_numbers` gives the sheet's number for each row of a table (and for each setting, under
    "settings"), where the document came from sheets.
    """
    problems: list[Problem] = []
    row_numbers = row_numbers or {}
    _check_envelope(document, problems)
    name = _clean_value(_NAME, document.get("name"), None, None, problems)
    given = _mapping(
        document.get("settings"), "settings", "Settings must map names to values.", problems
    )
    setting_rows = dict(zip(given, row_numbers.get("settings", ()), strict=False))
    settings = _clean_settings(schema, given, setting_rows, problems)
    cleaned = _clean_tables(schema.by_name, document.get("tables"), row_numbers, problems)
    notes = [
        note
        for rows in cleaned.values()
        if rows.table.fill
        for note in rows.table.fill(rows, problems)
    ]
    names = Names(cleaned)
    expanded = _expand_tables(cleaned, names, problems)
    name = name or "Untitled network"
    network = Network(schema, name, settings, cleaned, names, expanded, setting_rows, notes)
    if not problems:
        problems.extend(problem for rule in schema.rules for problem in rule(network))
    if problems:
        order = {table: position for position, table in enumerate(schema.by_name)}
        raise InputError(sorted(problems, key=lambda p: (order.get(p.table or "", -1), p.row or 0)))
    return network


def _check_envelope(document: Mapping[str, Any], problems: list[Problem]) -> None:
    parts = ("format", "model", "name", "settings", "tables")
    for part in [part for part in document if part not in parts][: MOST_PROBLEMS + 2]:
        message = f"Unknown part {quoted(part)} of the document.{suggestion(part, parts)}"
        problems.append(Problem(None, None, None, message))
    if document.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
        message = f"This release reads format {FORMAT}, not {quoted(document['format'])}."
        raise InputError([Problem(None, None, "format", message)])


def _clean_value(
    column: Column, value: object, table: str | None, row: int | None, problems: list[Problem]
) -> Any:
    try:
        return clean_cell(column, value)
    except CellError as error:
        problems.append(Problem(table, row, column.name, str(error)))
        return None


def _clean_settings(
    schema: Schema, given: Mapping, numbers: Mapping[str, int], problems: list[Problem]
) -> dict[str, Any]:
    settings, known = {}, schema.settings_by_name
    for name, value in given.items():
        if name in known:
            settings[name] = _clean_value(
                known[name], value, "settings", numbers.get(name), problems
            )
        elif len(problems) <= MOST_PROBLEMS + 1:
            message = f"Unknown setting {quoted(name)}.{suggestion(name, known)}"
            problems.append(Problem("settings", numbers.get(name), quoted(name)[1:-1], message))
    return {name: settings[name] for name in known if settings.get(name) is not None}


def _mapping(raw: object, table: str | None, message: str, problems: list[Problem]) -> Mapping:
    if raw is not None and not isinstance(raw, Mapping):
        problems.append(Problem(table, None, None, message))
    return raw if isinstance(raw, Mapping) else {}


def _clean_tables(
    declared: Mapping[str, Table], raw: object, row_numbers: RowNumbers, problems: list[Problem]
) -> dict[str, Rows]:
    given = _mapping(raw, None, "Tables must map names to lists of rows.", problems)
    for name in [name for name in given if name not in declared][: MOST_PROBLEMS + 2]:
        message = f"Unknown table {quoted(name)}.{suggestion(name, declared)}"
        problems.append(Problem(quoted(name)[1:-1], None, None, message))
    sizes = {name: len(rows) for name in declared if isinstance(rows := given.get(name), list)}
    _refuse_past(MOST_ROWS, sizes, "rows")
    return {
        name: clean_rows(
            table, [] if given.get(name) is None else given[name], row_numbers.get(name), problems
        )
        for name, table in declared.items()
    }


def _expand_tables(
    cleaned: Mapping[str, Rows], names: Names, problems: list[Problem]
) -> dict[str, Expanded]:
    sound = {name: names.check(rows, problems) for name, rows in cleaned.items()}
    sizes = {name: expanded_size(rows, names) for name, rows in sound.items()}
    _refuse_past(MOST_EXPANDED_ROWS, sizes, "rows once blank keys are expanded")
    for table in (rows.table for rows in sound.values()):
        _refuse_too_many_names(table, names)
    return {name: expand(rows, names, problems) for name, rows in sound.items()}


def _refuse_too_many_names(table: Table, names: Names) -> None:
    referred = dict.fromkeys(key.refers_to[0] for key in table.keys if len(key.refers_to) == 1)
    if (count := math.prod(len(names.of(each)) for each in referred)) > MOST_COMBINATIONS:
        message = (
            f"The {', '.join(referred)} make {count:,} combinations; "
            f"the limit is {MOST_COMBINATIONS:,}."
        )
        raise InputError([Problem(table.name, None, None, message)])


def _refuse_past(limit: int, sizes: dict[str, int], what: str) -> None:
    if (total := sum(sizes.values())) > limit:
        message = f"The tables hold {total:,} {what}; the limit is {limit:,}."
        raise InputError([Problem(max(sizes, key=sizes.__getitem__), None, None, message)])
