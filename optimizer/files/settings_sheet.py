"""The settings sheet: a name and a value on each row, the model among them."""

from dataclasses import dataclass, replace
from typing import Any

from optimizer.core.errors import MOST_PROBLEMS, quoted, suggestion
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import (
    CORNERS,
    best_header,
    check_unit,
    heading_of,
    read_header,
    sheet_columns,
    spellings,
)
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet, folded
from optimizer.files.sheet_rows import headed_excerpt
from optimizer.files.shown_cells import plain_cells
from optimizer.files.units import unit_fault
from optimizer.tables.cells import takes_money
from optimizer.tables.schema import Column, Schema, Table

ENVELOPE = (
    Column("model", "text", "Which planning model these sheets are for."),
    Column("name", "text", "The network's name."),
    Column("format", "text", "The version of the file format."),
)
LAYOUT = Table(
    "settings",
    "The model, the network's name, and the values that hold for the whole network.",
    (
        Column("name", "text", "The setting.", key=True),
        *(Column(f"value{corner}", "text", "Its value.", default=None) for corner in CORNERS),
        Column("unit", "text", "What the value is measured in.", default=None),
    ),
)


@dataclass(frozen=True)
class Entry:
    row: int
    name: Any
    value: Any
    unit: str = ""


def read_entries(sheet: Sheet, findings: Findings) -> list[Entry]:
    """The sheet's rows, before it is known which model they are for."""
    if not sheet.rows:
        return []
    row, found = best_header(sheet, LAYOUT)
    if "value" not in found:
        # People leave out the header, as the rows explain themselves.
        left = min(next(i for i, c in enumerate(r) if c is not None) for r in sheet.rows.values())
        return _entries({n: cells[left:] for n, cells in sheet.rows.items()}, findings)
    if "name" not in found:
        others = ("setting", "key", "parameter")
        cells = ["name" if folded(cell) in others else cell for cell in sheet.rows[row]]
        sheet = replace(sheet, rows=sheet.rows | {row: cells})
    own = Findings(findings.options)
    excerpt = headed_excerpt(sheet, read_header(sheet, LAYOUT, own), LAYOUT, own)
    findings.problems += own.problems
    findings.notes += [note for note in own.notes if note.column != "help"]
    return [
        Entry(
            number,
            f"{record.get('name', '')}{corner}",
            record[f"value{corner}"],
            str(record.get("unit", "")),
        )
        for number, record in zip(excerpt.numbers, excerpt.records(), strict=False)
        for corner in CORNERS
        if f"value{corner}" in record
    ]


def _entries(rows: dict[int, list[Any]], findings: Findings) -> list[Entry]:
    entries = []
    for number, (name, *rest) in rows.items():
        if any(cell is not None for cell in rest[1:]):
            message = "A row holds a name and a value only, unless a header names more columns."
            findings.fault(message, "settings", number)
        elif rest and rest[0] is not None:
            entries.append(Entry(number, name or "", rest[0]))
    return entries


def named_model(entries: list[Entry]) -> Entry | None:
    return next((entry for entry in entries if folded(entry.name) == "model"), None)


def settings_excerpt(
    entries: list[Entry], schema: Schema, delimiter: str | None, findings: Findings
) -> tuple[Excerpt, dict[str, int]]:
    """The settings as one row with a column each, and the sheet's row for each."""
    table = Table("settings", "", (*ENVELOPE, *schema.settings))
    known, declared = spellings(table.columns), sheet_columns(table.columns)
    seen: dict[str, Entry] = {}
    excerpt = Excerpt(table, [min((entry.row for entry in entries), default=1)], {}, delimiter)
    for entry in entries[: MOST_PROBLEMS + 2]:
        heading, unit = heading_of(entry.name, known)
        if heading is None:
            message = f"Unknown setting {quoted(entry.name)}.{suggestion(entry.name, declared)}"
            message = message if entry.name else "This value has no setting's name beside it."
            findings.fault(message, "settings", entry.row, "name")
        elif (first := seen.setdefault(heading, entry)).value != entry.value:
            message = f"Rows {first.row} and {entry.row} both set {heading}. Keep one of them."
            findings.fault(message, "settings", entry.row, heading)
        else:
            column = declared[heading]
            check_unit(unit, column, "settings", entry.row, findings)
            if column.numeric and (fault := unit_fault(entry.unit, column, {})):
                findings.fault(f"The unit is {fault}", "settings", entry.row, heading)
            if takes_money(column):
                excerpt.add_currency(f"{unit} {entry.unit}".strip(), entry.row, heading)
    excerpt.cells = {heading: [entry.value] for heading, entry in seen.items()}
    plain_cells(excerpt, findings)
    findings.settings |= {heading: cells[0] for heading, cells in excerpt.cells.items()}
    return excerpt, {declared[heading].name: entry.row for heading, entry in seen.items()}
