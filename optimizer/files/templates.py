"""Workbooks to fill in: a sheet a table, with help and drop-downs drawn from the schema."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from optimizer.core.errors import InputError, Problem
from optimizer.files.headers import AS_IS, CORNERS, sheet_columns
from optimizer.files.reading import HELP_SHEET
from optimizer.files.settings_sheet import ENVELOPE
from optimizer.files.sheet import column_letters
from optimizer.files.workbook import MOST_SHEET_ROWS, Book
from optimizer.tables.cells import cell_text
from optimizer.tables.network import Network
from optimizer.tables.rows import Row
from optimizer.tables.schema import REQUIRED, Column, Table

# Drop-downs list this many names beyond those that are there already.
_SPARE_NAMES = 1000
_GUIDE = (
    "Fill in one row for each entry, under the header. Columns with a light, italic heading may "
    "stay blank, and those with a grey one are rarely needed.",
    "A blank product or period means each one, never the one above. A row that fills in more of "
    "them overrides a more general row, cell by cell.",
    "A sheet or column whose name starts with # is yours, and is not read.",
)
_OFFERS_GUIDE = (
    "Start with the sheets that have a coloured tab. Leave the following empty unless you need to:"
)
_TAB_COLOUR = "#0B6470"
_FUZZY_GUIDE = "Give an uncertain number as x_low, x and x_high, and a certain one as x alone."


def flat_rows(table: Table, rows: list[Row]) -> list[Row]:
    """Rows as a sheet has them, with each fuzzy number over three columns."""
    if not any(column.kind == "fuzzy" for column in table.columns):
        return rows
    return [dict(_flat_cells(row)) for row in rows]


def _flat_cells(row: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
    for name, value in row.items():
        if isinstance(value, list):
            yield from zip((name + corner for corner in CORNERS), value, strict=True)
        else:
            yield name, value


def setting_rows(network: Network) -> list[Row]:
    """A row for every setting, filled in or not."""
    values = {"model": network.model, "name": network.name} | dict(_flat_cells(network.settings))
    names = ("model", "name", *sheet_columns(network.schema.settings))
    return [{"name": name, "value": values.get(name)} for name in names]


def network_workbook(
    network: Network, question: str = "", tables: Mapping[str, list[Row]] | None = None
) -> bytes:
    """The sheets in use come first, then the help, then the sheets that it offers.

    `tables` holds the rows to write, where they are not just the network's own.
    """
    schema, book = network.schema, Book()
    tables = network.tables if tables is None else tables
    settings = sheet_columns((*ENVELOPE, *schema.settings))
    rows = [row | {"help": _help(settings[row["name"]])} for row in setting_rows(network)]
    sheet = book.add_sheet("settings", ("name", "value", "help"), rows, optional=["help"])
    for number, row in enumerate(rows, 1):
        if choices := _choices(settings[row["name"]], {}):
            sheet.data_validation(number, 1, number, 1, choices)
    spare = [table for table in schema.tables if table.purpose and not tables.get(table.name)]
    leading = [table for table in schema.tables if table not in spare]
    purposes = {table.purpose for table in leading}
    sheets = {
        table.name: _Sheet(table, tables.get(table.name, []), purposes) for table in schema.tables
    }
    lists = {
        name: _range(name, list(each.columns).index(column.name), len(each.rows))
        for name, each in sheets.items()
        if (column := each.table.name_column)
    }
    for table in leading:
        sheets[table.name].add_to(book, lists).set_tab_color(_TAB_COLOUR)
    fuzzy = any(column.kind == "fuzzy" for table in schema.tables for column in table.columns)
    guide = [*filter(None, [question]), *_GUIDE, *[_FUZZY_GUIDE] * fuzzy]
    help_sheet = _add_help(book, guide, leading, spare)
    for table in spare:
        sheets[table.name].add_to(book, lists)
    if not any(tables.values()):
        help_sheet.activate()
    return book.to_bytes()


def plan_workbook(network: Network, tables: Sequence[Table]) -> bytes:
    """An empty workbook for a plan, with drop-downs of the network's names."""
    book = Book()
    referred = dict.fromkeys(name for t in tables for key in t.keys for name in key.refers_to)
    names = {table: network.names(table) for table in referred}
    lists = {table: _range("names", i, len(names[table])) for i, table in enumerate(names)}
    for table in tables:
        _Sheet(table, []).add_to(book, lists)
    rows = [
        {table: known[position] for table, known in names.items() if position < len(known)}
        for position in range(max(map(len, names.values()), default=0))
    ]
    book.add_sheet("names", list(names), rows)
    _add_help(book, _GUIDE[:1], tables)
    return book.to_bytes()


def _range(sheet: str, position: int, names: int) -> str:
    letters, last = column_letters(position), min(names + _SPARE_NAMES, MOST_SHEET_ROWS)
    return f"='{sheet}'!${letters}$2:${letters}${last}"


class _Sheet:
    """A table's sheet. The columns for needs that the network does not have come last.

    They are not hidden, since an excerpt pasted across a hidden column would fill it unseen.
    """

    def __init__(self, table: Table, rows: list[Row], purposes: Collection[str] = ()) -> None:
        if len(rows) > MOST_SHEET_ROWS:
            message = (
                f"A sheet holds {MOST_SHEET_ROWS:,} rows at most. Export as JSON or CSV instead."
            )
            raise InputError([Problem(table.name, None, None, message)])
        self.table, self.rows = table, rows
        self.filled: set[str] = set().union(*rows)
        self.spare = [
            column.name
            for column in table.columns
            if column.purpose and column.purpose not in purposes and column.name not in self.filled
        ]
        self.columns = sheet_columns(sorted(table.columns, key=lambda c: c.name in self.spare))

    def add_to(self, book: Book, lists: Mapping[str, str]) -> Any:
        columns, marks = self.columns, sorted(self.filled & {AS_IS})
        texts = ("name", "reference", "text", "ratio")
        sheet = book.add_sheet(
            self.table.name,
            [*columns, *marks],
            flat_rows(self.table, self.rows),
            text=[n for n, c in columns.items() if c.kind in texts],
            optional=[n for n, c in columns.items() if not c.required or n != c.name] + marks,
            faint=self.spare,
        )
        for position, (heading, column) in enumerate(columns.items()):
            tip = {"input_title": heading[:32], "input_message": _help(column)[:255]}
            sheet.data_validation(0, position, 0, position, {"validate": "any"} | tip)
            if choices := _choices(column, lists):
                sheet.data_validation(1, position, MOST_SHEET_ROWS, position, choices)
        return sheet


def _choices(column: Column, lists: Mapping[str, str]) -> dict[str, Any] | None:
    source: str | list[str] | None = list(column.choices)
    if column.kind == "flag":
        source = ["TRUE", "FALSE"]
    elif column.kind == "reference" and len(column.refers_to) == 1:
        source = lists.get(column.refers_to[0])
    # A warning, not a refusal: the name may be added to its own sheet afterwards.
    return {"validate": "list", "source": source, "error_type": "warning"} if source else None


def _blank_means(column: Column) -> str:
    if column.key:
        return {"all": "each one", "none": "none", None: ""}[column.blank]
    return "" if column.default is REQUIRED else cell_text(column, column.default) or "none"


def _help(column: Column) -> str:
    facts = [column.help]
    if column.unit:
        facts.append(f"Unit: {column.unit}.")
    if column.choices:
        facts.append(f"One of: {', '.join(column.choices)}.")
    if column.for_roles:
        facts.append(f"Only for the role {' or '.join(column.for_roles)}.")
    if _blank_means(column) and "blank" not in column.help.lower():
        facts.append(f"Blank means {_blank_means(column)}.")
    return " ".join(facts)


def _add_help(
    book: Book, guide: Iterable[str], tables: Sequence[Table], spare: Sequence[Table] = ()
) -> Any:
    rows: list[Row] = [{"meaning": sentence} for sentence in guide]
    if offers := _offers([*tables, *spare]):
        rows += [{}, {"meaning": _OFFERS_GUIDE}, *offers]
    for table in (*tables, *spare):
        rows += [{}, {"sheet": table.name, "meaning": table.help}]
        rows += [
            {"column": c.name, "required": "yes" if c.required else "no", "meaning": _help(c)}
            for c in table.columns
        ]
    return book.add_sheet(HELP_SHEET, ("sheet", "column", "required", "meaning"), rows, wrap=True)


def _offers(tables: Sequence[Table]) -> list[Row]:
    """A row for each sheet that serves a need, and for each sheet's columns that serve another."""
    rows: list[Row] = [{"sheet": t.name, "meaning": t.purpose} for t in tables if t.purpose]
    served = {"", *(table.purpose for table in tables)}
    columns: dict[str, dict[str, list[str]]] = {}
    for table in tables:
        for column in table.columns:
            if column.purpose not in served:
                columns.setdefault(column.purpose, {}).setdefault(table.name, []).append(
                    column.name
                )
    return rows + [
        {"sheet": sheet, "column": ", ".join(names), "meaning": purpose}
        for purpose, sheets in columns.items()
        for sheet, names in sheets.items()
    ]
