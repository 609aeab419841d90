"""Networks and single tables, read from any kind of file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.files.csv_text import csv_sheet
from optimizer.files.doubts import network_warnings
from optimizer.files.headers import resembles, vocabulary
from optimizer.files.limits import refuse_size
from optimizer.files.options import Findings, ReadOptions
from optimizer.files.settings_sheet import (
    ENVELOPE,
    LAYOUT,
    read_entries,
    settings_excerpt,
)
from optimizer.files.sheet import Sheet, folded
from optimizer.files.sheet_names import report_unknown_sheet, schema_named, schema_of_sheets
from optimizer.files.sheet_tables import read_one_table, read_tables
from optimizer.files.sources import Source, open_source
from optimizer.files.totals import Names
from optimizer.tables.limits import LONGEST_NAME
from optimizer.tables.network import Network, build_network
from optimizer.tables.rows import Row, clean_rows
from optimizer.tables.schema import Schema, Table

HELP_SHEET = "help"


@dataclass(frozen=True)
class NetworkFile:
    network: Network
    assumptions: list[Problem]
    is_document: bool = False

    @cached_property
    def notes(self) -> list[Problem]:
        """What was assumed or left out, or in a document what looks like a slip."""
        return self.assumptions + (network_warnings(self.network) if self.is_document else [])


@dataclass(frozen=True)
class TableFile:
    """Rows for a document, still to be validated there under their `row_numbers`."""

    rows: list[Row]
    row_numbers: list[int]
    notes: list[Problem]


def network_in(
    source: Source,
    schemas: Sequence[Schema],
    filename: str = "",
    options: ReadOptions | None = None,
) -> NetworkFile:
    """The network in a file, which may be of any model among `schemas`."""
    findings = Findings(options or ReadOptions())
    tables = [LAYOUT, *(table for schema in schemas for table in schema.tables)]
    content = open_source(source, filename, vocabulary(tables), findings)
    if content.sheets is None:
        if isinstance(content.value, dict) and "plans" in content.value:
            raise InputError("This is the result of a run, not a network.")
        if not isinstance(content.value, dict):
            raise InputError('A network document is an object with "model" and "tables".')
        schema = schema_named(content.value.get("model"), schemas)
        network = build_network(schema, content.value)
        return NetworkFile(network, [*findings.notes, *network.notes], True)
    if content.lone_text:
        raise InputError(
            "This is not a whole network: that is JSON, a workbook, or a folder or zip "
            "of CSV files. One CSV file can be imported into a table of an existing network."
        )
    network = _network(content.sheets, schemas, content.stem, findings)
    return NetworkFile(network, [*findings.notes, *network.notes])


def read_table(
    source: bytes | str,
    table: Table,
    filename: str = "",
    options: ReadOptions | None = None,
    names: Names | Iterable[str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> TableFile:
    """One table from a file's bytes or from pasted text.

    `names` are those it may refer to, best given by table, and `settings` are the network's.
    """
    findings = Findings(options or ReadOptions(), settings=dict(settings or {}))
    headings = vocabulary([table])
    if isinstance(source, str):
        refuse_size(len(source))
        sheets = [csv_sheet(table.name, source, headings)]
    else:
        content = open_source(source, filename, headings, findings)
        if content.sheets is None:
            return _json_table(content.value, table, findings)
        sheets = content.sheets
    if not isinstance(names, Mapping):
        names = dict.fromkeys((t for key in table.keys for t in key.refers_to), [*(names or ())])
    excerpt = read_one_table(_sheet_for(table, sheets, findings), table, names, findings)
    rows = excerpt.records()
    if findings.problems:
        later: list[Problem] = []
        clean_rows(table, rows, excerpt.numbers, later)
        raise InputError(with_new_problems(findings.problems, later))
    return TableFile(rows, excerpt.numbers, findings.notes)


def _json_table(value: Any, table: Table, findings: Findings) -> TableFile:
    if isinstance(value, dict) and isinstance(value.get("tables"), dict):
        value = value["tables"].get(table.name)
    if not isinstance(value, list):
        raise InputError([Problem(table.name, None, None, "The file has no rows for this table.")])
    return TableFile(value, list(range(1, len(value) + 1)), findings.notes)


def _sheet_for(table: Table, sheets: list[Sheet], findings: Findings) -> Sheet:
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputError("The file is empty.")
    named = [sheet for sheet in sheets if folded(sheet.name) == folded(table.name)]
    choices = named or (filled if len(filled) == 1 else [s for s in filled if resembles(s, table)])
    if len(choices) != 1:
        message = f"It is not clear which sheet to read. Name exactly one {quoted(table.name)}."
        raise InputError([Problem(table.name, None, None, message)])
    if len(filled) > 1:
        findings.note(f"Only the sheet {quoted(choices[0].name)} was read.", table.name)
    return choices[0]


def with_new_problems(first: list[Problem], later: Iterable[Problem]) -> list[Problem]:
    """Both lists, without a complaint on every row about a column that is missing altogether."""
    columns = {(problem.table, problem.column) for problem in first}
    return first + [
        problem
        for problem in later
        if (problem.table, problem.column) not in columns or "must be filled" not in problem.message
    ]


def sheets_by_table(
    sheets: Iterable[Sheet], tables: Iterable[Table], findings: Findings
) -> tuple[dict[str, Sheet], list[Sheet]]:
    """The sheet named after each table, and the other filled sheets."""
    names = {folded(table.name): table.name for table in tables}
    found: dict[str, Sheet] = {}
    others = []
    for sheet in sheets:
        name = names.get(folded(sheet.name))
        if name in found:
            both = f"{quoted(found[name].name)} and {quoted(sheet.name)}"
            findings.fault(f"Both {both} hold this table. Keep one of them.", name)
        elif name is not None:
            found[name] = sheet
        elif sheet.rows and folded(sheet.name) != HELP_SHEET:
            others.append(sheet)
    return found, others


def _network(
    sheets: list[Sheet], schemas: Sequence[Schema], stem: str, findings: Findings
) -> Network:
    settings_sheet = sheets_by_table(sheets, [LAYOUT], findings)[0].get("settings", Sheet("", {}))
    entries = read_entries(settings_sheet, findings)
    schema = schema_of_sheets(entries, sheets, schemas, findings)
    rest = [sheet for sheet in sheets if folded(sheet.name) != "settings"]
    found, others = sheets_by_table(rest, schema.tables, findings)
    for sheet in others:
        report_unknown_sheet(sheet, schema, schemas, findings)
    setting_cells, rows = settings_excerpt(entries, schema, settings_sheet.delimiter, findings)
    tables_found = [(schema.by_name[name], sheet) for name, sheet in found.items()]
    excerpts = read_tables(tables_found, setting_cells, findings)
    # An empty template is a network too, but a workbook of which nothing was read is not.
    if (others or not (found or entries)) and not any(each.numbers for each in excerpts.values()):
        tables = ", ".join(table.name for table in schema.tables if table.need != "optional")
        message = (
            f"No table of {schema.model} was read. Name a sheet after each table ({tables}), "
            "or import a sheet in another layout by mapping."
        )
        findings.fault(message, None)

    settings = next(iter(setting_cells.records()), {})
    envelope = {c.name: settings.pop(c.name) for c in ENVELOPE if c.name in settings}
    document = {"name": _printable(stem)} | envelope | {"model": schema.model, "settings": settings}
    document["tables"] = {name: excerpt.records() for name, excerpt in excerpts.items()}
    numbers = {name: excerpt.numbers for name, excerpt in excerpts.items()}
    numbers["settings"] = [rows[name] for name in settings]
    return _validated(document, numbers, schema, findings.problems)


def _printable(stem: str) -> str:
    return "".join(filter(str.isprintable, stem))[: LONGEST_NAME // 2]


def _validated(
    document: dict[str, Any],
    numbers: Mapping[str, Sequence[int]],
    schema: Schema,
    problems: list[Problem],
) -> Network:
    try:
        network = build_network(schema, document, numbers)
    except InputError as error:
        # A row of a matrix makes several rows, each of which would repeat its fault.
        found = dict.fromkeys(error.problems)
        if not problems:
            raise InputError(found) from None
        # Where a sheet of names could not be read, every use of those names would fail too.
        lost = {
            (table.name, column.name)
            for table in schema.tables
            for column in table.keys
            if column.refers_to
            and not any(
                "name" in row
                for name in column.refers_to
                for row in document["tables"].get(name, ())
            )
        }
        later = (each for each in found if (each.table, each.column) not in lost)
        raise InputError(with_new_problems(problems, later)) from None
    if problems:
        raise InputError(problems)
    return network
